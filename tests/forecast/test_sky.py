"""What a sky has besides the F2 layer: foE, beta and its warnings."""

import math

import pytest

from tests.forecast.world import Maps
from tests.service.rig import Rig
from tests.service.scene import MERIDIAN, MIDDLE, MIDNIGHT, NOON, link, recommend, sounding


def test_without_foe_or_a_place_nothing_is_screened_and_a_warning_says_so():
    said = recommend(link())
    assert said.foe_mhz is None
    assert ["screening is not checked" in each for each in said.warnings] == [True]
    assert recommend(link(), sounding(foe_mhz=1)).warnings == ()


def test_foe_comes_from_place_and_time_when_it_is_not_sounded():
    active = {"sun": {"sunspot_number": 100}}
    short = link(tx=[40, 20], rx=[46.98, 20])
    assert recommend(short, **active).foe_mhz == pytest.approx(3.42, abs=0.01)
    assert recommend(link(), sounding(**MIDDLE), **active).foe_mhz == pytest.approx(3.42, abs=0.01)
    assert recommend(short, sounding(time=MIDNIGHT), **active).foe_mhz < 0.6
    assert recommend(short, sun={"sunspot_number": 0}).foe_mhz < 3.1


def test_a_long_path_has_foe_at_its_middle_and_1000_km_from_each_end():
    rig = Rig(link(**MERIDIAN))
    rig.send()
    at_each = [recommend(link(tx=[north, 20], rx=[north, 20])).foe_mhz for north in (43.49, 38.99, 47.99)]
    assert rig.service.links["east"].advice.sky.foe_mhz == pytest.approx(at_each, abs=0.002)
    assert at_each[1] > at_each[0] + 0.03


def test_a_sounded_foe_is_moved_to_the_path_by_the_sun():
    def foe_mhz(longitude, sounded, **options):
        return recommend(link(tx=[43.49, longitude], rx=[43.49, longitude]), sounded, **options).foe_mhz

    day = sounding(foe_mhz=3, **MIDDLE)
    assert foe_mhz(20, day) == foe_mhz(20, day, sun={"sunspot_number": 0}) == 3
    # The sun is overhead at 2.2° E, and foE goes as cos χ to the power 0.3.
    assert foe_mhz(60, day) == pytest.approx(
        3 * (math.cos(math.radians(68.8)) / math.cos(math.radians(48.4))) ** 0.3, 0.01
    )
    assert foe_mhz(-160, day) < 0.6
    assert foe_mhz(20, day, time=NOON.replace(hour=22), soundings={"max_age_s": 86_400}) < 0.6

    aurora = sounding(foe_mhz=3, time=MIDNIGHT, **MIDDLE)
    assert foe_mhz(20, aurora) == 3
    assert 3 < foe_mhz(-175, aurora) < 4.5


@pytest.mark.parametrize(
    ("fields", "table", "beta", "source"),
    [
        ({"spread_f_mhz": 0.057}, {"beta": 0.005}, 0.005, "config"),
        ({"beta": 0.04, "spread_f_mhz": 0.057}, {"beta_from_spread_f": True}, 0.04, "sounding"),
        ({"spread_f_mhz": 0.057}, {"beta_from_spread_f": True}, 0.02, "spread_f_estimate"),
        ({"spread_f_mhz": 0.001}, {"beta_from_spread_f": True}, 0.001, "spread_f_estimate"),
        ({"spread_f_mhz": 3}, {"beta_from_spread_f": True}, 0.1, "spread_f_estimate"),
        ({}, {"beta_from_spread_f": True}, 0.01, "config"),
    ],
)
def test_where_beta_comes_from(fields, table, beta, source):
    said = recommend(link(), sounding(**fields), irregularities=table)
    assert (said.beta, said.beta_source, said.frequency_hz) == (beta, source, 6_180_000)
    assert said.coherence_bandwidth_hz == pytest.approx(142.84 / beta, rel=1e-4)
    assert any("spread F" in each for each in said.warnings) == (source == "spread_f_estimate")


def test_warnings_about_the_sounder():
    def warnings(keys, fields, **tables):
        return " | ".join(recommend(link(**keys), sounding(foe_mhz=1, **fields), **tables).warnings)

    far = {"latitude_deg": 53.49, "longitude_deg": 20}
    assert warnings(MERIDIAN, MIDDLE) == ""
    assert warnings(MERIDIAN, far, maps=Maps()) == "sounder A is far from the mid-point: 1112 km"
    assert warnings(MERIDIAN, far, soundings={"far_km": 1200}) == ""
    assert "place of sounder A is unknown" in warnings(MERIDIAN, {})
    assert "first-choice sounder B" in warnings({"sounders": ["B", "A"]}, {})
    assert warnings({}, {"simulated": True}) == "the sounding is simulated"
