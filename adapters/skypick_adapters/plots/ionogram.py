"""A sounder's echoes, with the curve of the layer that was fitted to them and the true-height profile."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from skypick import words
from skypick.fitting import fitted_curve
from skypick.messages import FittedLayer
from skypick.physics import Layer
from skypick.physics.arrays import Array
from skypick.physics.profile import Profile
from skypick.sounding import Sounding
from skypick_adapters.plots.chart import Axis, Chart, Colour, Line, Points, Shape, blank_chart, linear_axis
from skypick_adapters.plots.profile import profile_curve
from skypick_adapters.plots.sheet import MOST_PANELS, Panel, save_panels

_MOST_DOTS = 1000


class _Record(NamedTuple):
    sounding: Sounding
    layer: FittedLayer | None
    profile: Profile | Layer | None


def _points(sounding: Sounding) -> tuple[Array, Array]:
    """Rows of frequency and height: the echoes, and the points that the scaler filled in."""
    rows = [
        row
        for trace in (sounding.e_trace, sounding.f1_trace, sounding.trace)
        if trace
        for row in zip(
            trace.frequency_mhz,
            trace.virtual_height_km,
            trace.filled or [False] * len(trace.frequency_mhz),
            strict=True,
        )
    ]
    points = np.array(rows, dtype=float).reshape(-1, 3)
    return points[points[:, 2] == 0, :2], points[points[:, 2] == 1, :2]


def _thinned(label: str, points: Array, colour: Colour, shape: Shape) -> Points:
    step = math.ceil(len(points) / _MOST_DOTS) or 1
    x, y = points[::step].T
    return Points(label if step == 1 else f"{label} (1 in {step})", x, y, colour, shape, 3.5)


def _axis(label: str, values: Array, least_margin: float) -> Axis:
    margin = least_margin + 0.05 * float(np.ptp(values))
    return linear_axis(label, max(values.min() - margin, 0), values.max() + margin)


def ionogram_chart(sounding: Sounding, layer: FittedLayer | None, profile: Profile | Layer | None) -> Chart:
    echoes, filled = _points(sounding)
    lines, in_view = [], [echoes, filled]
    if layer is not None:
        curve = np.column_stack(fitted_curve(sounding, layer))
        label = "fitted F layer" if layer.source == "trace" else f"{layer.source} layer, not a fit"
        lines.append(Line(label, curve[:, 0], curve[:, 1], "mark"))
        in_view.append(curve[curve[:, 0] <= 0.99 * layer.fof2_mhz])
    if profile is not None:
        lines.append(Line("true height", *profile_curve(profile), "second", 2.2))
        in_view.append(np.column_stack(profile_curve(profile)))
    frequency_mhz, height_km = np.concatenate(in_view).T
    if not frequency_mhz.size:
        return blank_chart("no trace, and no layer")
    return Chart(
        "Ionogram",
        _axis("Frequency (MHz)", frequency_mhz, 0.1),
        _axis("Height (km)", height_km, 10),
        lines=lines,
        points=[_thinned("echoes", echoes, "data", "dot"), _thinned("filled in", filled, "faint", "cross")],
    )


def _panel(record: _Record) -> Panel:
    sounding, layer = record.sounding, record.layer
    name = [sounding.station, words.utc(sounding.time), "simulated" if sounding.simulated else None]
    heading = [", ".join(filter(None, name)), words.layer_words(layer) if layer else "refused: no layer"]
    return Panel(heading, [ionogram_chart(*record)])


class Ionograms:
    """Collects records for one picture. Of many it keeps a few, evenly spread."""

    def __init__(self) -> None:
        self._kept: list[_Record] = []
        self._count, self._stride = 0, 1

    def add(
        self, sounding: Sounding, layer: FittedLayer | None, profile: Profile | Layer | None = None
    ) -> None:
        if self._count % self._stride == 0:
            self._kept.append(_Record(sounding, layer, profile))
        if len(self._kept) == 4 * MOST_PANELS:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._count += 1

    def save(self, path: str | Path) -> None:
        """Raises OSError."""
        shown = np.linspace(0, len(self._kept) - 1, min(len(self._kept), MOST_PANELS)).round().astype(int)
        notes = (
            [f"{shown.size} of {self._count:,} records, evenly spread."] if shown.size < self._count else []
        )
        save_panels(path, [_panel(self._kept[at]) for at in shown], notes)
