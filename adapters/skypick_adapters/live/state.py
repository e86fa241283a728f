"""The service's memory on disk: one versioned file, replaced atomically."""

import json
import os
from pathlib import Path

import structlog
from pydantic import ValidationError

from skypick.service import Memory
from skypick.validation import describe
from skypick_adapters.system.files import write_atomically

FORMAT = 2
# Format 1 lacks the stations' histories and what links have learnt, and `Memory` reads those as empty.
_READABLE = (1, FORMAT)

log = structlog.get_logger()


class StateFile:
    """Never raises: `problem` says why the state is not being saved, and the advice goes on without it."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "state.json"
        self.problem: str | None = None
        self._leave_alone = False
        self._saved: Memory | None = None
        self._lock: int | None = None

    def load(self) -> Memory | None:
        try:
            if not self.path.parent.is_dir():
                return None
            self._claim()
            document = json.loads(self.path.read_bytes())
            version = document.get("format") if isinstance(document, dict) else None
            if isinstance(version, int) and version > FORMAT:
                self._give_up(f"{self.path} is of format {version}, from a newer skypick")
                return None
            if version not in _READABLE:
                raise ValueError("format: is missing or unknown")
            self._saved = Memory.model_validate(document)
        except FileNotFoundError:
            return None
        except BlockingIOError as error:
            self._report(f"{self.path}: {error.strerror}")
        except OSError as error:
            self._give_up(f"{self.path} cannot be read: {error.strerror}")
        except (ValueError, RecursionError) as error:
            self._set_aside(describe(error) if isinstance(error, ValidationError) else str(error))
        return self._saved

    def save(self, memory: Memory) -> None:
        """Writes only what differs from the file."""
        if self._leave_alone or (memory == self._saved and not self.problem):
            return
        document = {"format": FORMAT, **memory.model_dump(mode="json", exclude_none=True)}
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._claim()
            write_atomically(self.path, json.dumps(document).encode())
        except OSError as error:
            self._report(f"{self.path} cannot be written: {error.strerror}")
            return
        if self.problem:
            log.info("state saved again", path=str(self.path))
        self.problem, self._saved = None, memory

    def close(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _claim(self) -> None:
        """Two daemons in one folder would overwrite each other's state and clear each other's links."""
        import fcntl  # POSIX only, and the other commands load on any system

        if self._lock is not None:
            return
        self._lock = os.open(self.path.parent, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            self.close()
            raise BlockingIOError(error.errno, "another daemon uses this folder; set state.dir") from None
        except OSError:
            pass  # a file system without locks

    def _set_aside(self, cause: str) -> None:
        names = (self.path.with_name(f"state.json.corrupt{n or ''}") for n in range(10))
        aside = next((name for name in names if not name.exists()), self.path.with_suffix(".json.corrupt9"))
        try:
            self.path.replace(aside)
        except OSError as error:
            self._give_up(f"{self.path} is corrupt and cannot be moved: {error.strerror}")
        else:
            log.warning("corrupt state file set aside", path=str(aside), cause=cause)

    def _give_up(self, why: str) -> None:
        self._leave_alone = True
        self._report(f"{why}; it is left untouched")

    def _report(self, problem: str) -> None:
        if problem != self.problem:
            log.warning("state is not saved", cause=problem)
        self.problem = problem
