"""Messages that wait to be read. Taking one in costs next to nothing, so the broker's queue stays short."""

import heapq
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime

from skypick import limits
from skypick_adapters.live.clock import Clock
from skypick_adapters.mqtt import Incoming

_EASY_BYTES = 5 * 2**20
_MOST_BYTES = 32 * 2**20
_OVERHEAD_BYTES = 1024  # makes the bound one on the count too, and so on the time to read them all
_KEPT_OF_A_TOPIC = (32, 4, 1)
_JSON_TIME = re.compile(rb'"time"\s{0,8}:\s{0,8}"([^"]{10,40})"')


def _size(messages: Iterable[Incoming]) -> int:
    return sum(len(each.payload) + len(each.topic) + _OVERHEAD_BYTES for each in messages)


def _apparent_time_s(payload: bytes, now: datetime) -> float:
    """A glance at a JSON sounding's time; 0 if there is none to see or it is in the future."""
    try:
        time = datetime.fromisoformat(found[1].decode()) if (found := _JSON_TIME.search(payload)) else None
    except ValueError:
        return 0
    time_s = time.replace(tzinfo=time.tzinfo or UTC).timestamp() if time else 0
    return time_s if time_s <= now.timestamp() + limits.CLOCK_AHEAD_S else 0


class Inbox:
    """In a flood it keeps, of each topic, the last to arrive and those that bear the latest times.

    If there are too many topics even for that, those go first that `is_wanted` does not know, and then
    the largest.
    """

    def __init__(self, clock: Clock, is_wanted: Callable[[str], bool]) -> None:
        self._clock, self._is_wanted = clock, is_wanted
        self._waiting: list[Incoming] = []
        self._bytes, self._thin_at_bytes, self._dropped = 0, _EASY_BYTES, 0
        self.arrivals = 0

    def __len__(self) -> int:
        return len(self._waiting)

    def __iter__(self) -> Iterator[Incoming]:
        return iter(self._waiting)

    def put(self, message: Incoming) -> None:
        self._waiting.append(message)
        self.arrivals += 1
        self._bytes += _size([message])
        if self._bytes > self._thin_at_bytes:
            self._thin()

    def take(self, topic: str | None = None) -> list[Incoming]:
        """All that wait, or those of one topic, as they came."""
        taken = [each for each in self._waiting if topic in (None, each.topic)]
        self._waiting = [each for each in self._waiting if topic not in (None, each.topic)]
        self._bytes = _size(self._waiting)
        self._thin_at_bytes = max(_EASY_BYTES, min(self._thin_at_bytes, 2 * self._bytes))
        return taken

    def take_dropped(self) -> int:
        """How many were dropped unread since the last call."""
        dropped, self._dropped = self._dropped, 0
        return dropped

    def _thin(self) -> None:
        waiting, now = self._waiting, self._clock().utc
        times_s = [_apparent_time_s(message.payload, now) for message in waiting]
        by_topic: defaultdict[str, list[int]] = defaultdict(list)
        for at, message in enumerate(waiting):
            by_topic[message.topic].append(at)
        for count in _KEPT_OF_A_TOPIC:
            for topic, places in by_topic.items():
                latest = heapq.nlargest(count, places, key=lambda at: (times_s[at], at))
                by_topic[topic] = sorted({*places[-count:], *latest})
            if _size(waiting[at] for places in by_topic.values() for at in places) <= _EASY_BYTES / 2:
                break
        kept: list[int] = []
        self._bytes = 0
        sizes = {topic: _size(waiting[at] for at in places) for topic, places in by_topic.items()}
        for topic in sorted(sizes, key=lambda t: (not self._is_wanted(t), sizes[t], -by_topic[t][-1])):
            if self._bytes < _MOST_BYTES / 2:
                kept += by_topic[topic]
                self._bytes += sizes[topic]
        self._dropped += len(waiting) - len(kept)
        self._waiting = [waiting[at] for at in sorted(kept)]
        self._thin_at_bytes = max(_EASY_BYTES, 2 * self._bytes)
