"""Reports that wait to be read. They are kept apart from soundings, so that a flood of them delays none."""

import asyncio
from collections import deque
from collections.abc import Callable

from skypick_adapters.formats.reports import REPORT_MESSAGE_BYTES
from skypick_adapters.mqtt import Incoming

_MOST_OF_A_LINK = 200
_MOST_BYTES = 2**23
_OVERHEAD_BYTES = 512  # makes each bound on bytes one on the count too
_BATCH_BYTES = 2**14
_TOO_LARGE = bytes(REPORT_MESSAGE_BYTES + 1)  # stands for any payload that the reader refuses by its size


def _size(message: Incoming) -> int:
    return len(message.topic) + len(message.payload) + _OVERHEAD_BYTES


class ReportQueue:
    """A queue a link, served in turn. A full one drops its oldest. Unknown topics share one queue."""

    def __init__(self, is_known: Callable[[str], bool]) -> None:
        self._is_known = is_known
        self._queues: dict[str, deque[Incoming]] = {}
        self._bytes = self._dropped = 0
        self.has_any = asyncio.Event()

    def put(self, message: Incoming) -> None:
        if message.too_large or len(message.payload) > REPORT_MESSAGE_BYTES:
            message = message._replace(payload=_TOO_LARGE)
        queue = self._queues.setdefault(message.topic if self._is_known(message.topic) else "", deque())
        queue.append(message)
        self._bytes += _size(message)
        if len(queue) > (_MOST_OF_A_LINK if self._bytes <= _MOST_BYTES else 1):
            self._bytes -= _size(queue.popleft())
            self._dropped += 1
        self.has_any.set()

    def take(self) -> tuple[list[Incoming], int]:
        """A few dozen at most, and how many were dropped unread since the last call."""
        batch, until_bytes = [], self._bytes - _BATCH_BYTES
        while self._queues and self._bytes > until_bytes:
            queue = self._queues.pop(key := next(iter(self._queues)))
            batch.append(queue.popleft())
            self._bytes -= _size(batch[-1])
            if queue:
                self._queues[key] = queue
        if not self._queues:
            self.has_any.clear()
        dropped, self._dropped = self._dropped, 0
        return batch, dropped
