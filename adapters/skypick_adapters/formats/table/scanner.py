"""Tables as people keep them: finds the header below any title, and hands the rows to their reader."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.decoding import ENCODING_ADVICE, UNDECODED, numbered_lines
from skypick_adapters.formats.names import identify
from skypick_adapters.formats.numbers import to_number
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.table.layout import (
    SPACES,
    Header,
    is_empty,
    parse_header,
    split_cells,
    whole_rows,
)
from skypick_adapters.formats.table.notes import CLOCK, DATE, Notes, labelled
from skypick_adapters.formats.table.rows import (
    LAYER_NEEDS,
    ROWS_COMPARED,
    Row,
    header_fault,
    not_recognised,
)
from skypick_adapters.formats.table.scaled import read_scaled_row
from skypick_adapters.formats.table.times import RowTimes
from skypick_adapters.formats.table.traces import bare_trace_header, read_traces

_MOST_TITLE_LINES = 500
_ROWS_UNDER_A_FOOTER = 500
_LINES_ALIKE = 10
_NOT_LETTERS = re.compile(r"[\W\d_]+")
_DIGITS = re.compile(r"\d\d")
_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|Н/Д|[A-ZА-Я/0]{3,6}[!?])|%|//)+')


def _is_plain(header: Header) -> bool:
    """Whether the line is laid out as a header, as against a sentence that happens to name columns."""
    return header.delimiter != SPACES or header.is_mostly_known


class _Scanner:
    """Sorts lines into titles, headers and rows. Until a row fits it, a header may still be a title."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._header: Header | None = None
        self._fault: Refusal | None = None
        self._confirmed = False
        self._held: list[Row] = []
        self._titles: list[str] = []
        self._comment = ""
        self._notes = Notes()
        self._last_row = 0
        self._day = ""
        self._last_letters: deque[str] = deque(maxlen=_LINES_ALIKE)
        self._last_cells: deque[str] = deque(maxlen=ROWS_COMPARED)

    def _adopt(self, header: Header | None, *, comment: bool) -> bool:
        if header is None:
            return False
        fault = header_fault(header, self._options)
        if self._header and not self._fault:
            mostly_known = header.is_mostly_known
            if (comment and (fault or not mostly_known)) or (
                fault and not (mostly_known and self._confirmed)
            ):
                return False
        self._header, self._fault, self._confirmed, self._held = header, fault, False, []
        self._last_cells.clear()
        self._day = ""
        return True

    def _note(
        self, number: int, text: str, pairs: Sequence[tuple[str, str]] = (), *, sure: bool = True
    ) -> None:
        self._notes = self._notes.with_line(number, text, self._last_row, pairs, sure=sure)

    def _take_text(self, number: int, line: str, *, comment: bool) -> bool:
        """Whether the line was a labelled value, a header, or the units under a header."""
        above = None if self._confirmed else self._header
        header = parse_header(number, line)
        if header and above:
            header = header.under(above)
        plain = header and not header_fault(header, self._options) and _is_plain(header)
        if not plain and (pairs := labelled(line)):
            self._note(number, line, pairs)
        elif not plain and above and (header_with_units := above.with_units(line)):
            self._header, self._fault = header_with_units, header_fault(header_with_units, self._options)
        elif header and self._adopt(header, comment=comment):
            self._note(number, " ".join(header.unknown) if plain else line)
        else:
            return False
        return True

    def _take_caption(self, header: Header, number: int, line: str) -> bool:
        """Whether a line among the rows dates those below it, as against being a damaged row."""
        if header.is_timed and not self._fault and CLOCK.search(line):
            return False
        before = self._notes
        self._note(number, line)
        expected = not self._confirmed or "date" in before or "time" in before
        if DATE.search(line):
            self._day = ""
        return expected and self._notes is not before and line.endswith("\n")

    def _confirm(self) -> Iterator[Row | Refusal]:
        if not self._confirmed:
            self._confirmed = True
            yield from [self._fault] if self._fault else self._held
            self._held = []

    def _no_table(self) -> Refusal:
        advice = (
            f"; if it is in a legacy encoding, {ENCODING_ADVICE}"
            if UNDECODED in "".join(self._titles)
            else ""
        )
        lines = (split_cells(line, mark) for line in self._titles for mark in "\t;," if mark in line)
        labels = next((cells for cells in lines if any(map(identify, cells))), [])
        advice += not_recognised([label for label in labels if label[:1].isalpha() and not identify(label)])
        return Refusal(
            "unreadable",
            "line 1: not JSON, SAO or SAOXML, and no table header with a time and foF2 was found; "
            f"{LAYER_NEEDS}{advice}",
        )

    def _find_header(self, number: int, line: str) -> Header | None:
        header = bare_trace_header(number, line, self._titles[-1] if self._titles else "", self._comment)
        if not self._adopt(header, comment=False) and not self._take_text(number, line, comment=False):
            self._note(number, line)
            self._titles.append(line)
            if len(self._titles) > _MOST_TITLE_LINES:
                raise self._no_table()
        return header

    def _is_like_those_above(self, header: Header, line: str, cells: list[str]) -> bool:
        """Lines that differ only in their numbers are rows, fit or not. Trying each as text would be slow."""
        self._last_letters.append(_NOT_LETTERS.sub("", line))
        alike = self._last_letters.count(self._last_letters[-1]) == _LINES_ALIKE
        full = sum(map(bool, cells)) >= 3 or CLOCK.search(line) is not None
        return alike and full and not header.is_trace and _DIGITS.search(line) is not None

    def _take_row(self, header: Header, number: int, line: str) -> Iterator[Row | Refusal]:
        cells, notes, first = header.cells(line), self._notes, not (self._confirmed or self._held)
        numeric = any(to_number(cell) is not None for cell in cells)
        fits = numeric and len(cells) == len(header.labels)
        surely_a_row = not fits and self._is_like_those_above(header, line, cells)
        if self._fault and self._confirmed and (fits or surely_a_row):
            return  # The table is already refused.
        if self._fault and first and len(cells) == len(header.labels) and not parse_header(number, line):
            # Perhaps no table, but labels in one row and their values in the next.
            self._note(number, line, list(zip(header.labels, cells, strict=True)))
        elif not surely_a_row and (
            not numeric or (not fits and (self._fault or header.delimiter == SPACES) and DATE.search(line))
        ):
            if self._take_text(number, line, comment=False) or self._take_caption(header, number, line):
                return
        elif fits and not self._confirmed:
            # A column that is not known may hold the time, or its zone.
            unknown = (cell for column, cell in zip(header.columns, cells, strict=True) if column is None)
            self._note(
                number,
                " ".join(cell for cell in unknown if to_number(cell) is None or len(cell) > 7),
                sure=False,
            )
            notes = self._notes
        ended = line.endswith("\n")
        row = Row(number, header, cells, ended, () if ended else tuple(self._last_cells), notes, self._day)
        self._day = row.day if fits or not DATE.search(line) else row.own_day
        if fits and not self._fault:
            self._last_letters.clear()
            self._last_row = number
            self._last_cells.append(cells[-1])
        if fits or len(self._held) > _MOST_TITLE_LINES:
            yield from self._confirm()
        if not self._confirmed:
            self._held.append(row)
        elif not self._fault:
            yield row

    def _rows(self, pieces: Iterable[str]) -> Iterator[Row | Refusal]:
        for number, line in whole_rows(numbered_lines(pieces)):
            if is_empty(line):
                continue
            if mark := _COMMENT.match(line):
                self._comment = line
                if not self._take_text(number, line[mark.end() :], comment=True):
                    self._note(number, line[mark.end() :])
            elif header := self._header or self._find_header(number, line):
                yield from self._take_row(header, number, line)
        if self._header is None:
            raise self._no_table()
        yield from self._confirm()

    def rows(self, pieces: Iterable[str]) -> Iterator[Row | Refusal]:
        """The last rows are held back, since a footer may yet say that their times are not what they seem."""
        last: deque[Row | Refusal] = deque()
        try:
            for item in self._rows(pieces):
                last.append(item)
                if len(last) > _ROWS_UNDER_A_FOOTER:
                    yield last.popleft()
        except Refusal:
            yield from last
            raise
        for item in last:
            if isinstance(item, Row):
                item.notes = item.notes.with_footer(self._notes, self._last_row)
            yield item


def read_table(pieces: Iterable[str], origin: Origin) -> Iterator[Sounding | Refusal]:
    scanned = _Scanner(origin.options).rows(pieces)
    times = RowTimes(origin)
    for traces, items in groupby(scanned, lambda item: isinstance(item, Row) and item.header.is_trace):
        if traces:
            yield from read_traces((item for item in items if isinstance(item, Row)), origin)
        else:
            yield from (
                read_scaled_row(item, origin, times) if isinstance(item, Row) else item for item in items
            )
