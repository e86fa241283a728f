"""Sends each record of a watched folder once, when it is whole."""

import asyncio
import math
import time
from dataclasses import dataclass
from pathlib import Path

import structlog

from skypick.sounding import Refusal
from skypick_adapters.feeds.file_end import FileEnd, Record
from skypick_adapters.feeds.folder import ChangeEvents, Version, scan, version_of
from skypick_adapters.feeds.sender import Sender, off_the_loop
from skypick_adapters.formats import ReadOptions, read_file

QUIET_S = 1.0
"""A file is read once it has not changed for this long."""
PATIENCE_S = 10.0
"""A last record that may be unfinished waits this long. A file that never rests is read this often."""
_RESCAN_S = 5.0
_MEMORY_S = 86_400
_FILES_A_LOOK = 1000
_REST_PER_SCAN = 10  # keeps the scans of a huge folder to a tenth of a core
_UNENDED = "the last line has no line end, so it may be half written; it is sent once it has one"
_STATION_GUESSED = "the station has its file's name; if each sounding has a file of its own, give --station"
_TIME_GUESSED = "the sounding has its file's date; if that stands in for a missing time, a copy looks new"

log = structlog.get_logger()


@dataclass
class _Pending:
    """A file that is not done with. Times are on the monotonic clock."""

    version: Version
    changed_s: float
    read_s: float
    was_there: bool
    """It was in the folder before the folder was ever watched."""
    is_read: bool = False
    grows: bool = False

    def is_due(self, now_s: float) -> bool:
        rested = now_s - self.changed_s >= (PATIENCE_S if self.is_read else QUIET_S)
        return rested or (not self.is_read and now_s - self.read_s >= PATIENCE_S)


class Watcher:
    def __init__(self, folder: Path, options: ReadOptions, sender: Sender) -> None:
        self._folder, self._options, self._sender = folder, options, sender
        self._sent_list = sender.sent_list
        self._pending: dict[Path, _Pending] = {}
        self._faults: set[tuple[str, str | None]] = set()
        self._warned: set[str] = set()
        self._scan_s = 0.0

    async def run(self) -> None:
        log.info("watching", folder=str(self._folder))
        events, scanned_s = ChangeEvents(self._folder), -math.inf
        async with asyncio.TaskGroup() as group:
            group.create_task(events.collect(QUIET_S))
            while True:
                paths, now_s = events.take(), time.monotonic()
                if now_s - scanned_s >= max(
                    0 if events.needs_scan else _RESCAN_S, _REST_PER_SCAN * self._scan_s
                ):
                    events.needs_scan, scanned_s = False, now_s
                    await self.look(now_s)
                else:
                    await self.look(now_s, paths)
                await asyncio.sleep(QUIET_S / 4)

    async def look(self, now_s: float, only: set[Path] | None = None) -> None:
        """One pass over the folder, or `only` over those and the pending files. `now_s` is monotonic."""
        first = self._sent_list.horizon_s is None
        if only is None:
            await self._scan(now_s)
        elif not first and (paths := only | self._pending.keys()):
            self._note(await asyncio.to_thread(lambda: [v for v in map(version_of, paths) if v]), now_s)
        due = [pending for pending in self._pending.values() if pending.is_due(now_s)]
        due = sorted(due, key=lambda pending: pending.version.written_s)[-_FILES_A_LOOK:]
        for was_there in (True, False):
            if group := [pending for pending in due if pending.was_there == was_there]:
                for pending in group:
                    await self._read(pending, now_s)
                await self._sender.release(catch_up=not was_there)
        if first and self._sent_list.horizon_s is not None:
            await self._sender.release()

    async def _scan(self, now_s: float) -> None:
        sent_list, started_s = self._sent_list, time.monotonic()
        horizon_s = time.time() - _MEMORY_S  # also after the clock is set back
        if sent_list.horizon_s is not None:
            horizon_s = min(horizon_s, sent_list.horizon_s)
        first = sent_list.horizon_s is None
        versions, newest_s, faults = await asyncio.to_thread(scan, self._folder, horizon_s)
        self._scan_s = time.monotonic() - started_s
        self._report(faults)
        if any(fault.filename == str(self._folder) for fault in faults):
            self._pending.clear()
            return
        if first:
            old = {each.key for each in versions if time.time() - each.written_s > self._sender.max_age_s}
            sent_list.files |= old
        self._note(versions, now_s, first=first)
        # The horizon follows the files' own dates, which a file server's clock may have set.
        if first:
            sent_list.horizon_s = min(horizon_s, newest_s + 1e-3)
        elif newest_s and all(isinstance(fault, PermissionError) for fault in faults):  # all was seen
            unread_s = (each.version.changed_s for each in self._pending.values() if not each.is_read)
            sent_list.horizon_s = max(horizon_s, min([newest_s - _MEMORY_S, *unread_s]))
            sent_list.files &= {each.key for each in versions}

    def _note(self, versions: list[Version], now_s: float, *, first: bool = False) -> None:
        known, self._pending = self._pending, {}
        for version in versions:
            if version.key in self._sent_list.files or version.path == self._sender.file.path:
                continue
            pending = known.get(version.path) or _Pending(version, now_s, now_s, was_there=first)
            if pending.version != version:
                pending.version, pending.changed_s, pending.is_read = version, now_s, False
            self._pending[version.path] = pending

    def _report(self, faults: list[OSError]) -> None:
        present = {(str(fault.filename), fault.strerror) for fault in faults}
        for folder, cause in present - self._faults:
            log.warning("folder cannot be read; still trying", folder=folder, cause=cause)
        self._faults = present

    def _warn_of_guesses(self, record: Record, version: Version) -> None:
        """Once each: what the file's name and date stand in for."""
        if isinstance(record, Refusal):
            return
        guessed = {
            _STATION_GUESSED: not self._options.station and record.station == version.path.stem,
            _TIME_GUESSED: record.time.timestamp() == int(version.written_s),
        }
        for warning in {each for each, holds in guessed.items() if holds} - self._warned:
            self._warned.add(warning)
            log.warning(warning, file=str(version.path))

    async def _read(self, pending: _Pending, now_s: float) -> None:
        path, where, offer = pending.version.path, str(pending.version.path), self._sender.offer
        again, pending.is_read, pending.read_s = pending.is_read, True, now_s
        try:
            file_end = await asyncio.to_thread(FileEnd, path)
            async for record in off_the_loop(read_file(path, self._options)):
                self._warn_of_guesses(record, pending.version)
                for whole in file_end.add(record):
                    pending.grows |= offer(where, whole) and not again
        except OSError as error:
            self._sender.report(where, Refusal("unreadable", f"cannot be read: {error.strerror}"))
            pending.changed_s = now_s
            return
        if await asyncio.to_thread(version_of, path) != pending.version:
            return
        for whole in file_end.take_whole():
            offer(where, whole)
        if file_end.held and now_s - pending.changed_s < PATIENCE_S:
            return
        # A logger's buffer can stay half flushed for hours.
        for record in (
            [Refusal("unreadable", _UNENDED)] if file_end.in_a_line and pending.grows else file_end.held
        ):
            offer(where, record)
        self._sent_list.files.add(pending.version.key)
        del self._pending[path]
