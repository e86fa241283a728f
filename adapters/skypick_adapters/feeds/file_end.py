"""Which records at the end of a file may be unfinished.

SAO, JSON and XML show where a record ends, so one that is cut off is refused. A table does not: its last
line may lack digits, and its last trace may lack rows.
"""

import os
from pathlib import Path

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.decoding import decode_pieces
from skypick_adapters.formats.files import CANNOT_READ
from skypick_adapters.formats.reading import HEAD_CHARACTERS, format_of

_TAIL_BYTES = 256
_MOST_HELD = 32

Record = Sounding | Refusal


def _is_table(head: bytes) -> bool:
    try:
        text = "".join(decode_pieces([head], "ascii"))
    except Refusal:
        return False
    return not format_of(text).notices_a_cut


class FileEnd:
    """Is given a file's records in turn, and holds back those that nothing has yet shown to be whole."""

    def __init__(self, path: Path) -> None:
        """Raises OSError."""
        with path.open("rb") as file:
            self._is_table = _is_table(file.read(HEAD_CHARACTERS))
            file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
            end = file.read(_TAIL_BYTES).rstrip(b"\0\x1a")  # UTF-16's high byte, and DOS's end of file
        self.in_a_line = self._is_table and not end.endswith((b"\n", b"\r"))
        self.held: list[Record] = []

    def add(self, record: Record) -> list[Record]:
        """Returns the earlier ones that are whole. Raises OSError if the record is a fault of the disk."""
        if isinstance(record, Refusal) and record.detail.startswith(CANNOT_READ):
            raise OSError(None, record.detail.removeprefix(CANNOT_READ))
        earlier, self.held = self.held, []
        whole: list[Record] = []
        for other in earlier:
            (self.held if len(earlier) < _MOST_HELD and self._outlasts(other, record) else whole).append(
                other
            )
        self.held.append(record)
        return whole

    def take_whole(self) -> list[Record]:
        """At the end of the file: those that need no more of it."""
        if self.in_a_line:
            return []
        whole = [record for record in self.held if not self._may_go_on(record)]
        self.held = [record for record in self.held if self._may_go_on(record)]
        return whole

    def _may_go_on(self, record: Record) -> bool:
        return isinstance(record, Refusal) or (self._is_table and record.trace is not None)

    def _outlasts(self, earlier: Record, later: Record) -> bool:
        """One cut can give several refusals, and the rows of several stations' traces may alternate."""
        alternate = self._is_table and earlier.station not in (None, later.station)
        return self._may_go_on(earlier) and (isinstance(later, Refusal) or alternate)
