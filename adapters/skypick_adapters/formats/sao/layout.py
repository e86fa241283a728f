"""The framing of SAO 4 text: records, their index, and groups cut by column."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

from skypick.sounding import Refusal

Line = tuple[int, str]

_COLUMNS = 120
_DESCRIPTION = 2
_LETTER_GROUPS = (54, 55)
_SPARE_GROUPS = (17, 18, 19, 20, 21, 51, 52, 53)
"""The E trace and the profile, which a record can do without."""
_FIRST_VERSION_4 = 2
_MOST_LINES = 5000
WIDTHS = dict.fromkeys(range(1, 61), 8) | {
    group: width
    for width, groups in {
        1: (3, 10, 15, 20, 24, 28, 32, 41, 45, 49, 54, 55, 56),
        2: (5,),
        3: (9, 14, 19, 23, 27, 31, 34, 35, 36, 44, 48),
        7: (1, 6),
        11: (37, 38, 39, 42, 57),
        20: (40,),
    }.items()
    for group in groups
}
"""Characters a value, for each group whose layout is defined."""
_ENTRY = re.compile(r"...")
_ENTRY_VALUES = {f"{count:0{digits}}".rjust(3): count for count in range(1000) for digits in (1, 2, 3)}
_INDEX_LINE = re.compile(r"(?:  [0-9]|[ 0-9][0-9]{2}){40}")
_FIRST_INDEX_LINE = re.compile(r"  [1-9](?:  [0-9]|[ 0-9][0-9]{2}){39}")
_DIGIT = re.compile(r"[0-9]")
# Lines of amplitudes look like an index, but are never followed by a number seven columns wide.
_GROUP_1 = re.compile(r"[ 0-9-]{3}\.[0-9]{3}|\*{7}|9999\.00[^0]")
_TIME_LINE = re.compile(r"[A-Za-z]{2}[0-9]{17}")
_OPENING = re.compile(r"^ {0,2}[1-9](?:  [0-9]| [0-9]{2}|[0-9]{3}){12}", re.MULTILINE)


class Block(NamedTuple):
    """The lines from one index to the next. Text before the first index makes a block with no counts."""

    first_line: int
    counts: list[int] | None
    lines: deque[Line]


def looks_like_sao(head: str) -> bool:
    return _OPENING.search(head) is not None


def _index(first: str, second: str) -> tuple[str, list[int]] | None:
    """If the lines are an index: any text that precedes it on its line, and its entries."""
    if not _INDEX_LINE.match(second):
        return None
    line = first.rstrip().rjust(_COLUMNS)
    for before, entries in (("", line[:_COLUMNS]), (line[:-_COLUMNS], line[-_COLUMNS:])):
        if _FIRST_INDEX_LINE.fullmatch(entries):
            return before, [_ENTRY_VALUES[entry] for entry in _ENTRY.findall(entries + second[:_COLUMNS])]
    return None


def blocks(lines: Iterable[Line]) -> Iterator[Block]:
    """Blank lines are dropped. Records are told apart by their indexes, so damage ends with the record."""
    first_line, counts = 1, None
    held: deque[Line] = deque()
    for line in lines:
        if _GROUP_1.match(line[1]) and len(held) >= 2 and (index := _index(held[-2][1], held[-1][1])):
            held.pop()
            number, _ = held.pop()
            if index[0] and counts:
                held.append((number, index[0]))
            if counts or held:
                yield Block(first_line, counts, held)
            first_line, counts, held = number, index[1], deque()
        if not line[1].isspace():
            held.append(line)
            if len(held) > _MOST_LINES:
                del held[-3]
    if counts or held:
        yield Block(first_line, counts, held)


def _cut_off(group: int) -> Refusal:
    return Refusal("unreadable", f"the record is cut off in group {group}")


def _take_text(group: int, count: int, lines: deque[Line], faults: list[Refusal]) -> str:
    """A spare group with a line of the wrong length has question marks there; the fault joins `faults`."""
    width = WIDTHS[group]
    full = 16 * width if width == 7 else _COLUMNS - _COLUMNS % width
    left, whole = count * width, ""
    while left:
        if not lines:
            raise _cut_off(group)
        number, line = lines.popleft()
        text, wanted = line.rstrip(), full if left > full else left
        if len(text) != wanted:
            # In groups of single characters a blank is a value, and editors trim blanks.
            trimmed = width == 1 and (line.endswith("\n") or len(line) >= wanted)
            if len(text) < wanted and not lines and not trimmed:
                raise _cut_off(group)
            if width > 1:
                cause = f"group {group} needs {wanted} characters on line {number}, which has {len(text)}"
                faults.append(Refusal("unreadable", cause))
                # A line with no number in it belongs to a later group, so one of this group's is lost.
                if group not in _SPARE_GROUPS or not (width < 8 or "." in text):
                    raise faults[0]
                text = "?" * wanted
            text = text.ljust(wanted)[:wanted]
        whole += text
        left -= wanted
    return whole


def take_groups(counts: list[int], lines: deque[Line]) -> Iterator[tuple[int, str]]:
    """Each group's number and its text as one line, taken off the front of `lines`. Raises Refusal."""
    if counts[-1] < _FIRST_VERSION_4:
        raise Refusal("unreadable", "the index says SAO 3, whose columns differ; only SAO 4 is read")
    faults: list[Refusal] = []
    for group in compress(WIDTHS, counts):
        count = counts[group - 1]
        if group == _DESCRIPTION:
            text: list[str] = []
            while lines and len(text) < count and not _TIME_LINE.match(lines[0][1]):
                text.append(lines.popleft()[1].strip())
            yield group, "\n".join(text)
        # With no letter for any value, the line was blank.
        elif group not in _LETTER_GROUPS or (lines and not _DIGIT.search(lines[0][1])):
            yield group, _take_text(group, count, lines, faults)
    if any(counts[len(WIDTHS) : -1]):
        lines.clear()
    if faults and lines:  # Not one damaged line, then, but groups that are out of step.
        raise faults[0]
