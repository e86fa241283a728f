"""A table's header, and its lines cut into cells, whichever way they are separated."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, zip_longest

from skypick_adapters.formats.names import (
    CLOCK_PARTS,
    DATE_PARTS,
    POINT_FIELDS,
    TIME_FIELDS,
    Column,
    identify,
    is_note,
    is_unused,
)
from skypick_adapters.formats.numbers import UNITS, is_blank, to_number
from skypick_adapters.formats.options import DateOrder
from skypick_adapters.formats.zones import UNKNOWN

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)

_HEADER_CHARACTERS = 4000
_MOST_LINES_IN_A_CELL = 10
_REMARKS = ("note", "notes", "comment", "comments", "remarks", "примечание", "комментарий")
_WORD = re.compile(r'"([^"]*)"|([^ \t\n]+)')
_LABEL = re.compile(r'"([^"]*)"|((?:\([^()]{0,30}\)|\[[^\[\]]{0,30}\]|\S)+)')
_DAY_OF_YEAR = re.compile(r"\(\d{3}\)")
_CLOCK = re.compile(r"\d\d?:\d\d")
_AFTER_CLOCK = re.compile(r"[ap]m|z|utc?|gmt|msk|мск|(?:utc|gmt)?[+-]\d\d:\d\d|\+\d{4}", re.IGNORECASE)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*\Z')
_CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*"(?:[,;\t\n]|\Z)')
_NO_CONTENT = re.compile(r'[\s,;|"=+:\-\x00]*|```\w*\s*')


def is_empty(line: str) -> bool:
    """Nothing but separators or ruling."""
    return _NO_CONTENT.fullmatch(line) is not None


def whole_rows(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Joins the lines of quoted cells. A quote that is not soon closed at a cell's end is mere damage."""
    ahead: deque[tuple[int, str]] = deque()
    while first := (ahead.popleft() if ahead else next(lines, None)):
        number, line = first
        while line.count('"') % 2 and len(line) < _HEADER_CHARACTERS and _OPEN_QUOTE.search(line):
            while len(ahead) < _MOST_LINES_IN_A_CELL and (more := next(lines, None)):
                ahead.append(more)
            closing = next((i for i, (_, text) in enumerate(ahead) if '"' in text), None)
            if closing is None or not _CLOSING_QUOTE.match(ahead[closing][1]):
                break
            rest = [ahead.popleft()[1].rstrip("\n") for _ in range(closing + 1)]
            line = " ".join([line[:-1], *rest]) + "\n"
        yield number, line


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [quoted.strip() or bare for quoted, bare in _WORD.findall(line.partition(" #")[0])]
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
    # A spreadsheet marks a number that is kept as text with an apostrophe, or as ="5.7".
    return [cell.strip().removeprefix("'").removeprefix("=").strip('"') for cell in cells]


def _with_note(label: str, note: str, column: Column | None) -> Column | None:
    """The column under a line of units, which may repeat the label's own unit but not contradict it."""
    if is_blank(note) or (column and column.unit and column.unit == UNITS.get(note.lower())):
        return column
    return identify(f"{label} ({note})")


@dataclass(frozen=True, eq=False)
class Header:
    line: int
    delimiter: str
    labels: tuple[str, ...]
    columns: tuple[Column | None, ...]
    """None for a label that is not known."""

    @cached_property
    def fields(self) -> list[str]:
        return [column.field for column in self.columns if column]

    @cached_property
    def time_fields(self) -> list[str]:
        return [field for field in self.fields if field in TIME_FIELDS]

    @cached_property
    def letter_columns(self) -> list[int]:
        """Those with the URSI letters of the value before them, which GIRO calls QD."""
        return [index for index, label in enumerate(self.labels) if index and label.lower() == "qd"]

    @cached_property
    def is_trace(self) -> bool:
        return all(name in self.fields for name in POINT_FIELDS)

    @cached_property
    def is_mostly_known(self) -> bool:
        return 2 * (len(self.fields) + sum(map(is_unused, self.labels))) > len(self.labels)

    @cached_property
    def is_timed(self) -> bool:
        return not {"time", "date", "hour", *DATE_PARTS}.isdisjoint(self.fields)

    @cached_property
    def zone(self) -> str:
        """The zone that the labels state; that of the time of day goes before the date's."""
        zoned = [column for column in self.columns if column and column.zone]
        return min(zoned, key=lambda column: column.field not in ("time", "hour")).zone if zoned else ""

    @cached_property
    def date_order(self) -> DateOrder | None:
        return next((column.order for column in self.columns if column and column.order), None)

    @cached_property
    def unknown(self) -> list[str]:
        return [label for label in self.labels if label and not identify(label)]

    def under(self, above: "Header") -> "Header":
        """In a header of two rows, a cell that is merged down has its label in the upper row only."""
        if above.line != self.line - 1 or above.delimiter != self.delimiter or "" not in self.labels:
            return self
        labels = [own or upper for own, upper in zip_longest(self.labels, above.labels, fillvalue="")]
        return replace(self, labels=tuple(labels), columns=_columns(labels))

    def cells(self, line: str) -> list[str]:
        """As many cells as there are labels, if the line can be cut so."""
        cells, width = split_cells(line, self.delimiter), len(self.labels)
        if self.delimiter == SPACES:
            cells = self._join_clocks(cells)
            for other in (re.split(r"\s{2,}|\t", line.strip()), self._join_clocks(line.split())):
                cells = other if len(cells) != width == len(other) else cells
        elif len(cells) > width and not any(cells[width:]) and not self._may_be_split_decimal(cells):
            del cells[width:]
        if len(cells) == width - 1 and line.endswith("\n") and self.labels[-1].lower() in _REMARKS:
            cells.append("")
        return cells

    @cached_property
    def _has_day_of_year(self) -> bool:
        return Column("day_of_year") in map(identify, self.labels)

    def _join_clocks(self, words: list[str]) -> list[str]:
        apart = "time" in self.fields and "date" in self.fields
        cells: list[str] = []
        for word in words:
            if cells and (
                (_DAY_OF_YEAR.fullmatch(word) and len(words) > len(self.labels) and not self._has_day_of_year)
                or (not apart and _CLOCK.match(word) and re.search(r"\d[-./]\w+[-./]\d", cells[-1]))
                or (_AFTER_CLOCK.fullmatch(word) and _CLOCK.search(cells[-1]))
            ):
                cells[-1] += f" {word}"
            else:
                cells.append(word)
        return cells

    def _may_be_split_decimal(self, cells: list[str]) -> bool:
        """With commas as both marks, 5,75 and an empty last cell look like a row with a trailing comma."""
        if self.delimiter != "," or any("." in cell and to_number(cell) is not None for cell in cells):
            return False
        return any(re.fullmatch(r"\d+,\d+", f"{a},{b}") for a, b in pairwise(cells))

    def with_units(self, line: str) -> "Header | None":
        """The header completed by a second line that holds only units; None if the line is no such thing."""
        notes = split_cells(line, self.delimiter)
        if not any(map(is_note, notes)) or any(re.match(r"[+-]?\d", note) for note in notes):
            return None
        if len(notes) != len(self.labels) and self.delimiter == SPACES:
            # Blank places leave no trace here, so the units go in order to the columns that take one.
            units = [note for note in notes if note.lower().strip("()[]") in UNITS]
            takes = [bool(c and c.field.endswith(("_mhz", "_km", "_deg"))) for c in self.columns]
            if len(units) != sum(takes) or len(units) != len(notes):
                return None
            notes = [units.pop(0) if taken else "" for taken in takes]
        notes += [""] * len(self.labels)
        columns = tuple(
            _with_note(label, note.strip("()[]"), column)
            for label, note, column in zip(self.labels, notes, self.columns, strict=False)
        )
        return replace(self, columns=columns)


def _spaced_labels(line: str) -> list[str]:
    """Words, with those joined that make one name together."""
    words = [quoted or bare for quoted, bare in _LABEL.findall(line)]
    labels: list[str] = []
    while words:
        count = next(
            (n for n in (3, 2) if identify(" ".join(words[:n])) and not all(map(identify, words[:n]))), 1
        )
        label, words = " ".join(words[:count]), words[count:]
        if labels and (is_note(label) or label[:1] in ("(", "[")) and label.lower() not in ("(ddd)", "(doy)"):
            labels[-1] += f" {label}"
        else:
            labels.append(label)
    return labels


def _labels(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return _spaced_labels(line)
    labels: list[str] = []
    for cell in split_cells(line, delimiter):
        if delimiter == "," and labels and cell.lower() in UNITS:
            labels[-1] += f", {cell}"
        else:
            labels.append(cell)
    while labels and not labels[-1]:
        labels.pop()
    # Runs of tabs line columns up rather than leave cells empty.
    return [] if delimiter == "\t" and "" in labels[1:] and "\t\t" in line.strip() else labels


def _columns(labels: list[str]) -> tuple[Column | None, ...]:
    """Local time gives way to another time beside it, and the parts of a date or time to the whole."""
    columns = list(map(identify, labels))
    for index, (before, label) in enumerate(zip(columns, labels[1:], strict=False), 1):
        if before and before.field == "hour" and re.fullmatch(r"(?i)mm?|мм?|min\w*|мин\w*\.?", label):
            columns[index] = Column("minute")
    sure = {column.field for column in columns if column and column.zone != UNKNOWN}
    spare = (DATE_PARTS if "date" in sure else ()) + (CLOCK_PARTS if "time" in sure else ())
    return tuple(
        None if c and (c.field in spare or (c.zone == UNKNOWN and c.field in sure)) else c for c in columns
    )


def parse_header(number: int, line: str) -> Header | None:
    """The reading of the line that knows most columns, if it knows two."""
    if len(line) > _HEADER_CHARACTERS:
        return None
    readings = []
    for delimiter in DELIMITERS:
        if delimiter == SPACES or delimiter in line:
            labels = _labels(line, delimiter)
            readings.append(Header(number, delimiter, tuple(labels), _columns(labels)))
    best = max(readings, key=lambda header: len(header.fields))
    return best if len(best.fields) >= 2 else None
