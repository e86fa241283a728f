"""The layer until the next sounding and for a day after it, and how sure that is."""

from datetime import timedelta

import numpy as np
import pytest

from skypick.forecast.ahead.process import Forecast
from skypick.service.snapshot import Snapshot
from tests.forecast.world import CHANNELS, SUN, Maps, live_through, over, sound, usual_mhz
from tests.service.rig import Rig, restarted, settings
from tests.service.scene import MIDNIGHT, NOON, link

HERE = 45, 0
HOUR = timedelta(hours=1)


def rig_here(**options):
    return Rig(over(HERE, reliability=0.8), **{"maps": Maps(), **SUN, **options})


def ratios_ahead(rig, *hours):
    """Of the expected foF2 to the map's."""
    times = [rig.now.utc + each * HOUR for each in hours]
    said = (advice.recommendation for advice in rig.service.ahead("east", times, rig.now))
    return [each.path_fof2_mhz / usual_mhz(HERE, time) for each, time in zip(said, times, strict=True)]


def test_at_sunrise_the_advice_is_for_the_layer_to_come_and_moves_on_between_soundings():
    rig = rig_here(utc=NOON.replace(hour=8))
    sound(rig, HERE)
    sounded_mhz = rig.said.layer.fof2_mhz
    for minutes in (0, 45):
        rig.wait(60 * minutes)
        middle = rig.now.utc + timedelta(minutes=7.5)
        assert rig.said.path_fof2_mhz == pytest.approx(usual_mhz(HERE, middle), rel=0.006)
    assert rig.said.layer.fof2_mhz == sounded_mhz < rig.said.path_fof2_mhz / 1.06


def test_the_margin_follows_the_stations_recent_changes_its_cadence_and_the_soundings_age():
    def margin(ratios, step_s=900, age_s=0):
        rig = rig_here()
        live_through(rig, HERE, ratios, step_s)
        rig.wait(age_s)
        return rig.service.links["east"].advice.sky.spread

    calm, restless = [1] * 12, [1.05, 0.95] * 6
    assert margin(calm) < margin([1]) < margin(restless)
    assert margin(restless) == pytest.approx(0.1, rel=0.2)  # each change is a tenth
    assert margin(restless + calm * 2) < 1.2 * margin(calm * 3)
    assert margin(calm) < margin(calm, age_s=1000) < margin(calm, age_s=3000)
    assert margin(calm) < margin(calm, step_s=3600)
    assert margin([1, 1], step_s=3600) < 1.1 * margin([1])  # one outage is no cadence


def test_the_margin_counts_the_fits_error():
    def margin(**fields):
        rig = rig_here()
        sound(rig, HERE, **fields)
        return rig.said.margin

    assert margin(h0_km=None, zm_km=None) > 1.2 * margin()


@pytest.mark.parametrize(("soundings", "sunspots"), [(1, 50), (4, 50), (0, 120)])
def test_a_running_daemon_forecasts_as_one_just_restarted_does(soundings, sunspots):
    """The running one reuses its work within the hour, but not into the next, nor under another config."""
    rig, east, sun = rig_here(), over(HERE, reliability=0.8), {"sunspot_number": sunspots}
    live_through(rig, HERE, [1, 0.95] * 6)
    live_through(rig, HERE, [0.9] * soundings, step_s=900)
    rig.service.configure(settings(east, sun=sun))
    rig.advance()
    fresh = restarted(rig, 0, east, maps=Maps(), sun=sun)
    assert rig.said.margin == pytest.approx(fresh.said.margin)
    assert ratios_ahead(rig, 1, 6) == pytest.approx(ratios_ahead(fresh, 1, 6))


def test_a_passing_anomaly_fades_and_a_lasting_one_stays():
    passing, lasting = rig_here(), rig_here()
    live_through(passing, HERE, [1] * 70 + [0.9, 0.8])
    live_through(lasting, HERE, [0.8] * 72)
    soon, later = ratios_ahead(passing, 1, 12)
    assert 0.82 < soon < 0.93
    assert later == pytest.approx(1, abs=0.04)
    assert all(0.8 < ratio < 0.84 for ratio in ratios_ahead(lasting, 1, 12))  # four fifths of it at least


def test_a_stations_own_daily_habit_is_learnt():
    rig = rig_here(utc=MIDNIGHT)
    live_through(rig, HERE, [1.25 if 17 <= hour % 24 <= 21 else 1 for hour in range(1, 121)])
    morning, evening = ratios_ahead(rig, 7, 19)
    assert morning == pytest.approx(1, abs=0.02)
    assert 1.17 < evening < 1.25  # five days teach two thirds of it at least


def test_without_maps_yesterday_tells_today_and_one_sounding_tells_only_the_next_hours():
    one, days = rig_here(maps=None), rig_here(maps=None)
    sound(one, HERE)
    statuses = [step.status for step in one.outlooks()[0].outlook]
    assert (statuses[0], statuses[11]) == ("ok", "no_data")
    live_through(days, HERE, [1] * 48)
    assert ratios_ahead(days, 3, 12, 20) == pytest.approx([1, 1, 1], abs=0.03)


@pytest.mark.parametrize("scatter", [0.04, 0.12])
def test_the_range_holds_about_four_in_five_whether_the_station_is_calm_or_restless(scatter):
    """An anomaly that forgets itself in three hours: not the process that the forecast assumes."""
    random, kept = np.random.default_rng(1), np.exp(-1 / 3)
    series = np.zeros((900, 2))
    for hour in range(1, len(series)):
        series[hour] = kept * series[hour - 1] + random.normal(0, scatter * np.sqrt(1 - kept**2), 2)
    time_s, inside = 3600.0 * np.arange(len(series)), []
    for end in range(96, 880, 8):
        forecast = Forecast(time_s[end - 96 : end], series[end - 96 : end], mapped=True)
        for at in (end, end + 2, end + 11):
            missed = series[at, 0] - forecast.anomaly(time_s[at : at + 1])[0, 0]
            inside.append(abs(missed) < 1.28 * forecast.sigma(time_s[at])[0])
    assert 0.68 < np.mean(inside) < 0.9


def test_the_forecasts_own_recent_error():
    def error(ratios):
        rig = rig_here()
        live_through(rig, HERE, ratios)
        return Snapshot.of(rig.service, rig.now).stations["A"].forecast_error

    lately_restless = [1] * 30 + np.exp(np.random.default_rng(2).normal(0, 0.15, 24)).tolist()
    assert error([1, 1]) is None
    assert error([1] * 30) < 0.005
    assert 0.07 < error(lately_restless) < 0.2  # nothing can miss white noise by much less than 0.67 sigma


def test_an_outlook_has_the_next_24_whole_hours():
    rig = rig_here(utc=NOON + timedelta(minutes=20))
    sound(rig, HERE)
    (outlook,) = rig.outlooks()
    assert outlook == rig.service.outlook("east", rig.now)
    assert (outlook.link, outlook.issued) == ("east", rig.now.utc)
    assert (outlook.basis, outlook.stations) == ("forecast", ("A",))
    assert [step.time for step in outlook.outlook] == [NOON + hours * HOUR for hours in range(1, 25)]
    for step in outlook.outlook:
        low_mhz, high_mhz = step.fof2_range_mhz
        assert low_mhz < step.fof2_mhz == pytest.approx(usual_mhz(HERE, step.time), rel=0.01)
        assert step.fof2_mhz < high_mhz
        assert (step.status, step.frequency_hz < step.muf_hz, step.bit_rate_bps > 0) == ("ok", True, True)
    afternoon, night = outlook.outlook[1], outlook.outlook[13]
    assert night.frequency_hz < afternoon.frequency_hz


def test_an_outlook_is_due_at_the_first_sounding_as_the_hour_turns_and_a_while_after_other_news():
    rig = Rig(link(bands=CHANNELS))
    rig.advance()
    (empty,) = rig.outlooks()
    assert (empty.basis, {step.status for step in empty.outlook}) == (None, {"no_data"})
    rig.send()
    assert len(rig.outlooks()) == 1
    made = []
    for wait_s, sounds in ((100, True), (200, False), (3000, False), (300, False)):
        rig.wait(wait_s)
        if sounds:
            rig.send()
        made.append(len(rig.outlooks()))
    assert made == [0, 1, 0, 1]
    assert Snapshot.of(rig.service, rig.now).outlooks["east"].outlook[0].time == NOON + 2 * HOUR


def test_a_sounding_gets_its_advice_in_the_middle_of_an_outlook_which_is_then_made_again():
    rig = Rig(link(bands=CHANNELS))
    rig.advance()
    assert rig.service.look_ahead(rig.now) == "working"
    rig.send()
    assert rig.said.status == "ok"
    assert rig.outlooks() == [rig.service.outlook("east", rig.now)]
