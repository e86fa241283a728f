"""A file's bytes, a piece at a time and within the limit."""

import os
import stat
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path

from skypick import limits
from skypick.sounding import Refusal

PIECE_BYTES = 2**16
CANNOT_READ = "cannot be read: "
"""How a refusal begins that is the disk's fault and not the content's."""
_LATEST_FILE_DATE_S = 2**33


def check_size(size_bytes: int) -> None:
    if size_bytes > limits.FILE_BYTES:
        raise Refusal("too_large", f"a file may take at most {limits.FILE_BYTES >> 20} MiB")


def file_pieces(path: Path, on_progress: Callable[[int], None] | None = None) -> Iterator[bytes]:
    """Of a file or a pipe. `on_progress` gets the bytes read so far. Raises Refusal."""
    try:
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            total = 0
            while piece := file.read(PIECE_BYTES):
                check_size(total := total + len(piece))
                if on_progress:
                    on_progress(total)
                yield piece
    except (OSError, ValueError) as error:
        raise Refusal("unreadable", f"{CANNOT_READ}{getattr(error, 'strerror', None) or error}") from None


def saved_at(path: Path) -> datetime | None:
    """None for a pipe, whose date is the present and would make any old trace look fresh."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    dated = stat.S_ISREG(status.st_mode) and 0 <= status.st_mtime < _LATEST_FILE_DATE_S
    return datetime.fromtimestamp(int(status.st_mtime), UTC) if dated else None
