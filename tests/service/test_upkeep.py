"""Faults, restarts and new configs."""

import pytest
from structlog.testing import capture_logs

from skypick.forecast import caveats
from skypick.service import Service, stations
from tests.service.rig import Rig, restarted, settings
from tests.service.scene import MERIDIAN, NOON, link
from tests.service.test_time import TWO_CHANNELS, tuned_high


def test_a_fault_in_one_link_leaves_the_others_running_and_is_tried_again(monkeypatch):
    real = caveats.of_sounder

    def faulty(one, *arguments, **options):
        if one.settings.name == "b":
            raise ZeroDivisionError
        return real(one, *arguments, **options)

    rig = Rig(link("a"), link("b"), link("c"))
    with monkeypatch.context() as patch, capture_logs() as logs:
        patch.setattr(caveats, "of_sounder", faulty)
        rig.send()
        assert rig.wait(60) == []
    assert [(each.status, each.reason) for each in rig.published] == [
        ("ok", None),
        ("no_data", "internal_error"),
        ("ok", None),
    ]
    assert {each["link"] for each in logs} == {"b"}
    assert [(each.link, each.status) for each in rig.wait(60)] == [("b", "ok")]


def test_a_link_at_fault_shows_no_figures_whether_its_sounding_is_doubted_or_old(monkeypatch):
    rig = Rig(soundings={"confirm_jumps": True})
    monkeypatch.setattr(caveats, "of_sounder", lambda *_, **__: 1 / 0)
    with capture_logs():
        assert (rig.send(1), rig.send(fof2_mhz=12)) == ("accepted", "unconfirmed")
        rig.wait(4000)
    assert [(each.status, each.frequency_hz) for each in rig.published] == [("no_data", None)]


def test_a_fault_in_the_fit_is_a_refusal(monkeypatch):
    rig = Rig()
    rig.send(1)
    monkeypatch.setattr(stations, "observe", lambda *_, **__: 1 / 0)
    with capture_logs() as logs:
        assert rig.send() == "internal_error"
    assert [each["event"] for each in logs] == ["fit failed"]
    assert [each.status for each in rig.published] == ["ok"]


def test_many_links_are_answered_in_order_with_progress_on_the_way():
    rig, ticks = Rig(), []
    names = [f"link{n}" for n in range(600)]
    rig.service = Service(settings(*map(link, names)), on_progress=lambda: ticks.append(1))
    rig.send()
    assert [(each.link, each.frequency_hz) for each in rig.published] == [(name, 6_180_000) for name in names]
    assert len(ticks) > 1


def test_a_restart_keeps_the_advice_and_the_dwell_runs_on():
    rig = tuned_high(min_dwell_s=600)
    after = restarted(rig, 200, link(**TWO_CHANNELS, min_dwell_s=600))
    assert after.published == [rig.said]
    assert after.send(time=rig.now.utc) == "repeated"
    assert after.wait(299) == []
    assert [each.frequency_hz for each in after.wait(1)] == [6_180_000]


def test_a_restart_keeps_the_sounder_and_does_not_freshen_old_advice():
    rig = Rig()
    rig.send(100, station="A")
    rig.send(station="B")
    assert [(each.station, each.status) for each in restarted(rig, 10).published] == [("A", "ok")]
    assert [(each.station, each.status) for each in restarted(rig, 4000).published] == [("A", "stale")]


def test_a_saved_sounding_that_the_config_now_refuses_is_dropped():
    rig = Rig()
    rig.send(confidence=50)
    assert restarted(rig, 0, link("other"), soundings={"min_confidence": 60}).said.status == "no_data"


def test_a_new_config_keeps_soundings_and_held_choices_and_announces_every_link():
    rig = tuned_high(min_dwell_s=600)
    rig.service.configure(settings(link(min_dwell_s=600, coherence_margin=20), link("west", sounders=["B"])))
    east, west = rig.advance()
    assert (east.frequency_hz, east.held, east.bit_rate_bps) == (
        11_130_000,
        True,
        pytest.approx(10_020 / 20, abs=0.1),
    )
    assert west.status == "no_data"
    rig.service.configure(settings(link("north"), soundings={"max_age_s": 10}))
    assert [(each.link, each.status) for each in rig.wait(11)] == [("north", "stale")]
    assert list(rig.service.links) == list(rig.service.memory().links) == ["north"]


@pytest.mark.parametrize("restart", [False, True])
def test_a_place_in_the_config_applies_at_once_to_the_sounding_in_use(restart):
    rig = Rig(link(**MERIDIAN))
    rig.send()
    for place, warning in (([53.49, 20], "1112 km"), ([63.49, 20], "2224 km"), (None, "is unknown")):
        tables = {"stations": [{"name": "A", "place": place}] if place else []}
        if restart:
            rig = restarted(rig, 0, link(**MERIDIAN), **tables)
        else:
            rig.service.configure(settings(link(**MERIDIAN), **tables))
        assert rig.send(time=NOON) == "repeated"
        assert warning in rig.said.warnings[0]


def test_a_soundings_own_place_beats_the_configs():
    rig = Rig(link(**MERIDIAN), stations=[{"name": "A", "place": [0, 0]}])
    rig.send(latitude_deg=43.49, longitude_deg=20)
    assert rig.said.warnings == ()


def test_a_newly_named_station_takes_the_room_of_a_stranger():
    rig = Rig()
    for n in range(256):
        rig.send(300 - n, station=f"junk{n}")
    rig.service.configure(settings(link(), link("listed", sounders=["mine"])))
    assert rig.send(station="mine") == "accepted"
    assert {"junk0", "junk1"} & rig.service.stations.known.keys() == {"junk0"}  # a link uses junk0
