"""Drawing with matplotlib, for files. The daemon never loads it."""

import contextlib
import functools
import io
import logging
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from skypick_adapters.plots.chart import LIGHT, Chart, shows

__all__ = ["LIGHT", "draw", "encoded", "new_figure", "shade"]

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DOTS_AN_INCH = 130
_MARKERS = {"dot": "o", "ring": "o", "cross": "x", "diamond": "D"}


@functools.cache
def _defaults() -> dict[Any, Any]:
    """matplotlib's own settings, so that no matplotlibrc changes a picture."""
    # Without a writable home folder it uses a temporary one, and its advice about that helps nobody here.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib

    return {key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key != "backend"}


def _style() -> dict[Any, Any]:
    return {
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), LIGHT.paper),
        **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), LIGHT.ink),
        **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color", "grid.color"), LIGHT.faint),
        "text.parse_math": False,  # a name may hold dollar signs
        "svg.fonttype": "none",
        "font.sans-serif": ["DejaVu Sans", "Verdana", "sans-serif"],
        "pdf.fonttype": 42,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "grid.alpha": 0.18,
        "legend.frameon": False,
        "legend.fontsize": 9.5,
        "legend.handlelength": 1.2,
        "legend.handletextpad": 0.4,
        "legend.columnspacing": 1.0,
        "legend.labelspacing": 0.25,
        "legend.borderpad": 0,
    }


@contextlib.contextmanager
def new_figure(inches: tuple[float, float]) -> Iterator["Figure"]:
    """matplotlib's settings are global, so only one thread may draw at a time."""
    style = _defaults() | _style()
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(style):
        yield Figure(figsize=inches, dpi=_DOTS_AN_INCH)


def encoded(figure: "Figure", kind: str) -> bytes:
    """Call it inside `new_figure`."""
    with io.BytesIO() as file:
        figure.savefig(file, format=kind)
        return file.getvalue()


def shade(axes: "Axes", ranges: Sequence[tuple[float, float]], label: str, colour: str, hatch: str) -> None:
    """Each range is a start and a width. The hatching tells ranges apart where the colours cannot be seen."""
    from matplotlib.colors import to_rgb

    # Mixed with the paper here, because in an SVG a translucent fill swallows its hatching.
    paper, full = np.array(to_rgb(axes.get_facecolor())), np.array(to_rgb(colour))
    fill, lines = (tuple(paper + share * (full - paper)) for share in (0.2, 0.45))
    if ranges:
        bottom, top = axes.get_ylim()
        axes.broken_barh(
            ranges, (bottom, top - bottom), label=label, fc=fill, ec=lines, hatch=hatch, lw=0, zorder=0.4
        )


def _draw_marks(chart: Chart, axes: "Axes") -> None:
    colours = LIGHT._asdict()
    for tint, ranges in chart.stripes:
        shade(axes, [(start, end - start) for start, end in ranges], *tint)
    for label, x, low, high, colour in chart.areas:
        if shows(low):
            axes.fill_between(x, low, high, label=label, color=colours[colour], alpha=0.16, lw=0)
    for label, x, y, colour, width, dashed in chart.lines:
        if shows(y):
            inside = np.clip(y, chart.y.low, chart.y.high)
            axes.plot(x, inside, "--" if dashed else "-", label=label, color=colours[colour], lw=width)
    for label, x, y, colour, shape, size in chart.points:
        if shows(y):
            inside, fill = np.clip(y, chart.y.low, chart.y.high), "none" if shape == "ring" else "full"
            look: dict[str, Any] = {"color": colours[colour], "ms": 0.8 * size, "fillstyle": fill}
            axes.plot(x, inside, _MARKERS[shape], label=label, clip_on=False, **look)


def draw(chart: Chart, axes: "Axes", *, legend_beside: bool = False) -> None:
    from matplotlib.transforms import ScaledTranslation

    axes.set(title=chart.title, xlabel=chart.x.label, ylabel=chart.y.label)
    axes.set_yscale("log" if chart.y.logarithmic else "linear")
    axes.minorticks_off()
    axes.set_xticks(list(chart.x.ticks), list(chart.x.ticks.values()))
    axes.set_yticks(list(chart.y.ticks), list(chart.y.ticks.values()))
    axes.set(xlim=(chart.x.low, chart.x.high), ylim=(chart.y.low, chart.y.high))
    _draw_marks(chart, axes)
    for text, x, y in chart.notes:
        axes.annotate(text, (x, y), (0, 6), textcoords="offset points", ha="center", size=9)
    if chart.message:
        axes.text(0.5, 0.5, chart.message, ha="center", va="center", transform=axes.transAxes)
    if not axes.get_legend_handles_labels()[0]:
        return
    if legend_beside:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    else:
        under_label = axes.transAxes + ScaledTranslation(0, -0.43, axes.figure.dpi_scale_trans)
        axes.legend(loc="upper center", bbox_to_anchor=(0.47, 0), bbox_transform=under_label, ncols=3)
