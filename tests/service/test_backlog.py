"""A burst is cut down to the newest soundings of each station."""

import random

from skypick.service import Backlog
from tests.service.rig import Rig
from tests.service.scene import NOON, link

EMPTY = {"fof2_mhz": None, "h0_km": None, "zm_km": None}


def burst(rig, soundings):
    backlog = Backlog(rig.service)
    refused = [outcome for each in soundings if (outcome := backlog.add(each, rig.now))]
    outcomes = list(backlog.work_off(rig.now))
    assert len(refused) + len(outcomes) + backlog.superseded == len(soundings)
    assert list(backlog.work_off(rig.now)) == []
    rig.advance()
    return [each.refusal.reason for each in refused], outcomes


def test_the_newest_of_each_station_wins_in_any_order_with_few_fits():
    rig = Rig(link("a", sounders=["A"]), link("b", sounders=["B"]))
    soundings = [rig.sounding(age_s, station=name) for age_s in range(500) for name in "AB"]
    random.Random(1).shuffle(soundings)
    _, outcomes = burst(rig, soundings)
    assert [(each.status, each.sounding_time) for each in rig.published] == [("ok", NOON)] * 2
    assert len(outcomes) == 8


def test_future_and_empty_soundings_do_not_push_out_the_newest_good_one():
    rig = Rig()
    future = [rig.sounding(-1000 - n) for n in range(100)]
    empty = [rig.sounding(-1 - n, **EMPTY) for n in range(20)]
    refused, _ = burst(rig, [rig.sounding(1), rig.sounding(), *future, *empty])
    assert refused == ["future"] * 100
    assert rig.said.sounding_time == NOON


def test_a_burst_older_than_the_sounding_in_use_is_soon_given_up():
    rig = Rig()
    rig.send()
    _, outcomes = burst(rig, [rig.sounding(1 + n) for n in range(300)])
    assert [each.refusal.reason for each in outcomes] == ["out_of_order"] * 4


def test_a_few_at_once_each_get_their_answer():
    rig = Rig()
    _, outcomes = burst(rig, [*(rig.sounding(1 + n, **EMPTY) for n in range(10)), rig.sounding()])
    assert [each.kind for each in outcomes] == ["rejected"] * 10 + ["accepted"]


def test_a_jump_is_confirmed_within_a_burst():
    rig = Rig(soundings={"confirm_jumps": True})
    rig.send(1000)
    burst(rig, [rig.sounding(100 - n, fof2_mhz=9) for n in range(101)])
    assert (rig.said.layer.fof2_mhz, rig.said.sounding_time) == (9, NOON)


def test_junk_stations_are_bounded_and_shut_out_no_station_that_is_wanted():
    rig = Rig(link("any"), link("listed", sounders=["mine"]))
    rig.send(100, station="known")
    junk = [rig.sounding(station=f"junk{n}") for n in range(300)]
    refused, _ = burst(rig, [*junk, rig.sounding(station="mine"), rig.sounding(station="known")])
    assert refused == ["too_many_stations"] * 44
    assert [(each.station, each.sounding_time) for each in rig.published[-2:]] == [
        ("known", NOON),
        ("mine", NOON),
    ]
