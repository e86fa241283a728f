"""One station's long table, and the soundings that come while it is being read."""

import json
import threading
from datetime import UTC, datetime, timedelta

from skypick_adapters.live import payloads
from tests.support.processes import wait_for
from tests.support.station import SOUNDING, sounding

ARCHIVE = "skypick/sounding/ARCHIVE"


def table(rows, bad_rows=0):
    """A row a second up to a minute ago, the newest first."""
    newest = datetime.now(UTC) - timedelta(minutes=1)
    times = (newest - timedelta(seconds=n) for n in range(rows))
    lines = (
        f"{time:%Y-%m-%dT%H:%M:%SZ},6.5,300,{-200 if n >= rows - bad_rows else 200}"
        for n, time in enumerate(times)
    )
    return "\n".join(["time,fof2_mhz,h0_km,zm_km", *lines])


def stations_heard(client):
    return [json.loads(each.payload)["station"] for each in list(client.messages) if "/layer/" in each.topic]


def test_small_and_large_soundings_overtake_a_table_and_its_own_station_keeps_its_order(
    broker, client, launch, monkeypatch
):
    """The table's reader is slowed until the others are through, so this does not hang on speed."""
    begun, overtaken, read_bytes = threading.Event(), threading.Event(), payloads.read_bytes

    def slowly(data, options):
        for record in read_bytes(data, options):
            if options.station == "ARCHIVE":
                begun.set()
                overtaken.wait(0.02)
            yield record

    monkeypatch.setattr(payloads, "read_bytes", slowly)
    daemon = launch(broker.port).wait_ready()
    client.publish(ARCHIVE, table(5000, bad_rows=30))
    assert begun.wait(60)
    client.publish(ARCHIVE, sounding(fof2_mhz=7))
    client.publish("skypick/sounding/LARGE", sounding(padding="x" * 50_000))
    client.publish(SOUNDING, sounding())
    wait_for(lambda: len(stations_heard(client)) == 2)
    assert set(stations_heard(client)) == {"LARGE", "MO155"}

    overtaken.set()
    client.wait_for_json("skypick/layer/ARCHIVE", fof2_mhz=7)
    counted = {name: value for name, value in daemon.metrics().items() if "soundings_total" in name}
    assert sum(counted.values()) == 5003
    assert daemon.metrics()['skypick_rejections_total{reason="invalid"}'] == 30
    assert daemon.log.count("zm_km: ") == 20


def test_a_reader_that_gives_nothing_for_long_holds_up_no_other_station(broker, client, launch, monkeypatch):
    begun, overtaken, read_bytes = threading.Event(), threading.Event(), payloads.read_bytes

    def stalling(data, options):
        if options.station == "ARCHIVE":
            begun.set()
            overtaken.wait(120)
        yield from read_bytes(data, options)

    monkeypatch.setattr(payloads, "read_bytes", stalling)
    launch(broker.port).wait_ready()
    client.publish(ARCHIVE, table(1100))
    assert begun.wait(60)
    client.publish(SOUNDING, sounding())
    try:
        wait_for(lambda: stations_heard(client) == ["MO155"])
    finally:
        overtaken.set()
    client.wait_for_json("skypick/layer/ARCHIVE", fof2_mhz=6.5)
