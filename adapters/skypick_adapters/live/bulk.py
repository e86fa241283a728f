"""Reads large messages aside, in slices, so that one station's long table holds up no other's sounding."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from skypick_adapters.live.engine import Engine
from skypick_adapters.live.inbox import Inbox
from skypick_adapters.live.intake import Intake
from skypick_adapters.live.payloads import Record
from skypick_adapters.live.slices import next_slice
from skypick_adapters.mqtt import Incoming

_BULK_BYTES = 2**15  # less is read within a round: an SAO record, or a table of 1,000 rows in 0.2 s


class _Reading(NamedTuple):
    """All that waited of one topic."""

    topic: str
    size_bytes: int
    records: Iterator[Record | None]
    intake: Intake


def _sizes(messages: Iterable[Incoming]) -> Counter[str]:
    sizes: Counter[str] = Counter()
    for message in messages:
        sizes[message.topic] += len(message.payload)
    return sizes


class BulkReader:
    """Each topic's messages keep their order. Among topics, the one with the least to read goes first.

    `waiting` bounds what has not been begun. `add` puts a slice into its intake on the engine's thread, so
    reading pauses while a round is computed. `on_finished` is called when there is something to `collect`.
    """

    def __init__(
        self,
        engine: Engine,
        waiting: Inbox,
        add: Callable[[Intake, list[Record | None]], Awaitable[None]],
        on_finished: Callable[[], None],
    ) -> None:
        self._engine, self._waiting, self._add, self._on_finished = engine, waiting, add, on_finished
        self._begun: list[_Reading] = []  # each is under half the size of the one before
        self._finished: list[Intake] = []
        self._changed = asyncio.Event()

    @property
    def is_busy(self) -> bool:
        return bool(self._begun or self._waiting or self._finished)

    def divert(self, messages: list[Incoming]) -> list[Incoming]:
        """Keeps those that are to be read aside, and returns the others."""
        aside = {topic for topic, size_bytes in _sizes(messages).items() if size_bytes > _BULK_BYTES}
        aside.update(each.topic for each in self._waiting)
        aside.update(each.topic for each in self._begun)
        for message in messages:
            if message.topic in aside:
                self._waiting.put(message)
                self._changed.set()
        return [message for message in messages if message.topic not in aside]

    def collect(self) -> tuple[list[Intake], int]:
        """What has been read to its end, and how many messages were dropped unread since the last call."""
        finished, self._finished = self._finished, []
        return finished, self._waiting.take_dropped()

    async def run(self) -> None:
        """On a thread of its own, since a reader may work for seconds before it gives its first record."""
        thread, loop = ThreadPoolExecutor(1, "bulk"), asyncio.get_running_loop()
        try:
            while True:
                if self._changed.is_set() or not self._begun:
                    await self._changed.wait()
                    self._changed.clear()
                    self._begin_smallest()
                elif records := await loop.run_in_executor(thread, next_slice, self._begun[-1].records):
                    await self._add(self._begun[-1].intake, records)
                else:
                    self._finished.append(self._begun.pop().intake)
                    self._changed.set()
                    self._on_finished()
        finally:
            thread.shutdown(wait=False)

    def _begin_smallest(self) -> None:
        begun = {each.topic for each in self._begun}
        sizes = _sizes(each for each in self._waiting if each.topic not in begun)
        if not sizes:
            return
        topic = min(sizes, key=sizes.__getitem__)
        if not self._begun or 2 * sizes[topic] < self._begun[-1].size_bytes:
            records = self._engine.read(self._waiting.take(topic))
            self._begun.append(_Reading(topic, sizes[topic], records, self._engine.new_intake()))
