"""The worst that each candidate meets while the layer moves within the link's margin."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from skypick.physics.arrays import Array, Index, Mask, floats
from skypick.physics.constants import EARTH_RADIUS_KM
from skypick.selection.case import Case, column
from skypick.selection.channel import Channel, of_main
from skypick.selection.frequencies import Frequencies
from skypick.selection.rate import Rates
from skypick.selection.rays import Rays

Number = TypeVar("Number", np.float64, np.intp)

_SKIMMING_DB = -10  # a ray that is defocused more than this


class Assured(NamedTuple):
    """A value for each candidate: 0 without a main ray. The rates are the worst while that arrives."""

    ray_share: Array
    """The part of the margin over which a main ray arrives. One that is not firm counts half."""
    bandwidth_hz: Array
    """0 if the ray may be lost."""
    bit_rate_bps: Array
    limit: Index
    mode: Index
    """The fastest open one among the link's modes; -1 for none."""
    modem_bps: Array
    """0 for none."""
    in_hand_db: Array
    """The SNR that this mode has to spare; with none open, the SNR itself."""


def around(frequencies: Frequencies, rows: Index, width: Array) -> Index:
    """A column for each of these rows: itself, then the ladder's rungs within its case's width of it.

    A short column repeats its last rung, or with no width the row itself.
    """
    case = frequencies.case[rows]
    middle = np.log(frequencies.mhz[rows]) / frequencies.rung[case] + frequencies.first_rung[case]
    reach = np.nan_to_num(width[case]) / frequencies.rung[case]
    first, last = np.rint([middle - reach, middle + reach]).astype(np.intp)
    if not reach.any():
        return rows[None]
    rungs = np.minimum(first + np.arange((last - first).max() + 1)[:, None], last)
    return np.vstack([rows, np.where(reach > 0, frequencies.ladder.take(rungs, mode="clip"), rows)])


def _fastest_modes(cases: Sequence[Case], case: Index, in_hand_db: Array) -> tuple[Index, Array, Array]:
    """For each candidate: the mode, its rate and its SNR in hand; or -1, 0 and NaN."""
    speed_bps = np.zeros((in_hand_db.shape[0] + 1, len(cases)))
    for at, each in enumerate(cases):
        speed_bps[1 : len(each.link.modes) + 1, at] = [mode.bit_rate_bps for mode in each.link.modes]
    in_hand_db = np.vstack([np.full(case.size, np.nan), in_hand_db])
    open_bps = speed_bps[:, case] * (in_hand_db >= 0)
    best = open_bps.argmax(axis=0), np.arange(case.size)
    return best[0] - 1, open_bps[best], in_hand_db[best]


def _is_firm(cases: Sequence[Case], frequencies: Frequencies, rays: Rays, channel: Channel) -> Mask:
    """Whether each main ray outlasts a lower layer and more absorption, and does not just skim a peak."""
    case, main = frequencies.case, channel.main
    margin, elevation_rad = frequencies.margin[case], of_main(main, rays.elevation_rad)
    hop_km = column(cases, lambda case: case.link.distance_km)[case] / of_main(main, rays.hops)
    lower_rad = elevation_rad - margin * (np.sin(2 * elevation_rad) / 2 + hop_km / (4 * EARTH_RADIUS_KM))
    more_db = column(cases, lambda case: case.link.absorption_doubt)[case] * of_main(main, rays.absorption_db)
    firm = (
        (np.degrees(lower_rad) >= column(cases, lambda case: case.link.settings.min_elevation_deg)[case])
        & (channel.snr_db - more_db >= column(cases, lambda case: case.link.min_snr_db)[case])
        & (of_main(main, rays.focusing_db) >= _SKIMMING_DB)
    )
    return np.where(margin > 0, firm, main >= 0)


def with_margin(
    cases: Sequence[Case], frequencies: Frequencies, rays: Rays, channel: Channel, rates: Rates
) -> Assured:
    heard, firm = channel.main >= 0, _is_firm(cases, frequencies, rays, channel)
    (live,) = heard[frequencies.candidates].nonzero()
    rows = frequencies.candidates[live]
    window = around(frequencies, rows, frequencies.margin)

    def worst_heard(values: Array) -> Array:
        return floats(np.where(heard, values, np.inf)[window].min(axis=0))

    slowest = window[np.where(heard, rates.bit_rate_bps, np.inf)[window].argmin(axis=0), np.arange(rows.size)]
    in_hand_db = floats([worst_heard(each) for each in rates.in_hand_db]).reshape(
        len(rates.in_hand_db), rows.size
    )
    mode, modem_bps, spare_db = _fastest_modes(cases, frequencies.case[rows], in_hand_db)
    fresh = np.diff(window, axis=0, prepend=-1) != 0

    def for_all(values: NDArray[Number]) -> NDArray[Number]:
        spread = np.zeros(frequencies.candidates.size, dtype=values.dtype)
        spread[live] = values
        return spread

    return Assured(
        ray_share=for_all((((floats(heard) + firm) / 2)[window] * fresh).sum(axis=0) / fresh.sum(axis=0)),
        bandwidth_hz=for_all(floats((channel.bandwidth_hz * firm)[window].min(axis=0))),
        bit_rate_bps=for_all(rates.bit_rate_bps[slowest]),
        limit=for_all(rates.limit[slowest]),
        mode=for_all(mode + 1) - 1,
        modem_bps=for_all(modem_bps),
        in_hand_db=for_all(np.where(mode >= 0, spare_db, channel.snr_db[rows])),
    )
