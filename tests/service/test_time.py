"""Freshness, the order of soundings, wrong clocks, and what changes as time passes."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from tests.service.rig import Rig
from tests.service.scene import DAY_LAYER, HF, MERIDIAN, MIDDLE, NOON, link, recommend

YEAR_S = 365 * 86_400
TWO_CHANNELS = {"frequencies_mhz": [6.18, 11.13]}


def test_a_link_starts_without_data_and_says_so_once():
    rig = Rig(link(sounders=["A", "B"]))
    (said,) = rig.advance()
    assert (said.status, said.reason, said.frequency_hz) == ("no_data", "no_sounding", None)
    assert "A or B" in said.detail
    assert rig.send(station="C") == "accepted"
    assert rig.wait(100) == []
    assert rig.published == [said]


def test_a_link_turns_stale_by_itself_and_keeps_its_figures():
    rig = Rig()
    rig.send(age_s=600)
    fresh = rig.said
    assert (fresh.status, fresh.valid_until) == ("ok", NOON + timedelta(seconds=3000))
    assert rig.wait(3000) == []
    (stale,) = rig.wait(0.001)
    assert (stale.status, stale.reason) == ("stale", "sounding_too_old")
    assert stale.model_copy(update={"status": "ok", "reason": None, "detail": None}) == fresh
    assert rig.wait(YEAR_S) == []
    rig.send()
    assert (rig.said.status, rig.said.reason, rig.said.detail) == ("ok", None, None)


def test_an_old_sounding_never_looks_new_and_has_the_figures_of_its_own_time():
    rig = Rig(link(**MERIDIAN, bands=HF), utc=NOON + timedelta(hours=12))
    assert rig.send(time=NOON, **DAY_LAYER) == "accepted"
    assert [each.status for each in rig.published] == ["stale"]
    assert rig.said.foe_mhz > 3


@pytest.mark.parametrize(
    ("age_s", "fields", "outcome"),
    [
        (0, {}, "repeated"),
        (0, {"fof2_mhz": 9}, "duplicate"),
        (1, {"fof2_mhz": 9}, "out_of_order"),
        (-301, {"fof2_mhz": 9}, "future"),
        (-1, {"h0_km": None, "zm_km": None, "fof2_mhz": None}, "no_layer"),
        (-1, {"confidence": 5}, "low_confidence"),
        (-1, {"station": None}, "invalid"),
    ],
)
def test_what_does_not_displace_a_good_sounding(age_s, fields, outcome):
    rig = Rig()
    rig.send()
    assert rig.send(age_s, **fields) == outcome
    assert len(rig.published) == 1
    assert rig.send(-300, fof2_mhz=9) == "accepted"
    assert (rig.said.status, rig.said.layer.fof2_mhz) == ("ok", 9)


def test_a_repeat_does_not_lengthen_a_soundings_life():
    rig = Rig()
    rig.send()
    rig.wait(3000)
    rig.step_clock(-3000)
    assert rig.send(time=NOON) == "repeated"
    assert rig.wait(599) == []
    assert [each.status for each in rig.wait(2)] == ["stale"]


@pytest.mark.parametrize(("step_s", "reason"), [(YEAR_S, "sounding_too_old"), (-YEAR_S, "clock_behind")])
def test_a_step_of_the_clock_is_undone_by_the_step_back(step_s, reason):
    rig = Rig()
    rig.send()
    fresh = rig.said
    assert [(each.status, each.reason) for each in rig.step_clock(step_s)] == [("stale", reason)]
    assert rig.step_clock(-step_s) == [fresh]


def test_a_sounding_that_came_while_the_clock_was_ahead_is_fresh_once_it_is_right():
    rig = Rig(utc=NOON + timedelta(days=1))
    rig.send(time=NOON)
    assert rig.said.status == "stale"
    assert [each.status for each in rig.step_clock(-86_400)] == ["ok"]


def test_a_future_sounding_that_a_wrong_clock_let_in_blocks_nothing():
    rig = Rig(utc=NOON + timedelta(days=400))
    rig.send(fof2_mhz=9)
    rig.step_clock(-400 * 86_400)
    assert rig.send() == "accepted"
    assert (rig.said.status, rig.said.sounding_time) == ("ok", NOON)


@pytest.mark.parametrize(("down_s", "after"), [(600, ("ok", None)), (7200, ("stale", "sounding_too_old"))])
def test_a_boot_in_1970(down_s, after):
    before, epoch = Rig(), datetime(1970, 1, 1, tzinfo=UTC)
    before.send()
    rig = Rig(utc=epoch)
    rig.service.restore(before.service.memory(), rig.now)
    assert rig.send(time=NOON + timedelta(seconds=1)) == "future"
    assert (rig.said.status, rig.said.reason) == ("stale", "clock_behind")
    rig.step_clock((NOON - epoch).total_seconds() + down_s)
    assert (rig.said.status, rig.said.reason) == after
    assert rig.send() == "accepted"


def test_the_sun_moves_the_advice_and_only_changes_are_published():
    path = link(tx=[40, 20], rx=[47, 20], frequencies_mhz=[3, 4, 5, 6, 7, 8, 9])
    lasting = {"soundings": {"max_age_s": 4 * 3600}}
    rig = Rig(path, utc=NOON.replace(hour=4), **lasting)
    sounded = rig.sounding(**DAY_LAYER, **MIDDLE)
    rig.send(**DAY_LAYER, **MIDDLE)
    for turn in range(45):
        assert rig.wait(59) == []
        rig.wait(1 if turn % 2 else 361)
        if turn % 9 == 0:
            assert rig.said.frequency_hz == recommend(path, sounded, time=rig.now.utc, **lasting).frequency_hz
    assert rig.published[0].frequency_hz < rig.said.frequency_hz  # the E layer has come to screen the lowest
    assert len(rig.published) < 25
    assert all(old != new for old, new in pairwise(rig.published))


def test_a_published_rate_never_drifts_far_from_the_true_one():
    path = link(tx=[40, 20], rx=[47, 20], frequencies_mhz=[9], radio={"power_w": 100, "min_snr_db": -20})
    path["ray_isolation"] = True
    rig = Rig(path, utc=NOON.replace(hour=6))
    sounded = rig.sounding(**DAY_LAYER)
    rig.send(**DAY_LAYER)
    for _ in range(50):
        rig.wait(60)
    assert {each.bit_rate_limit for each in rig.published} == {"snr"}
    assert 3 < len(rig.published) < 25
    assert rig.said.bit_rate_bps == pytest.approx(
        recommend(path, sounded, time=rig.now.utc).bit_rate_bps, rel=0.053
    )


def tuned_high(**keys):
    """A link that the E layer drove to 11.13 MHz and then freed."""
    rig = Rig(link(**TWO_CHANNELS, **keys))
    rig.send(foe_mhz=1.9)
    rig.wait(100)
    rig.send()
    assert (rig.said.frequency_hz, rig.said.held) == (11_130_000, True)
    return rig


def test_a_dwell_ends_by_itself_on_the_monotonic_clock():
    rig = tuned_high(min_dwell_s=600)
    assert rig.step_clock(1000) + rig.wait(499) == []
    assert [(each.frequency_hz, each.held) for each in rig.wait(1)] == [(6_180_000, False)]


def test_a_held_frequency_is_left_at_once_when_it_is_lost():
    rig = tuned_high(min_dwell_s=1e6, switch_gain=9)
    rig.send(-1, fof2_mhz=4)
    assert (rig.said.frequency_hz, rig.said.held) == (6_180_000, False)


def test_a_link_that_had_no_path_starts_afresh():
    rig = tuned_high(min_dwell_s=1e6)
    rig.send(-1, fof2_mhz=2)
    assert rig.said.status == "no_path"
    rig.send(-2)
    assert (rig.said.frequency_hz, rig.said.held) == (6_180_000, False)
