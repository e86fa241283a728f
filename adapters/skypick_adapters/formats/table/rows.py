"""A table's row as the fields of a sounding."""

import re
from collections.abc import Sequence
from typing import Any

from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.formats.names import POINT_FIELDS, SCALAR_FIELDS, TIME_FIELDS, Column
from skypick_adapters.formats.numbers import is_blank, to_number
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.records import LAYER_FIELDS
from skypick_adapters.formats.table.layout import Header
from skypick_adapters.formats.table.notes import Notes
from skypick_adapters.formats.times import clock_of, day_of
from skypick_adapters.formats.values import BOUND_LETTERS, is_placeholder, read_value, with_derived

LAYER_NEEDS = (
    "a layer needs foF2 with h0 and Zm, hmF2, M(3000)F2 or a place, "
    "or a trace of frequency and virtual height"
)

ROWS_COMPARED = 50
"""How many rows above show whether an unended last row is whole."""

_LAYER_FIELDS = frozenset([*LAYER_FIELDS, "md", "mufd_mhz", "muf3000_mhz"])
_TRACE_FIELDS = frozenset([*POINT_FIELDS, "polarization", "filled"])
_NO_NOTES = Notes()
_TEXT_FIELDS = frozenset([*TIME_FIELDS, "station", "zone", "simulated"])


def not_recognised(labels: Sequence[str]) -> str:
    """The end of a message about a missing column."""
    shown = ", ".join(printable(repr(label), 60) for label in labels[:12])
    return f"; columns not recognised: {shown}" if labels else ""


def header_fault(header: Header, options: ReadOptions) -> Refusal | None:
    """Why no row under this header can be read."""
    where, fields, trace = f"line {header.line}", header.fields, header.is_trace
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


class Row:
    __slots__ = ("cells", "clock", "day", "earlier", "ended", "header", "known", "line", "notes", "own_day")

    def __init__(
        self,
        line: int,
        header: Header,
        cells: list[str],
        ended: bool = True,
        earlier: Sequence[str] = (),
        notes: Notes = _NO_NOTES,
        day_above: str = "",
    ) -> None:
        """`ended` is false for a last line with no line end. `earlier` are the last cells of the rows above.

        `day_above` is the last date in those rows: a spreadsheet saves a merged cell in its first row only.
        """
        self.line, self.header, self.cells, self.notes = line, header, cells, notes
        self.ended, self.earlier = ended, earlier
        self.known: dict[str, tuple[Column, str]] = {
            column.field: (column, cell)
            for column, cell in zip(header.columns, cells, strict=False)
            if column
        }
        self.own_day = self.clock = ""
        if header.time_fields:
            parts = {name: self.text(name) for name in header.time_fields}
            self.own_day = day_of(parts)
            self.clock = clock_of(parts, self.known["time"][0].unit if "time" in self.known else None)
        self.day = self.own_day or day_above

    def text(self, name: str) -> str:
        return "" if name not in self.known or is_blank(cell := self.known[name][1]) else cell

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
        return read_value(*self.known[name], options.frequency_unit)

    def station(self, origin: Origin) -> str | None:
        if "station" not in self.known:
            return origin.options.station or self.notes.text("station") or origin.station
        if not (name := self.text("station").rstrip("\0") or origin.options.station):
            raise Refusal("invalid", "station: the cell is empty; fill it, or set --station")
        return name

    def values(self, options: ReadOptions, d_km: float | None = None) -> dict[str, Any]:
        """Every field but the station, the time and the trace. Raises Refusal."""
        values = {name: self.number(name, options) for name in self.known if name in SCALAR_FIELDS}
        if self.notes.site and self.text("station") in ("", self.notes.text("station")):
            values |= {name: noted for name, noted in self.notes.site.items() if values.get(name) is None}
        for index in self.header.letter_columns:
            if to_number(letters := self.cells[index]) is not None:
                raise Refusal("unreadable", f"QD: must be two letters (got {letters!r})")
            if letters[:1].upper() in BOUND_LETTERS and (column := self.header.columns[index - 1]):
                values[column.field] = None
        values["d_km"] = values.get("d_km") or d_km
        return with_derived(values) | {"simulated": self.text("simulated") or False}
