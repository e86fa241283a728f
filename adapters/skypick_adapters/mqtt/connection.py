"""One connection to the broker, over aiomqtt."""

import asyncio
import contextlib
import logging
import math
import secrets
import socket
from collections.abc import AsyncIterator, Callable, Iterable
from typing import NamedTuple

import aiomqtt

from skypick import limits
from skypick.settings import MqttSettings
from skypick_adapters.config import ConfigError
from skypick_adapters.mqtt.client import Client
from skypick_adapters.mqtt.credentials import load_credentials
from skypick_adapters.mqtt.errors import BrokerError, Request, SubscriptionRefused, explain

_CONNECT_S = 10
_ANSWER_S = 60  # the keepalive notices a dead broker sooner; this is for one that only pings
_DISCONNECT_S = 1
_REFUSED = 0x80  # in a SUBACK


class Incoming(NamedTuple):
    topic: str
    payload: bytes
    retained: bool
    too_large: bool = False
    """The payload was past the limit, and has been dropped."""


class _LastError(logging.Handler):
    """paho tells why a socket failed, such as a TLS alert, only in its log."""

    text = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.text = record.getMessage()


class Connection:
    """Each call returns once the broker has acknowledged it, which it may also do for what an ACL denies."""

    def __init__(self, client: aiomqtt.Client, *, has_will: bool = False) -> None:
        self._client = client
        self._retains, self._largest_bytes = has_will, 0
        """What the broker has shown that it takes. A will is a retained message too."""
        self._unanswered: dict[object, Request] = {}

    @property
    def unanswered(self) -> Request | None:
        """The largest request that the broker has not acknowledged, of those that it may object to."""
        return max((each for each in self._unanswered.values() if each.suspects), default=None)

    async def subscribe(self, *filters: str, qos: int = 1) -> None:
        """Raises SubscriptionRefused if any is refused. The others then stand."""
        async with self._asking(Request(0, f"the subscription to {filters[0]}", "ACL")):
            codes = await self._client.subscribe([(each, qos) for each in filters])
        if refused := [each for each, code in zip(filters, codes, strict=False) if code == _REFUSED]:
            hint = "allow it to this user in the broker's ACL"
            raise SubscriptionRefused(f"the broker refused the subscription to {refused[0]}; {hint}")

    async def unsubscribe(self, *filters: str) -> None:
        async with asyncio.timeout(_ANSWER_S):
            await self._client.unsubscribe(list(filters))

    async def publish(self, topic: str, payload: bytes, *, retain: bool = False) -> None:
        size_bytes = len(topic.encode()) + len(payload)
        suspects = ["max_packet_size"] if size_bytes > self._largest_bytes else []
        suspects += ["retain_available"] if retain and not self._retains else []
        request = Request(size_bytes, f"a message of {size_bytes} bytes", " and ".join(suspects))
        async with self._asking(request):
            await self._client.publish(topic, payload, qos=1, retain=retain)
        self._retains, self._largest_bytes = self._retains or retain, max(self._largest_bytes, size_bytes)

    async def publish_all(self, messages: Iterable[tuple[str, bytes]], *, retain: bool = False) -> None:
        """In order, and all in flight together: give a few hundred at most."""
        async with asyncio.TaskGroup() as group:
            for topic, payload in messages:
                group.create_task(self.publish(topic, payload, retain=retain))

    @contextlib.asynccontextmanager
    async def _asking(self, request: Request) -> AsyncIterator[None]:
        """A request that fails stays on record, to explain the failure."""
        self._unanswered[key := object()] = request
        async with asyncio.timeout(_ANSWER_S):
            yield
        del self._unanswered[key]


async def _until_lost(client: aiomqtt.Client) -> None:
    """No message comes this way (see `_handing_to`), but a lost connection raises here."""
    await anext(client.messages)


def _handing_to(on_message: Callable[[Incoming], None]) -> type[asyncio.Queue[aiomqtt.Message]]:
    """aiomqtt's own queue is unbounded or drops the newest, so each message is handed over as it comes."""

    class Handover(asyncio.Queue[aiomqtt.Message]):
        def put_nowait(self, item: aiomqtt.Message) -> None:
            too_large = len(item.payload) > limits.MESSAGE_BYTES
            on_message(
                Incoming(item.topic.value, b"" if too_large else item.payload, bool(item.retain), too_large)
            )

    return Handover


def _first(error: BaseException) -> BaseException:
    return _first(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error


@contextlib.asynccontextmanager
async def connect(
    settings: MqttSettings,
    *,
    on_message: Callable[[Incoming], None] = lambda _: None,
    session_id: str | None = None,
    will: tuple[str, bytes] | None = None,
) -> AsyncIterator[Connection]:
    """Raises BrokerError, also when the connection drops while the block runs, which is then cancelled.

    With a `session_id` the broker keeps the subscriptions and their messages between connections.
    Without one the client is anonymous, and cannot push the daemon off the broker.
    `on_message` runs on the event loop and must neither block nor raise.
    """
    try:
        password, tls = await asyncio.to_thread(load_credentials, settings)
    except ConfigError as error:
        raise BrokerError(str(error)) from None
    logger, last_error = logging.Logger("paho", logging.ERROR), _LastError()
    logger.addHandler(last_error)
    client = Client(
        settings.host,
        settings.port,
        username=settings.username,
        password=password,
        tls_context=tls,
        identifier=session_id or f"skypick-{secrets.token_hex(6)}",
        clean_session=session_id is None,
        keepalive=settings.keepalive_s,
        will=aiomqtt.Will(*will, qos=1, retain=True) if will else None,
        timeout=math.inf,  # aiomqtt's own time-outs swallow cancellation on Python 3.11
        max_inflight_messages=0,
        queue_type=_handing_to(on_message),
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        logger=logger,
    )
    connection = Connection(client, has_will=will is not None)
    try:
        async with asyncio.timeout(_CONNECT_S):
            await client.__aenter__()
        async with asyncio.TaskGroup() as group:
            watcher = group.create_task(_until_lost(client))
            yield connection
            watcher.cancel()
        # Only a block that ends by itself says goodbye. After any other end the broker publishes the will.
        with contextlib.suppress(aiomqtt.MqttError, TimeoutError):
            async with asyncio.timeout(_DISCONNECT_S):
                await client.__aexit__(None, None, None)
    except Exception as raised:
        first = _first(raised)
        if isinstance(first, aiomqtt.MqttError | TimeoutError):
            raise explain(first, last_error.text, connection.unanswered) from None
        raise first from first.__cause__
    finally:
        client.drop()
