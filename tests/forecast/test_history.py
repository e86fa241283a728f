"""A station's history is bounded, and neither a wild sounding nor a wrong clock spoils it."""

from datetime import timedelta

import numpy as np
import pytest

from skypick.forecast.ahead.history import History
from tests.forecast.world import Maps, live_through, over
from tests.service.rig import Rig, restarted

HERE = 45, 0


@pytest.mark.parametrize("step_s", [60, 900, 3600, 86_400])
def test_a_history_keeps_a_week_in_at_most_192_rows(step_s):
    history, times_s = History(), 1.7e9 + step_s * np.arange(max(8 * 86_400 // step_s, 250))
    for time_s in times_s:
        history = history.then(time_s, 5, 300)
    assert len(history.rows) <= 192
    assert history.time_s[-24:].tolist() == times_s[-24:].tolist()
    assert np.ptp(history.last_week().time_s) / 86_400 == pytest.approx(7, abs=0.05)


@pytest.fixture(scope="module")
def three_days():
    rig = Rig(over(HERE), maps=Maps())
    live_through(rig, HERE, np.exp(np.random.default_rng(4).normal(-0.1, 0.03, 72)))
    return rig


def copy_of(rig):
    return restarted(rig, 0, over(HERE), maps=Maps())


def day_ahead(rig):
    """foF2 and the top of its range, at some hours."""
    times = [rig.now.utc + timedelta(hours=hours) for hours in (1, 6, 12, 21, 22, 23, 24)]
    layers = [each.recommendation.layer for each in rig.service.ahead("east", times, rig.now)]
    return np.array([(each.fof2_mhz, each.fof2_mhz + each.fof2_sigma_mhz) for each in layers])


@pytest.mark.parametrize("wild", [[3], [0.3], [2.5, 1, 1], [2.5, 2.5, 1]], ids=str)
def test_wild_soundings_do_not_reach_the_outlook(three_days, wild):
    clean, spoilt = copy_of(three_days), copy_of(three_days)
    live_through(clean, HERE, [0.9] * len(wild))
    live_through(spoilt, HERE, [0.9 * each for each in wild])
    assert day_ahead(spoilt) == pytest.approx(day_ahead(clean), rel=0.03)


def test_a_storm_is_not_taken_for_wild_soundings(three_days):
    rig = copy_of(three_days)
    calm_mhz = day_ahead(rig)[-1, 0]
    live_through(rig, HERE, [0.8, 0.7] + [0.6] * 21)
    assert day_ahead(rig)[0, 0] < 0.75 * calm_mhz


@pytest.mark.parametrize("wrong_s", [12 * 3600, 3 * 86_400 + 43_200, 400 * 86_400, -50 * 365 * 86_400])
def test_soundings_under_a_wrong_clock_cost_nothing_once_it_is_right(three_days, wrong_s):
    """The sounder shares the daemon's clock, and so dates the true layer of each moment wrongly."""
    clean, spoilt = copy_of(three_days), copy_of(three_days)
    for _ in range(3):
        live_through(clean, HERE, [0.9], step_s=900)
        true = clean.service.stations.known["A"].observation.sounding
        spoilt.wait(900)
        spoilt.step_clock(wrong_s)
        spoilt.send(**true.model_dump(exclude={"time"}, exclude_none=True))
        spoilt.step_clock(-wrong_s)
    for hours in (1, 14):  # the second outlasts the shortest error
        for rig in (clean, spoilt):
            live_through(rig, HERE, [0.9] * hours)
        assert day_ahead(spoilt) == pytest.approx(day_ahead(clean), rel=0.03)


def test_the_history_survives_a_restart_whole(three_days):
    after = copy_of(three_days)
    assert after.service.memory() == three_days.service.memory()
    assert day_ahead(after).tolist() == day_ahead(three_days).tolist()
