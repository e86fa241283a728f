import json

import pytest

from skypick.settings import MqttSettings
from skypick_adapters.formats import ReadOptions
from skypick_adapters.live.payloads import records_in
from skypick_adapters.mqtt import Incoming, Topics
from tests.support.station import sounding


def read(records, station):
    message = Incoming(f"skypick/sounding/{station}", json.dumps(records).encode(), False)
    return [each.content for each in records_in([message], Topics(MqttSettings()), ReadOptions()) if each]


@pytest.mark.parametrize("count", [1, 250])
def test_the_topic_names_the_station(count):
    assert [each.station for each in read([sounding(station="OWN")] * count, "topic")] == ["topic"] * count


@pytest.mark.parametrize("others", [1, 250])
def test_of_a_feed_only_the_topics_station_counts(others):
    feed = [sounding(station="A", fof2_mhz=4)] * others + [sounding(station="B", fof2_mhz=9)]
    assert [(each.station, each.fof2_mhz) for each in read(feed, "b")] == [("b", 9)]
    (refusal,) = read(feed, "C")
    assert "holds 2 stations, and none is C" in refusal.detail
