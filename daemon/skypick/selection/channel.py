"""The channel on each frequency: its main ray, the echoes beside that, its F_k and its SNR."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skypick.physics import fading, landing, noise
from skypick.physics.arrays import Array, Index, Mask, Values, floats
from skypick.selection.case import Case, column, groups
from skypick.selection.frequencies import Frequencies
from skypick.selection.rays import Rays

_WEAKEST_ECHO_DB = -30.0


class Echoes(NamedTuple):
    """A row for each ray that arrives beside a main one, relative to that."""

    row: Index
    """Of the frequencies."""
    ray: Index
    delay_s: Array
    level_db: Array

    def span_s(self, matters: Mask, rows: int) -> Array:
        """For each frequency, from the first to the last of these echoes and the main ray."""
        first_s, last_s = np.zeros((2, rows))
        np.minimum.at(first_s, self.row[matters], self.delay_s[matters])
        np.maximum.at(last_s, self.row[matters], self.delay_s[matters])
        return floats(last_s - first_s)


class Channel(NamedTuple):
    """A value for each frequency. Without a main ray F_k is 0, and the other figures are NaN."""

    main: Index
    """Of the rays; -1 for none."""
    echoes: Echoes
    isolated: Mask
    """Whether the echoes are left out of F_k and the rate, as in the paper."""
    bandwidth_hz: Array
    ray_bandwidth_hz: Array
    """Of the main ray alone."""
    rice_factor: Array
    snr_db: Array
    """Of the main ray in 3 kHz, with `correction_db`. Infinite without a `radio` table."""
    correction_db: Array


def of_main(main: Index, values: Array | Index) -> Array:
    """A figure of the rays, for each of these main ones; NaN for none."""
    return floats(np.append(values, np.nan)[main])


def _main_rays(cases: Sequence[Case], frequencies: Frequencies, rays: Rays) -> Index:
    """The strongest ray that may carry the link. Without a link budget, nothing tells if an E ray could."""

    def last_kind(case: Case) -> int:
        settings = case.link.settings
        return landing.LOW if settings.ray_isolation else landing.E if settings.radio else landing.HIGH

    case = frequencies.case[rays.row]
    allowed = rays.hops <= column(cases, lambda case: case.link.settings.max_hops)[case]
    gain_db = np.where(allowed & (rays.kind <= column(cases, last_kind)[case]), rays.gain_db, -np.inf)
    best_db, main = np.full(frequencies.mhz.size, -1e9), np.full(frequencies.mhz.size, -1)
    np.maximum.at(best_db, rays.row, gain_db)
    (best,) = (gain_db == best_db[rays.row]).nonzero()
    main[rays.row[best]] = best
    return main


def _echoes(rays: Rays, main: Index, absorption_doubt: Values) -> Echoes:
    beside = main[rays.row]
    doubt_db = absorption_doubt * np.abs(rays.absorption_db - rays.absorption_db[beside])
    level_db = rays.gain_db - rays.gain_db[beside] + doubt_db
    (ray,) = ((beside >= 0) & (beside != np.arange(beside.size)) & (level_db >= _WEAKEST_ECHO_DB)).nonzero()
    return Echoes(rays.row[ray], ray, rays.delay_s[ray] - rays.delay_s[beside[ray]], level_db[ray])


def _bandwidth_hz(rays: Rays, echoes: Echoes, ray_bandwidth_hz: Array, isolated: Mask) -> Array:
    """Eq. (8) for the power-weighted variance of the rays' delays plus their own spreads squared."""
    power = noise.as_power(echoes.level_db)

    def summed(values: Array | float) -> Array:
        return floats(np.bincount(echoes.row, power * values, minlength=ray_bandwidth_hz.size))

    total, own_s = 1 + summed(1), fading.delay_spread_s(rays.bandwidth_hz[echoes.ray])
    square_s2 = fading.delay_spread_s(ray_bandwidth_hz) ** 2 + summed(echoes.delay_s**2 + own_s**2)
    spread_s = np.sqrt(square_s2 / total - (summed(echoes.delay_s) / total) ** 2)
    return floats(np.fmax(np.where(isolated, ray_bandwidth_hz, 1 / (2 * np.pi * spread_s)), 0))


def _noise_db(cases: Sequence[Case], case: Index, mhz: Array) -> Array:
    radios = [each.link.settings.radio for each in cases]
    level_db, slope_db = floats([noise.MAN_MADE[radio.noise if radio else "rural"] for radio in radios]).T
    darkness = column(cases, lambda case: case.sky.darkness)
    fof2_mhz = column(cases, lambda case: float(case.sky.profile.fof2_mhz))
    noise_db = noise.modelled_noise_db(mhz, (level_db[case], slope_db[case]), darkness[case], fof2_mhz[case])

    def measured(case: Case) -> tuple[tuple[float, float], ...] | None:
        return case.link.settings.radio.measured_noise_db or None if case.link.settings.radio else None

    for points, has_them in groups(cases, measured):
        noise_db[has_them[case]] = noise.measured_noise_db(mhz[has_them[case]], points)
    return noise_db


def _correction_db(cases: Sequence[Case], frequencies: Frequencies) -> Array:
    correction_db = np.zeros(frequencies.mhz.size)
    for at, case in enumerate(cases):
        if case.lessons:
            rows = slice(*frequencies.bounds[at : at + 2])
            correction_db[rows] = case.lessons.snr_correction_db(frequencies.hz(rows))
    return correction_db


def combine(cases: Sequence[Case], frequencies: Frequencies, rays: Rays) -> Channel:
    def power_dbw(case: Case) -> float:
        return 10 * math.log10(case.link.settings.radio.power_w) if case.link.settings.radio else math.inf

    main = _main_rays(cases, frequencies, rays)
    echoes = _echoes(rays, main, 0)
    isolated = column(cases, lambda case: case.link.settings.ray_isolation)[frequencies.case] > 0
    ray_hz = of_main(main, rays.bandwidth_hz)

    (heard,) = (main >= 0).nonzero()
    case, correction_db = frequencies.case[heard], _correction_db(cases, frequencies)
    received_dbw = column(cases, power_dbw)[case] + rays.gain_db[main[heard]] + correction_db[heard]
    snr_db = np.full(main.size, np.nan)
    snr_db[heard] = noise.snr_db(received_dbw, _noise_db(cases, case, frequencies.mhz[heard]))
    return Channel(
        main=main,
        echoes=echoes,
        isolated=isolated,
        bandwidth_hz=_bandwidth_hz(rays, echoes, ray_hz, isolated),
        ray_bandwidth_hz=ray_hz,
        rice_factor=fading.rice_factor(of_main(main, rays.phase_deviation_rad)),
        snr_db=snr_db,
        correction_db=correction_db,
    )


def at_worst_absorption(
    cases: Sequence[Case], frequencies: Frequencies, rays: Rays, channel: Channel
) -> Channel:
    """The channel if the absorption is off by the link's margin, whichever way strengthens an echo."""
    doubt = column(cases, lambda case: case.link.absorption_doubt)[frequencies.case]
    echoes = _echoes(rays, channel.main, doubt[rays.row])
    return channel._replace(
        echoes=echoes,
        bandwidth_hz=_bandwidth_hz(rays, echoes, channel.ray_bandwidth_hz, channel.isolated),
    )
