"""Reports come over a connection of their own.

A broker has one queue for each client. On a shared connection a flood of reports would stand in front of the
next sounding, and once the queue was full the broker would drop that sounding.
"""

import asyncio
import contextlib
from collections.abc import Callable

from skypick.settings import MqttSettings
from skypick_adapters.mqtt.connection import Connection, Incoming
from skypick_adapters.mqtt.reconnect import stay_connected
from skypick_adapters.mqtt.subscription import Subscription
from skypick_adapters.mqtt.topics import Topics

_FIRST_TRY_S = 5


class ReportLine:
    """The advice does not depend on it: `problem` says why no reports come in."""

    def __init__(
        self, settings: MqttSettings, on_report: Callable[[Incoming], None], *, persistent: bool
    ) -> None:
        self._settings, self._on_report = settings, on_report
        self._session_id = f"{settings.daemon_id}-reports" if persistent else None
        self._subscription = Subscription(
            Topics(settings).report("#"), qos=1, effect="the advice goes on without reports"
        )
        self._away: str | None = None
        self._tried = asyncio.Event()

    @property
    def problem(self) -> str | None:
        return self._away or self._subscription.refusal

    async def run(self) -> None:
        """Until cancelled."""
        try:
            await stay_connected(
                self._settings,
                self._listen,
                on_message=self._on_report,
                on_problem=self._note,
                session_id=self._session_id,
            )
        finally:
            self._away = None
            self._tried.clear()

    async def first_try(self) -> None:
        """Until `run` has subscribed or failed to, or for a few seconds."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_TRY_S):
                await self._tried.wait()

    async def _listen(self, connection: Connection) -> None:
        await self._subscription.make(connection)
        self._note(None)
        await self._subscription.insist(connection)

    def _note(self, cause: str | None) -> None:
        self._away = f"the connection for reports fails: {cause}" if cause else None
        self._tried.set()
