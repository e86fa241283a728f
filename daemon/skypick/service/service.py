"""Soundings and reports in, advice out."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

import structlog

from skypick.expiry import Staleness
from skypick.forecast.ahead.history import History
from skypick.forecast.maps import Atlas, Maps
from skypick.outlook import Outlook
from skypick.report import Report
from skypick.selection.advice import Advice
from skypick.selection.link import Link
from skypick.service.adviser import Adviser
from skypick.service.caveats import Absences
from skypick.service.link_state import LinkState
from skypick.service.memory import HistoryMemory, Memory
from skypick.service.moment import Moment
from skypick.service.outlooks import OutlookQueue, Progress, coming_hours, outlook_of
from skypick.service.sources import Choices, Source
from skypick.service.stations import Outcome, Station, Stations
from skypick.settings import Settings
from skypick.sounding import Refusal, Sounding

_RENEWAL_S = 300  # of advice from the forecast, which stands for three times as long

log = structlog.get_logger()


class Service:
    """Call `receive` for each sounding, and `advance` after them and as time passes. Not thread-safe.

    `on_progress` is called after each batch of links, so that a long computation can be told from a hang.
    Without `maps`, a link has the layer of one sounder as it was sounded.
    """

    def __init__(
        self,
        settings: Settings,
        *,
        with_candidates: bool = False,
        on_progress: Callable[[], None] = lambda: None,
        maps: Maps | None = None,
    ) -> None:
        self.stations = Stations(settings, maps)
        self.links: dict[str, LinkState] = {}
        self._with_candidates, self._on_progress = with_candidates, on_progress
        self._absences = Absences()
        self._atlas: Atlas | None = None
        self._in_use: set[str] = set()
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        """Take a new config. Soundings stay, and so do the held choices of links that keep their names."""
        links = {each.name: LinkState(Link(each), settings.mqtt.daemon_id) for each in settings.links}
        for name in links.keys() & self.links.keys():
            links[name].succeed(self.links[name])
        self.settings, self.links, self._named = settings, links, settings.station_names
        self.stations.configure(settings)
        self._outlooks = OutlookQueue(links.values())
        self._unannounced, self._taught = set(links.values()), set[LinkState]()
        self._seen: object = None
        self._due_s = math.inf

    def receive(self, sounding: Sounding, now: Moment) -> Outcome:
        """Fit a sounding and keep it, or say why not. Never raises."""
        try:
            return self.stations.receive(sounding, now, self._in_use)
        except Refusal as refusal:
            cause = refusal
        except Exception as error:
            log.exception("fit failed", station=sounding.station)
            cause = Refusal("internal_error", f"the fit failed with {type(error).__name__}; see the log")
        self.refused(sounding.station, cause)
        return Outcome.rejected(sounding, cause)

    def refused(self, station: str | None, refusal: Refusal) -> None:
        """Tell of a message that could not be read, so that a link which waits for it can say so."""
        if self._absences.refused(station, refusal, named=station in self._named):
            self._seen = None

    def report(self, report: Report, now: Moment) -> Refusal | None:
        """Learn from a controller's report, or say why not. The next `advance` acts on it. Never raises."""
        state = self.links.get(report.link or "")
        if state is None:
            fault = f"'{report.link}' is not in the config" if report.link else "is missing"
            return Refusal("invalid", f"link: {fault}", time=report.time)
        self._update(now)
        try:
            state.learner.learn(report, state.advice, now.utc)
        except Refusal as refusal:
            return refusal
        except Exception as error:
            log.exception("report failed", link=report.link)
            return Refusal("internal_error", f"the report failed with {type(error).__name__}; see the log")
        self._taught.add(state)
        return None

    def advance(self, now: Moment) -> list[Advice]:
        """Bring every link up to date. Returns the advice that is new: of all links after `configure`."""
        while self._taught:
            self._taught.pop().due_s = self._due_s = -math.inf
        self._update(now)
        changed, self._unannounced = self._unannounced, set()
        return [state.advice for state in self.links.values() if state in changed] if changed else []

    def ahead(self, link: str, times: Sequence[datetime], now: Moment) -> list[Advice]:
        """The advice that is expected at each of these times, whatever `fallback` says."""
        self._consult_maps(now)
        state, choices = self.links[link], self._choices(self._staleness(now))
        stations = choices.to_forecast_from(state.link, state.station)
        return self._adviser(now).ahead(state, [each.sounder for each in stations], times)

    def outlook(self, link: str, now: Moment) -> Outlook:
        return outlook_of(self.ahead(link, coming_hours(now.utc), now), now.utc)

    def look_ahead(self, now: Moment) -> Progress:
        """One short piece of work on the outlooks that are due. A finished one is in its link's state."""
        return self._outlooks.work(now, self.ahead)

    def memory(self) -> Memory:
        known = self.stations.known
        waiting = {name: each for name, each in self.stations.waiting.items() if name not in known}
        return Memory(
            soundings=[each.observation.sent for each in known.values()]
            + [each for each, _ in waiting.values()],
            unconfirmed=[each.unconfirmed.sent for each in known.values() if each.unconfirmed],
            links={name: state.memory() for name, state in self.links.items()},
            histories={name: each.saved_history for name, each in known.items()}
            | {name: HistoryMemory.of(history) for name, (_, history) in waiting.items()},
        )

    def restore(self, memory: Memory, now: Moment) -> None:
        for at, sounding in enumerate(memory.soundings + memory.unconfirmed):
            saved = memory.histories.get(sounding.station or "")
            try:
                if at < len(memory.soundings):
                    self.stations.restore(sounding, now, saved.history if saved else History())
                else:
                    self.stations.restore_jump(sounding, now)
            except Exception as error:  # such as a min_confidence that has been raised since
                if sounding.station not in self.stations.waiting:
                    log.warning("saved sounding dropped", station=sounding.station, cause=str(error))
        for name in memory.links.keys() & self.links.keys():
            self.links[name].restore(memory.links[name], now)

    def _update(self, now: Moment) -> None:
        self._consult_maps(now)
        staleness, forecast_from = self._staleness(now), None
        if self.settings.soundings.fallback == "forecast":
            forecast_from = datetime.fromtimestamp(now.utc.timestamp() // _RENEWAL_S * _RENEWAL_S, UTC)
        if (staleness, forecast_from) == self._seen and now.monotonic_s < self._due_s:
            return
        choices, adviser = self._choices(staleness), self._adviser(now)
        self._absences.hearing(each.sounder.name for each, stale in staleness.items() if not stale)
        due: defaultdict[Source, list[LinkState]] = defaultdict(list)
        for state in self.links.values():
            source = choices.source_for(state.link, state.station, forecast_from)
            if not source.stations:
                source = source._replace(causes=self._absences.causes(state.link.settings.sounders))
            if source != state.source or now.monotonic_s >= state.due_s:
                state.source, state.station = (
                    source,
                    next((each.sounder.name for each in source.stations), None),
                )
                due[source].append(state)

        for source, states in due.items():
            for state, advice in zip(states, adviser.present(states, source), strict=True):
                if state.update(advice, now):
                    self._unannounced.add(state)
        self._seen = staleness, forecast_from
        self._due_s = min(state.due_s for state in self.links.values())
        self._in_use = {name for state in self.links.values() for name in state.stations}

    def _consult_maps(self, now: Moment) -> None:
        atlas = self.stations.consult_maps(now)
        if atlas is not self._atlas:
            self._atlas, self._seen, self._outlooks = atlas, None, OutlookQueue(self.links.values())
            for state in self.links.values():
                state.due_s = -math.inf

    def _staleness(self, now: Moment) -> dict[Station, Staleness | None]:
        return {each: self.stations.staleness(each, now) for each in self.stations.known.values()}

    def _choices(self, staleness: dict[Station, Staleness | None]) -> Choices:
        return Choices(staleness, mapped=bool(self._atlas), max_age_s=self.settings.soundings.max_age_s)

    def _adviser(self, now: Moment) -> Adviser:
        return Adviser(
            self.settings, self.stations.climate(now), now, self._with_candidates, self._on_progress
        )
