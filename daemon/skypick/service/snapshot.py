"""What the daemon knows at one moment. It never changes, so metrics and pages can read it on any thread."""

from collections.abc import Callable, Mapping
from datetime import datetime
from types import MappingProxyType
from typing import NamedTuple, Protocol, Self, TypeVar

from skypick import expiry
from skypick.forecast.observation import Observation
from skypick.learning import ReportSummary
from skypick.outlook import Outlook
from skypick.physics.layer import Layer
from skypick.physics.profile import Profile
from skypick.selection.advice import Advice
from skypick.service.moment import Moment
from skypick.service.service import Service
from skypick.settings import Settings

_Answer = TypeVar("_Answer")


class StationView(NamedTuple):
    observation: Observation
    fresh: bool
    valid_until: datetime
    profile: Profile | Layer | None = None
    """The ionosphere over the sounder."""
    forecast_error: float | None = None
    """How far off the station's foF2 has lately been when forecast an hour ahead, as a ratio."""


class Snapshot(NamedTuple):
    settings: Settings
    links: Mapping[str, Advice]
    stations: Mapping[str, StationView]
    outlooks: Mapping[str, Outlook] = MappingProxyType({})
    """Of the links that have one."""
    reports: Mapping[str, ReportSummary] = MappingProxyType({})
    """Of the links that have had reports in the last day."""

    @classmethod
    def of(cls, service: Service, now: Moment) -> Self:
        """Take it right after `service.advance(now)`."""
        stations, max_age_s = service.stations, service.settings.soundings.max_age_s
        links = service.links.items()
        return cls(
            service.settings,
            {name: state.advice for name, state in links},
            {
                name: StationView(
                    station.observation,
                    stations.is_fresh(station, now),
                    station.observation.valid_until(max_age_s),
                    station.observation.profile,
                    station.sounder.hourly.forecast.recent_error,
                )
                for name, station in stations.known.items()
            },
            {name: state.outlook for name, state in links if state.outlook},
            {name: summary for name, state in links if (summary := state.learner.summary(now.utc))},
        )

    def as_of(self, now: datetime) -> Self:
        """With what has run out since marked as stale. Advice that still holds stays the same object."""
        links, stations = dict(self.links), dict(self.stations)
        for name, advice in self.links.items():
            if (standing := expiry.as_of(advice.recommendation, now)) is not advice.recommendation:
                links[name] = advice._replace(recommendation=standing)
        for name, view in self.stations.items():
            if view.fresh and expiry.has_run_out(view.valid_until, now):
                stations[name] = view._replace(fresh=False)
        return self._replace(links=links, stations=stations)


class Ask(Protocol):
    """Puts a question to the running service, between its rounds. Soundings wait meanwhile: keep it short."""

    async def __call__(self, question: Callable[[Service, Moment], _Answer], /) -> _Answer: ...


class Health(NamedTuple):
    """Each problem is in words, and None when there is none."""

    work_problem: str | None = None
    """The computation makes no progress: the advice may be out of date."""
    broker_problem: str | None = None
    state_problem: str | None = None
    config_problem: str | None = None
    """The last reload was refused."""
    subscription_problem: str | None = None
    """The broker refuses the subscription to soundings. While connected, this is the broker's problem too."""
    reports_problem: str | None = None
    """The broker refuses the subscription to reports. The advice goes on, as it does with those below."""
    outlook_problem: str | None = None
    maps_problem: str | None = None
