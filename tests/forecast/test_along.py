"""The layer over a path, from the sounders around it and the maps."""

import math
from datetime import timedelta

import numpy as np
import pytest

from skypick.forecast.along.moving import moved
from skypick.physics.profile import Profile
from tests.forecast.world import CHANNELS, SUN, Maps, layer_at, live_through, over, sound, usual_mhz
from tests.service.rig import Rig, restarted
from tests.service.scene import MERIDIAN, NOON, link

HERE = 45, 30  # where noon UTC is the top of the day, so that time moves nothing
ALONE = {"h0_km": None, "zm_km": None}


def anomaly(said, place=HERE):
    return math.log(said.path_fof2_mhz / usual_mhz(place, said.sounding_time))


def test_the_map_carries_a_usual_layer_to_a_path_far_away():
    rig = Rig(over(HERE), maps=Maps(), **SUN)
    sound(rig, (20, -10))
    assert abs(rig.said.layer.fof2_mhz / usual_mhz(HERE, NOON) - 1) > 0.1
    assert anomaly(rig.said) == pytest.approx(0, abs=0.01)


def test_with_distance_a_sounders_anomaly_fades_and_the_margin_grows():
    anomalies, margins = [], []
    for south_deg in (0, 3, 10, 25, 90):
        rig = Rig(over(HERE, reliability=0.8), maps=Maps(), **SUN)
        sound(rig, (HERE[0] - south_deg, HERE[1]), ratio=1.3)
        anomalies.append(anomaly(rig.said))
        margins.append(rig.said.margin)
    assert anomalies == sorted(anomalies, reverse=True)
    assert (anomalies[0], anomalies[-1]) == pytest.approx((math.log(1.3), 0), abs=0.02)
    assert all(np.diff(margins) > 0)
    assert margins[-1] > 3 * margins[0]


def test_every_fresh_sounder_within_reach_counts_and_is_named():
    rig = Rig(over(HERE), maps=Maps(), **SUN)
    sound(rig, (-40, 30), ratio=1.5, station="beyond")
    rig.send(**layer_at(HERE, NOON - timedelta(hours=2), ratio=2), station="stale")
    sound(rig, (53, 30), ratio=1.25, station="north")
    assert (rig.said.stations, anomaly(rig.said) > 0.1) == (("north",), True)
    sound(rig, (37.1, 30), ratio=1 / 1.25, station="south")
    assert (rig.said.station, rig.said.stations) == ("south", ("south", "north"))
    assert anomaly(rig.said) == pytest.approx(0, abs=0.015)


def test_two_sounders_at_one_place_are_averaged():
    rig = Rig(over(HERE), maps=Maps(), **SUN)
    sound(rig, HERE, ratio=1.2, station="A")
    sound(rig, HERE, ratio=1 / 1.2, station="B")
    assert anomaly(rig.said) == pytest.approx(0, abs=0.015)


def test_of_a_links_list_only_the_first_fresh_sounder_counts():
    rig = Rig(over(HERE, sounders=["silent", "second", "third"]), maps=Maps(), **SUN)
    sound(rig, HERE, ratio=1.5, station="unlisted")
    sound(rig, HERE, ratio=1.5, station="third")
    sound(rig, (40, 30), station="second")
    assert rig.said.stations == ("second",)
    assert anomaly(rig.said) == pytest.approx(0, abs=0.01)


def test_a_link_without_ends_stays_at_its_sounder():
    rig = Rig(link(bands=CHANNELS), maps=Maps(), **SUN)
    sound(rig, HERE, ratio=1.3, station="A")
    sound(rig, (46, 30), ratio=0.7, station="B")
    assert rig.said.stations == ("A",)
    assert anomaly(rig.said) == pytest.approx(math.log(1.3), abs=0.015)


def test_a_path_of_several_hops_is_as_weak_as_its_weakest_hop():
    """Two hops along the equator, with their mid-points 50 minutes of local time to either side."""
    morning, ends = NOON.replace(hour=8), {"tx": [0, -25], "rx": [0, 25], "bands": CHANNELS, "max_hops": 2}
    rig = Rig(link(**ends), maps=Maps(), utc=morning, **SUN)
    sound(rig, (0, 0))
    western = usual_mhz((0, -12.5), morning) / usual_mhz((0, 0), morning)
    assert western < 0.95
    assert rig.service.links["east"].advice.sky.hop_scales == pytest.approx((1, western), abs=0.005)


def test_links_under_the_same_layer_share_one_profile():
    rig = Rig(over(HERE, "a"), over((45.01, 30), "b"), over((20, 30), "c"), maps=Maps(), **SUN)
    sound(rig, (50, 30))
    a, b, c = (state.advice.sky.profile for state in rig.service.links.values())
    assert a is b is not c


def test_a_moved_profile_has_the_new_peak_and_keeps_its_e_layer_in_place():
    profile = Profile(np.array([90.0, 110, 120, 200, 300]), np.array([0.5, 3, 3, 5, 8]))
    new = moved(profile, fof2_ratio=0.75, peak_ratio=1.2, foe_ratio=0.9)
    assert (new.fof2_mhz, new.peak_km, new.foe_mhz) == pytest.approx((6, 360, 2.7))
    assert new.height_km[:3].tolist() == [90, 110, 120]


@pytest.mark.parametrize("sunspots", [10, 130])
def test_the_sunspot_number_is_inferred_from_the_soundings_unless_it_is_given(sunspots):
    far = -45, 30
    for tables, expected in (({}, sunspots), (SUN, 50)):
        rig = Rig(over(far), maps=Maps(), **tables)
        live_through(rig, HERE, [1] * 48, sunspots=sunspots)
        assert rig.said.path_fof2_mhz == pytest.approx(usual_mhz(far, rig.now.utc, expected), rel=0.02)


def test_one_faulty_sounder_does_not_move_the_sunspot_number():
    rig = Rig(over((-45, 30)), maps=Maps())
    for name, ratio in (("A", 1), ("B", 1), ("faulty", 1.6)):
        live_through(rig, HERE, [ratio] * 24, station=name)
    assert anomaly(rig.said, (-45, 30)) == pytest.approx(0, abs=0.04)


def test_fof2_alone_is_enough_with_a_place():
    rig = Rig(over(HERE), maps=Maps(), stations=[{"name": "placed", "place": HERE}], **SUN)
    assert rig.send(station="nowhere", **ALONE) == "no_layer"
    assert rig.send(station="placed", **ALONE) == "accepted"
    layer = rig.said.layer
    assert (rig.said.status, layer.source, layer.fof2_mhz) == ("ok", "map", 5.7)
    assert layer.h0_km + layer.zm_km == pytest.approx(300, abs=0.2)


def test_fof2_alone_waits_for_the_maps_even_through_a_restart():
    maps = Maps(pending=True)
    rig = Rig(over(HERE), maps=maps, **SUN)
    assert sound(rig, HERE, **ALONE) == "no_layer"
    assert "waits for the monthly maps" in rig.said.detail
    after = restarted(rig, 5, over(HERE), maps=maps, **SUN)
    maps.pending = False
    for each in (rig, after):
        assert [(said.status, said.layer.source) for said in each.wait(1)] == [("ok", "map")]


def test_without_the_maps_a_link_has_its_nearest_sounder_as_it_is_until_they_come():
    maps = Maps(failed=True)
    rig = Rig(over(HERE), maps=maps, **SUN)
    sound(rig, (10, 30), station="far")
    sound(rig, (25, 30), station="near")
    assert (rig.said.status, rig.said.stations) == ("ok", ("near",))
    assert rig.said.path_fof2_mhz == rig.said.layer.fof2_mhz
    assert any("monthly maps" in each for each in rig.said.warnings)
    maps.failed = False
    (said,) = rig.wait(1)
    assert (said.stations, anomaly(said)) == (("near", "far"), pytest.approx(0, abs=0.01))
    assert not any("monthly maps" in each for each in said.warnings)


@pytest.mark.parametrize(("keys", "asked"), [({}, False), (MERIDIAN, True)])
def test_the_maps_are_not_computed_while_nothing_has_a_place(keys, asked):
    maps = Maps()
    Rig(link(**keys), maps=maps).send()
    assert bool(maps.asked) == asked


def test_a_sounder_that_is_far_off_widens_the_margin_without_the_maps_too():
    def margin(**fields):
        rig = Rig(over(HERE, reliability=0.8), **SUN)
        rig.send(**layer_at(HERE, NOON) | fields)
        return rig.said.margin

    assert margin() == margin(latitude_deg=None, longitude_deg=None)
    assert margin() < margin(latitude_deg=48) < margin(latitude_deg=60)
