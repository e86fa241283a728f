"""Each link's day ahead, and when it is due to be made again."""

import math
from collections import deque
from collections.abc import Callable, Collection, Sequence
from datetime import datetime, timedelta
from statistics import NormalDist
from typing import Literal, NamedTuple

from skypick.outlook import HOURS, Outlook, OutlookStep
from skypick.selection.advice import Advice
from skypick.service.link_state import LinkState
from skypick.service.moment import Moment

Progress = Literal["working", "made"] | None
"""None if no outlook was due."""

_HOURS_AT_ONCE = 2  # a sounding may have to wait for so many
_LEAST_AGE_S = 300
_LEAST_AGE_A_LINK_S = 0.5  # so that thousands of links do not keep the daemon busy
_RANGE_SIGMAS = NormalDist().inv_cdf(0.9)
_FIGURES = OutlookStep.model_fields.keys() - {"time", "fof2_mhz", "fof2_range_mhz"}


def coming_hours(now: datetime) -> list[datetime]:
    hour = now.replace(minute=0, second=0, microsecond=0)
    return [hour + timedelta(hours=ahead) for ahead in range(1, HOURS + 1)]


def _step(time: datetime, advice: Advice) -> OutlookStep:
    said = advice.recommendation
    figures = {name: getattr(said, name) for name in _FIGURES}
    if not (said.layer and said.layer.fof2_sigma_mhz):
        return OutlookStep(time=time, **figures)
    fof2_mhz = said.layer.fof2_mhz
    ratio = math.exp(_RANGE_SIGMAS * said.layer.fof2_sigma_mhz / fof2_mhz)
    likely_mhz = round(fof2_mhz / ratio, 3), round(fof2_mhz * ratio, 3)
    return OutlookStep(time=time, fof2_mhz=fof2_mhz, fof2_range_mhz=likely_mhz, **figures)


def outlook_of(hourly: Sequence[Advice], issued: datetime) -> Outlook:
    """From the advice for each of the `coming_hours`."""
    first = next((each for each in hourly if each.sky), hourly[0]).recommendation
    return Outlook(
        link=first.link,
        issued=issued.replace(microsecond=0),
        basis=first.basis,
        stations=first.stations,
        outlook=tuple(map(_step, coming_hours(issued), hourly)),
        daemon=first.daemon,
    )


class _Made(NamedTuple):
    hour: float
    sounded: bool
    grounds: object
    monotonic_s: float

    @classmethod
    def of(cls, state: LinkState, now: Moment) -> "_Made":
        stations = state.source.stations if state.source else ()
        grounds = (
            [(each.sounder.name, each.sounder.time_s) for each in stations],
            state.advice.recommendation.snr_correction_db,
        )
        return cls(now.utc.timestamp() // 3600, bool(stations), grounds, now.monotonic_s)


class _Begun(NamedTuple):
    state: LinkState
    since: Moment
    made: _Made
    hourly: list[Advice]


class OutlookQueue:
    """An outlook is due as the hour turns and at a link's first sounding; after other news, in a while."""

    def __init__(self, states: Collection[LinkState]) -> None:
        self._states = states
        self._least_age_s = max(_LEAST_AGE_S, _LEAST_AGE_A_LINK_S * len(states))
        self._made: dict[LinkState, _Made] = {}
        self._due: deque[LinkState] = deque()
        self._begun: _Begun | None = None

    def work(self, now: Moment, ahead: Callable[[str, Sequence[datetime], Moment], list[Advice]]) -> Progress:
        """Adds a few hours to one link's outlook. News that comes meanwhile makes it due again."""
        if not (begun := self._begun or self._begin(now)):
            return None
        state, hourly = begun.state, begun.hourly
        hourly += ahead(state.link.name, coming_hours(begun.since.utc)[len(hourly) :][:_HOURS_AT_ONCE], now)
        if len(hourly) < HOURS:
            return "working"
        state.outlook, self._made[state], self._begun = outlook_of(hourly, begun.since.utc), begun.made, None
        return "made"

    def _begin(self, now: Moment) -> _Begun | None:
        if not self._due:
            self._due.extend(state for state in self._states if self._is_due(state, now))
        if self._due:
            state = self._due.popleft()
            self._begun = _Begun(state, now, _Made.of(state, now), [])
        return self._begun

    def _is_due(self, state: LinkState, now: Moment) -> bool:
        old, new = self._made.get(state), _Made.of(state, now)
        if old is None or (old.hour, old.sounded) != (new.hour, new.sounded):
            return True
        return old.grounds != new.grounds and new.monotonic_s - old.monotonic_s >= self._least_age_s
