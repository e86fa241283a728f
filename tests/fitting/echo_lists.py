"""Simulated raw echo lists: a sounder's own echoes among everything else that its receiver hears."""

from typing import NamedTuple

import numpy as np

from tests.fitting.ionosphere import sounding_of, virtual_heights


class EchoList(NamedTuple):
    frequency_mhz: np.ndarray
    height_km: np.ndarray
    ordinary: np.ndarray
    strength_db: np.ndarray

    def sounding(self, *, polarised=True):
        """As a bare trace, with no amplitudes."""
        keep = (self.ordinary > 0) | (not polarised)
        return sounding_of(self.frequency_mhz[keep][:10_000], self.height_km[keep][:10_000])

    def text(self):
        """In the layout of a DPS-4D."""
        head = "2026.03.15 (074) 12:00:00.000\nStation name: Simulated\nURSI code: SIM00\n"
        head += "Ionosonde model: DPS-4D\n  Freq  Range Pol MPA Amp Doppler    Az    Zn  PGH\n"
        return head + "".join(
            f"{f:6.3f} {h:6.1f} {90 if o else -90:3}  45 {45 + db:3.0f}   0.781   0.0   0.0 {h:4.0f}\n"
            for f, h, o, db in zip(*self, strict=True)
        )


def _curve(rng, f, h, ordinary=True):
    """Each pulse fills up to three range bins, and some are lost."""
    heard = (rng.random(f.size) > rng.uniform(0, 0.2)) & (h < 1280)
    f, h = f[heard], h[heard] + rng.normal(0, rng.uniform(0.5, 2.5), heard.sum())
    bins = rng.integers(1, 4)
    f, h = np.repeat(f, bins), (h[:, None] + 2.5 * np.arange(bins)).ravel()
    return np.column_stack([f, h, np.full(f.size, ordinary), rng.uniform(9, 30, f.size)])


def _scattered(rng, f, low_km=80, high_km=1280):
    n = f.size
    return np.column_stack([f, rng.uniform(low_km, high_km, n), rng.random(n) < 0.5, rng.uniform(6, 12, n)])


def noise(rng, sweep_mhz, _):
    return _scattered(rng, rng.choice(sweep_mhz, int(sweep_mhz.size * rng.choice([0.3, 1, 3, 8]))))


def interference(rng, sweep_mhz, _):
    """A crowded broadcast band, single stations, and streaks over part of the range."""
    first = rng.uniform(sweep_mhz[0], sweep_mhz[-1] - 1)
    band = sweep_mhz[(sweep_mhz >= first) & (sweep_mhz < first + rng.uniform(0.3, 2.5))]
    stations = np.concatenate(
        [np.repeat(band, rng.integers(4, 25)), np.repeat(rng.choice(sweep_mhz, 12), 30)]
    )
    lows_km = rng.uniform(80, 1100, 5)
    streaks = [_scattered(rng, np.full(60, rng.choice(sweep_mhz)), low, low + 150) for low in lows_km]
    return np.vstack([_scattered(rng, stations), *streaks])


def e_layer(rng, sweep_mhz, layer):
    foe_mhz = min(rng.uniform(2.2, 3.8), 0.5 * layer[0])
    f = sweep_mhz[sweep_mhz < foe_mhz - 0.005]
    h = virtual_heights(f, (foe_mhz, 95, 18), 1.2, 60)
    return np.vstack([_curve(rng, f, hops * h) for hops in range(1, rng.integers(2, 5))])


def sporadic_e(rng, sweep_mhz, _):
    f = sweep_mhz[sweep_mhz < rng.uniform(3, 9)]
    h = np.full(f.size, rng.uniform(100, 120))
    return np.vstack([_curve(rng, f, hops * h) for hops in range(1, rng.integers(2, 5))])


def oblique(rng, sweep_mhz, layer):
    """Another sounder's trace, which is nearly level up to its nose."""
    nose_mhz = layer[0] * rng.uniform(1.4, 1.9)
    f = sweep_mhz[(sweep_mhz > layer[0] * rng.uniform(0.9, 1.1)) & (sweep_mhz < nose_mhz)]
    return _curve(rng, f, rng.uniform(400, 650) + 25 * np.exp(25 * (f / nose_mhz - 1)))


def f_layer(rng, sweep_mhz, layer):
    """The O and X traces, with up to three hops."""
    first_mhz, hops = max(1.5, rng.uniform(0.25, 0.6) * layer[0]), range(1, rng.integers(2, 5))
    o_mhz = sweep_mhz[(sweep_mhz > first_mhz) & (sweep_mhz < layer[0] - 0.005)]
    x_mhz = sweep_mhz[(sweep_mhz > first_mhz + 0.6) & (sweep_mhz < 0.595 + np.hypot(layer[0], 0.6))]
    o_km, x_km = virtual_heights(o_mhz, layer, 1.2, 60), virtual_heights(x_mhz, layer, 1.2, 60, mode="X")
    o_hops = [_curve(rng, o_mhz, n * o_km) for n in hops]
    return np.vstack(o_hops + [_curve(rng, x_mhz, n * x_km, ordinary=False) for n in hops])


def echo_list(rng, *sources):
    """A random F layer's foF2, and the echoes of these sources."""
    layer = (rng.uniform(3, 11), rng.uniform(190, 300), rng.uniform(50, 130))
    sweep_mhz = np.arange(1, max(8, 2 * layer[0]), rng.choice([0.025, 0.05, 0.075])).round(3)
    rows = np.vstack([source(rng, sweep_mhz, layer) for source in sources])
    rows[:, 1] = 2.5 * np.round(rows[:, 1] / 2.5)
    return layer[0], EchoList(*np.unique(rows, axis=0).T)
