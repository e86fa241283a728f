"""A replayed day: the chosen frequency under the MUF, and what it had of F_k, rate and echoes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from skypick.messages import SIMULATED, Recommendation
from skypick.physics.arrays import Array
from skypick_adapters.plots.canvas import draw
from skypick_adapters.plots.chart import (
    Area,
    Axis,
    Chart,
    Line,
    Stripes,
    Tint,
    axis_from_zero,
    linear_axis,
    magnitude_axis,
    shows,
    time_axis,
)
from skypick_adapters.plots.history import Figures, History, Spell
from skypick_adapters.plots.outlook import NO_PATH
from skypick_adapters.plots.sheet import save_panels, sheet

_MOST_LINKS = 6
_HEIGHTS = (2.2, 1, 1, 0.8)
_EXPIRED = Tint("no fresh sounding", "#8a93a0", "")
_FORECAST = Tint("forecast", "#e0a800", "..")


def _steps(spells: Sequence[Spell]) -> tuple[Array, dict[str, Array]]:
    """Times, and each figure by its name: level through a spell, and broken by NaN where none stood."""
    rows: list[tuple[float, Figures]] = []
    for spell in spells:
        if rows and rows[-1][0] < spell.start_s:
            rows.append((rows[-1][0], Figures()))
        rows += [(spell.start_s, spell.figures), (spell.end_s, spell.figures)]
    time_s, figures = zip(*rows, strict=True)
    return np.array(time_s), dict(zip(Figures._fields, np.array(figures, dtype=float).T, strict=True))


def _stripes(tint: Tint, periods_s: Iterable[tuple[float, float]]) -> Stripes:
    """Periods that touch become one."""
    joined: list[tuple[float, float]] = []
    for start_s, end_s in periods_s:
        if end_s > start_s:
            joined.append((joined.pop()[0] if joined and joined[-1][1] == start_s else start_s, end_s))
    return Stripes(tint, joined)


def _dated_axis(spells: Sequence[Spell]) -> Axis:
    first, last = (f"{datetime.fromtimestamp(spells[at].start_s, UTC):%Y-%m-%d}" for at in (0, -1))
    axis = time_axis(spells[0].start_s, max(spells[-1].end_s, spells[0].start_s + 60), most_ticks=9)
    return replace(axis, label=f"UTC, {first}" if first == last else f"UTC, {first} to {last}")


def day_charts(title: str, spells: Sequence[Spell]) -> list[Chart]:
    """To stand one above the other."""
    time_s, figure = _steps(spells)
    dated = _dated_axis(spells)
    x = replace(dated, label="")
    gaps = [
        _stripes(NO_PATH, ((each.start_s, each.end_s) for each in spells if each.status == "no_path")),
        _stripes(_EXPIRED, ((each.end_s, later.start_s) for each, later in pairwise(spells))),
        _stripes(_FORECAST, ((each.start_s, each.end_s) for each in spells if not each.sounded)),
    ]
    unnamed = [Stripes(tint._replace(label=""), ranges) for tint, ranges in gaps]
    frequencies = [
        Line("MUF", time_s, figure["muf_hz"] / 1e6, "data", 1.2),
        Line("foF2", time_s, figure["fof2_mhz"], "ink", 0.9),
        Line("foE", time_s, figure["foe_mhz"], "faint", 0.9, dashed=True),
        Line("chosen", time_s, figure["frequency_hz"] / 1e6, "mark"),
    ]
    bandwidths = [
        Line("worst within margin", time_s, figure["worst_bandwidth_hz"] / 1e3, "second", 2),
        Line("Fₖ", time_s, figure["bandwidth_hz"] / 1e3, "data", 1),
    ]
    rates = [
        Line("plain FSK", time_s, figure["bit_rate_bps"] / 1e3, "mark"),
        Line("modem", time_s, figure["modem_bit_rate_bps"] / 1e3, "second"),
    ]
    echo = Line("strongest echo", time_s, figure["echo_db"], "data")
    usable = Area("usable", time_s, figure["luf_hz"] / 1e6, figure["muf_hz"] / 1e6, "data")
    nothing = "" if shows(figure["frequency_hz"]) else "no advice at any time"

    def values(lines: list[Line]) -> Array:
        return np.concatenate([line.y for line in lines])

    return [
        Chart(title, x, axis_from_zero("Frequency (MHz)", values(frequencies)), gaps, [usable], frequencies),
        Chart(
            "", x, magnitude_axis("Fₖ (kHz)", values(bandwidths)), unnamed, lines=bandwidths, message=nothing
        ),
        Chart("", x, axis_from_zero("Rate (kbit/s)", values(rates)), unnamed, lines=rates),
        Chart("", dated, linear_axis("Echo (dB)", -32, 2), unnamed, lines=[echo]),
    ]


class Day:
    """Collects the recommendations of a replay for one picture: those of the first few links."""

    def __init__(self) -> None:
        self._histories: dict[str, History] = {}
        self._titles: dict[str, str] = {}
        self._links: set[str] = set()
        self._simulated = False

    def add(self, time: datetime, recommendation: Recommendation) -> None:
        """The recommendation stands from `time` until the link's next one, or its `valid_until`."""
        name = recommendation.link
        self._links.add(name)
        if name not in self._histories:
            if len(self._histories) == _MOST_LINKS:
                return
            self._histories[name] = History()
            self._titles[name] = f"{name}: {recommendation.distance_km:.0f} km"
        self._histories[name].add(time, recommendation)
        self._simulated |= SIMULATED in recommendation.warnings

    def _notes(self) -> list[str]:
        notes = ["From simulated soundings."] if self._simulated else []
        if len(self._links) > _MOST_LINKS:
            notes.append(f"The first {_MOST_LINKS} of {len(self._links):,} links.")
        if (stride := max(history.stride for history in self._histories.values())) > 1:
            notes.append(f"Thinned to one record in {stride:,}.")
        return notes

    def save(self, path: str | Path) -> None:
        """Raises OSError."""
        if not self._histories:
            save_panels(path, [], [])
            return
        columns = 1 if len(self._histories) in (1, 3) else 2
        rows = math.ceil(len(self._histories) / columns)
        with sheet(path, (10 * columns, 0.3 + 7.5 * rows), self._notes()) as figure:
            grid = figure.add_gridspec(rows, columns)
            for at, (name, history) in enumerate(self._histories.items()):
                stack = figure.add_subfigure(grid[at]).subplots(len(_HEIGHTS), height_ratios=_HEIGHTS)
                for chart, axes in zip(day_charts(self._titles[name], history.spells()), stack, strict=True):
                    draw(chart, axes, legend_beside=True)
