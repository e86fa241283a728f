"""Every ray that lands after a hop of a given length, through a tabulated profile or a bare parabola."""

from typing import NamedTuple

import numpy as np

from skypick.physics import hop, mirror, ray
from skypick.physics.arrays import Array, Index, floats, ranges
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.fading import coherence
from skypick.physics.fan import Fan
from skypick.physics.layer import Layer
from skypick.physics.profile import E_REGION_TOP_KM
from skypick.physics.skip import Nose, find_nose

LOW, HIGH, E = range(3)
_SKIMMING_FOLDS = 4  # how many e-folds weaker a skimming ray is than the fan's last


class Hops(NamedTuple):
    """What is asked: a row for each hop, whose frequencies are `frequency_mhz[first:last]`, ascending."""

    length_km: Array
    min_elevation_rad: Array
    """Bears on the MUF only."""
    scale: Array
    """Of the F layer's plasma frequencies over this hop."""
    first: Index
    last: Index


class Landings(NamedTuple):
    """A row for each ray, over one hop."""

    hop: Index
    frequency: Index
    kind: Index
    elevation_rad: Array
    path_km: Array
    """The group delay times the speed of light."""
    slope_km: Array
    """How much the range changes for a radian of elevation, whichever way."""
    apogee_mhz: Array
    """The plasma frequency where the ray turns."""
    equivalent_km: Array
    """The paper's Le."""
    free_km: Array
    """The paper's Ls."""


class _Ionograms(NamedTuple):
    """The oblique ionogram of each hop: a row for each, a column for each apogee, NaN where none lands."""

    frequency_mhz: Array
    elevation_rad: Array
    path_km: Array
    slope_km: Array
    """At a fixed apogee."""
    equivalent_km: Array


def _between(table: Array, start: Index, stop: Index, along: Array) -> Array:
    """Part of the way from some cells of a table to others; the cells are counted row by row."""
    first = table.take(start)
    return floats(first + along * (table.take(stop) - first))


def _ionograms(fan: Fan, hop_km: Array) -> _Ionograms:
    elevations, apogees = fan.range_km.shape
    hop_km = hop_km[:, None]
    shorter = (fan.range_km[:, None] < hop_km).sum(axis=0)
    near = np.clip(shorter - 1, 0, elevations - 2) * apogees + np.arange(apogees)
    near_km, far_km = fan.range_km.take(near), fan.range_km.take(near + apogees)
    along = np.clip((hop_km - near_km) / (far_km - near_km), 0, 1)

    def between(table: Array) -> Array:
        return _between(table, near, near + apogees, along)

    # Just over a valley the ionogram ends in a ray that skims the peak beneath, past the fan's last row.
    lands = shorter < elevations
    skims = ~lands & np.roll(lands, -1, axis=1)
    skimmed_km = mirror.mirror_height_km(hop_km, fan.skimming_rad)
    mirror_km = np.where(
        lands, between(fan.mirror_km), np.where(skims & (skimmed_km > 0), skimmed_km, np.nan)
    )
    elevation = mirror.mirror_elevation_rad(hop_km, mirror_km)
    path_km = mirror.mirror_path_km(hop_km, mirror_km) * between(fan.path_ratio)
    return _Ionograms(
        frequency_mhz=fan.apogee_mhz * mirror.secant_of_incidence(elevation, fan.apogee_km),
        elevation_rad=elevation,
        path_km=path_km,
        slope_km=mirror.mirror_slope_km(hop_km, mirror_km)
        * np.exp(between(fan.slope_ratio) + _SKIMMING_FOLDS * skims),
        equivalent_km=path_km * between(fan.equivalent_share),
    )


def _focusing(fan: Fan, elevation_rad: Array, frequency_mhz: Array) -> Array:
    """The slope of the range at a fixed frequency over that at a fixed apogee, between each two apogees.

    It is the rise of frequency along the ionogram over the rise at a fixed elevation: 0 at a nose.
    """
    impact = R * np.cos((elevation_rad[:, 1:] + elevation_rad[:, :-1]) / 2)
    lower, upper = (1 - (impact / (R + each)) ** 2 for each in (fan.apogee_km[:-1], fan.apogee_km[1:]))
    fixed = np.log(fan.apogee_mhz[1:] / fan.apogee_mhz[:-1] * np.sqrt(lower / upper))
    ratio: Array = np.abs(np.diff(np.log(frequency_mhz))) / np.maximum(fixed, 1e-12)
    return ratio


def _counts_under(frequency_mhz: Array, hops: Hops, limit_mhz: Array) -> Index:
    """For each hop's row of limits, the index of its first frequency at or above each."""
    found = np.empty(limit_mhz.shape, dtype=np.intp)
    starts = np.flatnonzero(np.diff(hops.first, prepend=-1)).tolist()
    for start, stop in zip(starts, [*starts[1:], hops.first.size], strict=True):
        first, last = hops.first[start], hops.last[start]
        found[start:stop] = first + frequency_mhz[first:last].searchsorted(limit_mhz[start:stop])
    return found


def through_fan(fan: Fan, hops: Hops, frequency_mhz: Array) -> tuple[Landings, Array]:
    """The rays, which are where a frequency crosses the ionogram of its hop.

    Also each hop's MUF, or 0: a row for the F layer and one for the E layer.
    """
    curves = _ionograms(fan, hops.length_km)
    in_e = fan.apogee_km <= E_REGION_TOP_KM
    scale = np.where(in_e, 1, hops.scale[:, None])
    curve_mhz = curves.frequency_mhz * scale
    arrives = curves.elevation_rad >= hops.min_elevation_rad[:, None]
    muf_mhz = np.array([curve_mhz.max(axis=1, initial=0, where=arrives & layer) for layer in (~in_e, in_e)])

    # A piece of an ionogram runs from one apogee to the next.
    under = _counts_under(frequency_mhz, hops, curve_mhz)
    hop, apogee = (fan.joined & np.isfinite(np.diff(curve_mhz)) & (np.diff(under) != 0)).nonzero()
    ends = under[hop, apogee], under[hop, apogee + 1]
    piece, frequency = ranges(np.minimum(*ends), np.maximum(*ends))
    focusing = _focusing(fan, curves.elevation_rad, curves.frequency_mhz)[hop, apogee]
    kind = np.where(in_e[apogee + 1], E, np.where(ends[1] > ends[0], LOW, HIGH))

    start = (hop * fan.apogee_km.size + apogee)[piece]
    stop, start_mhz = start + 1, curve_mhz.take(start)
    along = (frequency_mhz[frequency] - start_mhz) / (curve_mhz.take(stop) - start_mhz)

    def between(table: Array) -> Array:
        return _between(table, start, stop, along)

    path_km, equivalent_km = between(curves.path_km), between(curves.equivalent_km)
    return Landings(
        hop=hop[piece],
        frequency=frequency,
        kind=kind[piece],
        elevation_rad=between(curves.elevation_rad),
        path_km=path_km,
        slope_km=np.exp(between(np.log(curves.slope_km))) * focusing[piece],
        apogee_mhz=between(fan.apogee_mhz * scale),
        equivalent_km=equivalent_km,
        free_km=path_km / 2 - 0.75 * equivalent_km,  # so that L = Le + Ls is half the path plus Le/4
    ), muf_mhz


def through_layer(layer: Layer, hops: Hops, frequency_mhz: Array) -> tuple[Landings, Array]:
    """The same for the paper's case: exact rays, and its closed forms for the paths."""
    nose = find_nose(layer, hops.length_km)
    f_muf_mhz = np.where(nose.elevation_rad >= hops.min_elevation_rad - 1e-9, nose.muf_mhz, 0)
    reach = _counts_under(frequency_mhz, hops, np.nextafter(nose.muf_mhz, np.inf)[:, None])[:, 0]
    asked, frequency = ranges(hops.first, reach)
    question = layer, frequency_mhz[frequency], hops.length_km[asked], Nose(*(each[asked] for each in nose))
    both = np.array(hop.elevations_rad(hop.low_search(*question), hop.high_search(*question)))
    kind, found = np.isfinite(both).nonzero()
    elevation, mhz = both[kind, found], frequency_mhz[frequency[found]]

    wave, incidence = ray.wave_in(layer, mhz), mirror.incidence_rad(elevation, layer.h0_km)
    paths = coherence(layer, mhz, np.degrees(incidence))
    return Landings(
        hop=asked[found],
        frequency=frequency[found],
        kind=kind,
        elevation_rad=elevation,
        path_km=ray.group_path_km(wave, elevation),
        slope_km=ray.range_slope_km(wave, elevation),
        apogee_mhz=mhz * np.cos(incidence) / paths.sphericity,
        equivalent_km=paths.equivalent_path_km,
        free_km=paths.free_path_km,
    ), np.array([f_muf_mhz, np.zeros_like(f_muf_mhz)])
