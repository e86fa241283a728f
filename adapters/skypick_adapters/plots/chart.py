"""What a chart shows, apart from how it is drawn: matplotlib draws it in a file, and a template on the page.

A value that is NaN leaves a gap. One beyond its axis is drawn at the edge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skypick.physics.arrays import Array

Colour = Literal["ink", "faint", "data", "mark", "second"]
Shape = Literal["dot", "ring", "cross", "diamond"]

_MOST_TICKS = 7
_WIDEST_LINEAR_RATIO = 10
_DAY_S = 86_400
_TIME_STEPS_S = (60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


class Theme(NamedTuple):
    paper: str
    ink: str
    faint: str
    data: str
    mark: str
    second: str


LIGHT = Theme("#ffffff", ink="#1c2430", faint="#737d8c", data="#0b62b0", mark="#c8500a", second="#0d8068")
DARK = Theme("#1b212b", ink="#e4e8ee", faint="#98a2b1", data="#6db8ff", mark="#ffa04d", second="#56d4b4")


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: dict[float, str]
    logarithmic: bool = False

    def share(self, values: ArrayLike) -> Array:
        """Where the values lie: 0 at the low end, and 1 at the high end."""
        scale = np.log if self.logarithmic else np.asarray
        inside = np.clip(np.asarray(values, dtype=float), self.low, self.high)
        share: Array = (scale(inside) - scale(self.low)) / (scale(self.high) - scale(self.low))
        return share


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def linear_axis(label: str, low: float, high: float) -> Axis:
    least_step = (high - low) / _MOST_TICKS
    decade = 10.0 ** math.floor(math.log10(least_step))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least_step)
    return Axis(label, low, high, {tick: f"{tick:g}" for tick in _multiples(step, low, high)})


def axis_from_zero(label: str, values: Array) -> Axis:
    """It has no ticks if no value is above zero."""
    most = float(np.max(values, where=np.isfinite(values), initial=0))
    return linear_axis(label, 0, 1.12 * most) if most else Axis(label, 0, 1, {})


def magnitude_axis(label: str, values: Array) -> Axis:
    """Logarithmic where the smaller values would lie flat: an echo can narrow F_k a hundredfold."""
    positive = values[values > 0]
    if not positive.size or positive.max() <= _WIDEST_LINEAR_RATIO * positive.min():
        return axis_from_zero(label, values)
    low, high = float(max(positive.min(), positive.max() / 1e4)) / 1.6, float(positive.max()) * 1.6
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    ticks = (factor * 10.0**n for n in decades for factor in ((1, 3) if high < 1000 * low else (1,)))
    return Axis(label, low, high, {tick: f"{tick:g}" for tick in ticks if low <= tick <= high}, True)


def time_axis(first_s: float, last_s: float, most_ticks: int = 5) -> Axis:
    """Of seconds since 1970. Over more than a day, midnight is marked with its date."""
    least_step_s = (last_s - first_s) / most_ticks
    step_s = next((s for s in _TIME_STEPS_S if s >= least_step_s), math.ceil(least_step_s / _DAY_S) * _DAY_S)

    def label(tick_s: float) -> str:
        dated = last_s - first_s > 1.2 * _DAY_S and tick_s % _DAY_S == 0
        return datetime.fromtimestamp(tick_s, UTC).strftime("%Y-%m-%d" if dated else "%H:%M")

    return Axis("UTC", first_s, last_s, {tick: label(tick) for tick in _multiples(step_s, first_s, last_s)})


class Line(NamedTuple):
    label: str
    x: ArrayLike
    y: ArrayLike
    colour: Colour
    width: float = 1.6
    dashed: bool = False


class Points(NamedTuple):
    label: str
    x: ArrayLike
    y: ArrayLike
    colour: Colour
    shape: Shape = "dot"
    size: float = 5
    """From side to side."""


class Area(NamedTuple):
    """Between two curves."""

    label: str
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    colour: Colour


class Tint(NamedTuple):
    """The hatching tells tints apart where the colours cannot be seen."""

    label: str
    colour: str
    hatch: Literal["", "//", "\\\\", "xx", "..", "--"]


class Stripes(NamedTuple):
    """Ranges of x, each a start and an end, at the chart's full height."""

    tint: Tint
    ranges: Sequence[tuple[float, float]]


class Note(NamedTuple):
    """Words that stand just above a point."""

    text: str
    x: float
    y: float


@dataclass(frozen=True)
class Chart:
    """Drawn in the order of the fields. The legend has each mark with a label and something to show."""

    title: str
    x: Axis
    y: Axis
    stripes: Sequence[Stripes] = ()
    areas: Sequence[Area] = ()
    lines: Sequence[Line] = ()
    points: Sequence[Points] = ()
    notes: Sequence[Note] = ()
    message: str = ""
    """A few words across the middle."""


def blank_chart(message: str) -> Chart:
    return Chart("", Axis("", 0, 1, {}), Axis("", 0, 1, {}), message=message)


def shows(values: ArrayLike) -> bool:
    return bool(np.isfinite(np.asarray(values, dtype=float)).any())


def runs(mask: ArrayLike) -> list[tuple[int, int]]:
    """The first index of each run of true values, and the index after its last."""
    bounds = np.diff(np.asarray(mask, dtype=int), prepend=0, append=0).nonzero()[0].tolist()
    return list(zip(bounds[::2], bounds[1::2], strict=True))


def stripes_where(mask: ArrayLike, edges: Array, tint: Tint) -> Stripes:
    """`edges` bound the items of the mask, so there is one more of them."""
    return Stripes(tint, [(float(edges[first]), float(edges[after])) for first, after in runs(mask)])


def stems(x: ArrayLike, y: ArrayLike, floor: float, colour: Colour) -> Line:
    """Upright lines from the floor to each point."""
    ends = [(floor, top, np.nan) for top in np.atleast_1d(y)]
    return Line("", np.repeat(x, 3), np.ravel(ends), colour, 1.2)
