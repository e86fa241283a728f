"""The worst that each candidate meets while the layer moves within the link's margin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skypick.physics.arrays import Array, Index, Mask, floats
from skypick.physics.constants import EARTH_RADIUS_KM
from skypick.selection.case import Case, column
from skypick.selection.channel import Channel, of_main
from skypick.selection.frequencies import RUNG, Frequencies
from skypick.selection.rate import LIMITS, Rates
from skypick.selection.rays import Rays

_SKIMMING_DB = -10  # a ray that is defocused more than this


class Assured(NamedTuple):
    """A value for each candidate. Where the ray may be lost, the rates are the worst while there is one."""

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


class Windows:
    """The rungs of the ladder that lie around some rows, within a width that each case has."""

    def __init__(self, frequencies: Frequencies, rows: Index, width: Array) -> None:
        case = frequencies.case[rows]
        middle = np.log(frequencies.mhz[rows]) / RUNG + frequencies.first_rung[case]
        self._rows, self._ladder, self._wide = rows, frequencies.ladder, width[case] > 0
        reach = width[case] / RUNG
        ends = np.where(self._wide, [np.rint(middle - reach), np.rint(middle + reach) + 1], 0)
        self._ends = ends.T.ravel().astype(np.intp)

    def reduce(self, how: np.ufunc, values: Array) -> Array:
        """Over each row and its rungs. `values` has a value for each frequency."""
        own, rungs = values[self._rows], np.append(values[self._ladder], 0)
        return np.where(self._wide, how(own, how.reduceat(rungs, self._ends)[::2]), own)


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
    windows, heard = Windows(frequencies, frequencies.candidates, frequencies.margin), channel.main >= 0

    def worst_heard(values: Array) -> Array:
        return windows.reduce(np.fmin, np.where(heard, values, np.nan))

    by_limit = floats(
        [worst_heard(np.where(rates.limit == at, rates.bit_rate_bps, np.inf)) for at in range(len(LIMITS))]
    )
    case, firm = frequencies.case[frequencies.candidates], _is_firm(cases, frequencies, rays, channel)
    in_hand_db = floats([worst_heard(each) for each in rates.in_hand_db]).reshape(-1, case.size)
    mode, modem_bps, spare_db = _fastest_modes(cases, case, in_hand_db)
    return Assured(
        ray_share=windows.reduce(np.add, (floats(heard) + firm) / 2)
        / windows.reduce(np.add, np.ones(heard.size)),
        bandwidth_hz=windows.reduce(np.minimum, channel.bandwidth_hz * firm),
        bit_rate_bps=by_limit.min(axis=0),
        limit=by_limit.argmin(axis=0),
        mode=mode,
        modem_bps=modem_bps,
        in_hand_db=np.where(mode >= 0, spare_db, worst_heard(channel.snr_db)),
    )
