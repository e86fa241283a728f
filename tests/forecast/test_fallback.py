"""What a link has when its sounders go silent, or never spoke."""

from datetime import timedelta

import numpy as np
import pytest

from tests.forecast.world import CHANNELS, SUN, Maps, live_through, over, sound, usual_mhz
from tests.service.rig import Rig, restarted
from tests.service.scene import link

HERE = 45, 0
LINK = over(HERE, reliability=0.8)
FALLBACK = {"soundings": {"fallback": "forecast"}, **SUN}


def test_by_default_a_link_goes_stale_although_there_are_maps():
    rig = Rig(LINK, maps=Maps(), **SUN)
    assert [each.status for each in rig.advance()] == ["no_data"]
    sound(rig, HERE)
    assert [(each.status, each.basis) for each in rig.wait(3601)] == [("stale", "sounding")]


def test_advice_goes_on_through_silence_and_a_restart_until_the_sounder_returns():
    rig = Rig(LINK, maps=Maps(), **FALLBACK)
    live_through(rig, HERE, [0.8] * 48)
    sounded = rig.said
    for _ in range(14):
        assert rig.said.valid_until >= rig.now.utc + timedelta(seconds=280)  # it never lapses
        rig.wait(275)
    said = rig.said
    assert (sounded.basis, said.basis, said.status, said.stations) == ("sounding", "forecast", "ok", ("A",))
    assert said.sounding_time == sounded.sounding_time

    rig.wait(10 * 3600)
    after = restarted(rig, 0, LINK, maps=Maps(), **FALLBACK)
    assert after.said == rig.said
    assert after.said.path_fof2_mhz == pytest.approx(0.8 * usual_mhz(HERE, after.now.utc), rel=0.04)
    sound(after, HERE)
    assert (after.said.status, after.said.basis) == ("ok", "sounding")


@pytest.mark.parametrize("scatter", [0, 0.03, 0.12])
def test_the_forecast_has_a_wider_margin_than_the_sounding_had(scatter):
    rig = Rig(LINK, maps=Maps(), **FALLBACK)
    lately = np.exp(np.random.default_rng(3).normal(0, scatter, 16)).tolist()
    live_through(rig, HERE, [1] * 200 + lately, step_s=900)
    sounded = rig.said
    rig.wait(3601)
    assert (rig.said.basis, rig.said.margin > sounded.margin) == ("forecast", True)


def test_after_a_week_of_silence_only_the_maps_are_left():
    rig = Rig(LINK, maps=Maps(), **FALLBACK)
    sound(rig, HERE, ratio=0.8)
    assert [each.basis for each in rig.wait(6 * 86_400) + rig.wait(2 * 86_400)] == ["forecast", "climatology"]


def test_with_no_sounding_at_all_the_maps_advise_and_an_unknown_sun_widens_the_margin():
    given, unset = Rig(LINK, maps=Maps(), **FALLBACK), Rig(LINK, maps=Maps(), soundings=FALLBACK["soundings"])
    (said,), (unsure,) = given.advance(), unset.advance()
    assert (said.status, said.basis, said.layer.source) == ("ok", "climatology", "map")
    assert (said.station, said.stations, said.sounding_time) == (None, (), None)
    assert said.path_fof2_mhz == pytest.approx(usual_mhz(HERE, given.now.utc), rel=0.015)
    assert unsure.margin > 1.3 * said.margin
    assert ["set sunspot_number" in " ".join(each.warnings) for each in (said, unsure)] == [False, True]


@pytest.mark.parametrize(
    ("one_link", "maps"), [(link(bands=CHANNELS), Maps()), (LINK, None)], ids=["no place", "no maps"]
)
def test_where_nothing_tells_the_layer_there_is_no_guess(one_link, maps):
    rig = Rig(one_link, maps=maps, **FALLBACK)
    (said,) = rig.advance()
    assert (said.status, "a forecast needs" in said.detail) == ("no_data", True)
    rig.send()
    rig.wait(12 * 3600)
    assert (rig.said.status, rig.said.reason) == ("stale", "sounding_too_old")


def test_there_is_no_forecast_for_a_clock_that_is_behind_the_last_sounding():
    rig = Rig(LINK, maps=Maps(), **FALLBACK)
    sound(rig, HERE)
    assert [(each.status, each.reason) for each in rig.step_clock(-9 * 3600)] == [("stale", "clock_behind")]
