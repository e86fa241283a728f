"""The errors of the fit on real and simulated soundings, for the tests and for the benchmark."""

import csv
import json
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from skypick.fitting import choose_profile, fit_layer
from skypick.physics import Layer, muf_mhz
from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats import read_file
from tests.fitting.ionosphere import random_case, sounding_of, trace_of

SETS = ("tromso", "jicamarca", "boulder")


class Record(NamedTuple):
    sounding: Sounding
    fof2_mhz: float
    muf_mhz: float | None
    profile: tuple | None = None
    """True heights and plasma frequencies."""


class Errors(NamedTuple):
    """One value for each fitted record."""

    fitted_share: float
    muf_percent: np.ndarray
    muf_sigma_percent: np.ndarray
    fof2_mhz: np.ndarray
    fof2_sigma_mhz: np.ndarray


def _expected(folder):
    with (folder / "traces/expected.csv").open() as rows:
        return {
            (row["station"], datetime.fromisoformat(row["time"])): (
                float(row["fof2_mhz"]),
                float(row["muf3000_mhz"]),
            )
            for row in csv.DictReader(rows)
        }


def with_expected(folder, soundings):
    expected = _expected(folder)
    return [Record(s, *expected[s.station, s.time]) for s in soundings if (s.station, s.time) in expected]


def trace_records(folder, name):
    lines = (folder / f"traces/{name}.jsonl").read_text().splitlines()
    return with_expected(folder, map(Sounding.model_validate_json, lines))


def day_records(folder, name):
    """Soundings with their E, F1 and F2 traces, and the profile that the sounder made of each."""
    rows = map(json.loads, (folder / f"days/{name}.truth.jsonl").read_text().splitlines())
    truth = {datetime.fromisoformat(row["time"]): np.array(list(row["profile"].values())) for row in rows}
    soundings = (each for each in read_file(folder / f"days/{name}.jsonl") if each.time in truth)
    return [Record(each, truth[each.time][1].max(), None, tuple(truth[each.time])) for each in soundings]


def sao_soundings(folder):
    """Those with eight or more F2 points."""
    paths = sorted(path for path in (folder / "sao").rglob("*") if path.is_file())
    soundings = (record for path in paths for record in read_file(path) if isinstance(record, Sounding))
    return [s for s in soundings if s.trace and len(s.trace.frequency_mhz) >= 8]


def near_scaled_fof2(sounding):
    layer = fit_or_none(sounding)
    return bool(layer and sounding.fof2_mhz and abs(layer.fof2_mhz - sounding.fof2_mhz) <= 0.2)


def points_of(sounding):
    return np.array(sounding.trace.frequency_mhz), np.array(sounding.trace.virtual_height_km)


def with_points(sounding, frequency_mhz, height_km):
    return sounding.model_copy(update={"trace": trace_of(frequency_mhz, height_km)})


def cut_short(sounding, share=0.05):
    f, h = points_of(sounding)
    keep = f <= (1 - share) * f.max()
    return with_points(sounding, f[keep], h[keep])


def with_outliers(sounding, rng):
    """A tenth of the heights replaced at random, and three strays past the end."""
    f, h = points_of(sounding)
    h = np.where(rng.random(f.size) < 0.1, rng.uniform(100, 800, f.size), h)
    return with_points(sounding, [*f, *(f.max() + rng.uniform(0.3, 5, 3))], [*h, *rng.uniform(100, 800, 3)])


def with_second_hop(sounding, rng):
    f, h = points_of(sounding)
    return with_points(sounding, [*f, *f], [*h, *(2 * h + rng.normal(0, 3, f.size))])


def with_x_trace(sounding, rng, top_mhz=np.inf):
    """The O trace, or its top, repeated where the X wave meets the same density: fx (fx - fH) = fo²."""
    f, h = points_of(sounding)
    half_mhz = sounding.gyrofrequency_mhz / 2
    x_mhz = half_mhz + np.hypot(f, half_mhz)
    grid_mhz = np.arange(f[0], x_mhz[-1], np.median(np.diff(f))).round(3)
    grid_mhz = grid_mhz[grid_mhz >= max(x_mhz[0], x_mhz[-1] - top_mhz)]
    x_km = np.interp(grid_mhz, x_mhz, h) + rng.normal(0, 2, grid_mhz.size)
    return with_points(sounding, [*f, *grid_mhz], [*h, *x_km])


def with_range_spread(sounding, rng, spread_km=40):
    """Two more echoes at each frequency, from up to `spread_km` farther away."""
    f, h = points_of(sounding)
    return with_points(
        sounding, np.tile(f, 3), [*h, *(np.tile(h, 2) + rng.uniform(0, spread_km, 2 * f.size))]
    )


def misled(records, change):
    """How many fits the change moves by over 0.2 MHz and 3 sigma of foF2."""
    pairs = ((fit_or_none(r.sounding), fit_or_none(change(r.sounding))) for r in records)
    return sum(
        abs(new.fof2_mhz - old.fof2_mhz) > max(0.2, 3 * new.fof2_sigma_mhz)
        for old, new in pairs
        if old and new
    )


CLUTTER = {
    "outliers": with_outliers,
    "second hop": with_second_hop,
    "X trace": with_x_trace,
    "the X trace's top 0.4 MHz": partial(with_x_trace, top_mhz=0.4),
    "40 km of range spread": with_range_spread,
}


GARBAGE = {
    "level": lambda rng, n: rng.uniform(200, 600) + rng.normal(0, rng.choice([0, 2, 15]), n),
    "random": lambda rng, n: rng.uniform(200, rng.choice([400, 800]), n),
    "falling": lambda rng, n: np.linspace(rng.uniform(350, 700), 200, n) + rng.normal(0, 3, n),
}


def garbage_fitted(heights, count, seed):
    """How many of these traces of 5 to 600 points get a layer."""
    rng = np.random.default_rng(seed)
    sizes = rng.choice([5, 6, 8, 12, 20, 50, 150, 600], count)
    sweeps = (np.linspace(rng.uniform(1, 3), rng.uniform(4, 12), size) for size in sizes)
    return sum(bool(fit_or_none(sounding_of(f, heights(rng, f.size)))) for f in sweeps)


def sigma_growth(records):
    """The sigma of foF2 with the top of the trace cut off, over that of the whole trace."""
    pairs = ((fit_or_none(cut_short(r.sounding)), fit_or_none(r.sounding)) for r in records)
    return np.array([cut.fof2_sigma_mhz / whole.fof2_sigma_mhz for cut, whole in pairs if cut and whole])


def fit_or_none(sounding):
    try:
        return fit_layer(sounding)
    except Refusal:
        return None


def parameters(layer):
    return np.array([layer.fof2_mhz, layer.h0_km, layer.zm_km])


def covariance(layer):
    sigma = np.array([layer.fof2_sigma_mhz, layer.h0_sigma_km, layer.zm_sigma_km])
    a, b, c = layer.correlations
    return np.array([[1, a, b], [a, 1, c], [b, c, 1]]) * np.outer(sigma, sigma)


def muf_and_sigma_mhz(layers):
    """The 3000 km MUF, and the sigma that the published errors imply for it."""
    values, steps = np.array([parameters(layer) for layer in layers]), np.diag([0.01, 1.0, -1.0])
    muf = muf_mhz(Layer(*values.T), 3000)
    slopes = np.array([(muf_mhz(Layer(*(values + step).T), 3000) - muf) / step.sum() for step in steps]).T
    return muf, np.sqrt([g @ covariance(layer) @ g for g, layer in zip(slopes, layers, strict=True)])


def errors(records, change=lambda sounding: sounding):
    fits = [(fit_or_none(change(record.sounding)), record) for record in records]
    layers, fitted = zip(*((layer, record) for layer, record in fits if layer), strict=True)
    muf, sigma = muf_and_sigma_mhz(layers)
    true_muf = np.array([record.muf_mhz for record in fitted])
    return Errors(
        fitted_share=len(layers) / len(records),
        muf_percent=100 * (muf / true_muf - 1),
        muf_sigma_percent=100 * sigma / true_muf,
        fof2_mhz=np.array([layer.fof2_mhz for layer in layers]) - [record.fof2_mhz for record in fitted],
        fof2_sigma_mhz=np.array([layer.fof2_sigma_mhz for layer in layers]),
    )


def _heights_km(height_km, plasma_mhz, wanted_mhz):
    return np.interp(wanted_mhz, np.maximum.accumulate(plasma_mhz), height_km)


def height_errors_km(records):
    """Of each trace that is inverted: its true heights at 0.6, 0.8 and 0.95 of foF2, less the reference's."""
    rows = []
    for sounding, fof2_mhz, _, truth in records:
        if layer := fit_or_none(sounding):
            profile, source, _ = choose_profile(sounding, layer, sounding.foe_mhz)
            if source == "trace":
                wanted_mhz = fof2_mhz * np.array([0.6, 0.8, 0.95])
                found_km = _heights_km(profile.height_km, profile.plasma_frequency_mhz, wanted_mhz)
                rows.append(found_km - _heights_km(*truth, wanted_mhz))
    return np.array(rows)


def median_and_p90(values):
    return np.percentile(np.abs(values), [50, 90])


def simulated_scores(count, seed, **case):
    """Errors in published sigmas: foF2, h0, Zm and the 3000 km MUF, which tests the correlations."""
    rng = np.random.default_rng(seed)
    cases = [random_case(rng, **case) for _ in range(count)]
    fits = [(truth, layer) for truth, sounding in cases if (layer := fit_or_none(sounding))]
    scores = [(parameters(layer) - truth) / np.sqrt(covariance(layer).diagonal()) for truth, layer in fits]
    muf, sigma = muf_and_sigma_mhz([layer for _, layer in fits])
    true_muf = muf_mhz(Layer(*np.array([truth for truth, _ in fits]).T), 3000)
    return np.column_stack([scores, (muf - true_muf) / sigma])
