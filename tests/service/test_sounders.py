"""Which sounder a link listens to, and how many stations are remembered."""

import pytest

from skypick.sounding import Refusal
from tests.service.rig import Rig
from tests.service.scene import MERIDIAN, link


def at(latitude_deg):
    return {"latitude_deg": latitude_deg, "longitude_deg": 20}


def test_a_link_fails_over_down_its_list_and_back():
    rig = Rig(link(sounders=["A", "B"]))
    rig.send(3000, station="A")
    rig.send(station="B")
    rig.send(station="C")
    assert [each.station for each in rig.published] == ["A"]
    (said,) = rig.wait(601)
    assert (said.station, said.status) == ("B", "ok")
    assert any("first-choice sounder A" in each for each in said.warnings)
    rig.send(station="A")
    assert rig.said.station == "A"
    assert not any("first-choice" in each for each in rig.said.warnings)
    rig.wait(3601)
    rig.send(station="C")
    assert (rig.said.station, rig.said.status) == ("A", "stale")


def test_with_only_old_soundings_the_newest_listed_one_is_shown():
    rig = Rig(link(sounders=["A", "B"]))
    for name, age_s in (("A", 9000), ("B", 8000), ("C", 7000)):
        rig.service.receive(rig.sounding(age_s, station=name), rig.now)
    assert [(each.station, each.status) for each in rig.advance()] == [("B", "stale")]


def test_a_link_with_ends_takes_the_fresh_sounder_nearest_its_middle():
    rig = Rig(link(**MERIDIAN), stations=[{"name": "near", "place": [45, 20]}])
    rig.send(station="nowhere")
    rig.send(station="far", **at(60))
    rig.send(3000, station="near")
    rig.send(station="farther", **at(10))
    rig.wait(601)
    rig.send(station="near")
    changes = list(dict.fromkeys((each.station, each.sounding_time) for each in rig.published[:3]))
    assert [name for name, _ in changes] == ["nowhere", "far", "near"]
    assert [each.station for each in rig.published[3:]] == ["far", "near"]


def test_a_link_without_ends_keeps_its_sounder_while_that_is_fresh():
    rig = Rig()
    rig.send(3000, station="A")
    rig.send(100, station="B")
    rig.send(station="C")
    rig.wait(601)
    rig.send(station="A")
    assert [each.station for each in rig.published] == ["A", "C"]


def test_a_sounding_changes_only_the_links_that_it_feeds():
    rig = Rig(link("a", sounders=["A"]), link("b", sounders=["B"]))
    rig.advance()
    rig.send(station="B")
    assert [each.link for each in rig.published[2:]] == ["b"]


@pytest.fixture
def flooded():
    rig = Rig(link("any"), link("listed", sounders=["mine"]))
    rig.send(3000, station="used")
    outcomes = [rig.send(10, station=f"junk{n}") for n in range(260)]
    assert outcomes == ["accepted"] * 254 + ["too_many_stations"] * 6
    return rig


def test_junk_stations_leave_room_for_a_configured_one(flooded):
    assert flooded.send(station="mine") == flooded.send(station="junk0") == "accepted"
    assert len(flooded.service.stations.known) == 256
    assert "256" in flooded.service.receive(flooded.sounding(station="more"), flooded.now).refusal.detail


def test_only_a_stale_stranger_that_no_link_shows_gives_way_to_another(flooded):
    flooded.send(5000, station="mine")
    flooded.now = flooded.now._replace(monotonic_s=flooded.now.monotonic_s + 4000)
    flooded.advance()
    assert flooded.send(station="new", confidence=0) == "low_confidence"
    assert len(flooded.service.stations.known) == 256
    assert flooded.send(station="new") == "accepted"
    assert {"mine", "used", "new"} < flooded.service.stations.known.keys()
    assert len(flooded.service.stations.known) == 256


def test_a_simulated_sounder_gives_way_to_a_real_one():
    rig = Rig()
    rig.send(station="trial", simulated=True)
    assert rig.said.station == "trial"
    rig.send(600, station="real")
    assert rig.said.station == "real"


@pytest.mark.parametrize("typed", ["jr055", "JRO55", "JR-055"])
def test_a_link_that_waits_for_a_name_typed_otherwise_names_the_fresh_station(typed):
    rig = Rig(link(sounders=[typed]))
    rig.send(station="DB049")
    rig.send(station="JR055")
    assert rig.said.status == "no_data"
    assert f"JR055 is fresh, but `sounders` says {typed}" in rig.said.detail
    assert "DB049" not in rig.said.detail


@pytest.mark.parametrize("sounders", [["A"], []])
def test_a_link_without_data_names_its_stations_last_refusal_once(sounders):
    rig = Rig(link(sounders=sounders), link("other", sounders=["B"]))
    rig.advance()
    for ahead_s in (7200, 7260):
        assert rig.send(-ahead_s) == "future"
    (said,) = rig.published[2:]
    assert (said.link, "the last sounding of A was refused as future" in said.detail) == ("east", True)
    rig.service.refused("A", Refusal("invalid", "is not JSON"))
    assert [each.detail.endswith("invalid: is not JSON") for each in rig.advance()] == [True]
