"""Runs the service on the soundings' clock."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from types import MappingProxyType
from typing import NamedTuple

from skypick.forecast.maps import Maps
from skypick.outlook import Outlook
from skypick.report import Report
from skypick.selection.advice import Advice
from skypick.service import Moment, Outcome, Service
from skypick.settings import Settings
from skypick.sounding import Refusal, Sounding

_MINUTE = timedelta(minutes=1)


class Step(NamedTuple):
    """The advice at one time: what is to be shown, and that of every link."""

    time: datetime
    shown: list[Advice]
    links: list[Advice]
    refusal: Refusal | None = None
    late: bool = False
    """The sounding came when the clock had already left it behind."""
    outlooks: Mapping[str, Outlook] = MappingProxyType({})
    """Of the links that are shown, if they were asked for."""
    refused_reports: tuple[Refusal, ...] = ()
    """Of the reports since the step before."""


class Player:
    """`reports` may be in any order. One at the very time of a sounding comes after it."""

    def __init__(
        self,
        settings: Settings,
        *,
        with_candidates: bool = False,
        maps: Maps | None = None,
        with_outlook: bool = False,
        reports: Iterable[Report] = (),
    ) -> None:
        self.service = Service(settings, with_candidates=with_candidates, maps=maps)
        self._with_outlook = with_outlook
        self._reports = deque(sorted(reports, key=lambda report: report.time))
        self._refused: list[Refusal] = []
        self._time: datetime | None = None

    def learn(self, sounding: Sounding, time: datetime) -> Outcome:
        """Takes a sounding in, and computes no advice."""
        self._report_until(time)
        return self.service.receive(sounding, Moment.at(time))

    def play(self, sounding: Sounding, time: datetime) -> Step:
        """Shows each link that the sounding feeds, whether or not its advice changed."""
        outcome = self.learn(sounding, time)
        step = self._advance(time)
        fed = [state.advice for state in self.service.links.values() if outcome.station in state.stations]
        late = (time - sounding.time).total_seconds() > self.service.settings.soundings.max_age_s
        return self._showing(
            [] if outcome.refusal else fed, step._replace(refusal=outcome.refusal, late=late)
        )

    def minutes_until(self, time: datetime) -> Iterator[Step]:
        """What the live daemon does between soundings, until nothing is left of them."""
        while self._time and (minute := self._time + _MINUTE) < time:
            self._report_until(minute)
            step = self._advance(minute)
            yield self._showing(step.shown, step)
            said = (advice.recommendation for advice in step.links)
            if all(each.status in ("stale", "no_data") or each.basis == "climatology" for each in said):
                return

    def _report_until(self, time: datetime) -> None:
        while self._reports and self._reports[0].time < time:
            report = self._reports.popleft()
            if refusal := self.service.report(report, Moment.at(max(report.time, self._time or report.time))):
                self._refused.append(refusal)

    def _advance(self, time: datetime) -> Step:
        self._time, refused, self._refused = time, tuple(self._refused), []
        changed = self.service.advance(Moment.at(time))
        links = [state.advice for state in self.service.links.values()]
        return Step(time, changed, links, refused_reports=refused)

    def _showing(self, shown: list[Advice], step: Step) -> Step:
        names = [advice.recommendation.link for advice in shown if self._with_outlook]
        outlooks = {name: self.service.outlook(name, Moment.at(step.time)) for name in names}
        return step._replace(shown=shown, outlooks=outlooks)
