"""The time of a table's row, from its cells, the rows above it and the text round them."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from skypick import limits
from skypick.sounding import Refusal
from skypick.time_zones import parse_zone
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.table.notes import CLOCK
from skypick_adapters.formats.table.rows import Row
from skypick_adapters.formats.times import ZONE_ADVICE, join_date, lacks_date, parse_time
from skypick_adapters.formats.zones import UNKNOWN

_MAY_END_IN_ZONE = re.compile(r":\d\d(?!(?:[:.]\d+)*Z?$)")
_SET_TIME = "set --time, or put a line such as 'Time: 2026-03-15 12:00 UTC' above the rows"
_ADD_DATE = "give each row its date, or put a line such as 'Date: 2026-03-15' above each day's rows"


class RowTimes:
    """Give it the rows in order: one that borrows its date must not have passed midnight."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._own_zone = False
        self._day = ""
        self._latest: dict[str, tuple[datetime, ...]] = {}
        """By station, the last two times."""
        self._runs: dict[str | None, tuple[datetime, int] | None] = {}
        """By station, the day's last time and which way the times run; None once they have turned."""

    def read(self, row: Row) -> datetime:
        """Raises Refusal."""
        if row.header.is_timed:
            borrows = "date" in row.notes and (lacks_date(row.clock) or len(row.clock) <= 5)
            day = row.day or (row.notes.value("date", _ADD_DATE) if borrows else "")
            return self._parse(row, day, row.clock)
        if self._origin.options.time:
            return self._origin.options.time
        if "date" in row.notes or "time" in row.notes:
            clock = row.notes.value("time", _SET_TIME)
            day = row.notes.value("date", _SET_TIME) if lacks_date(clock) else ""
            try:
                return self._parse(row, day, clock)
            except Refusal as refusal:
                raise Refusal("ambiguous", f"{refusal.detail}; or set --time") from None
        if self._origin.file_time is None:
            raise Refusal(
                "invalid", "time: the trace has none, and no file dates it; add a time column, or set --time"
            )
        return self._origin.file_time

    def _parse(self, row: Row, day: str, clock: str) -> datetime:
        if (
            "time" in row.known
            and row.known["time"][0].unit == "s"
            and re.fullmatch(r"\d{1,6}([.,]\d*)?", clock)
        ):
            raise Refusal("invalid", f"time: {clock} s is no time of day; write it as 12:00:00")
        text = f"{join_date(day, clock)} {row.text('am_pm')}".strip()
        options = self._origin.options
        if row.header.date_order:
            options = replace(options, date_order=row.header.date_order)
        before = self._latest.get(row.text("station"), ())
        expected = before[1] + (before[1] - before[0]) if len(before) == 2 else None
        time = parse_time(text, options, self._zone(row), expected)
        if len(self._latest) > limits.STATIONS:
            self._latest.clear()
        self._latest[row.text("station")] = (*before[-1:], time)
        if (
            row.header.is_timed
            and not self._own_zone
            and _MAY_END_IN_ZONE.search(text)
            and (own := CLOCK.search(text))
        ):
            self._own_zone = parse_zone(own["zone"] or "z") not in (UTC, None)
        if day and clock and lacks_date(clock):
            self._follow(row, day, time)
        return time

    def _zone(self, row: Row) -> str | Refusal:
        """For a time that states none."""
        if parse_zone(row.header.zone):
            return row.header.zone
        try:
            name = row.text("zone") or row.notes.value("zone", ZONE_ADVICE)
        except Refusal as doubt:
            return doubt
        if name and not (row.header.zone and parse_zone(name) == UTC):
            return name
        return UNKNOWN if row.header.zone or "zone" in row.known or self._own_zone else ""

    def _follow(self, row: Row, day: str, time: datetime) -> None:
        station = row.station(self._origin)
        if day != self._day:
            self._day, self._runs = day, {}
        if row.own_day:
            self._runs.pop(station, None)
        if run := self._runs.get(station, (time, 0)):
            last, way = run
            step = (time > last) - (time < last)
            if step * way >= 0 and last - time < timedelta(hours=12):
                self._runs[station] = (time, way or step)
                return
        self._runs[station] = None
        raise Refusal("ambiguous", f"time: the times under {day} turn back, as at midnight; {_ADD_DATE}")
