"""A subscription that the broker may refuse today and allow tomorrow."""

import asyncio

import structlog

from skypick_adapters.mqtt.connection import Connection
from skypick_adapters.mqtt.errors import SubscriptionRefused

_ASK_AGAIN_S = 10

log = structlog.get_logger()


class Subscription:
    """`refusal` says why it does not stand. `effect` tells the log's reader what is lost meanwhile."""

    def __init__(self, *filters: str, qos: int, effect: str) -> None:
        self._filters, self._qos, self._effect = filters, qos, effect
        self.refusal: str | None = None

    async def make(self, connection: Connection) -> None:
        try:
            await connection.subscribe(*self._filters, qos=self._qos)
        except SubscriptionRefused as refusal:
            if not self.refusal:
                log.warning("subscription refused", cause=str(refusal), effect=self._effect)
            self.refusal = str(refusal)
        else:
            if self.refusal:
                log.info("subscription granted", filter=self._filters[0])
            self.refusal = None

    async def insist(self, connection: Connection) -> None:
        """Until cancelled, asks again now and then while it is refused."""
        while True:
            await asyncio.sleep(_ASK_AGAIN_S)
            if self.refusal:
                await self.make(connection)
