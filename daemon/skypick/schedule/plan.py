"""The PLAN: a day's frequencies as a text short enough to be sent, or read out, over the link itself.

Neither case nor white space carries any meaning in it, as teleprinters, mailers and people keep neither.
"""

import re
import unicodedata
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

from skypick.validation import printable

LONGEST = timedelta(hours=24)
"""So that a time of day names one moment of a plan."""

_OPENING = "skypickplan"
_MOST_CHARACTERS = 4000  # several times a plan that changes at every half hour
_MOMENT = r"\d{4}-\d\d-\d\d\d\d:\d\d"
_SLOT = r"(\d\d:\d\d)(none|\d{3,6}?(?:\.\d{1,3}?)?)(?=\d\d:|until|$)"
_CHECK = re.compile(r"check([0-9a-f]{8})")
_BODY = re.compile(
    rf"1link(?P<link>.+)from(?P<start>{_MOMENT})utckhz(?P<slots>(?:{_SLOT})+)until(?P<until>{_MOMENT})",
    re.ASCII,
)
_LOWEST_HZ, _HIGHEST_HZ = 500_000, 100_000_000


class BadPlan(Exception):
    """Why a plan cannot be followed."""


@dataclass(frozen=True)
class Change:
    time: datetime
    frequency_hz: int | None
    """None: no frequency is expected to work, so the radio stays where it is."""


@dataclass(frozen=True)
class Plan:
    """Its times are whole minutes of UTC, in order, and span at most `LONGEST`."""

    link: str
    changes: tuple[Change, ...]
    until: datetime

    @property
    def start(self) -> datetime:
        return self.changes[0].time

    def is_for(self, link: str) -> bool:
        return _squeezed(link) == _squeezed(self.link)

    def change_at(self, now: datetime) -> Change | None:
        """The change that is in force; None outside the plan."""
        past = [change for change in self.changes if change.time <= now < self.until]
        return past[-1] if past else None


def _squeezed(text: str) -> str:
    """Without case, white space and invisible characters."""
    folded = unicodedata.normalize("NFKC", text.upper().casefold())
    return "".join(c for c in folded if c.isprintable() and not c.isspace())


def _checksum(squeezed: str) -> str:
    return f"{zlib.crc32(squeezed.encode()):08x}"


def write_plan(plan: Plan) -> str:
    lines = ["SKYPICK PLAN 1", f"LINK {plan.link}", f"FROM {plan.start:%Y-%m-%d %H:%M}", "UTC KHZ"]
    for change in plan.changes:
        kilohertz = "NONE" if change.frequency_hz is None else Decimal(change.frequency_hz) / 1000
        lines.append(f"{change.time:%H:%M} {kilohertz}")
    body = "\n".join([*lines, f"UNTIL {plan.until:%Y-%m-%d %H:%M}"])
    return f"{body}\nCHECK {_checksum(_squeezed(body)).upper()}\n"


def read_plans(text: str) -> list[Plan]:
    """Every plan in the text, in order. Words around them, such as call signs, are ignored.

    Raises BadPlan if there is none, or if any is damaged.
    """
    plans, rest = [], _squeezed(text)
    while rest:
        around, opening, rest = rest.partition(_OPENING)
        if _CHECK.search(around):
            raise BadPlan("it is damaged: a plan must begin with SKYPICK PLAN")
        if opening:
            body, rest = _verified(rest)
            plans.append(_parse(body))
    if not plans:
        raise BadPlan("it holds no plan: a plan begins with SKYPICK PLAN")
    return plans


def _verified(text: str) -> tuple[str, str]:
    """From just after the opening words: what stands before the checksum, and what follows it."""
    checks = list(_CHECK.finditer(text, endpos=_MOST_CHARACTERS))  # a link's name could look like one
    if not checks:
        raise BadPlan("it is damaged or cut short: it must end in CHECK and eight letters or digits")
    for check in checks:
        if _checksum(_OPENING + text[: check.start()]) == check[1]:
            return text[: check.start()], text[check.end() :]
    raise BadPlan("it is damaged: the text does not match its CHECK; have it sent again")


def _parse(body: str) -> Plan:
    parts = _BODY.fullmatch(body)
    if not parts:
        raise BadPlan("it is not in format 1, the only one that this version of skypick reads")
    try:
        start, until = (_moment(parts[name]) for name in ("start", "until"))
        changes = tuple(_change(start, *slot) for slot in re.findall(_SLOT, parts["slots"]))
    except (ValueError, OverflowError) as error:
        raise BadPlan(f"it has an impossible time: {printable(str(error))}") from None
    times = [change.time for change in changes] + [until]
    if times[0] != start or times != sorted(set(times)) or until - start > LONGEST:
        raise BadPlan("its times must run in order from FROM to UNTIL, within 24 hours")
    return Plan(parts["link"], changes, until)


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(f"{text[:10]}T{text[10:]}").replace(tzinfo=UTC)


def _change(start: datetime, clock: str, kilohertz: str) -> Change:
    when = start + (datetime.combine(start, time.fromisoformat(clock), UTC) - start) % LONGEST
    if kilohertz == "none":
        return Change(when, None)
    frequency_hz = int(Decimal(kilohertz) * 1000)
    if not _LOWEST_HZ <= frequency_hz <= _HIGHEST_HZ:
        raise BadPlan(f"{kilohertz} kHz is not between 0.5 and 100 MHz")
    return Change(when, frequency_hz)
