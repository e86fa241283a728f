"""A file of several panels."""

import contextlib
import math
import os
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from skypick_adapters.plots.canvas import draw, encoded, new_figure
from skypick_adapters.plots.chart import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 12
_SUFFIXES = (".png", ".svg", ".pdf")
_CHART_INCHES = (4.9, 4.1)
_CHARACTERS_A_CHART = 52


class Panel(NamedTuple):
    """Charts side by side, under a few lines of words."""

    heading: Sequence[str]
    charts: Sequence[Chart]


def check_plot_path(path: str | Path) -> None:
    """Raises ValueError if no picture can be saved there, so that the user hears of it before the work."""
    file = Path(path)
    try:
        if file.suffix.lower() not in _SUFFIXES:
            raise ValueError(f"cannot plot to {file}: the name must end in .png, .svg or .pdf")
        if file.is_dir():
            raise ValueError(f"cannot plot to {file}: it is a folder")
        if not file.parent.is_dir():
            raise ValueError(f"cannot plot to {file}: there is no folder {file.parent}")
        if not os.access(file if file.exists() else file.parent, os.W_OK):
            raise ValueError(f"cannot plot to {file}: no permission to write there")
    except OSError as error:
        raise ValueError(f"cannot plot to {file}: {error.strerror}") from None


@contextlib.contextmanager
def sheet(path: str | Path, inches: tuple[float, float], notes: Sequence[str]) -> Iterator["Figure"]:
    """A figure that is saved on leaving, with the notes on top."""
    with warnings.catch_warnings(), new_figure(inches) as figure:
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.set_layout_engine("constrained")
        if notes:
            figure.suptitle(" ".join(notes), fontsize=10, style="italic", wrap=True)
        yield figure
        picture = encoded(figure, Path(path).suffix.lower().lstrip("."))
    Path(path).write_bytes(picture)


def save_panels(path: str | Path, panels: Sequence[Panel], notes: Sequence[str]) -> None:
    """Panels of one chart share rows; wider ones have a row each."""
    panels = panels or [Panel(["There is nothing to draw."], [])]
    charts = max(1, *(len(panel.charts) for panel in panels))
    columns = 1 if charts > 1 or len(panels) == 1 else 2 if len(panels) in (2, 4) else 3
    rows = math.ceil(len(panels) / columns)
    with sheet(path, (columns * charts * _CHART_INCHES[0], rows * _CHART_INCHES[1] + 0.3), notes) as figure:
        grid = figure.add_gridspec(rows, columns)
        for at, panel in enumerate(panels):
            part = figure.add_subfigure(grid[at])
            lines = (textwrap.fill(line, charts * _CHARACTERS_A_CHART) for line in panel.heading)
            part.suptitle("\n".join(lines), x=0.01, ha="left", size=11)
            for place, chart in enumerate(panel.charts, start=1):
                draw(chart, part.add_subplot(1, charts, place))
