"""Soundings of the International Reference Ionosphere: E, F1 and F2 layers, none of them a parabola.

PyIRI gives the profiles and the field, PyRayHF the traces, and plain ray tracing the true MUF.
"""

from functools import cache

import numpy as np
import PyIRI
from PyIRI import igrf_library, main_library
from PyRayHF.library import den2freq, vertical_forward_operator

from tests.fitting.ionosphere import sounding_of, sweep
from tests.fitting.measures import Record

_HEIGHT_KM = np.arange(60.0, 700.0)
_EARTH_KM = 6370.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def traced_muf_mhz(height_km, plasma_mhz, distance_km=3000):
    """The highest frequency of a field-free ray that turns in the upper F layer and lands within reach."""
    peak = plasma_mhz.argmax()
    lowest = np.flatnonzero(plasma_mhz[:peak] < 0.6 * plasma_mhz[peak])[-1]
    turn_km = np.linspace(height_km[lowest], height_km[peak] - 1, 40)[:, None, None]
    invariant_km = _EARTH_KM * np.cos(np.radians(np.linspace(0, 25, 51)))[:, None]
    f2 = np.interp(turn_km, height_km, plasma_mhz**2) / (1 - (invariant_km / (_EARTH_KM + turn_km)) ** 2)
    s, span_km = (_NODES + 1) / 2, turn_km - height_km[0]
    z_km = turn_km - span_km * s**2
    r_km = _EARTH_KM + z_km
    radicand = r_km**2 * (1 - np.interp(z_km, height_km, plasma_mhz**2) / f2) - invariant_km**2
    inside = (invariant_km * span_km * s / r_km / np.sqrt(np.maximum(radicand, 1e-12))) @ _WEIGHTS
    below = np.arccos(invariant_km / (_EARTH_KM + height_km[0])) - np.arccos(invariant_km / _EARTH_KM)
    spare_km, f = distance_km - 2 * _EARTH_KM * (inside + below[:, 0]), np.sqrt(f2[..., 0])
    lands = (spare_km[:, :-1] < 0) & (spare_km[:, 1:] >= 0) & (radicand[:, :-1].min(axis=-1) > 0)
    between = f[:, :-1] - spare_km[:, :-1] * np.diff(f) / np.diff(spare_km)
    return max(f[spare_km >= 0].max(), between[lands].max(initial=0))


def _record(rng, density, foe_mhz, field_nt, dip_deg):
    plasma_mhz = den2freq(density) / 1e6
    f = sweep(plasma_mhz.max(), max(1.5, 1.05 * foe_mhz), rng.choice([0.025, 0.05, 0.1]))
    field_t, angle_deg = np.full_like(density, field_nt / 1e9), np.full_like(density, 90 - abs(dip_deg))
    h = vertical_forward_operator(f, density, field_t, angle_deg, _HEIGHT_KM, n_points=1000)
    f, h = f[np.isfinite(h)], h[np.isfinite(h)]
    h = 2.5 * np.round((h + rng.normal(0, rng.uniform(1, 3), f.size)) / 2.5)
    fields = {"foe_mhz": foe_mhz, "gyrofrequency_mhz": 2.8e-5 * field_nt, "dip_deg": dip_deg}
    muf_mhz = traced_muf_mhz(_HEIGHT_KM, plasma_mhz)
    return Record(sounding_of(f, h, **fields), plasma_mhz.max(), muf_mhz, (_HEIGHT_KM, plasma_mhz))


@cache
def iri_records(places, seed):
    """Whole F traces at random places, in each season, at a solar flux of 70 to 190; foF2 from 2 MHz."""
    rng, records = np.random.default_rng(seed), []
    for month, flux in zip((1, 4, 7, 10), rng.permutation([70, 110, 150, 190]), strict=True):
        east, north = rng.uniform(-180, 180, places), rng.uniform(-65, 65, places)
        _, _, e, *_, density = main_library.IRI_density_1day(
            2020, month, 15, np.array([12.0]), east, north, _HEIGHT_KM, flux, PyIRI.coeff_dir
        )
        dip_deg, *_, field_nt = igrf_library.inclination(PyIRI.coeff_dir, 2020.0, east, north, only_inc=False)
        profiles = zip(density[0].T, e["fo"][0], field_nt, dip_deg, strict=True)
        records += [_record(rng, *profile) for profile in profiles if den2freq(profile[0].max()) >= 2e6]
    return records
