"""The atlas from the cache, or else from a child process."""

import io
import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import structlog

from skypick.forecast.maps import SHAPE, Atlas
from skypick_adapters.system.files import cache_dir, write_atomically

FILE_NAME = "ccir-maps-1.npz"  # a change to what the file holds needs a new number
_COMMAND = (sys.executable, "-P", "-m", "skypick_adapters.climate.ccir")
_LONGEST_S = 300
_RETRY_S = 3600

log = structlog.get_logger()


def _parse(source: Path | io.BytesIO) -> Atlas:
    """The archive's checksum catches damage. NumPy and zipfile raise errors of many kinds for it."""
    with np.load(source) as archive:
        table = archive["table"]
    if (table.shape, table.dtype) != (SHAPE, np.uint16):
        raise ValueError("it holds another table")
    return Atlas(np.ascontiguousarray(table))


class CachedMaps:
    """Does nothing until the atlas is first asked for. Never raises: `problem` says why there is none.

    With `wait`, `atlas()` blocks while the child runs. Without it, it gives None meanwhile.
    """

    def __init__(self, *, wait: bool, folder: Path | None = None, command: Sequence[str] = _COMMAND) -> None:
        self.problem: str | None = None
        self._wait, self._command = wait, command
        self._path = (folder or cache_dir()) / FILE_NAME
        self._atlas: Atlas | None = None
        self._next_try_s = time.monotonic()
        self._thread: threading.Thread | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._closed = False

    @property
    def pending(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def atlas(self) -> Atlas | None:
        if self._atlas is None and time.monotonic() >= self._next_try_s and not self._closed:
            self._next_try_s = time.monotonic() + _RETRY_S
            self._atlas = self._read()
            if self._atlas is None and self._wait:
                self._compute()
            elif self._atlas is None:
                self._thread = threading.Thread(target=self._compute, name="maps", daemon=True)
                self._thread.start()
        return self._atlas

    def close(self) -> None:
        self._closed = True
        if child := self._child:
            child.kill()

    def _read(self) -> Atlas | None:
        try:
            return _parse(self._path)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except Exception as error:
            log.warning("cached maps are unusable", path=str(self._path), cause=str(error))
            return None

    def _compute(self) -> None:
        log.info("computing the monthly maps", path=str(self._path))
        try:
            archive = self._run_child()
            self._atlas, self.problem = _parse(io.BytesIO(archive)), None
        except Exception as error:
            if not self._closed:
                self.problem = f"the monthly maps could not be computed: {error}"
                log.warning("going on without the monthly maps", cause=str(error))
            return
        try:
            write_atomically(self._path, archive, suffix=f".{os.getpid()}.tmp")
        except OSError as error:
            log.warning("the monthly maps cannot be cached", path=str(self._path), cause=error.strerror)

    def _run_child(self) -> bytes:
        pipes = subprocess.PIPE
        with subprocess.Popen(self._command, stdin=subprocess.DEVNULL, stdout=pipes, stderr=pipes) as child:
            self._child = child
            try:
                output, errors = child.communicate(timeout=0 if self._closed else _LONGEST_S)
            finally:
                child.kill()
        if child.returncode:
            last_words = errors.decode(errors="replace").strip().rpartition("\n")[2]
            raise ChildProcessError(last_words or f"PyIRI ended with status {child.returncode}")
        return output
