import itertools

import numpy as np
import pytest

from skypick.schedule.choice import CHANGE, GAP, Run, cheapest_runs, step_costs
from skypick.schedule.prospects import Prospects


def cost_of(path, costs):
    """Of a candidate, or None, for each step; and how many times a frequency is taken up."""
    taken = sum(candidate is not None for candidate, _ in itertools.groupby(path))
    stays = sum(GAP if c is None else costs[step, c] for step, c in enumerate(path))
    return stays + CHANGE * taken, taken


@pytest.mark.parametrize("max_changes", [0, 1, 5])
def test_no_other_schedule_is_cheaper(max_changes):
    random = np.random.default_rng(max_changes)
    for _ in range(8):
        costs = np.where(random.random((6, 3)) < 0.4, np.inf, random.uniform(0, 6, (6, 3)))
        every = (cost_of(path, costs) for path in itertools.product([None, 0, 1, 2], repeat=6))
        least = min(cost for cost, taken in every if taken <= max_changes + 1)
        runs = cheapest_runs(costs, max_changes)
        path = [run.candidate for run in runs for _ in range(run.first, run.end)]
        assert (len(path), len(runs)) == (6, len(list(itertools.groupby(path))))
        assert cost_of(path, costs)[0] == pytest.approx(least)


def runs_for(chance, rate_bps=1000, modem_bps=np.nan, snr_db=np.nan):
    chance, rate_bps, modem_bps, snr_db = np.broadcast_arrays(chance, rate_bps, modem_bps, snr_db)
    frequency_hz = np.arange(chance.shape[1])
    prospects = Prospects(frequency_hz, chance, 10 * rate_bps, rate_bps, modem_bps, snr_db)
    return cheapest_runs(step_costs(prospects), 7)


def test_a_frequency_must_hold_at_both_ends_of_each_step():
    night_then_day = [[1, 0], [1, 0], [1, 0], [0, 1], [0, 1]]
    assert runs_for(night_then_day) == (Run(0, 2, 0), Run(2, 3, None), Run(3, 4, 1))


def test_having_a_ray_comes_before_a_high_rate():
    assert runs_for([[0.99, 0.85]] * 3, [300, 30_000]) == (Run(0, 2, 0),)
    assert runs_for([[0.99, 0.97]] * 3, [300, 30_000]) == (Run(0, 2, 1),)


def test_a_change_is_made_for_a_lasting_gain_but_not_for_a_passing_one():
    always = np.ones((21, 2))
    assert len(runs_for(always, [[1000, 100]] * 10 + [[1000, 1300]] * 2 + [[1000, 100]] * 9)) == 1
    assert [run.candidate for run in runs_for(always, [[1000, 100]] * 10 + [[1000, 2000]] * 11)] == [0, 1]


def test_with_a_modem_its_rate_decides_and_then_the_snr():
    runs = runs_for(np.ones((3, 3)), [9000, 300, 300], modem_bps=[2400, 4800, 4800], snr_db=[40, 25, 28])
    assert runs == (Run(0, 2, 2),)


def test_no_gap_is_left_where_a_candidate_has_some_chance():
    assert runs_for([[0, 0.1], [1, 0.1], [1, 0], [1, 0]]) == (Run(0, 1, 1), Run(1, 3, 0))
