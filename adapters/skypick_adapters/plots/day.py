"""A replayed day: the chosen frequency between the lowest usable one and the MUF, and its F_k."""

import math
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from skypick.forecast.observation import SIMULATED
from skypick.messages import Recommendation
from skypick.physics.arrays import Array
from skypick_adapters.plots.canvas import LIGHT, bandwidth_axis, shade
from skypick_adapters.plots.history import History, Spell
from skypick_adapters.plots.sheet import save_panels, sheet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINKS = 6
_DAY_S = 86_400  # matplotlib counts time in days from 1970


def _steps(spells: Sequence[Spell]) -> Array:
    """Rows of days and of each figure: level through a spell, and broken by NaN where none stood."""
    rows: list[tuple[float, ...]] = []
    for spell in spells:
        if rows and rows[-1][0] < spell.start_s / _DAY_S:
            rows.append((rows[-1][0], *[math.nan] * 5))
        figures = (spell.frequency_hz, spell.luf_hz, spell.muf_hz, spell.fof2_hz, spell.bandwidth_hz)
        rows += [(spell.start_s / _DAY_S, *figures), (spell.end_s / _DAY_S, *figures)]
    return np.array(rows).T


def _ranges_days(periods_s: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Starts and widths. Periods that touch become one."""
    joined: list[tuple[float, float]] = []
    for start_s, end_s in periods_s:
        if end_s > start_s:
            joined.append((joined.pop()[0] if joined and joined[-1][1] == start_s else start_s, end_s))
    return [(start_s / _DAY_S, (end_s - start_s) / _DAY_S) for start_s, end_s in joined]


def _shade_gaps(axes: "Axes", spells: Sequence[Spell]) -> None:
    closed = _ranges_days((spell.start_s, spell.end_s) for spell in spells if spell.status == "no_path")
    expired = _ranges_days((spell.end_s, later.start_s) for spell, later in pairwise(spells))
    shade(axes, closed, "no path", "#d6455d", "//")
    shade(axes, expired, "no fresh sounding", "#8a93a0", "")


def draw_day(spells: Sequence[Spell], upper: "Axes", lower: "Axes") -> None:
    from matplotlib import dates

    days, chosen_hz, luf_hz, muf_hz, fof2_hz, bandwidth_hz = _steps(spells)
    band: dict[str, Any] = {"color": LIGHT.data, "alpha": 0.14, "lw": 0}
    upper.fill_between(days, luf_hz / 1e6, muf_hz / 1e6, label="lowest usable to MUF", **band)
    upper.plot(days, chosen_hz / 1e6, color=LIGHT.mark, lw=1.6, label="chosen", zorder=3)
    upper.plot(days, muf_hz / 1e6, color=LIGHT.data, lw=1.2, label="MUF")
    upper.plot(days, fof2_hz / 1e6, color=LIGHT.ink, lw=0.8, label="foF2")
    upper.set_ylim(0, upper.get_ylim()[1] if np.isfinite(muf_hz).any() else 30)
    upper.set_ylabel("Frequency (MHz)")
    upper.tick_params(labelbottom=False)

    unit_hz = bandwidth_axis(lower, float(np.nan_to_num(bandwidth_hz).max()), "no advice at any time")
    lower.plot(days, bandwidth_hz / unit_hz, color=LIGHT.mark, lw=1.5)
    lower.set_xlim(days[0], max(days[-1], days[0] + 60 / _DAY_S))
    locator = dates.AutoDateLocator(tz=UTC)  # type: ignore[no-untyped-call]
    lower.xaxis.set_major_locator(locator)
    lower.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=UTC, show_offset=False))  # type: ignore[no-untyped-call]
    first, last = (f"{datetime.fromtimestamp(spells[at].start_s, UTC):%Y-%m-%d}" for at in (0, -1))
    lower.set_xlabel(f"UTC, {first}" if first == last else f"UTC, {first} to {last}")
    for axes in (upper, lower):
        _shade_gaps(axes, spells)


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
        columns = 1 if len(self._histories) <= 3 else 2
        rows = math.ceil(len(self._histories) / columns)
        with sheet(path, (2 + 7 * columns, 0.6 + 4.2 * rows), self._notes()) as figure:
            grid = figure.add_gridspec(2 * rows, columns, height_ratios=[2, 1] * rows)
            legend: dict[str, Any] = {}
            for at, (name, history) in enumerate(self._histories.items()):
                row, column = divmod(at, columns)
                upper = figure.add_subplot(grid[2 * row, column])
                upper.set_title(self._titles[name])
                draw_day(history.spells(), upper, figure.add_subplot(grid[2 * row + 1, column], sharex=upper))
                legend |= {
                    label: mark for mark, label in zip(*upper.get_legend_handles_labels(), strict=True)
                }
            figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=len(legend))
