"""The one way in: bytes are decoded, the format is told from the content, and nothing is ever raised."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.decoding import decode_pieces
from skypick_adapters.formats.echo_list import looks_like_echo_list, read_echo_list
from skypick_adapters.formats.files import PIECE_BYTES, check_size, file_pieces, saved_at
from skypick_adapters.formats.json_sounding import read_json
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.sao.layout import looks_like_sao
from skypick_adapters.formats.sao.text import read_sao
from skypick_adapters.formats.sao.xml import read_saoxml
from skypick_adapters.formats.table.listings import looks_like_listing, read_listing
from skypick_adapters.formats.table.scanner import read_table

HEAD_CHARACTERS = 2**15
"""How much of an input is looked at to tell its format."""

_NO_OPTIONS = ReadOptions()
_MOST_REFUSALS_IN_A_ROW = 10_000
_JSON_OPENING = re.compile(r'\s*(?:\{|\[\s*(?:[{\[\]"]|\Z|(?:[-\d.]+|null|true|false)\s*[,\]]))')
_XML_OPENING = re.compile(r"\s*<(?:[?!]|html|SAORecord)", re.IGNORECASE)
_JSON_LINE = re.compile(r'^[ \t\[]{0,16}\{\s{0,64}"', re.MULTILINE)


class Format(NamedTuple):
    looks_like: Callable[[str], object]
    """Is given the head of the decoded text."""
    read: Callable[[Iterable[str], Origin], Iterator[Sounding | Refusal]]
    """Is given the whole text in pieces. Yields a Refusal for a bad record, and raises one to give up."""
    notices_a_cut: bool = False
    """Whether a half-written record is always refused. If not, `send --watch` waits before the last."""


_FORMATS = (
    Format(_JSON_OPENING.match, read_json, notices_a_cut=True),
    Format(_XML_OPENING.match, read_saoxml, notices_a_cut=True),
    Format(looks_like_sao, read_sao, notices_a_cut=True),
    Format(looks_like_echo_list, read_echo_list),
    Format(looks_like_listing, read_listing),
    # These two are told by what follows a damaged opening.
    Format(re.compile("<SAORecord").search, read_saoxml, notices_a_cut=True),
    Format(_JSON_LINE.search, read_json, notices_a_cut=True),
    Format(lambda _: True, read_table),
)
"""The first that fits is used. A new format is a module beside this one, and a line in this list."""


def format_of(head: str) -> Format:
    return next(each for each in _FORMATS if each.looks_like(head))


def _records(data: Iterable[bytes], origin: Origin) -> Iterator[Sounding | Refusal]:
    pieces = decode_pieces(data, origin.options.encoding)
    head = ""
    while len(head) < HEAD_CHARACTERS and (piece := next(pieces, None)) is not None:
        head += piece
    if not head.strip() and len(head) < HEAD_CHARACTERS:
        raise Refusal("unreadable", "the input is empty")
    refusals_in_a_row, empty = 0, True
    for record in format_of(head).read(chain([head], pieces), origin):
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


def read_file(
    path: Path, options: ReadOptions = _NO_OPTIONS, on_progress: Callable[[int], None] | None = None
) -> Iterator[Sounding | Refusal]:
    """Each record of a file or a pipe, or why it is not one. `on_progress` gets the bytes read so far."""
    return _read(file_pieces(path, on_progress), Origin(options, path.stem, saved_at(path)))


def read_bytes(data: bytes, options: ReadOptions = _NO_OPTIONS) -> Iterator[Sounding | Refusal]:
    """Each record of a message or an HTTP body, or why it is not one."""

    def pieces() -> Iterator[bytes]:
        check_size(len(data))
        yield from (data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES))

    return _read(pieces(), Origin(options))
