"""The one way in: bytes are decoded, the format is told from the content, and nothing is ever raised."""

import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from io import BufferedReader
from itertools import chain
from pathlib import Path

from skypick import limits
from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.decoding import decode_pieces
from skypick_adapters.formats.json_sounding import read_json_sounding
from skypick_adapters.formats.json_stream import json_objects
from skypick_adapters.formats.kc2g import is_kc2g_row, read_kc2g_row
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.sao.layout import looks_like_sao
from skypick_adapters.formats.sao.text import read_sao
from skypick_adapters.formats.sao.xml import read_saoxml
from skypick_adapters.formats.table.giro import looks_like_giro, read_giro
from skypick_adapters.formats.table.scanner import read_table

_Reader = Callable[[Iterable[str], Origin], Iterator[Sounding | Refusal]]

_NO_OPTIONS = ReadOptions()
_PIECE_BYTES = 2**16
_HEAD_CHARACTERS = 2**15
_MOST_REFUSALS_IN_A_ROW = 10_000
_LATEST_FILE_DATE_S = 2**33
_JSON_OPENING = re.compile(r'\s*(?:\{|\[\s*(?:[{\[\]"]|\Z|(?:[-\d.]+|null|true|false)\s*[,\]]))')
_XML_OPENING = re.compile(r"\s*<(?:[?!]|html|SAORecord)", re.IGNORECASE)
_JSON_LINE = re.compile(r'^[ \t\[]{0,16}\{\s{0,64}"', re.MULTILINE)


def _read_json(pieces: Iterable[str], origin: Origin) -> Iterator[Sounding | Refusal]:
    for item in json_objects(pieces):
        if isinstance(item, Refusal):
            yield item
        else:
            line, record = item
            yield (read_kc2g_row if is_kc2g_row(record) else read_json_sounding)(line, record, origin)


_FORMATS: tuple[tuple[Callable[[str], object], _Reader], ...] = (
    (_JSON_OPENING.match, _read_json),
    (_XML_OPENING.match, read_saoxml),
    (looks_like_sao, read_sao),
    (looks_like_giro, read_giro),
    # These two are told by what follows a damaged opening.
    (re.compile("<SAORecord").search, read_saoxml),
    (_JSON_LINE.search, _read_json),
)
"""Each format's test of the first 32,768 characters, and its reader. Anything else is read as a table."""


def _records(data: Iterable[bytes], origin: Origin) -> Iterator[Sounding | Refusal]:
    pieces = decode_pieces(data, origin.options.encoding)
    head = ""
    while len(head) < _HEAD_CHARACTERS and (piece := next(pieces, None)) is not None:
        head += piece
    if not head.strip() and len(head) < _HEAD_CHARACTERS:
        raise Refusal("unreadable", "the input is empty")
    refusals_in_a_row, empty = 0, True
    reader = next((reader for looks_like, reader in _FORMATS if looks_like(head)), read_table)
    for record in reader(chain([head], pieces), origin):
        yield record
        empty = False
        refusals_in_a_row = refusals_in_a_row + 1 if isinstance(record, Refusal) else 0
        if refusals_in_a_row == _MOST_REFUSALS_IN_A_ROW:
            raise Refusal(
                "unreadable", f"{refusals_in_a_row:,} records in a row were refused; the rest is not read"
            )
    if empty:
        raise Refusal("unreadable", "the input holds no records")


def _read(data: Iterable[bytes], origin: Origin) -> Iterator[Sounding | Refusal]:
    try:
        yield from _records(data, origin)
    except Refusal as refusal:
        yield refusal
    except Exception as error:  # One input must not stop a daemon that others depend on.
        yield Refusal("internal_error", f"the reader failed: {type(error).__name__}: {error}")


def _too_large() -> Refusal:
    return Refusal("too_large", f"a file may take at most {limits.FILE_BYTES >> 20} MiB")


def _cannot_read(error: OSError | ValueError) -> Refusal:
    return Refusal("unreadable", f"cannot be read: {getattr(error, 'strerror', None) or error}")


def _file_pieces(file: BufferedReader, on_progress: Callable[[int], None] | None) -> Iterator[bytes]:
    total = 0
    while True:
        try:
            piece = file.read(_PIECE_BYTES)
        except OSError as error:
            raise _cannot_read(error) from None
        if not piece:
            return
        total += len(piece)
        if total > limits.FILE_BYTES:
            raise _too_large()
        if on_progress:
            on_progress(total)
        yield piece


def read_file(
    path: Path, options: ReadOptions = _NO_OPTIONS, on_progress: Callable[[int], None] | None = None
) -> Iterator[Sounding | Refusal]:
    """Each record of a file or a pipe, or why it is not one. `on_progress` gets the bytes read so far."""
    try:
        file = path.open("rb")
    except (OSError, ValueError) as error:
        yield _cannot_read(error)
        return
    with file:
        status = os.fstat(file.fileno())
        if status.st_size > limits.FILE_BYTES:
            yield _too_large()
            return
        # A pipe's date is the present, which would make any old trace look fresh.
        dated = stat.S_ISREG(status.st_mode) and 0 <= status.st_mtime < _LATEST_FILE_DATE_S
        saved = datetime.fromtimestamp(int(status.st_mtime), UTC) if dated else None
        yield from _read(_file_pieces(file, on_progress), Origin(options, path.stem, saved))


def read_bytes(data: bytes, options: ReadOptions = _NO_OPTIONS) -> Iterator[Sounding | Refusal]:
    """Each record of a message or an HTTP body, or why it is not one."""
    if len(data) > limits.FILE_BYTES:
        return iter([_too_large()])
    return _read((data[i : i + _PIECE_BYTES] for i in range(0, len(data), _PIECE_BYTES)), Origin(options))
