"""CSV that is safe to open in a spreadsheet."""

import contextlib
import csv
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TextIO

STDOUT = Path("-")

# A spreadsheet set to another list separator starts a new cell at a semicolon, even inside quotes.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")

_FEWEST_COLUMNS = 8

WriteRow = Callable[[Mapping[str, object]], None]


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, tuple | list):
        value = " | ".join(value)
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value


def is_replaceable(path: Path, columns: Sequence[str]) -> bool:
    """Only an earlier table of the same kind is: anything else may be someone's soundings."""
    if path == STDOUT or not path.is_file():
        return True
    with contextlib.suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        labels = file.readline(2000).strip().split(",")
        # An earlier version wrote fewer columns.
        return labels == [""] or labels == list(columns[: max(len(labels), _FEWEST_COLUMNS)])
    return False


@contextlib.contextmanager
def csv_table(path: Path, columns: Sequence[str]) -> Iterator[WriteRow]:
    """A file starts with a byte-order mark, by which Excel knows UTF-8. Raises OSError."""
    with contextlib.ExitStack() as stack:
        file: TextIO = sys.stdout
        if path != STDOUT:
            file = stack.enter_context(path.open("w", encoding="utf-8-sig", newline=""))
        writer = csv.writer(file)
        writer.writerow(columns)
        yield lambda row: writer.writerow([_cell(row.get(column)) for column in columns])
