"""One round of work: messages are read, the service is told, and what changed is encoded."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TypeVar

import structlog

from skypick.forecast.maps import Maps
from skypick.messages import Recommendation, StationLayer
from skypick.service import Memory, Moment, Service
from skypick.service.outlooks import Progress
from skypick.service.snapshot import Snapshot
from skypick.settings import Settings
from skypick.sounding import Refusal
from skypick_adapters.config import read_options
from skypick_adapters.formats.reports import read_report_message
from skypick_adapters.live.clock import Clock
from skypick_adapters.live.intake import Intake
from skypick_adapters.live.payloads import Record, records_in
from skypick_adapters.live.tally import TOLD_OF_A_MESSAGE, Tally
from skypick_adapters.mqtt import Incoming, Topics

_Answer = TypeVar("_Answer")
_gist = attrgetter("status", "reason", "frequency_hz", "basis")

log = structlog.get_logger()


class Abandoned(BaseException):
    """Ends a long computation at a stop. The service would take an Exception for a link's fault."""


@dataclass
class Round:
    snapshot: Snapshot
    advice: list[Recommendation] = field(default_factory=list)
    retained: dict[str, bytes] = field(default_factory=dict)
    outlooks: dict[str, bytes] = field(default_factory=dict)
    gone_links: set[str] = field(default_factory=set)
    gone_stations: set[str] = field(default_factory=set)
    tallies: list[Tally] = field(default_factory=list)


class Engine:
    """Owns the service. Its methods block and are for one thread; its attributes may be used from any."""

    def __init__(self, settings: Settings, memory: Memory | None, maps: Maps, now: Moment) -> None:
        self.progress_s = time.monotonic()
        self.abandon = False
        self._service = Service(settings, on_progress=self._progress, maps=maps)
        if memory:
            self._service.restore(memory, now)
        self._adopt(settings)
        self.snapshot = Snapshot.of(self._service, now)

    def configure(self, settings: Settings) -> None:
        self._service.configure(settings)
        self._adopt(settings)

    def memory(self) -> Memory:
        return self._service.memory()

    def ask(self, question: Callable[[Service, Moment], _Answer], clock: Clock) -> _Answer:
        return question(self._service, clock())

    def read(self, messages: Sequence[Incoming]) -> Iterator[Record | None]:
        """Reads as it is iterated, which any thread may do."""
        return records_in(messages, self._topics, self._options)

    def new_intake(self) -> Intake:
        return Intake(self._service, self._topics, self._progress)

    def work(self, read_aside: Sequence[Intake], messages: Sequence[Incoming], clock: Clock) -> Round:
        done, now, intake = Round(self.snapshot), clock(), self.new_intake()
        intake.add(self.read(messages), now)
        done.tallies = [each.work_off(now) for each in (*read_aside, intake)]
        now = clock()
        done.advice = [advice.recommendation for advice in self._service.advance(now)]
        done.snapshot = Snapshot.of(self._service, now)
        self._encode(done)
        self.snapshot = done.snapshot
        self._progress()
        return done

    def learn(self, messages: Sequence[Incoming], tally: Tally, clock: Clock) -> Iterator[None]:
        """Gives the service one report at each step. The next round acts on them."""
        for message in messages:
            link, refused = self._topics.reported_link(message.topic) or "", 0
            for each in read_report_message(message.payload, link):
                refusal = each if isinstance(each, Refusal) else self._service.report(each, clock())
                refused += refusal is not None
                tally.add_report(refusal, message.topic, quietly=refused > TOLD_OF_A_MESSAGE)
                yield

    def look_ahead(self, clock: Clock) -> Progress:
        """Works a little on an outlook. The next round encodes one that is made."""
        return self._service.look_ahead(clock())

    def _adopt(self, settings: Settings) -> None:
        self._topics, self._options = Topics(settings.mqtt), read_options(settings)
        self._encode_all = True

    def _progress(self) -> None:
        self.progress_s = time.monotonic()
        if self.abandon:
            raise Abandoned

    def _encode(self, done: Round) -> None:
        before, after, topics = self.snapshot, done.snapshot, self._topics
        for name, view in after.stations.items():
            old, new = before.stations.get(name), view.observation
            if self._encode_all or old is None or old.observation is not new:
                layer = StationLayer(
                    **dict(new.layer),
                    station=name,
                    time=new.sounding.time,
                    valid_until=new.valid_until(after.settings.soundings.max_age_s),
                    daemon=after.settings.mqtt.daemon_id,
                )
                done.retained[topics.layer(name)] = layer.model_dump_json().encode()
        done.retained |= link_messages(topics, done.advice)
        for each in done.advice:
            if earlier := before.links.get(each.link):
                _log_change(earlier.recommendation, each)
        for name, outlook in after.outlooks.items():
            if outlook is not before.outlooks.get(name):
                done.outlooks[topics.outlook(name)] = outlook.model_dump_json().encode()
        done.gone_stations = before.stations.keys() - after.stations.keys()
        if self._encode_all:
            done.gone_links = before.links.keys() - after.links.keys()
        self._encode_all = False


def link_messages(topics: Topics, advice: Iterable[Recommendation]) -> dict[str, bytes]:
    """A link's bare frequency goes first, so that it is in place when the recommendation is heard."""
    messages = {}
    for each in advice:
        messages[topics.frequency(each.link)] = (
            str(each.frequency_hz).encode() if each.status == "ok" else b""
        )
        messages[topics.recommendation(each.link)] = each.model_dump_json().encode()
    return messages


def _log_change(old: Recommendation, new: Recommendation) -> None:
    if _gist(old) == _gist(new):
        return
    if new.status == "ok":
        figures = {"frequency_hz", "coherence_bandwidth_hz", "bit_rate_bps", "basis", "warnings"}
        log.info("advice", link=new.link, **new.model_dump(include=figures, exclude_defaults=True))
    else:
        log.warning("no advice", link=new.link, status=new.status, reason=new.reason, detail=new.detail)
