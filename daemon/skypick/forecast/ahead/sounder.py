"""What one station's soundings say of the layer over it, now and later."""

import statistics
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from skypick.forecast.ahead.course import Course
from skypick.forecast.ahead.history import RECENT, History
from skypick.forecast.maps import Atlas
from skypick.forecast.observation import Observation
from skypick.physics.arrays import Array, floats

STEP_S = 900
"""Advice is made for a quarter of an hour at a time."""

_USUAL_CHANGE = np.diag([0.04, 0.045]) ** 2  # in a step, beyond the map's
_USUAL_WEIGHT = 2  # in soundings
_MOST_CHANGE = 0.2
_FORGETTING_S = 2 * 3600
_LONGEST_WALK_S = 3 * 3600  # over longer times the layer strays no further
_VAGUEST = 0.3  # a forecast whose sigma in the logarithm of foF2 is more says nothing


class Estimate(NamedTuple):
    logs: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Sounder:
    """A station's last sounding, and its history up to that."""

    observation: Observation
    history: History
    hourly: Course
    """From each hour's first sounding. It is costly, so the other soundings of the hour share it."""

    @classmethod
    def of(
        cls,
        observation: Observation,
        history: History,
        atlas: Atlas | None,
        sunspot_number: float | None,
        before: Self | None,
    ) -> Self:
        week = history.last_week()
        hourly = Course(History(week.rows[week.hourly]), observation.place, atlas, sunspot_number)
        return cls(
            observation, history, before.hourly if before and before.hourly.is_same(hourly) else hourly
        )

    @property
    def name(self) -> str:
        return self.observation.station

    @cached_property
    def time_s(self) -> float:
        return self.observation.sounding.time.timestamp()

    @property
    def mapped(self) -> bool:
        return bool(self.hourly.atlas and self.observation.place)

    def while_fresh(self, time_s: float, max_age_s: float) -> Estimate:
        """For advice that is centred on this time and stands until the next sounding.

        It is the last sounding, moved as the forecast moves. Without a map it is that sounding as it is.
        """
        standing_s = max(min(self._cadence_s, max_age_s), time_s - self.time_s + STEP_S / 2)
        steps, end_s = min(standing_s, _LONGEST_WALK_S) / STEP_S, self.time_s + standing_s
        if not self.mapped:
            return Estimate(self.observation.logs, self._change * steps)
        # The layer walks at random at first, but strays no further than the forecast's own error.
        steps = min(
            steps, 1 + (self.hourly.forecast.sigma(end_s - self._lead_s) ** 2).sum() / self._change.trace()
        )
        then, now, end = self.hourly.expected(floats([self.time_s, time_s, end_s]))
        drift = np.outer(end - now, end - now)
        return Estimate(self.observation.logs + now - then, self._change * steps + drift)

    def ahead(self, time_s: float, standing_s: float) -> Estimate | None:
        """For advice that is centred on this time, and stands for this long.

        None if there is no map, and the station has not yet sounded near this time of day.
        """
        sigma = self._latest.forecast.sigma(time_s)
        if not self.mapped and sigma[0] > _VAGUEST:
            return None
        now, end = self._latest.expected(floats([time_s, time_s + standing_s / 2]))
        change = self._change * standing_s / STEP_S + np.outer(end - now, end - now)
        return Estimate(now, np.diag(sigma**2) + change)

    @cached_property
    def _week(self) -> History:
        return self.history.last_week()

    @property
    def _lead_s(self) -> float:
        """Of the last sounding over the last hourly one."""
        return float(self._week.time_s[-1] - self.hourly.soundings.time_s[-1])

    @cached_property
    def _latest(self) -> Course:
        """With the last sounding too."""
        if not self._lead_s:
            return self.hourly
        return replace(
            self.hourly, soundings=History(np.vstack([self.hourly.soundings.rows, self._week.rows[-1]]))
        )

    @cached_property
    def _cadence_s(self) -> float:
        """The usual time between soundings. One outage does not make it longer than a step."""
        return statistics.median_low([STEP_S, *np.diff(self._week.time_s[-RECENT:]).tolist()])

    @cached_property
    def _change(self) -> Array:
        """The covariance of the change in one step, from the last few hours."""
        time_s = self._week.time_s[-RECENT:]
        anomalies = np.log(self._week.layers[-RECENT:]) - self.hourly.usual(time_s)
        before = np.searchsorted(time_s, time_s - 0.9 * STEP_S) - 1
        (after,) = np.nonzero((before >= 0) & (time_s - time_s[before] <= _LONGEST_WALK_S))
        steps = (time_s[after] - time_s[before[after]]) / STEP_S
        changes = (anomalies[after] - anomalies[before[after]]) / np.sqrt(steps)[:, None]
        changes = changes.clip(-_MOST_CHANGE, _MOST_CHANGE)
        weights = np.exp((time_s[after] - self.time_s) / _FORGETTING_S)
        weights *= min(self._cadence_s / STEP_S, 1)  # changes that overlap tell no more than one
        sums = (changes.T * weights) @ changes + _USUAL_WEIGHT * _USUAL_CHANGE
        return floats(sums / (weights.sum() + _USUAL_WEIGHT))
