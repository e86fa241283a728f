"""One round of work: messages are read, the service is told, and what changed is encoded."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import structlog

from skypick.messages import Recommendation, Rejection, StationLayer
from skypick.service import Memory, Moment, Outcome, Service
from skypick.service.backlog import Backlog
from skypick.service.snapshot import Snapshot
from skypick.settings import Settings
from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.config import read_options
from skypick_adapters.live.clock import Clock
from skypick_adapters.live.payloads import soundings_in
from skypick_adapters.mqtt import Incoming, Topics

_TOLD_OF_A_MESSAGE = 20  # the other refusals of one message are only counted

log = structlog.get_logger()


class Abandoned(BaseException):
    """Ends a long computation at a stop. The service would take an Exception for a link's fault."""


@dataclass
class Round:
    snapshot: Snapshot
    advice: list[Recommendation] = field(default_factory=list)
    retained: dict[str, bytes] = field(default_factory=dict)
    gone_links: set[str] = field(default_factory=set)
    gone_stations: set[str] = field(default_factory=set)
    rejected: list[bytes] = field(default_factory=list)
    outcomes: Counter[str] = field(default_factory=Counter)
    reasons: Counter[str] = field(default_factory=Counter)


class Engine:
    """Owns the service. Its methods block and are for one thread; its attributes may be used from any."""

    def __init__(self, settings: Settings, memory: Memory | None, now: Moment) -> None:
        self.progress_s = time.monotonic()
        self.abandon = False
        self._service = Service(settings, on_progress=self._progress)
        if memory:
            self._service.restore(memory, now)
        self._adopt(settings)
        self.snapshot = Snapshot.of(self._service, now)

    def configure(self, settings: Settings) -> None:
        self._service.configure(settings)
        self._adopt(settings)

    def memory(self) -> Memory:
        return self._service.memory()

    def work(self, messages: Sequence[Incoming], clock: Clock) -> Round:
        done, now = Round(self.snapshot), clock()
        backlog = Backlog(self._service)
        for message in messages:
            self._read(message, backlog, now, done)
        for outcome in backlog.work_off(now):
            self._record(outcome, self._topics.sounding(outcome.station or ""), done)
            self._progress()
        done.outcomes["superseded"] += backlog.superseded
        now = clock()
        done.advice = [advice.recommendation for advice in self._service.advance(now)]
        done.snapshot = Snapshot.of(self._service, now)
        self._encode(done)
        self.snapshot = done.snapshot
        self._progress()
        return done

    def _adopt(self, settings: Settings) -> None:
        self._topics, self._options = Topics(settings.mqtt), read_options(settings)
        self._encode_all = True

    def _progress(self) -> None:
        self.progress_s = time.monotonic()
        if self.abandon:
            raise Abandoned

    def _read(self, message: Incoming, backlog: Backlog, now: Moment, done: Round) -> None:
        station, refused = self._topics.station_of(message.topic) or "", 0
        for record in soundings_in(message, station, self._options, self._progress):
            if isinstance(record, Refusal):
                outcome: Outcome | None = Outcome("rejected", station, refusal=record)
            else:
                outcome = backlog.add(record, now)
            if outcome:
                refused += 1
                self._record(outcome, message.topic, done, quietly=refused > _TOLD_OF_A_MESSAGE)

    def _record(self, outcome: Outcome, topic: str, done: Round, *, quietly: bool = False) -> None:
        done.outcomes[outcome.kind] += 1
        if refusal := outcome.refusal:
            done.reasons[refusal.reason] += 1
            if not quietly:
                rejection = Rejection(topic=printable(topic), reason=refusal.reason, detail=refusal.detail)
                done.rejected.append(rejection.model_dump_json().encode())
                log.warning("sounding rejected", **dict(rejection))
        elif observation := outcome.observation:
            log.info(
                "sounding accepted" if outcome.kind == "accepted" else "jump waits for the next sounding",
                station=observation.station,
                time=observation.sounding.time.isoformat(),
                **observation.layer.model_dump(include={"fof2_mhz", "h0_km", "zm_km", "source"}),
            )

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
    if (old.status, old.reason, old.frequency_hz) == (new.status, new.reason, new.frequency_hz):
        return
    if new.status == "ok":
        figures = {"frequency_hz", "coherence_bandwidth_hz", "bit_rate_bps"}
        log.info("advice", link=new.link, **new.model_dump(include=figures))
    else:
        log.warning("no advice", link=new.link, status=new.status, reason=new.reason, detail=new.detail)
