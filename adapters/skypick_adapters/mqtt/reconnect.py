"""Keeps a connection up: capped backoff, and a log that names each cause without flooding."""

import asyncio
import random
import re
import time
from collections.abc import Awaitable, Callable, Coroutine

import structlog

from skypick.settings import MqttSettings
from skypick_adapters.mqtt.connection import Connection, Incoming, connect
from skypick_adapters.mqtt.errors import BrokerError, ClosedAtLogin, ClosedWhileIdle
from skypick_adapters.system.allowance import Allowance

_FIRST_DELAY_S = 0.5
_LONGEST_DELAY_S = 8
_LASTING_S = 20  # longer than a rival client's longest delay
_DROPS_OF_A_RIVAL = 3
_REPEAT_S = 300
_NO_RETAINED_WILL = (
    "the broker takes this login only without its retained will, so it seems to keep no retained messages, "
    "which skypick needs; in mosquitto, set retain_available true"
)

log = structlog.get_logger()


async def _failure_of(attempt: Coroutine[None, None, None]) -> BrokerError | None:
    """Before Python 3.13, a task group that fails just as it is cancelled forgets the cancellation.

    So the attempt runs in a task of its own, and this one, which has no group, remembers.
    """
    failure = None
    try:
        await asyncio.create_task(attempt)
    except BrokerError as error:
        failure = error
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
    return failure


async def _log_in(
    settings: MqttSettings, on_message: Callable[[Incoming], None], session_id: str | None
) -> None:
    """With no will, and so with nothing retained."""
    async with connect(settings, on_message=on_message, session_id=session_id):
        pass


async def stay_connected(
    settings: MqttSettings,
    session: Callable[[Connection], Awaitable[None]],
    *,
    on_message: Callable[[Incoming], None] = lambda _: None,
    on_problem: Callable[[str], None] = lambda _: None,
    session_id: str | None = None,
    will: tuple[str, bytes] | None = None,
) -> None:
    """Run `session` on each new connection, until it returns. It is cancelled when its connection drops."""
    broker = f"{settings.host}:{settings.port}"
    delay_s, quick_drops, attempts = _FIRST_DELAY_S, 0, 0
    told: dict[str, Allowance] = {}
    connected_s: float | None

    async def attend() -> None:
        nonlocal connected_s
        async with connect(settings, on_message=on_message, session_id=session_id, will=will) as connection:
            connected_s = time.monotonic()
            if quick_drops < _DROPS_OF_A_RIVAL or told.setdefault("", Allowance(1, _REPEAT_S)).take():
                log.info("broker connected", broker=broker, client_id=session_id)
            await session(connection)

    while True:
        connected_s = None
        if (failure := await _failure_of(attend())) is None:
            return
        cause = str(failure)
        if (
            will
            and isinstance(failure, ClosedAtLogin)
            and not await _failure_of(_log_in(settings, on_message, session_id))
        ):
            cause = _NO_RETAINED_WILL
        if connected_s is not None and time.monotonic() - connected_s > _LASTING_S:
            delay_s, quick_drops, attempts = _FIRST_DELAY_S, 0, 0
            told.clear()
        elif isinstance(failure, ClosedWhileIdle):
            quick_drops += 1
        else:
            quick_drops = 0
        if session_id and quick_drops >= _DROPS_OF_A_RIVAL:
            cause = (
                f"the broker keeps closing the connection; another client probably uses the same client id "
                f"'{session_id}': give each daemon its own mqtt.client_id"
            )
        attempts += 1
        on_problem(cause)
        kind = re.sub(r"\d+", "", cause)
        if told.setdefault(kind, Allowance(1 if connected_s is None else 2, _REPEAT_S)).take():
            event = "broker unreachable" if connected_s is None else "broker lost"
            log.warning(event, broker=broker, client_id=session_id, cause=cause, attempts=attempts)
        await asyncio.sleep(delay_s * random.uniform(0.5, 1))
        delay_s = min(delay_s * 2, _LONGEST_DELAY_S)
