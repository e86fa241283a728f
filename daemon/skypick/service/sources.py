"""Which stations a link listens to."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from skypick.expiry import Staleness
from skypick.forecast.along.kriging import MOST_SOUNDERS, REACH_KM
from skypick.physics.constants import EARTH_RADIUS_KM
from skypick.physics.geodesy import Place
from skypick.selection.link import Link
from skypick.service.stations import Station


class Source(NamedTuple):
    """What a link's advice rests on. It is made anew when any of this changes."""

    stations: tuple[Station, ...]
    """The first counts most."""
    staleness: Staleness | None = None
    forecast_from: datetime | None = None
    """When the present forecast began, if the link is to fall back on one."""
    causes: tuple[str, ...] = ()
    """Why there are no stations."""


class _Placed:
    """Those of some stations whose place is known."""

    def __init__(self, stations: Sequence[Station]) -> None:
        places = {each: place for each in stations if (place := each.observation.place)}
        self.stations = list(places)
        self._vectors = np.reshape([place.vector for place in places.values()], (-1, 3))

    def around(self, place: Place) -> list[Station]:
        """The nearest, and then the others within reach by their distance."""
        nearness = self._vectors @ place.vector
        order = np.argsort(-nearness, kind="stable")
        within = np.count_nonzero(nearness > np.cos(REACH_KM / EARTH_RADIUS_KM))
        return [self.stations[at] for at in order[: max(within, 1)]]


class Choices:
    """The stations at one moment, made ready to be picked from for many links."""

    def __init__(
        self,
        staleness: Mapping[Station, Staleness | None],
        *,
        mapped: bool,
        max_age_s: float,
    ) -> None:
        self._known = {each.sounder.name: each for each in staleness}
        self._staleness, self._max_age_s = staleness, max_age_s
        self._most = MOST_SOUNDERS if mapped else 1
        self._newest_first = sorted(staleness, key=lambda each: each.sounder.time_s, reverse=True)
        self._fresh = _real_if_any([each for each in self._newest_first if not staleness[each]])
        silent = _real_if_any([each for each in self._newest_first if staleness[each] == "sounding_too_old"])
        self._placed_fresh = _Placed(sorted(self._fresh, key=lambda each: each.sounder.name))
        self._placed_silent = _Placed(silent if mapped else [])

    def source_for(self, link: Link, present: str | None, forecast_from: datetime | None) -> Source:
        """A clock that is behind the last sounding is wrong, and a forecast for its time would be too."""
        if fresh := self._fresh_for(link, present):
            return Source(fresh)
        last = self._last_for(link, present)
        staleness = self._staleness[last[0]] if last else None
        if forecast_from and staleness != "clock_behind":
            return Source(self._silent_for(link, present), staleness, forecast_from)
        return Source(last, staleness)

    def to_forecast_from(self, link: Link, present: str | None) -> tuple[Station, ...]:
        return self._fresh_for(link, present) or self._silent_for(link, present)

    def _fresh_for(self, link: Link, present: str | None) -> tuple[Station, ...]:
        if listed := link.settings.sounders:
            stations = (self._known[name] for name in listed if name in self._known)
            return next(((each,) for each in stations if not self._staleness[each]), ())
        if link.midpoint and self._placed_fresh.stations:
            return tuple(self._placed_fresh.around(link.midpoint)[: self._most])
        own = self._known.get(present or "")
        return (own,) if own and own in self._fresh else tuple(self._fresh[:1])

    def _last_for(self, link: Link, present: str | None) -> tuple[Station, ...]:
        """With none fresh: the present station, whose figures stay; else the newest."""
        listed = link.settings.sounders
        if present in self._known and (present in listed or not listed):
            return (self._known[present],)
        return next(((each,) for each in self._newest_first if not listed or each.sounder.name in listed), ())

    def _silent_for(self, link: Link, present: str | None) -> tuple[Station, ...]:
        """With none fresh: those to forecast from, which for a link with ends fell silent last around it."""
        if link.settings.sounders or not (link.midpoint and self._placed_silent.stations):
            return self._last_for(link, present)
        around = self._placed_silent.around(link.midpoint)
        since_s = max(each.sounder.time_s for each in around) - self._max_age_s
        return tuple(each for each in around if each.sounder.time_s >= since_s)[: self._most]


def _real_if_any(stations: list[Station]) -> list[Station]:
    """A link that lists no sounder takes a simulated one only for want of a real one."""
    return [each for each in stations if not each.observation.sounding.simulated] or stations
