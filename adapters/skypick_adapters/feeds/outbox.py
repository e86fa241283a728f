"""Holds messages until the broker has acknowledged them, through any outage."""

import asyncio
from bisect import insort
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime

import structlog

from skypick import limits
from skypick.settings import ClientSettings
from skypick_adapters.feeds.messages import Message
from skypick_adapters.mqtt import Connection, Topics, stay_connected

MOST_MESSAGES = 1000  # also what mosquitto queues for one subscriber
_MOST_BYTES = 32 * 2**20

log = structlog.get_logger()


class MessageQueue:
    """Ordered by time, and bounded: when it is full, the station with the most loses its oldest."""

    def __init__(self) -> None:
        self._stations: dict[str, list[Message]] = {}
        self._count = self._bytes = 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Message]:
        """Oldest first."""
        messages = (message for waiting in self._stations.values() for message in waiting)
        return iter(sorted(messages, key=lambda message: message.time))

    def add(self, message: Message) -> int:
        """Returns how many were dropped to make room."""
        insort(self._stations.setdefault(message.station, []), message, key=lambda each: each.time)
        self._count += 1
        self._bytes += len(message.payload)
        before = self._count
        while self._count > MOST_MESSAGES or self._bytes > _MOST_BYTES:
            self.discard(max(self._stations.values(), key=lambda w: (len(w), -w[0].time.timestamp()))[0])
        return before - self._count

    def oldest(self) -> Message | None:
        firsts = (waiting[0] for waiting in self._stations.values())
        return min(firsts, key=lambda message: message.time, default=None)

    def discard(self, message: Message) -> None:
        waiting = self._stations.get(message.station, [])
        if message in waiting:
            waiting.remove(message)
            self._count -= 1
            self._bytes -= len(message.payload)
            if not waiting:
                del self._stations[message.station]


class Outbox:
    def __init__(self, settings: ClientSettings, on_sent: Callable[[Message], None]) -> None:
        self._settings, self._on_sent = settings, on_sent
        self._topics = Topics(settings.mqtt)
        self._waiting = MessageQueue()
        self._retained: dict[str, Message] = {}
        self._posted = asyncio.Event()
        self._when_empty: Callable[[], None] | None = None

    def post(self, messages: Iterable[Message], when_empty: Callable[[], None]) -> None:
        """`when_empty` is called once all so far is delivered, unless a later post has replaced it."""
        if dropped := sum(self._waiting.add(message) for message in messages):
            log.warning("oldest soundings dropped", count=dropped, cause="too many wait for the broker")
        self._when_empty = when_empty
        self._posted.set()
        self._confirm()

    async def run(self) -> None:
        await stay_connected(self._settings.mqtt, self._deliver)

    def _confirm(self) -> None:
        if self._when_empty and not self._waiting:
            self._when_empty()
            self._when_empty = None

    async def _publish(self, connection: Connection, message: Message) -> None:
        await connection.publish(
            self._topics.sounding(message.station), message.payload, retain=message.retain
        )

    async def _restore(self, connection: Connection) -> None:
        """A broker that restarts may have lost what it retained."""
        replaced = {message.station for message in self._waiting if message.retain}
        for message in list(self._retained.values()):
            age_s = (datetime.now(UTC) - message.time).total_seconds()
            if message.station not in replaced and age_s <= self._settings.soundings.max_age_s:
                await self._publish(connection, message)

    async def _deliver(self, connection: Connection) -> None:
        await self._restore(connection)
        while True:
            self._posted.clear()
            while message := self._waiting.oldest():
                await self._publish(connection, message)
                self._waiting.discard(message)
                self._confirm()
                if message.retain:
                    self._retained.pop(message.station, None)
                    self._retained[message.station] = message
                    if len(self._retained) > limits.STATIONS:
                        del self._retained[next(iter(self._retained))]
                self._on_sent(message)
            await self._posted.wait()
