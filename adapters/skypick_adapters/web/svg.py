"""A chart as SVG. This spares the daemon matplotlib's memory, and its time: see docs/status-page.md."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skypick_adapters.plots.chart import Area, Chart, Line, Points, Stripes, Theme, runs, shows
from skypick_adapters.web.templating import render

WIDTH, HEIGHT = 320, 270  # small, so that the labels can still be read at the width of a phone
_LEGEND_TOP, _LEGEND_ROW, _LEGEND_KEY, _LETTER = 246, 16, 30, 6.4


class _Frame:
    """Turns a chart's values into places in the picture."""

    left, right, top, bottom = 44, 304, 24, 198

    def __init__(self, chart: Chart) -> None:
        self._chart = chart

    def x(self, values: ArrayLike) -> ArrayLike:
        return (self.left + (self.right - self.left) * self._chart.x.share(values)).round(1)

    def y(self, values: ArrayLike) -> ArrayLike:
        return (self.bottom + (self.top - self.bottom) * self._chart.y.share(values)).round(1)

    def strokes(self, x: ArrayLike, y: ArrayLike) -> list[list[str]]:
        """Each unbroken run of points, as "x,y"."""
        places = np.column_stack([self.x(x), self.y(y)])
        known = runs(np.isfinite(places).all(axis=1))
        return [[f"{x},{y}" for x, y in places[first:after].tolist()] for first, after in known]

    def outlines(self, area: Area) -> list[list[str]]:
        both = np.isfinite(np.add(area.low, area.high))
        low, high = (self.strokes(area.x, np.where(both, edge, np.nan)) for edge in (area.low, area.high))
        return [there + back[::-1] for there, back in zip(low, high, strict=True)]


class _Key(NamedTuple):
    """One entry of the legend."""

    mark: Stripes | Area | Line | Points
    kind: str
    label: str
    x: float
    y: float


def _legend(chart: Chart) -> Iterator[_Key]:
    curves: list[Points | Line] = [*chart.points, *chart.lines]
    marks: list[tuple[Stripes | Area | Line | Points, str]] = [
        *((each, each.label) for each in curves if each.label and shows(each.y)),
        *((each, each.label) for each in chart.areas if shows(each.low)),
        *((each, each.tint.label) for each in chart.stripes if each.ranges),
    ]
    x, y = 4.0, _LEGEND_TOP
    for mark, label in marks:
        width = _LEGEND_KEY + _LETTER * len(label)
        if x + width > WIDTH + _LETTER:
            x, y = 4.0, y + _LEGEND_ROW
        yield _Key(mark, type(mark).__name__, label, round(x), y)
        x += width


def chart_svg(chart: Chart, theme: Theme) -> bytes:
    legend = list(_legend(chart))
    height = max([HEIGHT, *(key.y + 8 for key in legend)])
    return render(
        "chart.svg", chart=chart, theme=theme, frame=_Frame(chart), legend=legend, width=WIDTH, height=height
    )
