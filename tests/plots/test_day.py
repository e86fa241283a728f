from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from skypick.messages import OtherRay
from skypick.simulation import simulate_sounding
from skypick_adapters.plots import Day, day
from skypick_adapters.plots.day import day_charts
from skypick_adapters.plots.history import History
from tests.plots.scenes import NOON, ODD_NAME, drawn, paper_advice, shaded, snapshot_of, texts
from tests.support.station import PAPER_LINK

HOUR = timedelta(hours=1)


def history_of(records):
    """Each record is an hour after noon and the advice then, which stands for an hour."""
    history = History()
    for hour, advice in records:
        time = NOON + hour * HOUR
        history.add(time, advice.recommendation.model_copy(update={"valid_until": time + HOUR}))
    return history


def hours(times_s):
    return (np.array(times_s) - NOON.timestamp()) / 3600


def test_the_lines_break_where_there_is_no_path_or_the_advice_has_expired():
    ok, closed, stale = paper_advice(), paper_advice(frequencies_mhz=[20]), paper_advice(later_s=9999)
    records = [(0, ok), (0.5, closed), (1, ok), (5, ok), (4, stale), (5.5, ok)]
    upper, bandwidth, rate, _ = day_charts("", history_of(records).spells())
    assert hours(shaded(upper, "no path")) == pytest.approx([0.5, 1])
    assert hours(shaded(upper, "no fresh sounding")) == pytest.approx([2, 5])

    def read(line):
        return np.interp([0.25, 0.75, 1.5, 3, 4.5, 5.75], hours(line.x), line.y)

    open_only = np.array([1, np.nan, 1, np.nan, np.nan, 1])
    sounded = np.array([1, 1, 1, np.nan, np.nan, 1])
    np.testing.assert_allclose(read(drawn(upper, "chosen")), 6.18 * open_only)
    np.testing.assert_allclose(read(drawn(bandwidth, "Fₖ")), 14.28 * open_only, rtol=0.01)
    np.testing.assert_allclose(read(drawn(rate, "plain FSK")), 1.428 * open_only, rtol=0.01)
    np.testing.assert_allclose(read(drawn(upper, "MUF")), 12.36 * sounded, rtol=0.01)
    np.testing.assert_allclose(read(drawn(upper, "foF2")), 5.7 * sounded)


def test_the_margin_the_modem_the_echo_and_a_time_on_the_forecast_are_shown():
    echoes = [OtherRay(kind="low", hops=hops, delay_s=1e-3, level_db=db) for hops, db in ((2, -19), (3, -7))]
    figures = {"margin": 0.05, "worst_coherence_bandwidth_hz": 900, "modem_bit_rate_bps": 4800}
    advice = paper_advice()
    link = advice.recommendation.model_copy(update=figures | {"basis": "forecast", "other_rays": echoes})
    records = [(0, advice), (1, advice._replace(recommendation=link))]
    upper, bandwidth, rate, echo = day_charts("", history_of(records).spells())
    assert hours(shaded(upper, "forecast")) == pytest.approx([1, 2])
    marks = drawn(bandwidth, "worst within margin"), drawn(rate, "modem"), drawn(echo, "strongest echo")
    assert [mark.y[-1] for mark in marks] == [0.9, 4.8, -7]


def test_a_long_history_is_thinned_without_hiding_a_gap_or_making_one():
    ok = paper_advice()
    history = history_of((hour, ok) for hour in range(17_000) if hour != 9003)
    spells = history.spells()
    assert len(spells) <= 4000
    ends = [(a.end_s, b.start_s) for a, b in pairwise(spells) if a.end_s < b.start_s]
    ((start, end),) = hours(ends).round()
    assert start == 9003
    assert 9004 <= end <= 9004 + history.stride


@pytest.mark.filterwarnings("error")
def test_the_picture_says_what_it_leaves_out_and_what_is_simulated(tmp_path, monkeypatch):
    monkeypatch.setattr(day, "_MOST_LINKS", 2)
    links = [
        PAPER_LINK | {"name": ODD_NAME},
        PAPER_LINK | {"sounders": ["silent"]},
        PAPER_LINK | {"name": "c"},
    ]
    picture = Day()
    for advice in snapshot_of(links, simulate_sounding(NOON, np.random.default_rng(0))).links.values():
        picture.add(NOON, advice.recommendation)
    picture.save(tmp_path / "a.svg")
    assert {
        "From simulated soundings. The first 2 of 3 links.",
        f"{ODD_NAME}: 3000 km",
        "no advice at any time",
        "UTC, 2026-03-15",
    } <= set(texts((tmp_path / "a.svg").read_bytes()))
