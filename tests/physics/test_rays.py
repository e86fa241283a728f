"""The ray solvers against independent ones: a table of adaptive quadratures, SciPy, and PyRayHF."""

from pathlib import Path

import numpy as np
import pytest

from skypick.physics import (
    Layer,
    coherence,
    ground_range_km,
    high_ray,
    loss,
    low_ray,
    muf_mhz,
    skip_distance_km,
)
from skypick.physics.ray import range_slope_km, wave_in
from tests.physics import paper, quadrature
from tests.physics.quadrature import LIGHT_KM_S, R


def random_hops(seed, count):
    """Layers from all that the fit lets through, and distances from the vertical to past the horizon."""
    rng = np.random.default_rng(seed)
    h0_km = np.exp(rng.uniform(np.log(60), np.log(700), count))
    zm_km = np.exp(rng.uniform(np.log(5), np.log(np.minimum(3 * h0_km, 600))))
    horizon_km = 2 * R * np.arccos(R / (R + h0_km + zm_km))
    share = np.where(rng.random(count) < 0.2, 10 ** rng.uniform(-6, -1, count), rng.uniform(0, 1.1, count))
    return rng, Layer(rng.uniform(0.5, 30, count), h0_km, zm_km), horizon_km * share


def each(layer, *columns):
    return zip(map(Layer._make, zip(*layer, strict=True)), *columns, strict=True)


def test_every_row_of_the_table_of_rays():
    rows = np.genfromtxt(Path(__file__).with_name("rays.csv"), delimiter=",", names=True)
    layer, frequency = Layer(rows["fof2_mhz"], rows["h0_km"], rows["zm_km"]), rows["frequency_mhz"]
    ray = low_ray(layer, frequency, rows["distance_km"])
    computed = ray._asdict() | coherence(layer, frequency, ray.incidence_deg)._asdict()
    assert (rows.size, ray.exists.any(), ray.exists.all()) == (290, True, False)
    assert muf_mhz(layer, rows["distance_km"]) == pytest.approx(rows["muf_mhz"], rel=1e-4)
    for name in rows.dtype.names[6:]:
        assert computed[name] == pytest.approx(rows[name], rel=1e-3, nan_ok=True), name


def test_range_agrees_with_quadrature():
    rng, layer, _ = random_hops(1, 600)
    frequency, elevation = layer.fof2_mhz * rng.uniform(0.05, 3, 600), rng.uniform(0, 1, 600) ** 2 * 90
    incidence = np.degrees(np.arcsin(R * np.cos(np.radians(elevation)) / (R + layer.h0_km)))
    expected = np.array([quadrature.range_km(*row) for row in each(layer, frequency, elevation)])
    assert 100 < np.isinf(expected).sum() < 500
    assert ground_range_km(layer, frequency, incidence) == pytest.approx(expected, rel=1e-7, abs=1e-4)


def test_the_low_ray_lands_at_its_distance_right_up_to_the_muf():
    rng, layer, distance = random_hops(2, 1500)
    share = np.where(rng.random(1500) < 0.5, rng.uniform(0.02, 1, 1500), 1 - 10 ** rng.uniform(-7, -1, 1500))
    frequency = muf_mhz(layer, distance) * share
    ray = low_ray(layer, frequency, distance)
    assert 50 < (~ray.exists).sum() < 500
    for one, f, distance_km, elevation, delay_s in each(layer, frequency, distance, *ray[1:]):
        if np.isnan(elevation):
            assert quadrature.range_km(one, f, 0) < distance_km
            continue
        range_km, path_km = quadrature.trace(one, f, elevation)
        assert range_km == pytest.approx(distance_km, abs=0.005)
        assert delay_s * LIGHT_KM_S == pytest.approx(path_km, rel=1e-5)


def test_the_low_ray_is_the_lower_of_the_two_and_has_the_papers_bandwidth():
    rng, layer, distance = random_hops(3, 150)
    frequency = muf_mhz(layer, distance) * rng.uniform(0.3, 0.98, 150)
    ray = low_ray(layer, frequency, distance)
    bandwidth = coherence(layer, frequency, ray.incidence_deg).coherence_bandwidth_hz
    for one, f, distance_km, elevation, bandwidth_hz in each(layer, frequency, distance, ray[1], bandwidth):
        expected = quadrature.elevation_deg(one, f, distance_km)
        assert elevation == pytest.approx(expected or np.nan, abs=1e-4, nan_ok=True)
        if expected and expected < 89.9:
            incidence = np.degrees(np.arcsin(R * np.cos(np.radians(expected)) / (R + one.h0_km)))
            assert bandwidth_hz == pytest.approx(paper.steps(one, f, incidence)[1], rel=1e-5)


def test_the_high_ray_lands_at_its_distance_and_comes_later():
    rng, layer, distance = random_hops(4, 1500)
    muf = muf_mhz(layer, distance)
    frequency = muf - (muf - layer.fof2_mhz) * 10 ** rng.uniform(-6, 0, 1500)
    low, high = low_ray(layer, frequency, distance), high_ray(layer, frequency, distance)
    both = low.exists & high.exists
    assert both.sum() > 500
    assert (high.elevation_deg >= low.elevation_deg)[both].all()
    assert (high.group_delay_s >= low.group_delay_s)[both].all()
    for one, f, distance_km, elevation in each(layer, frequency, distance, high.elevation_deg):
        if np.isfinite(elevation):
            assert quadrature.range_km(one, f, elevation) == pytest.approx(distance_km, rel=1e-5, abs=0.005)


def test_the_muf_is_the_frequency_whose_skip_distance_is_the_hop():
    _, layer, distance = random_hops(5, 100)
    for one, distance_km, muf in each(layer, distance, muf_mhz(layer, distance)):
        assert quadrature.skip(one, muf * (1 - 1e-6))[0] <= distance_km
        assert quadrature.skip(one, muf * (1 + 1e-4))[0] > distance_km


def test_skip_distance_agrees_with_quadrature():
    rng, layer, _ = random_hops(6, 80)
    frequency = layer.fof2_mhz * rng.uniform(0.8, 4, 80)
    expected = [quadrature.skip(*row)[0] for row in each(layer, frequency)]
    assert {0, np.inf} < set(expected)
    assert skip_distance_km(layer, frequency) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("share", [1e-3, 0.3, 0.9, 0.999, 1 - 1e-9, 1])
def test_every_figure_is_finite_over_the_whole_domain(share):
    rng, layer, distance = random_hops(7, 3000)
    distance[:500], distance[500:1500] = 0, rng.uniform(0, 12_000, 1000)
    muf = muf_mhz(layer, distance)
    assert (muf >= layer.fof2_mhz * (1 - 1e-9)).all()
    ray = low_ray(layer, muf * share, distance)
    assert ray.exists[distance < 2 * R * np.arccos(R / (R + layer.h0_km))].all()
    fading = coherence(layer, muf * share, ray.incidence_deg)
    for column in (ray.group_delay_s, *fading, fading.delay_spread_s, fading.rice_factor):
        assert (np.isfinite(column) == ray.exists).all()
        assert (column[ray.exists] > 0).all()
    assert not low_ray(layer, muf * (1 + 1e-9), distance).exists.any()
    high = high_ray(layer, muf * share, distance)
    assert (np.isfinite(high.group_delay_s) == high.exists).all()


def test_the_vertical_ray_is_the_ionogram():
    x = np.array([0.1, 0.5, 0.9, 0.999])
    ray = low_ray(paper.LAYER, 5.7 * x, 0)
    assert ray.elevation_deg == pytest.approx([90] * 4)
    assert ray.group_delay_s * LIGHT_KM_S / 2 == pytest.approx(
        300 + 100 * x * np.log((1 + x) / (1 - x)), rel=1e-7
    )
    assert coherence(paper.LAYER, 5.7 * x, ray.incidence_deg).free_path_km == pytest.approx([300] * 4)
    assert muf_mhz(paper.LAYER, 0) == pytest.approx(5.7, rel=1e-9)


def test_arguments_broadcast():
    layers = Layer(np.array([5.7, 8.0])[:, None, None], 300, 200)
    ray = low_ray(layers, [[6.18], [9.89], [13.0]], [1000, 3000])
    assert ray.incidence_deg.shape == (2, 3, 2)
    assert ray.incidence_deg[0, :, 1] == pytest.approx([72.03, 71.41, np.nan], abs=0.01, nan_ok=True)
    assert low_ray(paper.LAYER, 6.18, 3000).incidence_deg.shape == ()
    assert low_ray(paper.LAYER, [], 3000).exists.shape == muf_mhz(paper.LAYER, []).shape == (0,)


def test_defocusing_is_the_spread_of_neighbouring_rays():
    elevation = quadrature.elevation_deg(paper.LAYER, 10, 3000, high=True)
    near, far = (quadrature.range_km(paper.LAYER, 10, elevation + step) for step in (-1e-5, 1e-5))
    path_km = quadrature.trace(paper.LAYER, 10, elevation)[1]
    spread = (far - near) / np.radians(2e-5) * np.sin(np.radians(elevation)) / path_km
    slope_km = range_slope_km(wave_in(paper.LAYER, np.array([10.0])), np.radians([elevation]))
    computed = -loss.focusing_db(np.radians([elevation]), np.array([path_km]), slope_km, convergence=1)
    assert spread > 3
    assert computed == pytest.approx([10 * np.log10(spread)], abs=0.02)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:PyRayHF")
@pytest.mark.parametrize(
    ("layer", "frequency_mhz", "distance_km", "solver"),
    [
        (paper.LAYER, 6.18, 3000, low_ray),
        (paper.LAYER, 11.13, 3000, low_ray),
        (paper.LAYER, 11.9, 3000, high_ray),
        (Layer(9, 200, 100), 14, 1500, low_ray),
        (Layer(4, 250, 80), 3.5, 400, low_ray),
    ],
)
def test_elevation_and_delay_agree_with_pyrayhf(layer, frequency_mhz, distance_km, solver):
    from PyRayHF.library import trace_ray_spherical_snells

    height_km = np.linspace(0, layer.h0_km + layer.zm_km, 5001)
    shape = np.maximum(1 - (1 - (height_km - layer.h0_km) / layer.zm_km) ** 2, 0)
    density, no_field = shape * (layer.fof2_mhz * 1e6 / 8.97866275) ** 2, np.zeros(height_km.size)
    ray = solver(layer, frequency_mhz, distance_km)
    elevations = float(ray.elevation_deg) + np.array([-0.05, 0.05])
    traces = [
        trace_ray_spherical_snells(
            frequency_mhz * 1e6, each, height_km, density, no_field, no_field, "O", R_E=R
        )
        for each in elevations
    ]
    ranges_km, delays_s = zip(
        *sorted((t["ground_range_km"], t["group_delay_sec"]) for t in traces), strict=True
    )
    assert ranges_km[0] < distance_km < ranges_km[1]
    assert ray.group_delay_s == pytest.approx(np.interp(distance_km, ranges_km, delays_s), rel=1e-3)


@pytest.mark.parametrize(
    ("layer", "distance_km"),
    [
        (Layer(5, 196, 498), 2069),
        (Layer(5, 250, 120), 250),
        (Layer(5, 150, 200), 3200),
        (Layer(5, 300, 90), 7000),
    ],
)
def test_the_muf_is_within_1e_5_where_its_first_guess_is_poor(layer, distance_km):
    muf = float(muf_mhz(layer, distance_km))
    assert (
        quadrature.skip(layer, muf * (1 - 1e-6))[0]
        <= distance_km
        < quadrature.skip(layer, muf * (1 + 1e-5))[0]
    )
