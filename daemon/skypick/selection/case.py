"""What is asked of the selection: a link under a sky. Many such cases are computed side by side."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from skypick.forecast.sky import Sky
from skypick.physics.arrays import Array, Mask, floats
from skypick.selection.link import Link

_BATCH_FREQUENCIES = 25_000  # enough to outweigh a batch's fixed cost, with memory bounded
_FREQUENCIES_OF_A_MARGIN = 250

Key = TypeVar("Key", bound=Hashable)


class Tuning(NamedTuple):
    """The frequency that a link is on, and for how long it has been."""

    frequency_hz: int
    dwell_s: float


class Lessons(Protocol):
    """What a link's reports have taught."""

    def snr_correction_db(self, frequency_hz: NDArray[np.int64]) -> Array: ...

    def set_aside(self, frequency_hz: NDArray[np.int64]) -> Mask: ...


class Case(NamedTuple):
    link: Link
    sky: Sky
    tuning: Tuning | None = None
    lessons: Lessons | None = None


def column(cases: Sequence[Case], figure: Callable[[Case], float]) -> Array:
    return floats([figure(case) for case in cases])


def groups(cases: Sequence[Case], key: Callable[[Case], Key | None]) -> Iterator[tuple[Key, Mask]]:
    """Each distinct key but None, and which of the cases have it."""
    members: defaultdict[Key, Mask] = defaultdict(lambda: np.zeros(len(cases), dtype=np.bool_))
    for at, case in enumerate(cases):
        if (shared := key(case)) is not None:
            members[shared][at] = True
    return iter(members.items())


def in_batches(cases: Sequence[Case]) -> Iterator[Sequence[Case]]:
    start, frequencies = 0, 0
    for end, case in enumerate(cases, start=1):
        frequencies += case.link.frequency_hz.size + _FREQUENCIES_OF_A_MARGIN
        if frequencies >= _BATCH_FREQUENCIES or end == len(cases):
            yield cases[start:end]
            start, frequencies = end, 0
