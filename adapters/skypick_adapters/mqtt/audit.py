"""Reads what the daemon last published back from the broker, which acknowledges even what its ACL denies."""

import asyncio
import contextlib
from collections.abc import Callable

import structlog

from skypick_adapters.mqtt.connection import Connection, Incoming
from skypick_adapters.mqtt.errors import SubscriptionRefused
from skypick_adapters.mqtt.outbox import Outbox

_PERIOD_S = 5
_ANSWER_S = 3
_IDLE_PERIODS = 12
_LONGEST_RETRY_S = 120
_SUSPECTS = (
    "its ACL may deny this user, its message_size_limit may be too low, or another client overwrites it"
)

log = structlog.get_logger()


class Audit:
    """While `problem` is set, `on_failure` is called now and then to have everything published again."""

    def __init__(self, subject: str, outbox: Outbox, on_failure: Callable[[], None]) -> None:
        self._subject, self._outbox, self._on_failure = subject, outbox, on_failure
        self.problem: str | None = None
        self._sample: tuple[str, bytes] | None = None
        self._confirmed = asyncio.Event()

    def hear(self, message: Incoming) -> None:
        topic, sent = self._sample or (None, None)
        if message.topic == topic and message.payload in (sent, self._outbox.value(message.topic)):
            self._confirmed.set()

    async def run(self, connection: Connection) -> None:
        """Soon after each change, and once a minute without any."""
        wait_s, idle = _PERIOD_S, 0
        while True:
            await asyncio.sleep(wait_s)
            sample, idle = self._outbox.sample, idle + 1
            if sample is None or (sample == self._sample and not self.problem and idle < _IDLE_PERIODS):
                continue
            self._sample, idle = sample, 0
            problem = await self._read_back(connection, sample[0])
            if problem is None:
                if self.problem:
                    log.info(f"the broker holds the {self._subject} again")
                self.problem, wait_s = None, _PERIOD_S
            elif self._outbox.owns(sample[0]):
                if self.problem:
                    wait_s = min(2 * wait_s, _LONGEST_RETRY_S)
                else:
                    log.warning(f"own {self._subject} not read back", topic=sample[0], cause=problem)
                self.problem = problem
                self._on_failure()

    async def _read_back(self, connection: Connection, topic: str) -> str | None:
        """Why the broker does not give the topic's value; None if it does."""
        self._confirmed.clear()
        try:
            await connection.subscribe(topic, qos=0)
        except SubscriptionRefused as refusal:
            return str(refusal)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_ANSWER_S):
                await self._confirmed.wait()
        await connection.unsubscribe(topic)
        return (
            None if self._confirmed.is_set() else f"the broker does not hold the {self._subject}: {_SUSPECTS}"
        )
