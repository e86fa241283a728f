"""A sounder's echoes, with the curve of the layer that was fitted to them."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from skypick import words
from skypick.fitting import fitted_curve
from skypick.messages import FittedLayer
from skypick.physics.arrays import Array
from skypick.sounding import Sounding
from skypick_adapters.plots.canvas import Theme, legend_below, say
from skypick_adapters.plots.sheet import MOST_PANELS, Panel, save_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 1000

_Record = tuple[Sounding, FittedLayer | None]


def _points(sounding: Sounding) -> tuple[Array, Array]:
    """Rows of frequency and height: the echoes, and the points that the scaler filled in."""
    rows = [
        row
        for trace in (sounding.f1_trace, sounding.trace)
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


def draw_ionogram(sounding: Sounding, layer: FittedLayer | None, axes: "Axes", theme: Theme) -> None:
    echoes, filled = _points(sounding)
    heights_km = np.concatenate([echoes[:, 1], filled[:, 1]])
    if layer is None and not heights_km.size:
        say(axes, "no trace, and no layer")
        return
    for points, label, marker, colour in (
        (echoes, "echoes", "o", theme.data),
        (filled, "filled in", "x", theme.faint),
    ):
        if step := -(-len(points) // _MOST_DOTS):
            shown = label if step == 1 else f"{label} (1 in {step})"
            axes.plot(*points[::step].T, marker, color=colour, ms=3, mew=0.7, label=shown)
    if layer is not None:
        frequency_mhz, curve_km = fitted_curve(sounding, layer)
        label = "fitted curve" if layer.source == "trace" else f"{layer.source} layer, not a fit"
        axes.plot(frequency_mhz, curve_km, color=theme.mark, lw=1.5, label=label)
        axes.axvline(layer.fof2_mhz, color=theme.faint, lw=1, ls="--", label="foF2")
        heights_km = np.concatenate([heights_km, curve_km[frequency_mhz <= 0.99 * layer.fof2_mhz]])
    margin_km = 10 + 0.08 * float(np.ptp(heights_km))
    axes.set_ylim(max(heights_km.min() - margin_km, 0), heights_km.max() + margin_km)
    axes.set_xlabel("Frequency (MHz)")
    axes.set_ylabel("Virtual height (km)")
    legend_below(axes)


def _panel(sounding: Sounding, layer: FittedLayer | None) -> Panel:
    name = [sounding.station, words.utc(sounding.time), "simulated" if sounding.simulated else None]
    figures = words.layer_figures(layer).items() if layer else ()
    return Panel(
        ", ".join(filter(None, name)),
        ", ".join(map(" ".join, figures)) or "refused: no layer",
        partial(draw_ionogram, sounding, layer),
    )


class Ionograms:
    """Collects records for one picture. Of many it keeps a few, evenly spread."""

    def __init__(self) -> None:
        self._kept: list[_Record] = []
        self._count, self._stride = 0, 1

    def add(self, sounding: Sounding, layer: FittedLayer | None) -> None:
        if self._count % self._stride == 0:
            self._kept.append((sounding, layer))
        if len(self._kept) == 4 * MOST_PANELS:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._count += 1

    def save(self, path: str | Path) -> None:
        """Raises OSError."""
        shown = np.linspace(0, len(self._kept) - 1, min(len(self._kept), MOST_PANELS)).round().astype(int)
        notes = (
            [f"{shown.size} of {self._count:,} records, evenly spread."] if shown.size < self._count else []
        )
        save_panels(path, [_panel(*self._kept[at]) for at in shown], notes)
