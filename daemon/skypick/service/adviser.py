"""From what links rest on to their advice. A fault costs only the link that it lies in."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import structlog

from skypick.expiry import Staleness, as_stale
from skypick.forecast.ahead.sounder import STEP_S, Sounder
from skypick.forecast.along.over_path import Climate
from skypick.forecast.expected import expected_skies
from skypick.forecast.sky import Sky
from skypick.forecast.sounded import sounded_skies
from skypick.selection.advice import Advice, advise
from skypick.selection.case import Case, in_batches
from skypick.service import caveats
from skypick.service.link_state import LinkState
from skypick.service.moment import Moment
from skypick.service.sources import Source
from skypick.settings import Settings
from skypick.validation import iso

_STEP = timedelta(seconds=STEP_S)
_LINKS_AT_ONCE = 500
_UNTOLD = "a forecast needs the monthly maps and a place, or a day of soundings"

log = structlog.get_logger()


def _failed(state: LinkState) -> Advice:
    log.exception("link failed", link=state.link.name)
    return state.without_data("internal_error", "the computation failed; see the log")


@dataclass(frozen=True)
class Adviser:
    settings: Settings
    climate: Climate
    now: Moment
    with_candidates: bool
    on_progress: Callable[[], None]

    def present(self, states: Sequence[LinkState], source: Source) -> Iterator[Advice]:
        """Links that fail together are tried again one by one."""
        for start in range(0, len(states), _LINKS_AT_ONCE):
            some = states[start : start + _LINKS_AT_ONCE]
            try:
                advice = self._present(some, source)
            except Exception:
                advice = (
                    [next(self.present([each], source)) for each in some] if some[1:] else [_failed(*some)]
                )
            yield from advice

    def ahead(self, state: LinkState, sounders: Sequence[Sounder], times: Sequence[datetime]) -> list[Advice]:
        """For each very instant, with no regard to the frequency that the link is on."""
        try:
            skies = [
                expected_skies([state.path], sounders, self.climate, time, time, self.settings)[0]
                for time in times
            ]
            told = zip(skies, times, strict=True)
            advice = self._advise(
                [Case(state.link, sky, None, state.learner.lessons(at)) for sky, at in told if sky]
            )
            return [
                next(advice)
                if sky
                else state.without_data("no_sounding", f"nothing tells {iso(time)}: {_UNTOLD}")
                for sky, time in zip(skies, times, strict=True)
            ]
        except Exception:
            return [_failed(state)] * len(times)

    def _present(self, states: Sequence[LinkState], source: Source) -> list[Advice]:
        sounders = [each.sounder for each in source.stations]
        if sounders and not source.staleness:
            jumps = caveats.of_jumps(source.stations)
            return [
                caveats.with_warnings(each, jumps) for each in self._sounded(states, sounders, self.now.utc)
            ]

        found: dict[LinkState, Advice] = {}
        if start := source.forecast_from:
            paths = [state.path for state in states]
            skies = expected_skies(
                paths, sounders, self.climate, start + _STEP / 2, start + _STEP, self.settings
            )
            told = {state: sky for state, sky in zip(states, skies, strict=True) if sky}
            for state, advice in zip(told, self._under(told), strict=True):
                found[state] = caveats.with_warnings(advice, source.causes)
        rest = [state for state in states if state not in found]
        if source.staleness:
            found |= self._stale(rest, sounders[0], source.staleness)
        else:
            causes = (*source.causes, *[_UNTOLD] * bool(start))
            found |= {state: state.without_soundings(causes) for state in rest}
        return [found[state] for state in states]

    def _stale(self, states: Sequence[LinkState], last: Sounder, why: Staleness) -> dict[LinkState, Advice]:
        """The last figures stay. A link that has none of this sounding gets those of its own time."""
        figures = {state: state.advice for state in states if state.shows(last)}
        if lacking := [state for state in states if state not in figures]:
            figures.update(
                zip(lacking, self._sounded(lacking, [last], last.observation.sounding.time), strict=True)
            )
        return {
            state: advice._replace(recommendation=as_stale(advice.recommendation, why))
            for state, advice in figures.items()
        }

    def _sounded(
        self, states: Sequence[LinkState], sounders: Sequence[Sounder], time: datetime
    ) -> Iterator[Advice]:
        skies = sounded_skies([state.path for state in states], sounders, self.climate, time, self.settings)
        return self._under(dict(zip(states, skies, strict=True)))

    def _under(self, skies: dict[LinkState, Sky]) -> Iterator[Advice]:
        return self._advise(
            [
                Case(state.link, sky, state.tuning(self.now), state.learner.lessons(self.now.utc))
                for state, sky in skies.items()
            ]
        )

    def _advise(self, cases: Sequence[Case]) -> Iterator[Advice]:
        for batch in in_batches(cases):
            advice = advise(batch, self.settings.mqtt.daemon_id, with_candidates=self.with_candidates)
            self.on_progress()
            yield from advice
