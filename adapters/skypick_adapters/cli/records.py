"""The records of the files and folders on a command line, with a progress bar on a terminal."""

import contextlib
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Self

from skypick import limits
from skypick.sounding import Refusal, Sounding
from skypick.validation import iso, printable
from skypick_adapters.cli.exits import note
from skypick_adapters.formats import ReadOptions, read_file

_PLACE_IN_FILE = re.compile(r"^[\w ]*line \d+: ")

_Kind = tuple[str | None, str]


def files_in(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for the files under it, by name, less the hidden ones."""
    files = []
    for path in paths:
        if path.is_dir():
            inside = (each for each in sorted(path.rglob("*")) if each.is_file())
            files += [f for f in inside if not any(p.startswith(".") for p in f.relative_to(path).parts)]
        else:
            files.append(path)
    return files


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


@contextlib.contextmanager
def progress(files: Sequence[Path]) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with each further number of bytes read."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, soft_wrap=True, markup=False, highlight=False, emoji=False)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("Reading", total=sum(map(_size, files)) or None)
        yield lambda count: bar.advance(task, count)


def records_of(
    path: Path, options: ReadOptions, advance: Callable[[int], None] = lambda _: None
) -> Iterator[Sounding | Refusal]:
    done = 0

    def on_progress(total: int) -> None:
        nonlocal done
        advance(total - done)
        done = total

    return read_file(path, options, on_progress)


def passed_over(path: Path | None, refusal: Refusal) -> str:
    """One line on a record that gave no layer."""
    time = iso(refusal.time) if refusal.time else None
    where = " ".join(part for part in (refusal.station, time) if part)
    return ": ".join(part for part in (path and printable(str(path)), where, refusal.detail) if part)


class PassedOver:
    """Reports the records that gave no layer. Those with no trace or height, often dozens, share one line."""

    def __init__(self, say: Callable[[str], None] = note) -> None:
        self._say = say
        self._first: dict[_Kind, tuple[Path | None, Refusal]] = {}
        self._times: dict[_Kind, list[datetime]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for (station, cause), times in self._times.items():
            if len(times) == 1:
                self._say(passed_over(*self._first[station, cause]))
            else:
                span = f"from {iso(min(times))} to {iso(max(times))}"
                self._say(f"{station + ': ' if station else ''}{len(times):,} records {span}: {cause}")

    def add(self, path: Path | None, refusal: Refusal) -> None:
        """A damaged or doubtful record is reported at once, and the rest when the `with` block ends."""
        kind = refusal.station, _PLACE_IN_FILE.sub("", refusal.detail)
        room = kind in self._times or len(self._times) < limits.STATIONS
        if refusal.reason == "no_layer" and refusal.time and room:
            self._first.setdefault(kind, (path, refusal))
            self._times.setdefault(kind, []).append(refusal.time)
        else:
            self._say(passed_over(path, refusal))
