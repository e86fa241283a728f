"""The rays through a whole profile and the channel that they make, against rays stepped by another method."""

import numpy as np
import pytest

from skypick.selection.case import Case
from skypick.selection.frequencies import frequencies_of
from skypick.selection.rays import KINDS, arriving_rays
from tests.physics import stepping
from tests.selection.scene import DAY, HF, NIGHT, STRONG, advice, by_name, link, recommend, sky

SKIES = [(stepping.DAY, DAY, f) for f in (5, 9, 13, 18)] + [(stepping.NIGHT, NIGHT, f) for f in (2.9, 7)]


def traced(profile, frequency_mhz, distance_km):
    cases = [Case(link(distance_km=distance_km, frequencies_mhz=[frequency_mhz]), sky(profile))]
    return arriving_rays(cases, frequencies_of(cases)).rays


@pytest.mark.parametrize(("ionosphere", "profile", "frequency_mhz"), SKIES)
def test_every_strong_ray_is_found_and_none_is_made_up(ionosphere, profile, frequency_mhz):
    for distance_km in (250, 1500, 3000):
        rays = traced(profile, frequency_mhz, distance_km)
        unmatched = set(np.flatnonzero(rays.focusing_db > -5))
        for true in stepping.arrivals(ionosphere, frequency_mhz, distance_km):
            off_deg = abs(np.degrees(rays.elevation_rad) - true.hop.elevation_deg) + 90 * (
                rays.hops != true.hops
            )
            at = off_deg.argmin()
            unmatched -= {at}
            if true.focusing_db < -5:
                continue
            assert off_deg[at] < 0.5, true
            assert KINDS[rays.kind[at]] == true.kind
            assert rays.delay_s[at] == pytest.approx(true.delay_s, rel=0.005), true
            if true.focusing_db > 0:
                assert rays.focusing_db[at] == pytest.approx(min(true.focusing_db, 3), abs=0.6), true
                assert rays.equivalent_km[at] == pytest.approx(true.hop.equivalent_km, rel=0.05), true
        assert not unmatched


def test_the_cases_hold_rays_of_every_kind():
    kinds = {ray.kind for ionosphere, _, f in SKIES for ray in stepping.arrivals(ionosphere, f, 1500)}
    assert kinds == set(KINDS)


def test_the_channels_bandwidth_is_that_of_the_spread_of_its_delays():
    said = recommend(link(distance_km=1500, frequencies_mhz=[7], radio=STRONG), sky(NIGHT))
    low, high = stepping.arrivals(stepping.NIGHT, 7, 1500)
    assert (said.ray_kind, said.hops, list(by_name(said))) == ("low", 1, [("high", 1)])
    level_db = high.focusing_db - 3 - 20 * np.log10(high.delay_s / low.delay_s)
    assert said.other_rays[0].level_db == pytest.approx(level_db, abs=1.2)
    share = 1 / (1 + 10 ** (-said.other_rays[0].level_db / 10))
    spread_s = np.sqrt(share * (1 - share)) * (high.delay_s - low.delay_s)
    assert said.coherence_bandwidth_hz == pytest.approx(1 / (2 * np.pi * spread_s), rel=0.02)


def test_each_candidate_has_its_own_main_ray():
    rows = advice(link(distance_km=1500, frequencies_mhz=[5, 18], radio=STRONG), sky(DAY)).candidates
    assert [row["ray_kind"] == "e" for row in rows] == [True, False]
    rows = advice(link(distance_km=4500, frequencies_mhz=[9, 21], radio=STRONG), sky(DAY)).candidates
    assert rows[0]["hops"] > rows[1]["hops"] == 2


def test_an_e_ray_carries_a_link_only_where_a_radio_prices_its_absorption():
    keys = {"distance_km": 1500, "frequencies_mhz": [5], "max_hops": 1, "ray_isolation": False}
    assert [ray.kind for ray in stepping.arrivals(stepping.DAY, 5, 1500, 1)] == ["e"]
    assert recommend(link(**keys), sky(DAY)).reason == "e_screened"
    assert recommend(link(**keys, radio={"power_w": 1e6}), sky(DAY)).ray_kind == "e"


def test_max_hops_bounds_the_main_ray_but_not_its_echoes():
    said = recommend(link(distance_km=1500, frequencies_mhz=[2.9], max_hops=1, radio=STRONG), sky(NIGHT))
    assert said.hops == 1
    assert {("low", 2), ("low", 3)} <= by_name(said).keys()


@pytest.mark.parametrize("distance_km", [1500, 3000, 6000])
def test_the_muf_is_the_highest_frequency_that_arrives_also_on_a_closed_link(distance_km):
    said = recommend(
        link(distance_km=distance_km, frequencies_mhz=[2, 40], radio={"power_w": 1e-6}), sky(NIGHT)
    )
    assert said.status == "no_path"
    assert any(stepping.arrivals(stepping.NIGHT, 0.99 * said.muf_hz / 1e6, distance_km, 4))
    assert not any(stepping.arrivals(stepping.NIGHT, 1.01 * said.muf_hz / 1e6, distance_km, 4))


def test_the_weakest_hop_sets_the_muf():
    even, uneven = (recommend(link(distance_km=6000), sky(NIGHT, hop_scales=s)) for s in ((), (0.8,) * 4))
    assert uneven.muf_hz == pytest.approx(0.8 * even.muf_hz, rel=1e-3)


def test_the_vertical_link_ends_at_fof2():
    said = recommend(link(distance_km=0, bands=HF), sky(NIGHT))
    assert said.elevation_deg == 90
    assert said.muf_hz == pytest.approx(NIGHT.fof2_mhz * 1e6, rel=0.002)


def test_an_antenna_that_sees_one_ray_gives_the_papers_answer():
    narrow = {"gain_dbi": [[10, 10], [15, -20]]}
    radio = {"power_w": 1e5, "tx_antenna": narrow, "rx_antenna": narrow}
    said = recommend(link(radio=radio, reliability=0.5))
    assert (said.frequency_hz, said.other_rays) == (6_180_000, ())
    assert said.coherence_bandwidth_hz == pytest.approx(14_284, abs=0.5)
    assert recommend(link(radio={"power_w": 1e5}, reliability=0.5)).frequency_hz > 6_180_000


def test_power_gains_antennas_and_surroundings_move_the_snr():
    def snr_db(**radio):
        return recommend(
            link(frequencies_mhz=[11.13], radio={"power_w": 100, "min_snr_db": -50, **radio})
        ).snr_db

    assert snr_db(power_w=1000, tx_gain_dbi=5, rx_gain_dbi=-2) - snr_db() == pytest.approx(13, abs=1e-3)
    assert snr_db(tx_gain_dbi=1, rx_antenna={"gain_dbi": [[0, 4]]}) - snr_db() == pytest.approx(5, abs=1e-3)
    assert snr_db(noise="city") < snr_db(noise="residential") < snr_db() < snr_db(noise="quiet_rural")
    quiet, loud = (snr_db(measured_noise_db=[[11.13, level]]) for level in (30, 42))
    assert quiet - loud == pytest.approx(12, abs=1e-3)
