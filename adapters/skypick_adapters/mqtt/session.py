"""The daemon's presence on the broker: its subscriptions, its status, and all that it retains."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Iterable

import structlog

from skypick.settings import MqttSettings
from skypick_adapters.mqtt.audit import Audit
from skypick_adapters.mqtt.connection import Connection, Incoming
from skypick_adapters.mqtt.outbox import Outbox
from skypick_adapters.mqtt.reconnect import stay_connected
from skypick_adapters.mqtt.topics import OFFLINE, ONLINE, Topics
from skypick_adapters.system.allowance import Allowance

_FAREWELL_S = 3
_LARGEST_OWN_BYTES = 2**16

log = structlog.get_logger()


def _publisher(payload: bytes) -> object:
    try:
        return json.loads(payload[:_LARGEST_OWN_BYTES])["daemon"]
    except (ValueError, TypeError, KeyError, RecursionError):
        return None


class Session:
    """`on_connect` is awaited before announcing, so that soundings which waited shape the first advice."""

    def __init__(
        self,
        settings: MqttSettings,
        on_sounding: Callable[[Incoming], None],
        on_connect: Callable[[], Awaitable[None]],
        *,
        persistent: bool = True,
    ) -> None:
        self.settings, self.topics = settings, Topics(settings)
        self.outbox = Outbox(self.topics)
        self._on_sounding, self._on_connect, self._persistent = on_sounding, on_connect, persistent
        self._away: str | None = "not connected to the broker yet"
        self._own_ids = [settings.daemon_id]
        self._audit = Audit(self.outbox, self._announce_again)
        self._task: asyncio.Task[None] | None = None
        self._leaving = self._announcing = False
        self._refetching: set[str] = set()
        self._corrections = Allowance(5, 10)

    @property
    def problem(self) -> str | None:
        """None while connected, with all retained state announced and standing."""
        return self._away or self._audit.problem

    def start(self, group: asyncio.TaskGroup) -> None:
        self._task = group.create_task(
            stay_connected(
                self.settings,
                self._attend,
                on_message=self._hear,
                on_problem=self._lose,
                session_id=self.settings.daemon_id if self._persistent else None,
                will=(self.topics.status, OFFLINE),
            )
        )

    async def leave(self) -> None:
        """A bare frequency cannot expire by itself, so none is left behind."""
        self._leaving = True
        self.outbox.clear_frequencies()
        self.outbox.wake.set()
        if self._task:
            if self._away is None and (await asyncio.wait([self._task], timeout=_FAREWELL_S))[1]:
                log.warning("the broker did not confirm the stop, so bare frequencies may remain on it")
            self._task.cancel()
            await asyncio.wait([self._task])
        self._lose("stopped")

    def succeed(self, before: "Session") -> None:
        """Take over what a session under other settings has left to clear."""
        self._own_ids += before._own_ids
        self.outbox.retire(before.outbox.retired)

    def refetch(self, stations: Iterable[str]) -> None:
        """Have the broker send these stations' retained soundings again; "#" means all."""
        self._refetching.update(map(self.topics.sounding, stations))
        self.outbox.wake.set()

    async def _attend(self, connection: Connection) -> None:
        topics = self.topics
        await connection.subscribe(topics.sounding("#"))
        leftovers = (topics.recommendation("+"), topics.layer("+"))
        await connection.subscribe(topics.status, *leftovers, qos=0)
        await connection.unsubscribe(*leftovers)
        await self._on_connect()
        self._announcing = True
        async with asyncio.TaskGroup() as group:
            audit = group.create_task(self._audit.run(connection))
            while not self._leaving:
                self.outbox.wake.clear()
                await self._speak(connection)
                await self.outbox.wake.wait()
            audit.cancel()
        await self.outbox.flush(connection)
        await connection.publish(topics.status, OFFLINE, retain=True)

    async def _speak(self, connection: Connection) -> None:
        if self._announcing:
            self._announcing = False
            self.outbox.resend_all()
            await self.outbox.flush(connection)
            self._away = None
            await connection.publish(self.topics.status, ONLINE, retain=True)
        await self.outbox.flush(connection)
        if self._refetching:
            filters, self._refetching = self._refetching, set()
            await connection.subscribe(*filters)
            if extra := filters - {self.topics.sounding("#")}:
                await connection.unsubscribe(*extra)

    def _announce_again(self) -> None:
        self._announcing = True
        self.outbox.wake.set()

    def _hear(self, message: Incoming) -> None:
        if self.topics.station_of(message.topic) is not None:
            self._on_sounding(message)
        elif message.topic == self.topics.status:
            # A late will, or the farewell of another daemon under this prefix, would stand for ever.
            if not message.retained and message.payload != ONLINE and self._corrections.take():
                self._announce_again()
        elif self.outbox.owns(message.topic):
            self._audit.hear(message)
        elif message.retained:
            self._sweep(message)

    def _sweep(self, message: Incoming) -> None:
        """Clear what this daemon once published and no longer has. Another's topics are not touched."""
        link = self.topics.link_of(message.topic)
        topics = self.topics.of_link(link) if link else (message.topic,)
        if _publisher(message.payload) in self._own_ids:
            self.outbox.retire(topics)
        else:
            self.outbox.forget(topics)

    def _lose(self, cause: str) -> None:
        self._away = cause
