"""Axes, the two ways to draw a chart, and the charts of time."""

import re
from datetime import timedelta
from xml.etree import ElementTree

import numpy as np
import pytest

from skypick.learning import Comparison
from skypick_adapters.plots.canvas import draw, new_figure
from skypick_adapters.plots.chart import (
    DARK,
    LIGHT,
    Chart,
    Line,
    Note,
    linear_axis,
    magnitude_axis,
    time_axis,
)
from skypick_adapters.plots.outlook import outlook_chart
from skypick_adapters.plots.reports import reports_chart
from skypick_adapters.web.svg import chart_svg
from tests.plots.scenes import NOON, ODD_NAME, drawn, outlook_of, shaded, words_of

HOUR = timedelta(hours=1)
CHART = Chart(
    ODD_NAME,
    linear_axis("x", 0, 30),
    magnitude_axis("y", np.array([0.1, 10])),
    lines=[Line(ODD_NAME, [5, 10, 15, 20, 25], [0.1, 10, np.nan, 1, 0], "data")],
    notes=[Note(ODD_NAME, 5, 1)],
)


def test_ticks_are_round_numbers():
    assert list(linear_axis("", 6.95, 7.32).ticks.values()) == ["7", "7.1", "7.2", "7.3"]
    assert list(linear_axis("", -33, 6).ticks.values()) == ["-30", "-20", "-10", "0"]
    assert list(CHART.y.ticks.values()) == ["0.1", "0.3", "1", "3", "10"]
    noon_s = NOON.timestamp()
    assert list(time_axis(noon_s + 1, noon_s + 86_400).ticks.values()) == ["18:00", "00:00", "06:00", "12:00"]
    assert list(time_axis(noon_s + 1, noon_s + 2 * 86_400).ticks.values())[:2] == ["2026-03-16", "12:00"]


def test_the_page_puts_each_value_at_its_tick_leaves_a_gap_and_keeps_to_the_frame():
    root = ElementTree.fromstring(chart_svg(CHART, DARK))
    ticks = [each for each in root.findall("{*}text") if re.fullmatch(r"[\d.]+", each.text)]
    x = {each.text: float(each.get("x")) for each in ticks if not each.get("dy")}
    y = {each.text: float(each.get("y")) for each in ticks if each.get("dy")}
    (line,) = root.findall(f"{{*}}path[@stroke='{DARK.data}']")
    before, after = ([float(n) for n in re.split("[ ,]", run)] for run in line.get("d").split("M")[1:])
    assert before == [x["5"], y["0.1"], x["10"], y["10"]]
    assert after[:3] == [x["20"], y["1"], x["25"]]
    assert y["0.1"] < after[3] < y["0.1"] + 20
    assert y["1"] == pytest.approx((y["0.1"] + y["10"]) / 2, abs=0.1)
    assert words_of(CHART).count(ODD_NAME) == 3


def test_a_file_has_the_same_values_and_ticks():
    with new_figure((4, 3)) as figure:
        draw(CHART, axes := figure.add_subplot())
    (line,) = axes.lines
    np.testing.assert_array_equal(line.get_ydata(), [0.1, 10, np.nan, 1, CHART.y.low])
    assert (axes.get_yscale(), axes.get_xlim(), line.get_color()) == ("log", (0, 30), LIGHT.data)
    assert [each.get_text() for each in axes.get_yticklabels()] == ["0.1", "0.3", "1", "3", "10"]


def test_the_outlook_has_a_frequency_for_each_open_hour_and_shades_the_others():
    chart = outlook_chart(outlook_of(["ok"] * 10 + ["no_path"] * 2 + ["ok"] * 11 + ["no_data"]))
    hours = {
        label: (np.array(shaded(chart, label)) - NOON.timestamp()) / 3600 for label in ("no path", "no data")
    }
    assert (list(hours["no path"]), list(hours["no data"])) == ([10.5, 12.5], [23.5, 24.5])
    np.testing.assert_array_equal(drawn(chart, "best").y, [7] * 10 + [np.nan] * 2 + [7] * 11 + [np.nan])
    ranges = [(each.low[0], each.high[0]) for each in (drawn(chart, "usable"), drawn(chart, "likely foF2"))]
    assert ranges == [(4, 9), (3, 5)]
    assert "no soundings or maps to go by" in words_of(outlook_chart(outlook_of(["no_data"] * 24)))


@pytest.mark.parametrize("predicted_db", [25, None])
def test_a_report_stands_beside_its_prediction_and_silence_lies_on_the_floor(predicted_db):
    reports = [
        Comparison(
            time=NOON + n * HOUR, frequency_hz=7_000_000, predicted_snr_db=predicted_db, reported_snr_db=db
        )
        for n, db in enumerate((-4, None))
    ]
    chart = reports_chart(reports)
    np.testing.assert_array_equal(drawn(chart, "reported").y, [-4, np.nan])
    np.testing.assert_array_equal(drawn(chart, "not heard").y, [np.nan, chart.y.low])
    assert chart.y.low < -4 < (predicted_db or 0) < chart.y.high
    assert ("predicted" in words_of(chart)) == bool(predicted_db)
    assert "not heard" in words_of(reports_chart(reports[1:]))
