"""Looks at a folder: which files it holds, and when something has changed."""

import asyncio
import hashlib
import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

import structlog
import watchfiles

_UNFINISHED = re.compile(
    r"^[.~#]|(?:~|\.(?:tmp|temp|part|partial|filepart|crdownload|download|swp|lock))$", re.IGNORECASE
)
_MOST_EVENTS = 1000

log = structlog.get_logger()


class Version(NamedTuple):
    """One state of one file. Any write gives another `key`."""

    path: Path
    key: str
    written_s: float
    changed_s: float
    """Also moves when the file is copied or renamed with its date kept."""


class Scan(NamedTuple):
    versions: list[Version]
    newest_s: float
    """The last change of any file; 0 if there is none."""
    faults: list[OSError]
    """Of the folders that cannot be listed."""


def _status(path: Path | str) -> os.stat_result | None:
    """None for anything but a file with something in it."""
    try:
        status = os.stat(path)  # noqa: PTH116 (a Path for each file would slow a scan)
    except OSError:
        return None
    return status if stat.S_ISREG(status.st_mode) and status.st_size else None


def _changed_s(status: os.stat_result) -> float:
    return max(status.st_mtime, status.st_ctime)


def _version(path: Path, status: os.stat_result) -> Version:
    facts = ascii((str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    key = hashlib.blake2b(facts.encode(), digest_size=8).hexdigest()
    return Version(path, key, status.st_mtime, _changed_s(status))


def version_of(path: Path) -> Version | None:
    return _version(path, status) if (status := _status(path)) else None


def scan(folder: Path, since_s: float) -> Scan:
    """The files under it that have changed since then, less hidden and unfinished ones."""
    versions, newest_s, faults = [], 0.0, list[OSError]()
    for parent, folders, names in os.walk(folder, onerror=faults.append):
        folders[:] = [name for name in folders if not _UNFINISHED.search(name)]
        for name in names:
            if not _UNFINISHED.search(name) and (status := _status(f"{parent}/{name}")):
                newest_s = max(newest_s, _changed_s(status))
                if _changed_s(status) >= since_s:
                    versions.append(_version(Path(parent, name), status))
    return Scan(versions, newest_s, faults)


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (never raises)


def _identity(folder: Path) -> tuple[int, int] | None:
    try:
        status = folder.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


class ChangeEvents:
    """What the system's change events say. They miss a network share, and a new folder's first files."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._paths: set[Path] = set()
        self.needs_scan = False

    def take(self) -> set[Path]:
        paths, self._paths = self._paths, set()
        return paths

    def _add(self, path: Path) -> None:
        if len(self._paths) >= _MOST_EVENTS or not path.is_relative_to(self._folder) or _is_folder(path):
            self.needs_scan = True
        elif not any(map(_UNFINISHED.search, path.relative_to(self._folder).parts)):
            self._paths.add(path)

    async def collect(self, retry_s: float) -> None:
        told = False
        while True:
            if identity := _identity(self._folder):
                try:
                    await self._until_replaced(identity, retry_s)
                except Exception as error:  # such as the limit of watches, or a name that is not UTF-8
                    if not told:
                        log.info("no change events; the folder is still looked at", cause=str(error))
                    told = True
            await asyncio.sleep(retry_s)

    async def _until_replaced(self, identity: tuple[int, int], check_s: float) -> None:
        changes = watchfiles.awatch(
            self._folder,
            watch_filter=None,
            debounce=200,
            rust_timeout=round(check_s * 1000),
            yield_on_timeout=True,
            ignore_permission_denied=True,
        )
        unseen = {self._folder}  # whatever came before the events began
        async for events in changes:
            paths = {Path(path) for _, path in events}
            for path in paths | unseen:
                self._add(path)
            unseen.clear()
            if self._folder in paths or _identity(self._folder) != identity:
                return
