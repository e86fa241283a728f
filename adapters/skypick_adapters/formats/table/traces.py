"""Traces as columns of frequency and virtual height. Rows with one station and time make one sounding."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, cast

from skypick import limits
from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.names import POINT_FIELDS, Column, identify
from skypick_adapters.formats.numbers import to_number
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.records import located, stated_sounding, too_many_points
from skypick_adapters.formats.table.layout import DELIMITERS, SPACES, Header, split_cells
from skypick_adapters.formats.table.notes import CLOCK, DATE
from skypick_adapters.formats.table.rows import Row
from skypick_adapters.formats.table.times import RowTimes
from skypick_adapters.formats.values import is_ordinary

# Several stations' rows may alternate, and a row with a wrong time must not cut its trace in two.
_MOST_OPEN_TRACES = 16
_MOST_ROWS = 3 * limits.TRACE_POINTS  # With those of the X wave, and those with no reading.
_DIGIT = re.compile(r"\d")
_PROFILE = re.compile(r"true|plasma|profile|истинн|плазменн|профил", re.IGNORECASE)
_TRACE = re.compile(r"virtual|trace|действующ", re.IGNORECASE)


def bare_trace_header(number: int, line: str, title: str, comment: str) -> Header | None:
    """For a line of two numbers, unless the title or the comment above says they are something else."""
    for delimiter in DELIMITERS:
        cells = [cell for cell in split_cells(line, delimiter) if cell]
        if len(cells) == 2 and None not in map(to_number, cells):
            labels = [cell for cell in split_cells(title, delimiter) if cell]
            labelled = len(labels) == 2 and (delimiter != SPACES or any(map(identify, labels)))
            labelled = labelled and not (DATE.search(title) or CLOCK.search(title))
            for above in (title, comment):
                if labelled or (_PROFILE.search(above) and not _TRACE.search(above)):
                    raise Refusal(
                        "unreadable",
                        f"line {number}: the columns under {above.strip()[:80]!r} are not known; "
                        "for a trace, call them frequency_mhz and virtual_height_km",
                    )
            return Header(number, delimiter, POINT_FIELDS, tuple(map(Column, POINT_FIELDS)))
    return None


def _key(row: Row) -> tuple[str, ...]:
    """What the rows of one trace share: first from the text above them, then from their cells."""
    noted = ("station", "date") if row.header.is_timed else ("station", "date", "time", "zone")
    return ("\n".join(map(row.notes.text, noted)), row.text("station"), row.day, row.clock)


class _OpenTrace:
    """A trace is one record: any damaged row refuses it, since the lost point may be the cusp."""

    def __init__(self, first: Row, origin: Origin, times: RowTimes) -> None:
        self._first, self._origin, self._times = first, origin, times
        self._last = first
        self._fields: dict[str, Any] = {}
        self._points: dict[str, list[object]] = {name: [] for name in POINT_FIELDS}
        self._refusal: Refusal | None = None
        self._rows = 0

    @property
    def is_endless(self) -> bool:
        return self._rows > _MOST_ROWS

    def refuse(self, row: Row, refusal: Refusal) -> None:
        self._refusal = self._refusal or located(f"line {row.line}", refusal, self._fields)

    def may_own(self, row: Row) -> bool:
        """Whether a row that does not repeat this trace's station and time may still be a part of it."""
        (noted, *cells), (own_noted, *own_cells) = _key(row), _key(self._first)
        if row.header is not self._first.header or noted != own_noted:
            return False
        pairs = list(zip(cells, own_cells, strict=True))
        if not row.ended:  # The input may stop too early to show that the row opens another trace.
            return all(own.startswith(cell) for cell, own in pairs)
        return all(cell in ("", own) for cell, own in pairs)

    def runs_on_in(self, row: Row) -> bool:
        """Whether only a line of text parts the row from this trace, whose frequencies it carries on."""
        if row.header is not self._first.header or _key(row)[1:] != _key(self._first)[1:]:
            return False
        first, last, new = (to_number(r.text("frequency_mhz")) or 0 for r in (self._first, self._last, row))
        return first <= last < new or first > last > new

    def add(self, row: Row) -> None:
        self._rows += 1
        if self._rows > _MOST_ROWS:
            self.refuse(row, too_many_points())
            cause = cast(Refusal, self._refusal)
            detail = f"{cause.detail}; the input is not read past line {row.line}"
            self._refusal = Refusal(cause.reason, detail, station=cause.station, time=cause.time)
        if self._refusal:
            return
        self._last, options = row, self._origin.options
        try:
            row.check()
            if row is self._first:
                self._fields["station"] = row.station(self._origin)
                self._fields["time"] = self._times.read(row)
                self._fields |= row.values(options)
            elif row.header is not self._first.header and not (row.clock or row.own_day):
                raise Refusal("ambiguous", "a second header, but no second time; keep one trace a file")
            ordinary = is_ordinary(row.text("polarization"))
            point: dict[str, object] = {name: row.number(name, options) for name in POINT_FIELDS}
            if ordinary and None not in point.values():
                self._append(point | {"filled": row.text("filled") or False})
        except Refusal as refusal:
            self.refuse(row, refusal)

    def _append(self, point: dict[str, object]) -> None:
        if len(self._points["frequency_mhz"]) == limits.TRACE_POINTS:
            raise too_many_points()
        for name, value in point.items():
            if name != "filled" or "filled" in self._first.known:
                self._points.setdefault(name, []).append(value)

    def close(self) -> Sounding | Refusal:
        trace = self._points if self._points["frequency_mhz"] else None
        return self._refusal or stated_sounding(
            f"trace from line {self._first.line}", self._fields | {"trace": trace}
        )


def read_traces(rows: Iterable[Row], origin: Origin) -> Iterator[Sounding | Refusal]:
    traces: dict[tuple[str, ...], _OpenTrace] = {}
    latest: _OpenTrace | None = None
    times = RowTimes(origin)
    for row in rows:
        if row.ended and not _DIGIT.search("".join(row.cells)):
            continue  # A caption or a footer.
        key = _key(row)
        if key in traces:
            latest = traces[key]
        elif latest and latest.runs_on_in(row) and not latest.may_own(row):
            cause = "the text above this row names a new time or station inside a trace; move or remove it"
            latest.refuse(row, Refusal("ambiguous", cause))
        elif not (latest and latest.may_own(row)):
            if len(traces) == _MOST_OPEN_TRACES:
                yield traces.pop(next(iter(traces))).close()
            latest = traces[key] = _OpenTrace(row, origin, times)
        latest.add(row)
        if latest.is_endless:
            yield from (trace.close() for trace in traces.values() if trace is not latest)
            raise cast(Refusal, latest.close())
    for trace in traces.values():
        yield trace.close()
