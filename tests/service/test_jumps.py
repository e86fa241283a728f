"""confirm_jumps: a wild sounding waits for the next, and a real change gets through."""

from functools import cache

import pytest

from skypick.service import Moment, Service
from skypick.sounding import Sounding
from skypick_adapters.formats import read_file
from tests.service.rig import Rig, settings
from tests.service.scene import HF, link
from tests.support import needs

CONFIRMING = {"soundings": {"confirm_jumps": True}}


def run(rig, key, values):
    """The first letter of each outcome, for soundings 15 minutes apart."""
    letters = ""
    for value in values:
        rig.wait(900)
        letters += rig.send(**{key: value})[0]
    return letters


@pytest.mark.parametrize(
    ("key", "values", "outcomes"),
    [
        ("fof2_mhz", [5.7, 5.9, 5.4, 6.0], "aaaa"),
        ("fof2_mhz", [5.7, 2.5, 5.8], "aua"),
        ("h0_km", [300, 500, 310], "aua"),
        ("zm_km", [110, 30, 100], "aua"),
        ("zm_km", [110, 30, 15, 16], "auaa"),
        ("fof2_mhz", [5.7, 9, 9.2, 9.1], "auaa"),
        ("fof2_mhz", [3, 4, 5.3, 6], "auaa"),
        ("fof2_mhz", [5.7, 2.5, 11, 5.8], "auua"),
        ("fof2_mhz", [5.7, 2, 14, 2, 14, 2], "auuuua"),
    ],
    ids=[
        "drift",
        "wild foF2",
        "wild height",
        "wild thickness",
        "thinning",
        "step",
        "sunrise",
        "two wild",
        "until stale",
    ],
)
def test_what_counts_at_once_and_what_waits(key, values, outcomes):
    assert run(Rig(**CONFIRMING), key, values) == outcomes
    assert run(Rig(), key, values) == "a" * len(values)


def test_changes_that_would_each_pass_wait_if_they_add_up_in_the_muf():
    def outcome(**layer):
        rig = Rig(**CONFIRMING)
        rig.send(fof2_mhz=5, h0_km=220, zm_km=80)
        rig.wait(900)
        return rig.send(**{"fof2_mhz": 5, "h0_km": 220, "zm_km": 80, **layer})

    assert outcome(fof2_mhz=5.7) == outcome(h0_km=165) == "accepted"
    assert outcome(fof2_mhz=5.7, h0_km=165) == "unconfirmed"


def scaled(fof2_mhz, hmf2_km, yf2_km):
    return {"fof2_mhz": fof2_mhz, "hmf2_km": hmf2_km, "yf2_km": yf2_km, "h0_km": None, "zm_km": None}


@pytest.mark.parametrize("odd", [scaled(4.2, 165, 35), scaled(4.2, 210, 20)], ids=["low", "thin"])
def test_an_unusual_layer_waits_and_then_gets_no_allowance_for_a_gap(odd):
    rig = Rig(**CONFIRMING)
    letters = ""
    for gap_s, layer in [
        (0, scaled(4.2, 210, 40)),
        (2400, odd),
        (900, odd),
        (2400, odd | {"fof2_mhz": 4.95}),
    ]:
        rig.wait(gap_s)
        letters += rig.send(**layer)[0]
    assert letters == "auau"


def test_a_long_gap_does_not_let_any_change_pass():
    rig = Rig(soundings={"confirm_jumps": True, "max_age_s": 4 * 3600})
    rig.send(fof2_mhz=5)
    rig.wait(3 * 3600)
    assert rig.send(fof2_mhz=9) == "unconfirmed"


def test_a_wild_sounding_warns_and_does_not_retune():
    rig = Rig(**CONFIRMING)
    run(rig, "fof2_mhz", [5.7, 2.5])
    before, waiting = rig.published[-2:]
    assert "sudden jump" in waiting.warnings[-1]
    assert waiting.model_copy(update={"warnings": before.warnings}) == before
    assert (rig.send(fof2_mhz=2.5), rig.send(1)) == ("repeated", "out_of_order")
    run(rig, "fof2_mhz", [5.8])
    assert (rig.said.warnings, rig.said.layer.fof2_mhz) == (before.warnings, 5.8)


def test_a_waiting_jump_survives_a_restart():
    rig = Rig(**CONFIRMING)
    run(rig, "fof2_mhz", [5.7, 9])
    after = Rig(utc=rig.now.utc, **CONFIRMING)
    after.service.restore(rig.service.memory(), after.now)
    assert after.advance() == [rig.said]
    assert run(after, "fof2_mhz", [9.1]) == "a"


@cache
def records(name):
    folder = needs.real_soundings()
    paths = (
        sorted((folder / "sao/tromso").iterdir())
        if name == "tromso SAO"
        else [folder / f"traces/{name}.jsonl"]
    )
    return [record for path in paths for record in read_file(path) if isinstance(record, Sounding)]


def replay(name, start, end, **tables):
    """By the time of day: each real sounding's outcome, and the MUF after it."""
    service = Service(settings(link(distance_km=1500, bands=HF, ray_isolation=False), **tables))
    seen = {}
    for record in records(name):
        if start <= f"{record.time:%d %H:%M}" <= end:
            kind = service.receive(record, Moment.at(record.time)).kind
            service.advance(Moment.at(record.time))
            seen[f"{record.time:%H:%M}"] = kind, service.links["east"].advice.recommendation.muf_hz
    return seen


@cache
def outcomes_of_a_day(name, day):
    service, of_the_day = Service(settings(**CONFIRMING)), (x for x in records(name) if f"{x.time:%d}" == day)
    return {f"{each.time:%H:%M}": service.receive(each, Moment.at(each.time)).kind for each in of_the_day}


def test_a_wild_sounding_of_tromso_does_not_move_the_advice():
    # On 8 April 2020 the traces give 5, 8 and 5 MHz a quarter of an hour apart.
    trusting, wary = (replay("tromso", "08 10:00", "08 16:45", **tables) for tables in ({}, CONFIRMING))
    assert trusting["16:30"][1] > 1.3 * trusting["16:15"][1]
    assert wary["16:30"] == ("unconfirmed", pytest.approx(wary["16:15"][1], rel=0.03))  # the sun has moved
    assert sum(kind == "unconfirmed" for kind, _ in wary.values()) <= 3 < 15 <= len(wary)


@pytest.mark.parametrize(
    ("name", "day", "time"),
    [
        ("tromso SAO", "08", "16:45"),  # a peak at 163 km, after an hour without a sounding
        ("tromso SAO", "08", "12:45"),  # a scaled peak at 139 km
        ("tromso SAO", "08", "17:45"),  # Zm of 14 km, when the sounding in use has gone stale
        ("tromso", "08", "17:45"),  # foF2 of 7.3 MHz between 6.0 and 5.1
        ("tromso", "04", "03:00"),  # Zm of 23 km between two of 85
        ("tromso", "04", "16:45"),  # Zm of 19 km between 46 and 33
    ],
)
def test_the_lone_wild_layers_of_tromso_wait(name, day, time):
    assert outcomes_of_a_day(name, day)[time] == "unconfirmed"


@pytest.mark.parametrize("name", ["tromso", "tromso SAO"])
def test_on_a_quiet_day_hardly_a_sounding_waits(name):
    kinds = list(outcomes_of_a_day(name, "06").values())
    assert kinds.count("unconfirmed") <= 1 < 60 <= kinds.count("accepted")


def test_the_fast_sunrise_of_jicamarca_is_followed_at_most_one_sounding_late():
    trusting, wary = (replay("jicamarca", "11 10:30", "11 12:30", **tables) for tables in ({}, CONFIRMING))
    letters = "".join(kind[0] for kind, _ in wary.values())
    assert "u" in letters
    assert "uu" not in letters
    for time, (kind, muf_hz) in wary.items():
        assert kind == "unconfirmed" or muf_hz == pytest.approx(trusting[time][1], rel=0.1)
