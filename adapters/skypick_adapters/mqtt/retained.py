"""What a daemon has left with the broker: its status and its advice."""

import asyncio

from skypick.settings import ClientSettings
from skypick_adapters.mqtt.connection import Incoming, connect
from skypick_adapters.mqtt.topics import Topics

_QUIET_S = 0.3
_FILTERS_AT_ONCE = 200  # a broker drops retained messages past its queue's length


async def read_retained(settings: ClientSettings) -> dict[str, bytes]:
    """The payloads by topic. Raises BrokerError."""
    topics = Topics(settings.mqtt)
    heard: dict[str, bytes] = {}

    def hear(message: Incoming) -> None:
        heard[message.topic] = message.payload

    async with connect(settings.mqtt, on_message=hear) as connection:
        await connection.subscribe(topics.status, topics.recommendation("+"), qos=0)
        count = -1
        while count != len(heard):
            count = len(heard)
            await asyncio.sleep(_QUIET_S)
        wanted = (topics.recommendation(link.name) for link in settings.links)
        missing = [topic for topic in wanted if topic not in heard]
        for at in range(0, len(missing), _FILTERS_AT_ONCE):
            await connection.subscribe(*missing[at : at + _FILTERS_AT_ONCE], qos=0)
            await connection.unsubscribe(*missing[at : at + _FILTERS_AT_ONCE])
    return heard
