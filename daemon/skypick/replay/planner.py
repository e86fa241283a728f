"""One answer for every link: from recorded soundings, from a layer given by hand, or from the maps alone."""

from collections.abc import Mapping
from datetime import datetime

from skypick.forecast.maps import Maps
from skypick.selection.advice import Advice
from skypick.service import Moment, Service
from skypick.settings import Settings
from skypick.sounding import Refusal, Sounding, parse_sounding

BY_HAND = "given"
"""The station of a layer that is given by hand."""


class Planner:
    """Ask it once. The advice has a row for each candidate."""

    def __init__(self, settings: Settings, maps: Maps) -> None:
        self._service = Service(settings, with_candidates=True, maps=maps)
        self._newest: datetime | None = None

    @property
    def stations(self) -> list[str]:
        """Those that have given a layer."""
        return list(self._service.stations.known)

    def hear(self, sounding: Sounding, time: datetime) -> Refusal | None:
        outcome = self._service.receive(sounding, Moment.at(time))
        if outcome.kind == "accepted":
            self._newest = time
        return outcome.refusal

    def from_soundings(self, station: str | None = None) -> list[Advice]:
        """As of the newest usable one; empty if there is none. A known `station` serves every link."""
        time = self._newest
        if chosen := self._service.stations.known.get(station or ""):
            self._listen_only_to(chosen.observation.station)
            time = chosen.observation.sounding.time
        return self._service.advance(Moment.at(time)) if time else []

    def from_layer(self, fields: Mapping[str, float], time: datetime) -> list[Advice]:
        """A sounding's fields. They hold for every link, whichever sounders it lists. Raises Refusal."""
        sounding = parse_sounding({"station": BY_HAND, "time": time, **fields})
        if refusal := sounding if isinstance(sounding, Refusal) else self.hear(sounding, time):
            raise refusal
        return self.from_soundings(BY_HAND)

    def from_maps(self, time: datetime) -> list[Advice]:
        return [self._service.ahead(name, [time], Moment.at(time))[0] for name in self._service.links]

    def _listen_only_to(self, station: str) -> None:
        settings = self._service.settings
        links = tuple(link.model_copy(update={"sounders": (station,)}) for link in settings.links)
        self._service.configure(settings.model_copy(update={"links": links}))
