import tracemalloc
from datetime import timedelta

import numpy as np
import pytest

from skypick.fitting import fit_layer, fit_profile
from skypick.simulation import simulate_sounding
from skypick.sounding import Sounding
from skypick_adapters.plots import Ionograms, ionogram
from skypick_adapters.plots.ionogram import ionogram_chart
from tests.plots.scenes import NOON, drawn, paper_sounding, texts


def test_the_curve_runs_through_the_echoes_and_the_true_heights_lie_under_them():
    sounding = simulate_sounding(NOON, np.random.default_rng(0))
    layer = fit_layer(sounding)
    chart = ionogram_chart(sounding, layer, fit_profile(sounding, layer, 3.0))
    echoes, curve, true = (drawn(chart, label) for label in ("echoes", "fitted F layer", "true height"))
    f_trace = slice(-len(sounding.trace.frequency_mhz), None)
    frequency_mhz, height_km = echoes.x[f_trace], echoes.y[f_trace]
    assert list(height_km) == sounding.trace.virtual_height_km
    assert chart.y.low < true.y.min() < height_km.max() < chart.y.high
    upper = frequency_mhz > curve.x[0]
    assert np.median(abs(np.interp(frequency_mhz, curve.x, curve.y) - height_km)[upper]) < 5
    assert (np.interp(frequency_mhz, np.maximum.accumulate(true.x), true.y) < height_km)[upper].all()


def test_a_layer_without_a_trace_is_not_called_a_fit():
    chart = ionogram_chart(paper_sounding(), fit_layer(paper_sounding()), None)
    curve = drawn(chart, "given layer, not a fit")
    assert curve.y == pytest.approx(300 + 200 * curve.x / 5.7 * np.arctanh(curve.x / 5.7), 1e-3)


def test_a_refused_trace_is_drawn_with_filled_points_apart_and_a_long_one_thinned():
    trace = {
        "frequency_mhz": np.linspace(2, 9, 10_000).tolist(),
        "virtual_height_km": [300] * 10_000,
        "filled": [True] * 5 + [False] * 9995,
    }
    chart = ionogram_chart(Sounding(time=NOON, trace=trace), None, None)
    assert {each.label: len(each.x) for each in chart.points} == {"echoes (1 in 10)": 1000, "filled in": 5}


def test_of_many_records_a_spread_is_kept_in_bounded_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(ionogram, "MOST_PANELS", 3)
    ionograms = Ionograms()
    tracemalloc.start()
    for day in range(2000):
        ionograms.add(Sounding(time=NOON + timedelta(days=day)), None)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 200_000
    ionograms.save(tmp_path / "a.svg")
    shown = texts((tmp_path / "a.svg").read_bytes())
    assert "3 of 2,000 records, evenly spread." in shown
    first, middle, last = (int(text[:4]) for text in shown if text.endswith("UTC"))
    assert 2026 == first < middle < last == 2031
