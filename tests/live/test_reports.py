"""A flood of reports, and what comes while it is worked off."""

import json
import threading

from skypick.service import Service
from skypick_adapters.live.reports import ReportQueue
from skypick_adapters.mqtt import Incoming
from tests.support.processes import wait_for
from tests.support.station import EAST, PAPER_LINK, REPORT, SOUNDING, ago, sounding


def test_a_sounding_and_another_links_report_overtake_a_flood(broker, client, launch, monkeypatch):
    """The flood is slowed until the others are through, and would take five minutes at that pace."""
    begun, overtaken, report = threading.Event(), threading.Event(), Service.report

    def slowly(service, each, now):
        if each.link == "west":
            overtaken.set()
        begun.set()
        overtaken.wait(0.02)
        return None if each.link == "east" else report(service, each, now)

    monkeypatch.setattr(Service, "report", slowly)
    daemon = launch(broker.port, links=[PAPER_LINK, PAPER_LINK | {"name": "west"}]).wait_ready()
    heard = {"time": ago(), "frequency_hz": 6_180_000, "snr_db": 20}
    for _ in range(150):
        client.paho.publish(REPORT, json.dumps([heard] * 100), qos=1)
    assert begun.wait(60)
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, status="ok")
    client.publish("skypick/report/west", heard)
    assert overtaken.wait(60)
    wait_for(lambda: 'skypick_channels_set_aside{link="west"}' in daemon.metrics())


def test_the_queue_keeps_the_newest_of_each_link_and_junk_topics_share_one_bound():
    queue = ReportQueue(lambda topic: topic in "ab")
    queue.put(Incoming("a", b"quiet", False))
    for n in range(5000):
        queue.put(Incoming("b", b"%d" % n, False))
        queue.put(Incoming(f"junk{n}", b"", False))
    kept, dropped = [], 0
    while queue.has_any.is_set():
        batch, lost = queue.take()
        kept, dropped = kept + batch, dropped + lost
    assert kept[0].payload == b"quiet"
    assert [int(each.payload) for each in kept if each.topic == "b"] == list(range(4800, 5000))
    assert (len(kept), dropped) == (401, 9600)
