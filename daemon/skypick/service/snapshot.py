"""What the daemon knows at one moment. It never changes, so metrics and pages can read it on any thread."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from skypick.forecast.observation import Observation
from skypick.selection.advice import Advice
from skypick.service.moment import Moment
from skypick.service.service import Service
from skypick.settings import Settings


class StationView(NamedTuple):
    observation: Observation
    fresh: bool


class Snapshot(NamedTuple):
    settings: Settings
    links: Mapping[str, Advice]
    stations: Mapping[str, StationView]

    @classmethod
    def of(cls, service: Service, now: Moment) -> Self:
        """Take it right after `service.advance(now)`."""
        stations = service.stations
        return cls(
            service.settings,
            {name: state.advice for name, state in service.links.items()},
            {
                name: StationView(station.observation, stations.is_fresh(station, now))
                for name, station in stations.known.items()
            },
        )


class Health(NamedTuple):
    """Each problem is in words, and None when there is none."""

    work_problem: str | None = None
    """The computation makes no progress: the advice may be out of date."""
    broker_problem: str | None = None
    state_problem: str | None = None
    config_problem: str | None = None
    """The last reload was refused."""
