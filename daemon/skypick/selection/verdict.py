"""Which candidates are usable, and why the others are not."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skypick.physics import landing
from skypick.physics.arrays import Array, Mask
from skypick.selection.case import Case, column
from skypick.selection.channel import Channel
from skypick.selection.frequencies import Frequencies
from skypick.selection.rays import Arrivals


class Verdict(IntEnum):
    """The first test that a candidate fails, in the order they are made."""

    EXCLUDED = 0
    ABOVE_MUF = 1
    OUT_OF_REACH = 2
    E_SCREENED = 3
    LOW_SNR = 4
    REPORTED_BAD = 5
    USABLE = 6

    @property
    def reason(self) -> str | None:
        return None if self is Verdict.USABLE else self.name.lower()


class Verdicts(NamedTuple):
    verdict: NDArray[np.uint8]
    """For each candidate."""
    muf_mhz: Array
    """For each case: the highest frequency that arrives; 0 if none does."""
    overruled: Mask
    """For each case: whether its reports would have left it no candidate."""


def _without_main_ray(frequencies: Frequencies, arrivals: Arrivals, muf_mhz: Array) -> NDArray[np.uint8]:
    """Why each frequency would have none."""
    turned_by_e = np.zeros(frequencies.mhz.size, dtype=np.bool_)
    turned_by_e[arrivals.rays.row[arrivals.rays.kind == landing.E]] = True
    muf_mhz = muf_mhz[frequencies.case]
    verdict = np.where(turned_by_e & ~arrivals.too_low, Verdict.E_SCREENED, Verdict.OUT_OF_REACH)
    return np.where((frequencies.mhz > muf_mhz) & (muf_mhz > 0), Verdict.ABOVE_MUF, verdict).astype(np.uint8)


def judge(cases: Sequence[Case], frequencies: Frequencies, arrivals: Arrivals, channel: Channel) -> Verdicts:
    rows, starts = frequencies.candidates, frequencies.candidate_bounds[:-1]
    case, heard = frequencies.case[rows], channel.main[rows] >= 0
    highest_heard_mhz = np.maximum.reduceat(frequencies.mhz[rows] * heard, starts)
    muf_mhz = np.max([arrivals.f_muf_mhz, arrivals.e_muf_mhz, highest_heard_mhz], axis=0)
    allowed = ~np.concatenate([each.link.excluded for each in cases])
    spare_db = channel.snr_db[rows] - column(cases, lambda case: case.link.min_snr_db)[case]
    set_aside = np.zeros(rows.size, dtype=np.bool_)
    for at, each in enumerate(cases):
        if each.lessons:
            set_aside[frequencies.candidates_of(at)] = each.lessons.set_aside(each.link.frequency_hz)

    # Reports never empty a link. If they would, they give way: first in the SNR, then in what they set aside.
    def any_left(usable: Mask) -> Mask:
        left: Mask = np.logical_or.reduceat(usable & allowed, starts)
        return left

    strong, modelled_strong = spare_db >= 0, spare_db >= channel.correction_db[rows]
    emptied = ~any_left(strong & ~set_aside)
    strong |= emptied[case] & modelled_strong
    set_aside &= any_left(strong & ~set_aside)[case]

    verdict = np.select(
        [~allowed, ~heard, ~strong, set_aside],
        [
            Verdict.EXCLUDED,
            _without_main_ray(frequencies, arrivals, muf_mhz)[rows],
            Verdict.LOW_SNR,
            Verdict.REPORTED_BAD,
        ],
        Verdict.USABLE,
    )
    return Verdicts(verdict.astype(np.uint8), muf_mhz, emptied & any_left(strong))
