"""A link's advice from the broker. Nothing in it is trusted: anyone on the broker can write it."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from skypick import limits
from skypick.messages import SIMULATED
from skypick.settings import MqttSettings
from skypick.validation import describe, printable
from skypick_adapters.mqtt import Connection, Incoming, Topics, stay_connected
from skypick_adapters.radio.dial import Dial, NoAdvice, Target

_LONGEST_FORECAST = timedelta(hours=2)  # the daemon gives one 15 minutes


class _Message(BaseModel):
    """Only what is acted on, so that a daemon of a later version can add the rest freely."""

    model_config = ConfigDict(strict=True)

    link: str
    status: str
    reason: str | None = None
    basis: str | None = None
    frequency_hz: int | None = Field(default=None, gt=0, lt=2**53)
    sounding_time: AwareDatetime | None = None
    valid_until: AwareDatetime | None = None
    warnings: object = None
    schema_version: Literal[1] = Field(default=1, alias="schema")


@dataclass(frozen=True)
class Advice:
    target: Target
    valid_until: datetime
    sounding_time: datetime | None
    deadline_s: float
    """`valid_until` on the monotonic clock, so that setting the clock back cannot lengthen its life."""

    def why_not_now(self) -> str | None:
        now = datetime.now(UTC)
        if now >= self.valid_until or time.monotonic() >= self.deadline_s:
            return f"the advice expired at {self.valid_until.isoformat()}"
        if self.sounding_time and (self.sounding_time - now).total_seconds() > limits.CLOCK_AHEAD_S:
            return "the sounding is over 5 minutes ahead of this clock, which cannot tell if it has expired"
        # A forecast's sounding is old or absent, so only its own short life shows a clock that is behind.
        if self.target.basis != "sounding" and self.valid_until - now > _LONGEST_FORECAST:
            return "the forecast is hours ahead of this clock, which cannot tell if it has expired"
        return None


def read_advice(payload: bytes, link: str, dial: Dial) -> Advice:
    """Raises NoAdvice."""
    if not payload:
        raise NoAdvice("the recommendation was cleared")
    if len(payload) > limits.MESSAGE_BYTES:
        raise NoAdvice(f"malformed: a message may take at most {limits.MESSAGE_BYTES >> 20} MiB")
    try:
        message = _Message.model_validate_json(payload)
    except ValidationError as error:
        raise NoAdvice(f"malformed: {describe(error)}") from None
    if message.link != link:
        raise NoAdvice(f"it is for another link, '{printable(message.link, 64)}'")
    if message.status != "ok":
        reason = f" ({printable(message.reason, 64)})" if message.reason else ""
        raise NoAdvice(f"the status is {printable(message.status, 64)}{reason}")
    if message.frequency_hz is None or message.valid_until is None:
        raise NoAdvice("malformed: frequency_hz or valid_until is missing")
    target = dial.target(message.frequency_hz, printable(message.basis or "sounding", 64))
    target = target._replace(simulated=isinstance(message.warnings, list) and SIMULATED in message.warnings)
    left_s = (message.valid_until - datetime.now(UTC)).total_seconds()
    return Advice(target, message.valid_until, message.sounding_time, time.monotonic() + left_s)


class BrokerSource:
    """Any message replaces the one before, so one that cannot be used also ends a wait for PTT."""

    def __init__(self, mqtt: MqttSettings, link: str, dial: Dial) -> None:
        self._mqtt, self.link, self._dial = mqtt, link, dial
        self._topic = Topics(mqtt).recommendation(link)
        self._advice: Advice | None = None
        self._why_none: str | None = None

    def __str__(self) -> str:
        return self._topic

    def target(self) -> Target | None:
        if why := self._advice.why_not_now() if self._advice else self._why_none:
            raise NoAdvice(why)
        return self._advice.target if self._advice else None

    async def watch(self, on_news: Callable[[], object]) -> None:
        def on_message(message: Incoming) -> None:
            if message.topic != self._topic:
                return
            try:
                self._advice = read_advice(message.payload, self.link, self._dial)
            except NoAdvice as why:
                self._advice, self._why_none = None, str(why)
            on_news()

        async def listen(connection: Connection) -> None:
            await connection.subscribe(self._topic)
            await asyncio.Event().wait()

        await stay_connected(self._mqtt, listen, on_message=on_message)
