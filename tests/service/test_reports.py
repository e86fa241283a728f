"""Reports, as the service takes them."""

from datetime import timedelta

import pytest

from skypick.report import Report
from skypick.service.snapshot import Snapshot
from tests.service.rig import Rig, restarted, settings
from tests.service.scene import link

RADIO = {"radio": {"power_w": 10_000}, "ray_isolation": True}
LASTING = {"soundings": {"max_age_s": 86_400}}


def report(rig, **fields):
    """On the advised frequency, a minute later. The reason, if it is refused."""
    rig.wait(60)
    east = rig.service.links["east"].advice.recommendation
    fields = {"link": "east", "time": rig.now.utc, "frequency_hz": east.frequency_hz, **fields}
    refusal = rig.service.report(Report(**fields), rig.now)
    rig.advance()
    return refusal and refusal.reason


@pytest.fixture
def rig():
    rig = Rig(link(**RADIO), **LASTING)
    rig.send()
    return rig


def test_reports_correct_their_own_link_and_no_other():
    rig = Rig(link("west", **RADIO), link(**RADIO))
    rig.send()
    before = rig.said
    assert [report(rig, snr_db=before.snr_db - 6) for _ in range(5)] == [None] * 5
    assert {each.link for each in rig.published[2:]} == {"east"}
    assert -6 < rig.said.snr_correction_db < -3
    assert rig.said.snr_db == pytest.approx(before.snr_db + rig.said.snr_correction_db, abs=0.01)
    summaries = Snapshot.of(rig.service, rig.now).reports
    assert {name: each.gap_db for name, each in summaries.items()} == {"east": pytest.approx(-6, abs=0.05)}


def test_a_silent_channel_is_left_and_comes_back_by_itself(rig):
    for _ in range(3):
        assert rig.said.frequency_hz == 6_180_000
        report(rig, heard=False)
    assert rig.said.frequency_hz == 7_420_000
    rig.wait(3590)
    assert rig.said.frequency_hz == 7_420_000
    assert [each.frequency_hz for each in rig.wait(11)] == [6_180_000]


def test_what_is_learnt_survives_a_restart_and_a_new_config(rig):
    for fields in [{"snr_db": rig.said.snr_db + 6}] * 3 + [{"heard": False}] * 3:
        report(rig, **fields)
    learnt = rig.said
    assert (learnt.frequency_hz, learnt.snr_correction_db != 0) == (7_420_000, True)
    assert restarted(rig, 0, link(**RADIO), **LASTING).published == [learnt]
    rig.service.configure(settings(link(**RADIO), **LASTING))
    assert rig.advance() == [learnt]


def test_a_refused_report_changes_nothing(rig):
    memory, ahead = rig.service.memory(), rig.now.utc + timedelta(hours=2)
    assert report(rig, snr_db=0, link="north") == report(rig, snr_db=0, link=None) == "invalid"
    assert report(rig, snr_db=0, time=ahead) == "future"
    assert (len(rig.published), rig.service.memory()) == (1, memory)


def test_a_day_after_its_last_report_a_link_is_as_one_that_never_had_any(rig):
    untaught = Rig(link(**RADIO), **LASTING)
    report(rig, snr_db=0)
    rig.wait(86_400)
    untaught.wait(86_460)
    assert rig.send() == untaught.send() == "accepted"
    assert rig.said == untaught.said
    assert (rig.said.modem_mode, rig.said.frequency_hz) == (None, 6_180_000)
