"""The few frequencies that serve a whole day best.

Costs are in one unit: a step spent on a candidate with no merit, rather than on that step's best.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from skypick.physics.arrays import Array
from skypick.schedule.prospects import Prospects

NO_RAY = 10.0
"""A step without a ray. So any merit is given up for a candidate that is 10 % likelier to have one."""
CHANGE = 1.5
"""Each change of frequency, at which the two ends can lose each other."""
GAP = 3 * NO_RAY
"""A step on no frequency. It costs more than any usable one, so a change is not saved by leaving a gap."""
_PER_DB = 0.002  # decides between equals, as among the candidates that open a modem's fastest mode


class Run(NamedTuple):
    """The steps from `first` up to `end`, on one candidate or on none."""

    first: int
    end: int
    candidate: int | None


def step_costs(prospects: Prospects) -> Array:
    """A row for each step between two times: the cost at its worse end. Infinite unless usable at both.

    The merit is the rate, the modem's if there is one. Unlike the worst F_k within the margin, it does not
    drop to 0 where the ray may be lost, which the chance counts already.
    """
    usable = prospects.chance > 0
    has_modem = np.isfinite(prospects.modem_bit_rate_bps).any()
    merit = prospects.modem_bit_rate_bps if has_modem else prospects.bit_rate_bps
    merit = np.where(usable, np.nan_to_num(merit), 0)
    share = merit / np.maximum(merit.max(axis=1, keepdims=True), 1e-9)
    cost = NO_RAY * (1 - prospects.chance) + (1 - share) - _PER_DB * np.nan_to_num(prospects.snr_db)
    cost = np.where(usable, cost, np.inf)
    return np.maximum(cost[:-1], cost[1:])


def cheapest_runs(costs: Array, max_changes: int) -> tuple[Run, ...]:
    """The runs of least total cost, by dynamic programming. Steps on no candidate count as no change."""
    steps = len(costs)

    @cache
    def runs_from(first: int) -> list[tuple[float, Run]]:
        """For each possible end: the cheapest candidate to keep until then."""
        totals = np.cumsum(costs[first:], axis=0)
        return [
            (float(total.min()), Run(first, end, int(total.argmin())))
            for end, total in enumerate(totals, start=first + 1)
        ]

    @cache
    def rest_of_day(first: int, runs_left: int) -> tuple[float, tuple[Run, ...]]:
        if first == steps:
            return 0, ()
        cost, rest = rest_of_day(first + 1, runs_left)
        idle_until = rest[0].end if rest and rest[0].candidate is None else first + 1
        idle = Run(first, idle_until, None), *(run for run in rest if run.first >= idle_until)
        options = [(GAP + cost, idle)]
        for own_cost, run in runs_from(first) if runs_left else ():
            cost, rest = rest_of_day(run.end, runs_left - 1)
            options.append((own_cost + CHANGE + cost, (run, *rest)))
        return min(options, key=lambda option: option[0])

    return rest_of_day(0, max_changes + 1)[1]
