"""One link between evaluations: its advice, the frequency it is on, and when it is next due."""

import math
from collections.abc import Sequence
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from skypick.forecast.ahead.sounder import STEP_S, Sounder
from skypick.forecast.along.path import Path
from skypick.learning import Learner
from skypick.messages import Recommendation
from skypick.outlook import Outlook
from skypick.selection.advice import Advice
from skypick.selection.case import Tuning
from skypick.selection.link import Link
from skypick.service.memory import LinkMemory
from skypick.service.moment import Moment
from skypick.service.sources import Source

SUN_PERIOD_S = 60
_DRIFT = 0.05  # a smaller drift of the bit rate or F_k, as the sun moves, is not worth a message
_CORRECTION_DRIFT_DB = 0.5
_gist = attrgetter(
    "status", "reason", "frequency_hz", "hops", "luf_hz", "held", "bit_rate_limit", "single_ray",
    "station", "stations", "sounding_time", "valid_until", "basis", "modem_mode", "warnings",
)  # fmt: skip


class _Tuned(NamedTuple):
    frequency_hz: int
    utc: datetime
    monotonic_s: float


def _differs(old: Recommendation, new: Recommendation) -> bool:
    return not (
        _gist(old) == _gist(new)
        and [each.frequency_hz for each in old.alternatives]
        == [each.frequency_hz for each in new.alternatives]
        and (old.detail == new.detail or new.status != "no_data")
        and abs((old.snr_correction_db or 0) - (new.snr_correction_db or 0)) < _CORRECTION_DRIFT_DB
        and math.isclose(old.bit_rate_bps or 0, new.bit_rate_bps or 0, rel_tol=_DRIFT)
        and math.isclose(old.coherence_bandwidth_hz or 0, new.coherence_bandwidth_hz or 0, rel_tol=_DRIFT)
    )


class LinkState:
    def __init__(self, link: Link, daemon_id: str) -> None:
        self.link = link
        self.path = Path(link.settings, link.places)
        self.learner = Learner(link)
        self.outlook: Outlook | None = None
        self._daemon_id = daemon_id
        self.station: str | None = None
        self.source: Source | None = None
        self.due_s = math.inf
        self._tuned: _Tuned | None = None
        self.advice = self.without_soundings(())

    @property
    def stations(self) -> tuple[str, ...]:
        """Those that the link listens to."""
        return tuple(each.sounder.name for each in self.source.stations) if self.source else ()

    def without_soundings(self, causes: Sequence[str]) -> Advice:
        wanted = " or ".join(self.link.settings.sounders) or "any station"
        return self.without_data(
            "no_sounding", "; ".join([f"no usable sounding has come from {wanted}", *causes])
        )

    def without_data(self, reason: str, detail: str) -> Advice:
        name, distance_km = self.link.name, round(self.link.distance_km, 3)
        return Advice(
            Recommendation(
                link=name,
                status="no_data",
                reason=reason,
                detail=detail,
                distance_km=distance_km,
                daemon=self._daemon_id,
            )
        )

    def shows(self, sounder: Sounder) -> bool:
        """Whether the advice has figures from this station's last sounding."""
        shown = self.advice.recommendation
        of_it = shown.basis == "sounding" and shown.station == sounder.name
        return of_it and shown.sounding_time == sounder.observation.sounding.time

    def tuning(self, now: Moment) -> Tuning | None:
        return (
            Tuning(self._tuned.frequency_hz, now.monotonic_s - self._tuned.monotonic_s)
            if self._tuned
            else None
        )

    def update(self, advice: Advice, now: Moment) -> bool:
        """Take new advice. False if it says nothing new, and then the published message stands."""
        new = advice.recommendation
        changed = _differs(self.advice.recommendation, new)
        self.advice = advice if changed else advice._replace(recommendation=self.advice.recommendation)
        if new.status == "no_path":
            self._tuned = None
        elif (
            new.status == "ok"
            and new.frequency_hz
            and (not self._tuned or self._tuned.frequency_hz != new.frequency_hz)
        ):
            self._tuned = _Tuned(new.frequency_hz, now.utc, now.monotonic_s)
        self.due_s = self._next_due_s(new, now)
        return changed

    def _next_due_s(self, new: Recommendation, now: Moment) -> float:
        source = self.source
        if not source or new.status == "stale" or new.reason == "no_sounding":
            return math.inf
        follows_sun = self.link.places or any(each.observation.place for each in source.stations)
        due_s = now.monotonic_s + (SUN_PERIOD_S if follows_sun or new.status == "no_data" else STEP_S)
        if change := self.learner.next_change(now.utc):
            due_s = min(due_s, now.monotonic_of(change))
        if new.held and self._tuned:
            free_s = self._tuned.monotonic_s + self.link.settings.min_dwell_s
            due_s = min(due_s, free_s) if free_s > now.monotonic_s else due_s
        return due_s

    def memory(self) -> LinkMemory:
        frequency_hz, tuned_at = self._tuned[:2] if self._tuned else (None, None)
        return LinkMemory(
            station=self.station, frequency_hz=frequency_hz, tuned_at=tuned_at, learning=self.learner.memory()
        )

    def restore(self, memory: LinkMemory, now: Moment) -> None:
        self.station = memory.station
        self.learner.restore(memory.learning, now.utc)
        if memory.frequency_hz and memory.tuned_at:
            since_s = min(now.monotonic_of(memory.tuned_at), now.monotonic_s)
            self._tuned = _Tuned(memory.frequency_hz, memory.tuned_at, since_s)

    def succeed(self, before: "LinkState") -> None:
        """Carry on from the link of the same name in the config before."""
        self.station, self._tuned = before.station, before._tuned
        self.learner.succeed(before.learner)
