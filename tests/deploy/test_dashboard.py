"""What can be told of the dashboard without a Grafana server."""

import json
import re

import pytest

from tests.deploy.site import DEPLOY

PANELS = json.loads((DEPLOY / "grafana/dashboards/skypick.json").read_text())["panels"]
# The end of a metric's name, and Grafana's id of that unit.
UNITS = {
    "hertz": "hertz",
    "bps": "bps",
    "meters": "lengthm",
    "seconds": "s",
    "decibels": "dB",
    "ratio": "percentunit",
}

each_panel = pytest.mark.parametrize("panel", PANELS, ids=lambda panel: panel["title"])


@each_panel
def test_the_present_is_an_instant_and_a_gap_stays_a_gap(panel):
    """A stat over a range would show the last value that there was, however old."""
    now = {"stat": True, "trend": True, "timeseries": False, "state-timeline": False}[panel["type"]]
    assert {(target["instant"], target["range"]) for target in panel["targets"]} == {(now, not now)}
    if not now:
        assert panel["fieldConfig"]["defaults"]["custom"]["spanNulls"] is False


@each_panel
def test_the_unit_is_that_of_the_metric(panel):
    endings = {
        re.search(r"(skypick_\w+|up)", each["expr"])[1].rpartition("_")[2] for each in panel["targets"]
    }
    fields = panel["fieldConfig"]
    own = (
        each["value"] for field in fields["overrides"] for each in field["properties"] if each["id"] == "unit"
    )
    units = {fields["defaults"]["unit"], *own} - {"lengthkm"}  # that one is a label's
    assert {UNITS.get(ending, "none") for ending in endings} == units


def test_panels_use_the_chosen_data_source_and_tile_the_page():
    assert {panel["datasource"]["uid"] for panel in PANELS} == {"${datasource}"}
    assert len({panel["id"] for panel in PANELS}) == len(PANELS)
    boxes = [panel["gridPos"] for panel in PANELS]
    cells = [(box["y"] + y, box["x"] + x) for box in boxes for y in range(box["h"]) for x in range(box["w"])]
    assert sorted(cells) == [divmod(n, 24) for n in range(len(cells))]
