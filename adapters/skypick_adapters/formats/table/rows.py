"""A table's row as the fields of a sounding."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.formats.names import CLOCK_PARTS, DATE_PARTS, TIME_FIELDS, Column
from skypick_adapters.formats.numbers import is_blank, parse_quantity, to_number
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.records import LAYER_FIELDS, giro_confidence, is_placeholder, m3000_from
from skypick_adapters.formats.table.layout import Header
from skypick_adapters.formats.table.notes import Notes

POINT_FIELDS = ("frequency_mhz", "virtual_height_km")
LAYER_NEEDS = (
    "a layer needs foF2 with h0 and Zm, hmF2 or M(3000)F2, or a trace of frequency and virtual height"
)

ROWS_COMPARED = 50
"""How many rows above show whether an unended last row is whole."""

_LAYER_FIELDS = frozenset([*LAYER_FIELDS, "md", "mufd_mhz", "muf3000_mhz"])
_TRACE_FIELDS = frozenset([*POINT_FIELDS, "polarization", "filled"])
_TEXT_FIELDS = frozenset([*TIME_FIELDS, "station", "zone", "simulated"])


def is_trace(header: Header) -> bool:
    return all(name in header.fields for name in POINT_FIELDS)


def not_recognised(labels: Sequence[str]) -> str:
    """The end of a message about a missing column."""
    shown = ", ".join(printable(repr(label), 60) for label in labels[:12])
    return f"; columns not recognised: {shown}" if labels else ""


def header_fault(header: Header, options: ReadOptions) -> Refusal | None:
    """Why no row under this header can be read."""
    where, fields, trace = f"line {header.line}", header.fields, is_trace(header)
    labels = ", ".join(label for label in header.labels[:12] if label)
    unknown = not_recognised(header.unknown)
    if not trace and _LAYER_FIELDS.isdisjoint(fields):
        return Refusal("no_layer", f"{where}: the table has no foF2 column; {LAYER_NEEDS}{unknown}")
    for name in dict.fromkeys(fields):
        if fields.count(name) > 1 and (trace or name not in _TRACE_FIELDS):
            return Refusal("ambiguous", f"{where}: {name}: two columns give it ({labels}); rename one")
    if not trace and options.time is None and not header.is_timed:
        return Refusal("invalid", f"{where}: time: no such column; add one, or set --time{unknown}")
    return None


def _looks_cut(name: str, cell: str, earlier: Sequence[str]) -> bool:
    """Whether a cell at the very end of the input reads like the beginning of one like those above it."""
    if not earlier:
        return cell.endswith((".", ","))
    if name in _TEXT_FIELDS:
        return all(len(cell) < len(other) for other in earlier) and (
            name != "station" or earlier[-1].startswith(cell)
        )
    value = to_number(cell)
    above = [(n, text) for text in earlier if (n := to_number(text)) and not is_placeholder(name, n)]
    if value is None or not above:
        return bool(above) and cell in ("", "-") and not any(map(is_blank, earlier))
    decimals = ["".join(re.split(r"[.,]", text)[1:]) for _, text in above]
    own = "".join(re.split(r"[.,]", cell)[1:])
    fewer_digits = not own and abs(value) * 3 < abs(above[-1][0])
    # Several rows that agree show a fixed number of decimals, and so does a trailing zero.
    fixed = len(set(map(len, decimals))) == 1 and (len(above) > 1 or decimals[0].endswith("0"))
    return fewer_digits or (fixed and len(own) < len(decimals[0])) or cell.endswith((".", ","))


@dataclass
class Row:
    line: int
    header: Header
    cells: list[str]
    ended: bool = True
    """False for a last line with no line end."""
    earlier: Sequence[str] = ()
    """The last cells of the rows just above."""
    notes: Notes = field(default_factory=Notes)
    day_above: str = ""
    """The last date in the rows above: a spreadsheet saves a merged cell in its first row only."""

    @cached_property
    def known(self) -> dict[str, tuple[Column, str]]:
        return {c.field: (c, cell) for c, cell in zip(self.header.columns, self.cells, strict=False) if c}

    def text(self, name: str) -> str:
        cell = self.known[name][1] if name in self.known else ""
        return "" if is_blank(cell) else cell

    def check(self) -> None:
        """Raises Refusal if the cells may be shifted or cut off."""
        count, width = len(self.cells), len(self.header.labels)
        if count != width:
            hint = "; decimal commas need quotes" if count > width and self.header.delimiter == "," else ""
            cause = "is cut off, with" if count < width and not self.ended else "has"
            raise Refusal("unreadable", f"the row {cause} {count} cells where {width} are expected{hint}")
        last = self.header.columns[-1]
        if not self.ended and last and _looks_cut(last.field, self.cells[-1], self.earlier):
            raise Refusal(
                "unreadable",
                f"{last.field}: the input ends with {self.cells[-1][:40]!r}, which looks cut off; "
                "if it is whole, end the line",
            )

    def number(self, name: str, options: ReadOptions) -> float | None:
        """None for an empty cell or a placeholder. Raises Refusal."""
        cell = self.text(name)
        if not cell or cell.lower() == "nan" or is_placeholder(name, to_number(cell)):
            return None
        return parse_quantity(name, cell, self.known[name][0].unit, options.frequency_unit)

    def station(self, origin: Origin) -> str | None:
        if "station" not in self.known:
            return origin.options.station or self.notes.text("station") or origin.station
        if not (name := self.text("station") or origin.options.station):
            raise Refusal("invalid", "station: the cell is empty; fill it, or set --station")
        return name

    @cached_property
    def own_day(self) -> str:
        if "date" in self.known or not any(map(self.text, DATE_PARTS)):
            return self.text("date")
        year, month, day, day_of_year = map(self.text, DATE_PARTS)
        if day_of_year and not (month and day):
            return f"{year:0>4}-{day_of_year:0>3}"
        return f"{year:0>4}-{month}-{day}" if month.isdigit() else f"{day} {month} {year}"

    @property
    def day(self) -> str:
        return self.own_day or self.day_above

    @cached_property
    def clock(self) -> str:
        if "hour" not in self.known or re.search(r"[1-9]\d?:\d\d|:\d?[1-9]", self.own_day):
            return self.text("time")
        parts = [self.text(name) if name in self.known else "0" for name in CLOCK_PARTS]
        if not parts[0] or (":" in parts[0] and "minute" not in self.known):
            return parts[0]
        return ":".join(f"{part or '?':0>2}" for part in parts)

    def values(self, options: ReadOptions, d_km: float | None = None) -> dict[str, Any]:
        """Every field but the station, the time and the trace. Raises Refusal."""
        skipped = _TEXT_FIELDS | _TRACE_FIELDS
        values = {name: self.number(name, options) for name in self.known if name not in skipped}
        fof2_mhz = values.get("fof2_mhz")
        at_d = m3000_from(fof2_mhz, values.get("md"), values.get("mufd_mhz"), values.get("d_km") or d_km)
        values["m3000"] = (
            values.get("m3000") or at_d or m3000_from(fof2_mhz, None, values.get("muf3000_mhz"), None)
        )
        values["confidence"] = giro_confidence(values.get("confidence"))
        return values | {"simulated": self.text("simulated") or False}
