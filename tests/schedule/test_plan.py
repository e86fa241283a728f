import textwrap
import zlib
from datetime import UTC, datetime, timedelta

import pytest

from skypick.schedule.plan import BadPlan, Change, Plan, read_plans, write_plan

START = datetime(2026, 3, 15, 18, tzinfo=UTC)
BODY = """SKYPICK PLAN 1
LINK east
FROM 2026-03-15 18:00
UTC KHZ
18:00 14350
21:30 9890.5
02:00 NONE
05:30 500
11:00 100000
UNTIL 2026-03-16 18:00
"""


def sealed(body):
    """By the rule in docs/schedule.md."""
    return f"{body}CHECK {zlib.crc32(''.join(body.lower().split()).encode()):08X}\n"


def plan_of(slots, link="east", start=START, hours=24):
    changes = tuple(Change(start + timedelta(hours=hour), frequency_hz) for hour, frequency_hz in slots)
    return Plan(link, changes, start + timedelta(hours=hours))


TEXT = sealed(BODY)
PLAN = plan_of([(0, 14_350_000), (3.5, 9_890_500), (8, None), (11.5, 500_000), (17, 100_000_000)])


def test_a_plan_is_written_as_the_manual_says():
    assert write_plan(PLAN) == TEXT


@pytest.mark.parametrize(
    "sent",
    [
        TEXT,
        TEXT.upper(),
        TEXT.lower(),
        "\ufeff" + TEXT.replace("\n", "\r\r\n"),
        TEXT.replace("\n", "\t").replace(" ", "\u00a0 "),
        "\n".join(textwrap.wrap(TEXT, 7)),
        f"RYRYRY W1AW DE K1ABC\n{TEXT}PSE CHECK AND QSL K",
    ],
    ids=["as is", "upper", "lower", "teleprinter", "one line", "cut mid-word", "call signs"],
)
def test_it_reads_the_same_however_it_travelled(sent):
    assert read_plans(sent) == [PLAN]


def test_any_one_wrong_missing_or_swapped_character_is_refused():
    text = "".join(TEXT.split())
    for at, character in enumerate(text):
        others = [wrong for wrong in "0179AX.:" if wrong != character.upper()]
        swapped = text[:at] + text[at : at + 2][::-1] + text[at + 2 :]
        for damaged in {swapped, *(text[:at] + wrong + text[at + 1 :] for wrong in ("", *others))} - {text}:
            with pytest.raises(BadPlan, match="damaged"):
                read_plans(TEXT + damaged)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("PLAN 1", "PLAN 2", "format 1"),
        ("21:30", "25:30", "impossible time"),
        ("03-16", "02-30", "impossible time"),
        ("21:30", "03:00", "in order"),
        ("18:00 14350", "18:30 14350", "in order"),
        ("03-16", "03-17", "24 hours"),
        ("14350", "145000", "145000 kHz is not between"),
    ],
)
def test_a_true_checksum_does_not_excuse_nonsense(old, new, cause):
    with pytest.raises(BadPlan, match=cause):
        read_plans(sealed(BODY.replace(old, new)))


@pytest.mark.parametrize("name", ["Москва Юг", "straße", "check 12345678", "from", "Skypick plan B", "ışık"])
def test_any_name_of_a_link_survives(name):
    (read,) = read_plans(write_plan(plan_of([(0, 7_000_001)], name)).upper())
    assert (read.is_for(name), read.is_for("east")) == (True, False)
    assert read.changes == (Change(START, 7_000_001),)


def test_the_most_changes_by_default_fit_in_300_bytes():
    slots = [(3 * at, 14_350_125) for at in range(8)] + [(22, None), (23, None)]
    assert len(write_plan(plan_of(slots, "moscow-novosibirsk")).replace("\n", "\r\n").encode()) <= 300


def test_a_change_holds_from_its_minute_to_the_next_and_the_plan_ends_at_until():
    second, moment = PLAN.changes[1], timedelta(microseconds=1)
    assert [PLAN.change_at(t) for t in (second.time - moment, second.time)] == [PLAN.changes[0], second]
    assert [PLAN.change_at(t) for t in (START - moment, PLAN.until)] == [None, None]
