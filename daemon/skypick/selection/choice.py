"""Which usable candidate a link takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skypick.physics.arrays import Mask
from skypick.selection.case import Case
from skypick.selection.frequencies import Frequencies
from skypick.selection.margin import Assured
from skypick.selection.verdict import Verdict, Verdicts

ALTERNATIVES = 3
_WORTH_LEAVING_DB = 10  # more SNR in hand, for a modem at the same rate


class Choice(NamedTuple):
    ranking: list[int]
    """Among the link's candidates: the chosen one, then the alternatives. Empty if none is usable."""
    held: bool


def _choose(case: Case, usable: Mask, assured: Assured) -> Choice:
    """The widest F_k within the margin; with a modem, its highest rate and then the most SNR in hand.

    A candidate whose ray may be lost within the margin comes after every other, but for those on which the
    modem has no mode. A tie goes to the higher frequency. The link's `switch_gain` and `min_dwell_s` can
    keep it where it is, while that is usable.
    """
    link, tuning = case.link, case.tuning
    merit = assured.modem_bps if link.modes else assured.bandwidth_hz
    tie = assured.in_hand_db if link.modes else assured.bit_rate_bps
    (options,) = usable.nonzero()
    order = np.lexsort((tie[options], merit[options], assured.ray_share[options], assured.mode[options] >= 0))
    ranking: list[int] = options[order[: -ALTERNATIVES - 2 : -1]].tolist()
    present = link.index_of(tuning.frequency_hz) if tuning else None
    if not tuning or present is None or not usable[present] or present == ranking[0]:
        return Choice(ranking, held=False)
    best = ranking[0]
    safer = assured.ray_share[best] == 1 > assured.ray_share[present]
    louder = (
        bool(link.modes) and merit[best] >= merit[present] and tie[best] >= tie[present] + _WORTH_LEAVING_DB
    )
    worth_leaving = safer or louder or merit[best] >= merit[present] * (1 + link.settings.switch_gain)
    if worth_leaving and tuning.dwell_s >= link.settings.min_dwell_s:
        return Choice(ranking, held=False)
    return Choice([present, *(at for at in ranking if at != present)][: ALTERNATIVES + 1], held=True)


def choose(
    cases: Sequence[Case], frequencies: Frequencies, assured: Assured, verdicts: Verdicts
) -> list[Choice]:
    usable, choices = verdicts.verdict == Verdict.USABLE, []
    for at, case in enumerate(cases):
        own = frequencies.candidates_of(at)
        choices.append(_choose(case, usable[own], Assured._make(each[own] for each in assured)))
    return choices


def outranked(frequencies: Frequencies, assured: Assured, choices: Sequence[Choice]) -> Mask:
    """The candidates that are likelier than their link's chosen one to lose their ray."""
    starts, counts = frequencies.candidate_bounds[:-1], np.diff(frequencies.candidate_bounds)
    chosen = [start + next(iter(choice.ranking), 0) for start, choice in zip(starts, choices, strict=True)]
    return np.less(assured.ray_share, assured.ray_share[chosen].repeat(counts))
