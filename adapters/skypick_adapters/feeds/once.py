"""`skypick send FILE...`: oldest first, with each station's newest usable sounding retained."""

import sqlite3
from collections.abc import Callable, Iterator
from datetime import UTC, datetime

from skypick.settings import ClientSettings
from skypick.sounding import Refusal
from skypick_adapters.feeds.messages import Message, restamped, why_unusable
from skypick_adapters.mqtt import Topics, connect


class SortedMessages:
    """Sorted in a temporary file, so that memory stays small. Any call may raise sqlite3.Error.

    Messages of one time keep the order in which they were added.
    """

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.executescript(
            "CREATE TABLE messages (station TEXT, time TEXT, payload BLOB);"
            "CREATE INDEX by_time ON messages (station, time);"
        )

    def add(self, message: Message) -> None:
        row = (message.station, message.time.isoformat(timespec="microseconds"), message.payload)
        self._database.execute("INSERT INTO messages VALUES (?, ?, ?)", row)

    def counts(self) -> dict[str, int]:
        """By station."""
        return dict(self._database.execute("SELECT station, count(*) FROM messages GROUP BY station"))

    def oldest_first(self) -> Iterator[Message]:
        return self._select("ORDER BY time, rowid")

    def newest_first(self, station: str) -> Iterator[Message]:
        return self._select("WHERE station = ? ORDER BY time DESC, rowid DESC", station)

    def close(self) -> None:
        self._database.close()

    def _select(self, clause: str, *values: str) -> Iterator[Message]:
        for station, time, payload in self._database.execute(f"SELECT * FROM messages {clause}", values):
            yield Message(station, datetime.fromisoformat(time), payload)


def choose_retained(
    stored: SortedMessages, settings: ClientSettings, *, restamp: bool, on_unusable: Callable[[Refusal], None]
) -> dict[str, int]:
    """For each station that has a usable message, how many of its messages are newer than that one."""
    chosen = {}
    for station in stored.counts():
        for newer, message in enumerate(stored.newest_first(station)):
            now = message.time if restamp else datetime.now(UTC)
            refusal = why_unusable(message, now, settings)
            if refusal is None:
                chosen[station] = newer
                break
            on_unusable(refusal)
    return chosen


async def publish_all(
    stored: SortedMessages,
    settings: ClientSettings,
    retained: dict[str, int],
    *,
    restamp: bool,
    on_sent: Callable[[Message], None],
) -> None:
    """Raises BrokerError."""
    topics, left = Topics(settings.mqtt), stored.counts()
    async with connect(settings.mqtt) as connection:
        now = datetime.now(UTC)
        for each in stored.oldest_first():
            left[each.station] = newer = left[each.station] - 1
            message = restamped(each, now, newer) if restamp else each
            message = message._replace(retain=retained.get(message.station) == newer)
            await connection.publish(topics.sounding(message.station), message.payload, retain=message.retain)
            on_sent(message)
