"""Soundings in, advice out."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

import structlog

from skypick.forecast.observation import Observation
from skypick.forecast.overhead import skies_over
from skypick.selection.advice import Advice, advise
from skypick.selection.case import Case, in_batches
from skypick.selection.link import Link
from skypick.service.caveats import as_stale, with_jump_warning
from skypick.service.link_state import LinkState
from skypick.service.memory import Memory
from skypick.service.moment import Moment
from skypick.service.sounders import Sounders
from skypick.service.stations import Outcome, Staleness, Station, Stations
from skypick.settings import Settings
from skypick.sounding import Refusal, Sounding

log = structlog.get_logger()


class Service:
    """Call `receive` for each sounding, and `advance` after them and as time passes. Not thread-safe.

    `on_progress` is called after each batch of links, so that a long computation can be told from a hang.
    """

    def __init__(
        self,
        settings: Settings,
        *,
        with_candidates: bool = False,
        on_progress: Callable[[], None] = lambda: None,
    ) -> None:
        self.stations = Stations(settings)
        self.links: dict[str, LinkState] = {}
        self._with_candidates, self._on_progress = with_candidates, on_progress
        self._in_use: set[str] = set()
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        """Take a new config. Soundings stay, and so do the held choices of links that keep their names."""
        links = {each.name: LinkState(Link(each), settings.mqtt.daemon_id) for each in settings.links}
        for name in links.keys() & self.links.keys():
            links[name].succeed(self.links[name])
        self.settings, self.links = settings, links
        self.stations.configure(settings)
        self._seen: object = None
        self._due_s = math.inf

    def receive(self, sounding: Sounding, now: Moment) -> Outcome:
        """Fit a sounding and keep it, or say why not. Never raises."""
        try:
            return self.stations.receive(sounding, now, self._in_use)
        except Refusal as refusal:
            return Outcome.rejected(sounding, refusal)
        except Exception as error:
            log.exception("fit failed", station=sounding.station)
            detail = f"the fit failed with {type(error).__name__}; see the log"
            return Outcome.rejected(sounding, Refusal("internal_error", detail))

    def advance(self, now: Moment) -> list[Advice]:
        """Bring every link up to date. Returns the advice that is new: of all links after `configure`."""
        known = self.stations.known
        bases = {name: (station, self.stations.staleness(station, now)) for name, station in known.items()}
        if bases == self._seen and now.monotonic_s < self._due_s:
            return []
        sounders = Sounders(known, {name for name, (_, staleness) in bases.items() if not staleness})
        due: defaultdict[str, list[LinkState]] = defaultdict(list)
        changed = set(self.links.values()) if self._seen is None else set()
        for state in self.links.values():
            state.station = name = sounders.pick(state.link, state.station)
            if name and (bases[name] != state.basis or now.monotonic_s >= state.due_s):
                state.basis = bases[name]
                due[name].append(state)

        for name, states in due.items():
            for state, advice in zip(states, self._advise(states, *bases[name], now), strict=True):
                if state.update(advice, now):
                    changed.add(state)
        self._seen = bases
        self._due_s = min(state.due_s for state in self.links.values())
        self._in_use = {state.station for state in self.links.values() if state.station}
        return [state.advice for state in self.links.values() if state in changed]

    def _advise(
        self, states: Sequence[LinkState], station: Station, staleness: Staleness | None, now: Moment
    ) -> Iterator[Advice]:
        observation = station.observation
        if not staleness:
            for advice in self._compute([state.link for state in states], observation, now.utc, now):
                yield with_jump_warning(advice) if station.unconfirmed else advice
            return
        # The last figures stay. A link that has none of this sounding gets those of the sounding's own time.
        lacking = [state.link for state in states if not state.shows(observation)]
        computed = self._compute(lacking, observation, observation.sounding.time, now)
        for state in states:
            advice = state.advice if state.shows(observation) else next(computed)
            yield as_stale(advice, staleness, observation.sounding)

    def _compute(
        self, links: Sequence[Link], observation: Observation, sun_time: datetime, now: Moment
    ) -> Iterator[Advice]:
        try:
            skies = skies_over(
                [(link.settings, link.places) for link in links], observation, sun_time, self.settings
            )
        except Exception:
            yield from (self._failed(link) for link in links)
            return
        yield from self._select(
            [
                Case(link, sky, self.links[link.name].tuning(now))
                for link, sky in zip(links, skies, strict=True)
            ]
        )

    def _select(self, cases: Sequence[Case]) -> Iterator[Advice]:
        """A batch that fails is tried again link by link, so that a fault costs only its own link."""
        for batch in in_batches(cases):
            try:
                advice = advise(batch, self.settings.mqtt.daemon_id, with_candidates=self._with_candidates)
            except Exception:
                advice = (
                    [next(self._select([case])) for case in batch]
                    if batch[1:]
                    else [self._failed(batch[0].link)]
                )
            self._on_progress()
            yield from advice

    def _failed(self, link: Link) -> Advice:
        log.exception("link failed", link=link.name)
        return self.links[link.name].without_data("internal_error", "the computation failed; see the log")

    def memory(self) -> Memory:
        stations = self.stations.known.values()
        return Memory(
            soundings=[station.observation.sent for station in stations],
            unconfirmed=[station.unconfirmed.sent for station in stations if station.unconfirmed],
            links={name: state.memory() for name, state in self.links.items()},
        )

    def restore(self, memory: Memory, now: Moment) -> None:
        for soundings, unconfirmed in ((memory.soundings, False), (memory.unconfirmed, True)):
            for sounding in soundings:
                try:
                    self.stations.restore(sounding, now, unconfirmed=unconfirmed)
                except Exception as error:  # such as a min_confidence that has been raised since
                    log.warning("saved sounding dropped", station=sounding.station, cause=str(error))
        for name in memory.links.keys() & self.links.keys():
            self.links[name].restore(memory.links[name], now)
