"""Advice from the real service, to draw and to show."""

from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

from skypick.service import Moment, Service
from skypick.service.snapshot import Snapshot
from skypick.settings import Settings
from skypick.sounding import Sounding
from tests.support.station import PAPER_LAYER, PAPER_LINK

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
ODD_NAME = "Восток $x^$ <b>&amp;\"'?%2F 東京"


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


def texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).findall(".//{*}text")]


def drawn(axes, label):
    (artist,) = (each for each in axes.get_children() if each.get_label() == label)
    return artist


def shaded(axes, label):
    """The ends of each range, in one flat list."""
    boxes = (path.get_extents() for path in drawn(axes, label).get_paths())
    return [end for box in boxes for end in (box.x0, box.x1)]
