"""The last good sounding of each station, its history, and whether it is still fresh."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

from skypick import limits
from skypick.expiry import Staleness
from skypick.fitting import is_unusual
from skypick.forecast import sunspots
from skypick.forecast.ahead.history import WEEK_S, History
from skypick.forecast.ahead.sounder import Sounder
from skypick.forecast.along.over_path import Climate
from skypick.forecast.heights import needs_map
from skypick.forecast.maps import Atlas, Maps
from skypick.forecast.observation import Observation, observe
from skypick.service import jumps
from skypick.service.memory import HistoryMemory
from skypick.service.moment import Moment
from skypick.settings import Settings
from skypick.sounding import Refusal, Sounding
from skypick.validation import iso

_HANDOVER_S = 30  # the forecast takes over this long before a sounding runs out, so that no advice lapses
_WAITS = "has foF2 but no height, so it waits for the monthly maps, which are being computed"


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


@dataclass(frozen=True, eq=False)
class Station:
    sounder: Sounder
    born_s: float  # the sounding's time on the monotonic clock
    unconfirmed: Observation | None = None

    @property
    def observation(self) -> Observation:
        return self.sounder.observation

    @cached_property
    def saved_history(self) -> HistoryMemory:
        return HistoryMemory.of(self.sounder.history)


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
    def __init__(self, settings: Settings, maps: Maps | None = None) -> None:
        self.known: dict[str, Station] = {}
        self.waiting: dict[str, tuple[Sounding, History]] = {}
        """Soundings that give foF2 alone, while the maps that tell their height are on their way."""
        self._maps = maps
        self._atlas: Atlas | None = None
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._settings, self._named = settings, settings.station_names
        self._places = {station.name: station.place for station in settings.stations}
        self._has_paths = any(link.ends for link in settings.links)
        max_age_s, hands_over = settings.soundings.max_age_s, settings.soundings.fallback == "forecast"
        self._life_s = max_age_s - hands_over * min(_HANDOVER_S, max_age_s / 4)
        for name, station in self.known.items():
            sounder = self._sounder(self._moved(station.observation), station.sounder.history)
            unconfirmed = station.unconfirmed and self._moved(station.unconfirmed)
            self.known[name] = Station(sounder, station.born_s, unconfirmed)

    def consult_maps(self, now: Moment) -> Atlas | None:
        """Takes the maps into use if they have come. They are not asked for while nothing has a place."""
        if self._atlas or not self._maps:
            return self._atlas
        if self._has_paths or self.waiting or any(each.observation.place for each in self.known.values()):
            self._atlas = self._maps.atlas()
        if self._atlas:
            self.configure(self._settings)
            waiting, self.waiting = self.waiting, {}
            for name, (sounding, history) in waiting.items():
                with suppress(Refusal):
                    if name in self.known:
                        self.receive(sounding, now, self.known)
                    elif not self._room_for(name, now, self.known):
                        self.restore(sounding, now, history)
        return self._atlas

    def climate(self, now: Moment) -> Climate:
        """Unless the config gives the sunspot number, the last week of soundings tells it."""
        if self._settings.sun.given:
            return Climate(self._atlas, sunspots.Sunspots(self._settings.sun.sunspot_number, math.inf))
        told = [each.sounder for each in self.known.values() if each.sounder.mapped]
        told = [each for each in told if not is_ahead(each.observation.sounding, now)]
        told = [each for each in told if not each.observation.sounding.simulated] or told
        newest_s = max((each.time_s for each in told), default=0)
        implied = sunspots.pooled([each.hourly.sunspots for each in told if newest_s - each.time_s <= WEEK_S])
        return Climate(self._atlas, implied.after(now.utc.timestamp() - newest_s))

    def expects(self, name: str | None) -> bool:
        return name in self._named or name in self.known

    def staleness(self, station: Station, now: Moment) -> Staleness | None:
        """None if young by both clocks, so that no step of the wall clock can lengthen a sounding's life."""
        sounding = station.observation.sounding
        if is_ahead(sounding, now):
            return "clock_behind"
        age_s = max((now.utc - sounding.time).total_seconds(), now.monotonic_s - station.born_s)
        return "sounding_too_old" if age_s > self._life_s else None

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
        history = present.sounder.history if present else History()
        observation = self._observe(name, sounding, history, now)
        if evicted:
            del self.known[evicted]
        if present and self._needs_confirming(present, observation, now):
            self.known[name] = replace(present, unconfirmed=observation)
            return Outcome("unconfirmed", name, observation)
        self._keep(observation, history, now)
        return Outcome("accepted", name, observation)

    def restore(self, sounding: Sounding, now: Moment, history: History) -> None:
        """Take back a saved sounding whatever the clock says: it may not be set yet. Raises Refusal."""
        self._keep(self._observe(_name_of(sounding), sounding, history, now), history, now)

    def restore_jump(self, sounding: Sounding, now: Moment) -> None:
        if present := self.known.get(name := _name_of(sounding)):
            jump = self._observe(name, sounding, present.sounder.history, now)
            self.known[name] = replace(present, unconfirmed=jump)

    def _observe(self, name: str, sounding: Sounding, history: History, now: Moment) -> Observation:
        try:
            return observe(name, sounding, self._settings, self._maps, self.climate(now).sunspots.likeliest)
        except Refusal as refusal:
            can_wait = self._maps and self._maps.pending and len(self.waiting) < limits.STATIONS
            if not (can_wait and needs_map(self._settings.located(sounding), refusal)):
                raise
        earlier, history = self.waiting.get(name, (sounding, history))
        self.waiting[name] = max(earlier, sounding, key=lambda each: each.time), history
        raise Refusal("no_layer", _WAITS)

    def _moved(self, observation: Observation) -> Observation:
        """The same sounding at the place that the config now gives it, which the fit depends on."""
        own_place = observation.place and not observation.placed_by_config
        if not own_place and observation.place != self._places.get(observation.station):
            sunspot_number = self.climate(Moment.at(observation.sounding.time)).sunspots.likeliest
            with suppress(Refusal):
                return observe(
                    observation.station, observation.sent, self._settings, self._maps, sunspot_number
                )
        return observation

    def _sounder(self, observation: Observation, history: History) -> Sounder:
        sun = self._settings.sun
        before = known.sounder if (known := self.known.get(observation.station)) else None
        return Sounder.of(
            observation, history, self._atlas, sun.sunspot_number if sun.given else None, before
        )

    def _keep(self, observation: Observation, history: History, now: Moment) -> None:
        time = observation.sounding.time
        history = history.then(time.timestamp(), observation.layer.fof2_mhz, observation.peak_km)
        station = Station(self._sounder(observation, history), now.monotonic_of(time))
        # A sounding that is not fresh on arrival may owe that to a wrong clock, which cannot tell its age.
        self.known[observation.station] = (
            station if self.is_fresh(station, now) else replace(station, born_s=now.monotonic_s)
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
        if not self._settings.soundings.confirm_jumps:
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
