"""Advice from the real service, to draw and to show."""

from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

from skypick.outlook import Outlook, OutlookStep
from skypick.service import Moment, Service
from skypick.service.snapshot import Snapshot
from skypick.settings import Settings
from skypick.sounding import Sounding
from skypick_adapters.plots.chart import LIGHT
from skypick_adapters.web.svg import chart_svg
from tests.support.station import PAPER_LAYER, PAPER_LINK

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
ODD_NAME = "Восток $x^$ <b>&amp;\"'?%2F 東京"
ALL_RAYS = {
    "name": "near",
    "distance_km": 1000,
    "bands": [{"from_mhz": 3, "to_mhz": 30, "step_khz": 100}],
    "radio": {"power_w": 1000},
}


def paper_sounding(time=NOON, **fields):
    return Sounding(**{"station": "P", "time": time, **PAPER_LAYER, **fields})


def snapshot_of(links, *soundings, later_s=0, **tables):
    service = Service(Settings.model_validate({"links": links, **tables}))
    time = max((sounding.time for sounding in soundings), default=NOON)
    for sounding in soundings:
        service.receive(sounding, Moment.at(time))
    now = Moment.at(time + timedelta(seconds=later_s))
    service.advance(now)
    return Snapshot.of(service, now)


def paper_advice(later_s=0, **link):
    (advice,) = snapshot_of([PAPER_LINK | link], paper_sounding(), later_s=later_s).links.values()
    return advice


def all_rays_advice(**link):
    (advice,) = snapshot_of([ALL_RAYS | link], paper_sounding(foe_mhz=1.5)).links.values()
    return advice


def texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).findall(".//{*}text") if each.text]


def drawn(chart, label):
    (mark,) = (each for each in (*chart.areas, *chart.lines, *chart.points) if each.label == label)
    return mark


def shaded(chart, label):
    """The ends of each range, in one flat list."""
    return [end for tint, ranges in chart.stripes if tint.label == label for each in ranges for end in each]


def words_of(chart):
    """As the page draws it."""
    return texts(chart_svg(chart, LIGHT))


def outlook_of(statuses):
    figures = {"frequency_hz": 7_000_000, "luf_hz": 4_000_000, "muf_hz": 9_000_000, "fof2_range_mhz": (3, 5)}
    steps = [
        OutlookStep(time=NOON + timedelta(hours=n + 1), status=status, **figures if status == "ok" else {})
        for n, status in enumerate(statuses)
    ]
    return Outlook(link="east", issued=NOON, outlook=steps)
