"""The daemon's presence on the broker: its subscriptions, its status, and all that it retains."""

import asyncio
import contextlib
import json
from collections.abc import Awaitable, Callable, Iterable

import structlog

from skypick.settings import MqttSettings
from skypick_adapters.mqtt.audit import Audit
from skypick_adapters.mqtt.connection import Connection, Incoming
from skypick_adapters.mqtt.errors import SubscriptionRefused
from skypick_adapters.mqtt.optional import OptionalStep
from skypick_adapters.mqtt.outbox import Outbox
from skypick_adapters.mqtt.reconnect import stay_connected
from skypick_adapters.mqtt.report_line import ReportLine
from skypick_adapters.mqtt.subscription import Subscription
from skypick_adapters.mqtt.topics import OFFLINE, ONLINE, Topics
from skypick_adapters.system.allowance import Allowance

_FAREWELL_S = 3
_ADVICE_IN_FLIGHT, _OUTLOOKS_IN_FLIGHT = 250, 10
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
        on_report: Callable[[Incoming], None],
        on_connect: Callable[[], Awaitable[None]],
        *,
        persistent: bool = True,
    ) -> None:
        self.settings, self.topics = settings, (topics := Topics(settings))
        self._on_sounding, self._on_connect = on_sounding, on_connect
        self._persistent, self._own_ids = persistent, [settings.daemon_id]
        self._wake = asyncio.Event()
        self.outbox = Outbox(self._wake, _ADVICE_IN_FLIGHT, topics.link_of)
        self.outlooks = Outbox(self._wake, _OUTLOOKS_IN_FLIGHT, bool)
        self._audit = Audit("advice", self.outbox, self._announce_again)
        self._outlook_audit = Audit("outlook", self.outlooks, self.outlooks.resend_all)
        self._soundings = Subscription(topics.sounding("#"), qos=1, effect="no sounding comes in")
        self._reports = ReportLine(settings, on_report, persistent=persistent)
        self._leftovers = (topics.recommendation("+"), topics.layer("+"))
        self._own_topics = Subscription(
            topics.status, *self._leftovers, qos=0, effect="old retained topics may stay on the broker"
        )
        self._giving_outlooks = OptionalStep("an outlook", "its max_packet_size and its ACL")
        self._away: str | None = "not connected to the broker yet"
        self._task: asyncio.Task[None] | None = None
        self._leaving = self._announcing = False
        self._refetching: set[str] = set()
        self._corrections = Allowance(5, 10)

    @property
    def problem(self) -> str | None:
        """None while connected and subscribed to soundings, with all advice announced and standing."""
        return self._away or self._soundings.refusal or self._audit.problem

    @property
    def soundings_problem(self) -> str | None:
        return self._soundings.refusal

    @property
    def reports_problem(self) -> str | None:
        return self._reports.problem

    @property
    def outlook_problem(self) -> str | None:
        return self._giving_outlooks.problem or self._outlook_audit.problem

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
        self.outbox.put(dict.fromkeys(filter(self.topics.is_frequency, self.outbox.topics), b""))
        self._wake.set()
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
        self.outlooks.retire(before.outlooks.retired)

    def retire_link(self, link: str) -> None:
        self.outbox.retire(self.topics.of_link(link))
        self.outlooks.retire([self.topics.outlook(link)])

    def retire_all(self) -> None:
        for link in filter(None, map(self.topics.link_of, self.outbox.topics)):
            self.retire_link(link)
        self.outbox.retire(self.outbox.topics)

    def refetch(self, stations: Iterable[str]) -> None:
        """Have the broker send these stations' retained soundings again; "#" means all."""
        self._refetching.update(map(self.topics.sounding, stations))
        self._wake.set()

    async def _attend(self, connection: Connection) -> None:
        await self._soundings.make(connection)
        await self._own_topics.make(connection)
        await connection.unsubscribe(*self._leftovers)
        await self._on_connect()
        self._announcing = True
        async with asyncio.TaskGroup() as group:
            jobs = (self._audit.run, self._outlook_audit.run, self._soundings.insist)
            tasks = [group.create_task(job(connection)) for job in jobs]
            tasks.append(group.create_task(self._reports.run()))
            await self._reports.first_try()  # so that no report is lost which is sent on seeing "online"
            while not self._leaving:
                self._wake.clear()
                await self._speak(connection)
                await self._wake.wait()
            for task in tasks:
                task.cancel()
        await self.outbox.flush(connection)
        await connection.publish(self.topics.status, OFFLINE, retain=True)
        if self.outlooks.retired and self._giving_outlooks.is_allowed():
            await self.outlooks.flush(connection)

    async def _speak(self, connection: Connection) -> None:
        """Outlooks go last and a few at a time, so that advice never waits long behind them."""
        if self._announcing:
            self._announcing = False
            self.outbox.resend_all()
            self.outlooks.resend_all()
            await self.outbox.flush(connection)
            self._away = None
            await connection.publish(self.topics.status, ONLINE, retain=True)
        await self.outbox.flush(connection)
        if self._refetching:
            filters, self._refetching = self._refetching, set()
            with contextlib.suppress(SubscriptionRefused):  # an ACL may allow the wildcard alone
                await connection.subscribe(*filters)
            if extra := filters - {self.topics.sounding("#")}:
                await connection.unsubscribe(*extra)
        if self.outlooks.has_unsent and self._giving_outlooks.is_allowed():
            with self._giving_outlooks.attempt():
                await self.outlooks.send_batch(connection)
            self._wake.set()

    def _announce_again(self) -> None:
        self._announcing = True
        self._wake.set()

    def _hear(self, message: Incoming) -> None:
        if self.topics.station_of(message.topic) is not None:
            self._on_sounding(message)
        elif message.topic == self.topics.status:
            # A late will, or the farewell of another daemon under this prefix, would stand for ever.
            if not message.retained and message.payload != ONLINE and self._corrections.take():
                self._announce_again()
        elif self.outbox.owns(message.topic):
            self._audit.hear(message)
        elif self.outlooks.owns(message.topic):
            self._outlook_audit.hear(message)
        elif message.retained:
            self._sweep(message)

    def _sweep(self, message: Incoming) -> None:
        """Clear what this daemon once published and no longer has. Another's topics are not touched."""
        link, is_own = self.topics.link_of(message.topic), _publisher(message.payload) in self._own_ids
        if link and is_own:
            self.retire_link(link)
        elif link:
            self.outbox.forget(self.topics.of_link(link))
            self.outlooks.forget([self.topics.outlook(link)])
        elif is_own:
            self.outbox.retire([message.topic])
        else:
            self.outbox.forget([message.topic])

    def _lose(self, cause: str) -> None:
        self._away = cause
