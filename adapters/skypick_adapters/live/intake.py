"""Soundings that have been read and wait to be fitted."""

from collections.abc import Callable, Iterable

from skypick import limits
from skypick.service import Backlog, Moment, Outcome, Service
from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.live.payloads import Record
from skypick_adapters.live.tally import TOLD_OF_A_MESSAGE, Tally
from skypick_adapters.mqtt import Incoming, Topics


class Intake:
    """Holds only each station's newest, however many are added. For the engine's thread."""

    def __init__(self, service: Service, topics: Topics, on_progress: Callable[[], None]) -> None:
        self._service, self._topics, self._on_progress = service, topics, on_progress
        self._backlog, self._tally = Backlog(service), Tally()
        self._message: Incoming | None = None
        self._refused_of_message = 0

    def add(self, records: Iterable[Record | None], now: Moment) -> None:
        for message, station, content in filter(None, records):
            if message is not self._message:
                self._message, self._refused_of_message = message, 0
            if isinstance(content, Refusal):
                self._service.refused(printable(station, limits.NAME_CHARACTERS), content)
                refused: Outcome | None = Outcome("rejected", station, refusal=content)
            else:
                refused = self._backlog.add(content, now)
            if refused:
                self._refused_of_message += 1
                quietly = self._refused_of_message > TOLD_OF_A_MESSAGE
                self._tally.add_sounding(refused, message.topic, quietly=quietly)
            self._on_progress()

    def work_off(self, now: Moment) -> Tally:
        """Hand the soundings to the service. Returns what became of all that was added."""
        for outcome in self._backlog.work_off(now):
            self._tally.add_sounding(outcome, self._topics.sounding(outcome.station or ""))
            self._on_progress()
        self._tally.soundings["superseded"] += self._backlog.superseded
        return self._tally
