"""A bare link over a bare layer, against the paper's table and adaptive quadrature."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

from skypick.physics import Layer, coherence, low_ray
from skypick.physics.profile import Profile
from skypick.selection.advice import advise
from skypick.selection.case import Case
from tests.physics import paper, quadrature
from tests.selection import modem
from tests.selection.scene import ERRORS, HF, advice, by_name, link, recommend, sky


def delay_s(frequency_mhz, hops, *, high=False):
    elevation = quadrature.elevation_deg(paper.LAYER, frequency_mhz, 3000 / hops, high=high)
    return hops * quadrature.trace(paper.LAYER, frequency_mhz, elevation)[1] / quadrature.LIGHT_KM_S


def test_it_gives_the_papers_answer():
    result = advice(link())
    said = result.recommendation
    assert (said.status, said.reason, said.hops, said.held, said.snr_db) == ("ok", None, 1, False, None)
    assert (said.frequency_hz, said.luf_hz, said.ray_kind, said.margin) == (6_180_000, 6_180_000, "low", 0)
    assert said.coherence_bandwidth_hz == pytest.approx(14_284, abs=0.5)
    assert (said.bit_rate_bps, said.bit_rate_limit) == (pytest.approx(1428.4, abs=0.05), "coherence")
    assert said.muf_hz == pytest.approx(12.359e6, abs=1e3)
    assert (said.delay_spread_s, said.rice_factor) == pytest.approx((11.1e-6, 2.6), rel=0.02)
    assert [each.frequency_hz for each in said.alternatives] == [7_420_000, 8_660_000, 9_890_000]
    for column, printed in paper.COLUMNS.items():
        assert [row[column] for row in result.candidates[::-1]] == pytest.approx(printed, rel=0.04), column


def test_the_same_layer_as_a_table_gives_the_same_bandwidths():
    depth = np.linspace(1, 0, 201)
    tabled = Profile(500 - 200 * depth, 5.7 * np.sqrt(1 - depth**2))
    rows = advice(link(), sky(tabled)).candidates[::-1]
    assert [row["coherence_bandwidth_hz"] for row in rows] == pytest.approx(paper.BANDWIDTHS_HZ, rel=0.03)


def test_the_advice_agrees_with_the_table_of_quadratures():
    with (Path(paper.__file__).parent / "rays.csv").open() as file:
        rows = [{key: float(cell or "nan") for key, cell in row.items()} for row in csv.DictReader(file)]
    keys = {"max_hops": 1, "min_elevation_deg": 0}
    cases = [
        Case(
            link(distance_km=row["distance_km"], frequencies_mhz=[row["frequency_mhz"]], **keys),
            sky(Layer(row["fof2_mhz"], row["h0_km"], row["zm_km"])),
        )
        for row in rows
    ]
    said = [each.recommendation.coherence_bandwidth_hz or math.nan for each in advise(cases, "test")]
    assert said == pytest.approx([row["coherence_bandwidth_hz"] for row in rows], rel=2e-3, nan_ok=True)


def test_it_lists_the_other_rays_and_says_what_rate_they_would_leave():
    said = recommend(link(frequencies_mhz=[6.18]))
    for hops in (2, 3, 4):
        late_s = delay_s(6.18, hops) - delay_s(6.18, 1)
        assert by_name(said)["low", hops].delay_s == pytest.approx(late_s, abs=1e-7)
    assert said.single_ray is False
    rays = [(0, 0, said.rice_factor), *((ray.delay_s, ray.level_db, 0) for ray in said.other_rays)]
    assert modem.error_ratio(said.all_rays_bit_rate_bps, 90, rays) < 1.5e-3
    assert modem.error_ratio(said.bit_rate_bps, 90, rays) > 0.05


def test_the_high_ray_matters_close_under_the_muf_and_fades_below():
    near, lower = (recommend(link(frequencies_mhz=[f])) for f in (12.3, 9.5))
    assert list(by_name(near)) == [("high", 1)]
    late_s = delay_s(12.3, 1, high=True) - delay_s(12.3, 1)
    assert near.multipath_bandwidth_hz == pytest.approx(1 / late_s, rel=1e-4)
    assert near.other_rays[0].level_db > -1
    assert (lower.single_ray, lower.multipath_bandwidth_hz) == (True, None)
    assert -25 < by_name(lower)["high", 1].level_db < -10


def test_without_ray_isolation_the_choice_moves_to_just_over_the_muf_of_two_hops():
    said = recommend(link(bands=HF, ray_isolation=False, reliability=0.5))
    assert said.single_ray is True
    assert quadrature.skip(paper.LAYER, said.frequency_hz / 1e6)[0] > 1500
    assert quadrature.skip(paper.LAYER, said.frequency_hz / 1e6 - 0.1)[0] < 1500


@pytest.mark.parametrize(("distance_km", "hops"), [(6000, 2), (9000, 3), (12_000, 4)])
def test_equal_hops_add_their_variances(distance_km, hops):
    said = recommend(link(distance_km=distance_km, frequencies_mhz=[6.18], min_elevation_deg=4))
    assert (said.hops, said.elevation_deg) == (hops, pytest.approx(5.115, abs=1e-3))
    assert said.coherence_bandwidth_hz == pytest.approx(14_284 / math.sqrt(hops), rel=1e-4)
    assert said.rice_factor == pytest.approx(1 / math.expm1(hops * 0.567**2), rel=0.01)
    assert said.group_delay_s == pytest.approx(hops * 3136.08 / quadrature.LIGHT_KM_S, rel=1e-5)


def test_the_bandwidth_is_inverse_to_beta():
    assert recommend(link(), sky(beta=0.04)).coherence_bandwidth_hz == pytest.approx(14_284 / 4, rel=1e-4)


@pytest.mark.parametrize(("frequency_mhz", "distance_km"), [(6.18, 3000), (11.13, 3000), (4, 300), (3, 0)])
def test_the_range_of_the_bandwidth_is_near_the_middle_95_percent_of_random_layers(
    frequency_mhz, distance_km
):
    (a, b, c), sigmas = ERRORS["correlations"], np.array([0.05, 6, 8])
    covariance = np.array([[1, a, b], [a, 1, c], [b, c, 1]]) * np.outer(sigmas, sigmas)
    layers = Layer(*np.random.default_rng(1).multivariate_normal([5.7, 300, 200], covariance, 2000).T)
    ray = low_ray(layers, frequency_mhz, distance_km)
    drawn_hz = coherence(layers, frequency_mhz, ray.incidence_deg).coherence_bandwidth_hz
    expected = np.percentile(drawn_hz, [2.3, 97.7])
    said = recommend(link(frequencies_mhz=[frequency_mhz], distance_km=distance_km), sky(errors=ERRORS))
    share = 0.06 if frequency_mhz < 10 else 0.12  # near the MUF its two errors are not quite independent
    assert said.coherence_bandwidth_range_hz == pytest.approx(tuple(expected), abs=share * np.ptp(expected))


@pytest.mark.parametrize(("beyond_mhz", "lost"), [(0.07, True), (-0.07, False)])
def test_a_ray_that_the_fits_error_could_put_above_the_muf_is_warned_of(beyond_mhz, lost):
    muf_at_two_sigma = 12.359 * 5.6 / 5.7
    errors = {"fof2_sigma_mhz": 0.05, "h0_sigma_km": 0, "zm_sigma_km": 0}
    said = recommend(link(frequencies_mhz=[muf_at_two_sigma + beyond_mhz]), sky(errors=errors))
    assert (said.coherence_bandwidth_range_hz[0] == 0) == lost
    assert any("may be lost" in each for each in said.warnings) == lost


def test_a_layer_without_errors_has_no_range():
    assert recommend(link()).coherence_bandwidth_range_hz is None
