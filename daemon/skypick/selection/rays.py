"""Every ray that arrives, on each frequency of each case: its delay, its level and its fading."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from skypick.messages import RayKind
from skypick.physics import Irregularities, Layer, fading, landing, loss
from skypick.physics.arrays import Array, Index, Mask, floats, joined, ranges
from skypick.physics.constants import LIGHT_SPEED_KM_S
from skypick.physics.fan import trace_fan
from skypick.physics.landing import Hops, Landings
from skypick.selection.case import Case, column, groups
from skypick.selection.frequencies import Frequencies
from skypick.settings.antenna import AntennaSettings

KINDS: tuple[RayKind, ...] = ("low", "high", "e")
_LEAST_HOPS_TRACED = 6
_ECHO_HOPS = 2  # past max_hops, which bounds the main ray alone
_WEAKEST_FOCUSING_DB = -30  # a ray that skims a peak so closely does not outlast the layer's unevenness


class Rays(NamedTuple):
    """A row for each ray, in no order."""

    row: Index
    """Of the frequencies."""
    kind: Index
    """Of KINDS."""
    hops: Index
    elevation_rad: Array
    delay_s: Array
    gain_db: Array
    """From the transmitter's output to the receiver's input."""
    absorption_db: Array
    """Over all its hops; part of `gain_db`."""
    focusing_db: Array
    """Likewise."""
    equivalent_km: Array
    """Le of one hop."""
    free_km: Array
    """Ls of one hop."""
    diffraction: Array
    phase_deviation_rad: Array
    bandwidth_hz: Array
    """Its own F_k."""


class Arrivals(NamedTuple):
    rays: Rays
    too_low: Mask
    """For each frequency, whether a low F ray within `max_hops` would arrive but for its elevation."""
    f_muf_mhz: Array
    """For each case, the highest frequency that the F layer returns within `max_hops`; 0 if none."""
    e_muf_mhz: Array


def _land(cases: Sequence[Case], frequencies: Frequencies) -> tuple[Landings, Index, Array]:
    """One hop of each ray, its hop count, and each case's two MUFs. Cases with one profile share its fan."""
    allowed = column(cases, lambda case: case.link.settings.max_hops).astype(np.intp)
    traced = np.maximum(allowed + _ECHO_HOPS, _LEAST_HOPS_TRACED)
    case, count = ranges(np.ones_like(traced), traced + 1)
    scale = np.ones((len(cases), traced.max()))
    for at, each in enumerate(cases):
        scales = each.sky.hop_scales[: traced.max()]
        scale[at, : len(scales)] = scales
    hops = Hops(
        length_km=column(cases, lambda case: case.link.distance_km)[case] / count,
        min_elevation_rad=_least_elevation_rad(cases)[case],
        scale=scale[case, count - 1],
        first=frequencies.bounds[case],
        last=frequencies.bounds[case + 1],
    )
    found, muf_mhz = [], np.zeros((2, *scale.shape))
    for profile, shares_it in groups(cases, attrgetter("sky.profile")):
        (under,) = shares_it[case].nonzero()
        asked = Hops._make(each[under] for each in hops)
        landings, muf_mhz[:, case[under], count[under] - 1] = (
            landing.through_layer(profile, asked, frequencies.mhz)
            if isinstance(profile, Layer)
            else landing.through_fan(trace_fan(profile), asked, frequencies.mhz)
        )
        found.append(landings._replace(hop=under[landings.hop]))
    landings = Landings._make(joined(*found))
    return landings, count[landings.hop], (muf_mhz * (np.arange(traced.max()) < allowed[:, None])).max(axis=2)


def _least_elevation_rad(cases: Sequence[Case]) -> Array:
    return np.radians(column(cases, lambda case: case.link.settings.min_elevation_deg))


def _absorption_db(cases: Sequence[Case], case: Index, mhz: Array, elevation_rad: Array) -> Array:
    """Of one hop, with the mean strength of the D region over the path's control points."""
    foe_mhz = [each.sky.foe_mhz or (loss.NIGHT_FOE_MHZ,) for each in cases]
    counts = [len(each) for each in foe_mhz]
    flat, firsts = np.maximum(np.concatenate(foe_mhz), 0.1), np.cumsum(counts) - counts
    mean_mhz, factor = (
        np.add.reduceat(each, firsts) / counts for each in (flat, loss.absorption_factor(flat))
    )
    return loss.absorption_db(mhz, elevation_rad, mean_mhz[case], factor[case])


def _antennas_db(cases: Sequence[Case], case: Index, mhz: Array, elevation_rad: Array) -> Array:
    def flat_db(each: Case) -> float:
        radio = each.link.settings.radio
        return radio.tx_gain_dbi + radio.rx_gain_dbi if radio else 0

    def antennas(each: Case) -> tuple[AntennaSettings, ...] | None:
        radio = each.link.settings.radio
        return tuple(filter(None, (radio.tx_antenna, radio.rx_antenna))) or None if radio else None

    gain_db = column(cases, flat_db)[case]
    for ends, has_them in groups(cases, antennas):
        (rays,) = has_them[case].nonzero()
        for antenna in dict.fromkeys(ends):
            gain_db[rays] += ends.count(antenna) * antenna.gain_at_dbi(mhz[rays], elevation_rad[rays])
    return gain_db


def arriving_rays(cases: Sequence[Case], frequencies: Frequencies) -> Arrivals:
    """Over equal hops the variances of phase add, which extends the paper."""
    landings, hops, muf_mhz = _land(cases, frequencies)
    case = frequencies.case[landings.frequency]
    convergence = loss.convergence(column(cases, lambda case: case.link.distance_km))
    focusing_db = loss.focusing_db(
        landings.elevation_rad, landings.path_km, landings.slope_km, convergence[case]
    )
    high_enough = landings.elevation_rad >= _least_elevation_rad(cases)[case] - 1e-9
    too_low = np.zeros(frequencies.mhz.size, dtype=np.bool_)
    allowed = hops <= column(cases, lambda case: case.link.settings.max_hops)[case]
    too_low[landings.frequency[~high_enough & allowed & (landings.kind == landing.LOW)]] = True

    (kept,) = (high_enough & (focusing_db >= _WEAKEST_FOCUSING_DB)).nonzero()
    one, hops, case = Landings._make(each[kept] for each in landings), hops[kept], case[kept]
    mhz, equal_hops = frequencies.mhz[one.frequency], floats(hops)
    absorption_db = _absorption_db(cases, case, mhz, one.elevation_rad)
    loss_db = loss.path_loss_db(mhz, one.path_km, equal_hops, absorption_db) - focusing_db[kept]

    sizes = Irregularities(*(each[case] for each in np.array([each.sky.irregularities for each in cases]).T))
    diffraction = fading.diffraction(mhz, one.equivalent_km, one.free_km, sizes)
    deviation = fading.phase_deviation_rad(mhz, one.apogee_mhz, one.equivalent_km * equal_hops, sizes)
    rays = Rays(
        row=one.frequency,
        kind=one.kind,
        hops=hops,
        elevation_rad=one.elevation_rad,
        delay_s=equal_hops * one.path_km / LIGHT_SPEED_KM_S,
        gain_db=_antennas_db(cases, case, mhz, one.elevation_rad) - loss_db,
        absorption_db=equal_hops * absorption_db,
        focusing_db=focusing_db[kept],
        equivalent_km=one.equivalent_km,
        free_km=one.free_km,
        diffraction=diffraction,
        phase_deviation_rad=deviation,
        bandwidth_hz=fading.coherence_bandwidth_hz(mhz, deviation, diffraction),
    )
    return Arrivals(rays, too_low, *muf_mhz)
