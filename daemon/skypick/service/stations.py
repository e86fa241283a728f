"""The last good sounding of each station, and whether it is still fresh."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

from skypick import limits
from skypick.fitting import fit_layer
from skypick.fitting.physical import is_unusual
from skypick.forecast.observation import Observation
from skypick.service import jumps
from skypick.service.moment import Moment
from skypick.settings import Settings
from skypick.sounding import Refusal, Sounding
from skypick.validation import iso

Staleness = Literal["sounding_too_old", "clock_behind"]


class Outcome(NamedTuple):
    """What became of a sounding. `repeated` is an exact copy of the one in use, as a broker resends them."""

    kind: Literal["accepted", "unconfirmed", "repeated", "rejected"]
    station: str | None
    observation: Observation | None = None
    refusal: Refusal | None = None

    @classmethod
    def rejected(cls, sounding: Sounding, cause: Refusal) -> Self:
        refusal = Refusal(cause.reason, cause.detail, station=sounding.station, time=sounding.time)
        return cls("rejected", sounding.station, refusal=refusal)


@dataclass(frozen=True)
class Station:
    observation: Observation
    born_s: float  # the sounding's time on the monotonic clock
    unconfirmed: Observation | None = None


def is_ahead(sounding: Sounding, now: Moment) -> bool:
    return (sounding.time - now.utc).total_seconds() > limits.CLOCK_AHEAD_S


def too_many_stations() -> Refusal:
    limit = f"the limit of {limits.STATIONS} stations is reached"
    return Refusal("too_many_stations", f"station: {limit}; name this one in the config")


def _name_of(sounding: Sounding) -> str:
    if sounding.station is None:
        raise Refusal("invalid", "station: is missing")
    return sounding.station


class Stations:
    def __init__(self, settings: Settings) -> None:
        self.known: dict[str, Station] = {}
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._settings, self._located = settings.soundings, settings.located
        self._named = settings.station_names
        self._places = {station.name: station.place for station in settings.stations}
        for name, station in self.known.items():
            unconfirmed = station.unconfirmed and self._moved(station.unconfirmed)
            self.known[name] = Station(self._moved(station.observation), station.born_s, unconfirmed)

    def expects(self, name: str | None) -> bool:
        return name in self._named or name in self.known

    def staleness(self, station: Station, now: Moment) -> Staleness | None:
        """None if young by both clocks, so that no step of the wall clock can lengthen a sounding's life."""
        sounding = station.observation.sounding
        if is_ahead(sounding, now):
            return "clock_behind"
        age_s = max((now.utc - sounding.time).total_seconds(), now.monotonic_s - station.born_s)
        return "sounding_too_old" if age_s > self._settings.max_age_s else None

    def is_fresh(self, station: Station, now: Moment) -> bool:
        return self.staleness(station, now) is None

    def receive(self, sounding: Sounding, now: Moment, in_use: Collection[str]) -> Outcome:
        """Raises Refusal, and then nothing has changed."""
        name = _name_of(sounding)
        if is_ahead(sounding, now):
            time, clock = iso(sounding.time), iso(now.utc)
            raise Refusal(
                "future", f"time: {time} is over 5 minutes ahead of this clock, which reads {clock}"
            )
        present = self.known.get(name)
        if present and self._is_repeat(present, sounding, now):
            return Outcome("repeated", name)
        evicted = None if present else self._room_for(name, now, in_use)
        observation = self._observe(name, sounding)
        if evicted:
            del self.known[evicted]
        if present and self._needs_confirming(present, observation, now):
            self.known[name] = replace(present, unconfirmed=observation)
            return Outcome("unconfirmed", name, observation)
        self._keep(observation, now)
        return Outcome("accepted", name, observation)

    def restore(self, sounding: Sounding, now: Moment, *, unconfirmed: bool) -> None:
        """Take back a saved sounding whatever the clock says: it may not be set yet. Raises Refusal."""
        name = _name_of(sounding)
        observation = self._observe(name, sounding)
        if not unconfirmed:
            self._keep(observation, now)
        elif name in self.known:
            self.known[name] = replace(self.known[name], unconfirmed=observation)

    def _observe(self, name: str, sounding: Sounding) -> Observation:
        located = self._located(sounding)
        layer = fit_layer(located, min_confidence=self._settings.min_confidence)
        return Observation(name, located, layer, placed_by_config=located is not sounding)

    def _moved(self, observation: Observation) -> Observation:
        """The same sounding at the place that the config now gives it, which the fit depends on."""
        own_place = observation.place and not observation.placed_by_config
        if not own_place and observation.place != self._places.get(observation.station):
            with suppress(Refusal):
                return self._observe(observation.station, observation.sent)
        return observation

    def _keep(self, observation: Observation, now: Moment) -> None:
        # A sounding that is not fresh on arrival may owe that to a wrong clock, which cannot tell its age.
        station = Station(observation, now.monotonic_of(observation.sounding.time))
        self.known[observation.station] = (
            station if self.is_fresh(station, now) else Station(observation, now.monotonic_s)
        )

    def _is_repeat(self, present: Station, sounding: Sounding, now: Moment) -> bool:
        """Raises Refusal for an older sounding. One taken under a clock that ran ahead blocks nothing."""
        seen = [each for each in (present.observation, present.unconfirmed) if each]
        if any(
            each.sounding.time == sounding.time and sounding in (each.sent, each.sounding) for each in seen
        ):
            return True
        for other in (each.sounding for each in seen):
            if sounding.time == other.time:
                raise Refusal(
                    "duplicate", f"time: there already is a different sounding of {iso(other.time)}"
                )
            if sounding.time < other.time and not is_ahead(other, now):
                raise Refusal(
                    "out_of_order",
                    f"time: {iso(sounding.time)} is older than the sounding of {iso(other.time)}",
                )
        return False

    def _needs_confirming(self, present: Station, observation: Observation, now: Moment) -> bool:
        if not self._settings.confirm_jumps:
            return False
        if present.unconfirmed and jumps.confirms(present.observation, present.unconfirmed, observation):
            return False
        if not self.is_fresh(present, now):
            return is_unusual(observation.layer)
        return jumps.is_jump(present.observation, observation)

    def _room_for(self, name: str, now: Moment, in_use: Collection[str]) -> str | None:
        """The station that must go, if one must. Those that the config names have their room reserved."""
        strangers = [other for other in self.known if other not in self._named]
        if name in self._named:
            full, spare = len(self.known) >= limits.STATIONS, strangers
        else:
            full = len(strangers) + len(self._named) >= limits.STATIONS
            spare = (
                [s for s in strangers if s not in in_use and not self.is_fresh(self.known[s], now)]
                if full
                else []
            )
        if not full:
            return None
        if not spare:
            raise too_many_stations()
        return min(spare, key=lambda other: (other in in_use, self.known[other].observation.sounding.time))
