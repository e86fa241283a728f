"""What the daemon has to say: the present value of each retained topic, and a short queue of the rest."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from skypick_adapters.mqtt.connection import Connection

_MOST_UNRETAINED = 2000


class Outbox:
    """Only a topic's latest value waits, so an outage costs no memory and no outdated advice follows it.

    `wake` is set when there is something to send. `is_sample` picks the topics that are worth reading back.
    """

    def __init__(self, wake: asyncio.Event, batch: int, is_sample: Callable[[str], object]) -> None:
        self._wake, self._batch, self._is_sample = wake, batch, is_sample
        self._retained: dict[str, bytes] = {}
        self.retired: set[str] = set()
        self._unsent: dict[str, None] = {}  # a set that keeps its order
        self._unretained: deque[tuple[str, bytes]] = deque(maxlen=_MOST_UNRETAINED)
        self.sample: tuple[str, bytes] | None = None
        """The last such topic that the broker has acknowledged, with its payload."""

    @property
    def has_unsent(self) -> bool:
        return bool(self._unsent or self._unretained)

    @property
    def topics(self) -> list[str]:
        return list(self._retained)

    def value(self, topic: str) -> bytes | None:
        return self._retained.get(topic)

    def owns(self, topic: str) -> bool:
        return topic in self._retained and topic not in self.retired

    def put(self, retained: Mapping[str, bytes], unretained: Iterable[tuple[str, bytes]] = ()) -> None:
        """An empty payload keeps a topic cleared."""
        for topic, payload in retained.items():
            self.retired.discard(topic)
            if self._retained.get(topic) != payload:
                self._retained[topic], self._unsent[topic] = payload, None
        self._unretained.extend(unretained)
        if self.has_unsent:
            self._wake.set()

    def retire(self, topics: Iterable[str]) -> None:
        """Clear these topics on the broker, and then forget them."""
        cleared = dict.fromkeys(topics, b"")
        self._unsent.update(dict.fromkeys(cleared))
        self.put(cleared)
        self.retired.update(cleared)

    def forget(self, topics: Iterable[str]) -> None:
        for topic in topics:
            self.retired.discard(topic)
            self._retained.pop(topic, None)
            self._unsent.pop(topic, None)

    def resend_all(self) -> None:
        self._unsent = dict.fromkeys(self._retained)
        self._wake.set()

    async def flush(self, connection: Connection) -> None:
        while self.has_unsent:
            await self.send_batch(connection)

    async def send_batch(self, connection: Connection) -> None:
        """Retained topics go first."""
        if topics := list(islice(self._unsent, self._batch)):
            for topic in topics:
                del self._unsent[topic]
            messages = [(each, self._retained[each]) for each in topics]
            await connection.publish_all(messages, retain=True)
            samples = (each for each in reversed(messages) if each[1] and self._is_sample(each[0]))
            self.sample = next(samples, self.sample)
            self.forget([each for each in topics if each in self.retired and each not in self._unsent])
        else:
            count = min(len(self._unretained), self._batch)
            await connection.publish_all([self._unretained.popleft() for _ in range(count)])
