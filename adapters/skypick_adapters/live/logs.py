"""Logs go to stderr: readable on a terminal, JSON otherwise, and never with local variables."""

import atexit
import contextlib
import logging
import os
import queue
import sys
import threading

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from skypick.validation import printable
from skypick_adapters.system.allowance import Allowance

_BURST = {"debug": 1000, "info": 100}
_PROBLEM_BURST = 30
_REFILL_S = 2
_WAITING_LINES = 2000
_LAST_LINES_S = 1


class _FloodGuard:
    """Lets each kind of line through in a burst and then slowly; the next line counts those left out.

    A kind is an event with its `reason`, so a flood of one fault does not hide another.
    """

    def __init__(self) -> None:
        self._allowances: dict[tuple[object, object], Allowance] = {}
        self._left_out: dict[tuple[object, object], int] = {}

    def __call__(self, _logger: WrappedLogger, level: str, event: EventDict) -> EventDict:
        kind = (event.get("event"), event.get("reason"))
        if kind not in self._allowances:
            self._allowances[kind] = Allowance(_BURST.get(level, _PROBLEM_BURST), _REFILL_S)
        if not self._allowances[kind].take():
            self._left_out[kind] = self._left_out.get(kind, 0) + 1
            raise structlog.DropEvent
        if left_out := self._left_out.pop(kind, 0):
            event["similar_left_out"] = left_out
        return event


class _LibraryHandler(logging.Handler):
    """Gives the lines of asyncio and other libraries the form of our own."""

    def emit(self, record: logging.LogRecord) -> None:
        structlog.get_logger().log(
            logging.ERROR if record.levelno >= logging.ERROR else logging.WARNING,
            "library message",
            reason=record.name,
            detail=record.getMessage(),
            exc_info=record.exc_info,
        )


class _Stderr:
    """A log that cannot be written, on a full disk or a closed pipe, must not stop the advice."""

    def msg(self, line: str) -> None:
        with contextlib.suppress(OSError, ValueError):
            sys.stderr.write(line + "\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = msg


class _Backstage:
    """Writes on a thread of its own, so that a paused terminal or an unread pipe only loses lines."""

    def __init__(self) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(_WAITING_LINES)
        self._writer = threading.Thread(target=self._write, name="log", daemon=True)
        self._writer.start()
        atexit.register(self._finish)

    def msg(self, line: str | None) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(line)

    debug = info = warning = error = critical = msg

    def _write(self) -> None:
        # Not through sys.stderr, whose lock a blocked write would still hold as Python ends.
        while (line := self._lines.get()) is not None:
            data = f"{line}\n".encode(errors="backslashreplace")
            with contextlib.suppress(OSError):
                while data:
                    data = data[os.write(2, data) :]

    def _finish(self) -> None:
        self.msg(None)
        self._writer.join(_LAST_LINES_S)


def _one_line(_logger: WrappedLogger, _level: str, event: EventDict) -> EventDict:
    return {
        key: printable(value, 1000) if isinstance(value, str) and key != "exception" else value
        for key, value in event.items()
    }


def configure_logging(level: int = logging.INFO, *, never_block: bool = False) -> None:
    output = _Backstage() if never_block else _Stderr()
    renderer: Processor = structlog.processors.JSONRenderer(ensure_ascii=False, default=str)
    if sys.stderr.isatty():
        renderer = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
    structlog.configure(
        processors=[
            _FloodGuard(),
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            _one_line,
            renderer,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: output,
    )
    logging.basicConfig(level=logging.WARNING, handlers=[_LibraryHandler()], force=True)
    logging.captureWarnings(capture=True)
