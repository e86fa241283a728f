"""Between an endless source and the broker: what is new, what is worth sending, what is retained."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import TypeVar

import structlog

from skypick.settings import ClientSettings
from skypick.sounding import Refusal, Sounding
from skypick.validation import iso
from skypick_adapters.feeds.messages import AHEAD, Message, message_of, restamped, why_unusable
from skypick_adapters.feeds.outbox import MessageQueue, Outbox
from skypick_adapters.feeds.sent_list import SentListFile
from skypick_adapters.system.allowance import Allowance

_STALE_BURST, _STALE_REFILL_S = 300, 10  # a day of soundings five minutes apart
_REFUSALS_REMEMBERED = 2000
_AT_A_TIME = 50

_Item = TypeVar("_Item")

log = structlog.get_logger()


async def off_the_loop(items: Iterator[_Item]) -> AsyncIterator[_Item]:
    """Read in a thread, a few at a time: a large input neither stalls the broker nor delays a stop."""
    while some := await asyncio.to_thread(list, islice(items, _AT_A_TIME)):
        for item in some:
            yield item


class Sender:
    """A source offers the records of one look, and then releases them.

    The sent list is saved only once all that it lists is with the broker: a crash repeats, never loses.
    """

    def __init__(
        self, settings: ClientSettings, source: str, *, restamp: bool, on_sent: Callable[[Message], None]
    ) -> None:
        self.max_age_s = settings.soundings.max_age_s
        self.file = SentListFile(settings, source)
        self.sent_list = self.file.load()
        self.outbox = Outbox(settings, on_sent)
        self._settings, self._restamp = settings, restamp
        self._offered, self._crowded_out = MessageQueue(), 0
        self._stale = Allowance(_STALE_BURST, _STALE_REFILL_S)
        self._reported: dict[int, None] = {}

    def is_stale(self, time: datetime) -> bool:
        return (datetime.now(UTC) - time).total_seconds() > self.max_age_s

    def report(self, where: str, refusal: Refusal) -> None:
        """Once, though a file that grows is read again and again."""
        key = hash((where, refusal.station, refusal.time, refusal.detail))
        if key not in self._reported:
            self._reported[key] = None
            if len(self._reported) > _REFUSALS_REMEMBERED:
                del self._reported[next(iter(self._reported))]
            log.warning(
                "record passed over",
                source=where,
                station=refusal.station,
                time=refusal.time and iso(refusal.time),
                reason=refusal.reason,
                detail=refusal.detail,
            )

    def offer(self, where: str, record: Sounding | Refusal) -> bool:
        """Returns whether it is a sounding that was offered before."""
        if isinstance(record, Refusal):
            self.report(where, record)
            return False
        try:
            message = message_of(record)
        except Refusal as refusal:
            self.report(where, refusal)
            return False
        if not self.sent_list.enter(message, datetime.now(UTC)):
            return True
        self._crowded_out += self._offered.add(message)
        return False

    async def release(self, *, catch_up: bool = True) -> None:
        """Without `catch_up`, a stale message goes only if it is its station's newest."""
        offered, self._offered = list(self._offered), MessageQueue()
        newest_first = self._worth_sending(offered[::-1], catch_up=catch_up)
        if left_out := self._crowded_out + len(offered) - len(newest_first):
            log.info("old soundings passed over", count=left_out)
        self._crowded_out = 0
        messages = [message async for message in off_the_loop(self._prepared(newest_first))]
        data = self.sent_list.model_dump_json().encode()
        self.outbox.post(reversed(messages), lambda: self.file.save(data))

    def _worth_sending(self, newest_first: list[Message], *, catch_up: bool) -> list[Message]:
        kept: list[Message] = []
        stations = set()
        for message in newest_first:
            rationed = catch_up or message.station not in stations
            if not kept or not self.is_stale(message.time) or (rationed and self._stale.take()):
                kept.append(message)
                stations.add(message.station)
        return kept

    def _prepared(self, newest_first: list[Message]) -> Iterator[Message]:
        now, newer, settled = datetime.now(UTC), Counter[str](), set()
        for offered in newest_first:
            message = restamped(offered, now, newer[offered.station]) if self._restamp else offered
            newer[message.station] += 1
            entry = self.sent_list.station(message.station)
            # What was retained under a clock that ran ahead blocks nothing.
            superseded = entry.retained is not None and message.time < entry.retained <= now + AHEAD
            if message.station in settled or superseded or why_unusable(message, now, self._settings):
                yield message
            else:
                entry.retained = message.time
                settled.add(message.station)
                yield message._replace(retain=True)
