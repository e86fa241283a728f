"""Dates and times as people and programs write them. A form with two readings is refused."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from skypick.sounding import Refusal
from skypick.time_zones import parse_zone
from skypick.validation import printable
from skypick_adapters.formats.options import DateOrder, ReadOptions
from skypick_adapters.formats.zones import UNKNOWN, stated_zone, without_zone, zone_in

ZONE_ADVICE = (
    "set --time-zone (in the config: time_zone), or state it after the time, as in 15:00+03:00, "
    "or above a table, as in 'Time zone: UTC+3'"
)

_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "янв фев мар апр май июн июл авг сен окт ноя дек",
    )
    for number, name in enumerate(names.split(), 1)
} | {"мая": 5}
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>.*)"
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[t_ ]?(\d\d)(\d\d)(\d\d)?(\D.*)?")
_EPOCH = re.compile(r"\d{9,10}(?:[.,]\d+)?|\d{13}")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_DAY_OF_YEAR = re.compile(r"(.{10}) [-(]?(\d{3})\)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_DAY_MONTH_NAME = re.compile(
    r"(?:\w{3,9}, )?(?P<day>\d\d?)\.?[- ](?P<month>[^\W\d]+)\.?,?[- ](?P<year>\d{4})"
)
_MONTH_NAME_DAY = re.compile(r"(?:\w{3,9}, )?(?P<month>[^\W\d]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})")
_ABBREVIATION = re.compile(r"(?i)(?!m?lt$|l[sm]t$)[a-z]{2,4}t")
_IN_STEP = timedelta(minutes=20)
_NO_OPTIONS = ReadOptions()
_EXAMPLE = "write it as 2026-03-15T12:00:00Z"


def _year_last(found: re.Match[str], order: DateOrder | None) -> date:
    first, mark, second, year = int(found[1]), found[2], int(found[3]), int(found[4])
    short_year = len(found[4]) == 2
    if order is None and (short_year or (mark != "." and first != second and max(first, second) <= 12)):
        doubt = "has a two-digit year, so its order is open" if short_year else "may be day or month first"
        raise Refusal(
            "ambiguous",
            f"time: the date {found[0]} {doubt}; set --date-order (in the config: date_order) to dmy or mdy",
        )
    month_first = order == "mdy" if order else mark != "." and second > 12
    day, month = (second, first) if month_first else (first, second)
    return date(year + (2000 if year < 57 else 1900) if short_year else year, month, day)


def _parse_date(text: str, order: DateOrder | None) -> date:
    if found := _DAY_OF_YEAR.fullmatch(text):
        day = _parse_date(found[1], order)
        if day.timetuple().tm_yday != int(found[2]):
            raise ValueError("the day of the year does not match the date")
        return day
    if found := re.fullmatch(r"(\d{4})-(\d{3})", text):
        day = date(int(found[1]), 1, 1) + timedelta(days=int(found[2]) - 1)
        if day.year == int(found[1]):
            return day
    if (found := _YEAR_FIRST.fullmatch(text)) and len(text) >= 8:
        return date(int(found[1]), int(found[3]), int(found[4]))
    if found := _YEAR_LAST.fullmatch(text):
        return _year_last(found, order)
    found = _DAY_MONTH_NAME.fullmatch(text) or _MONTH_NAME_DAY.fullmatch(text)
    if found and found["month"][:3] in _MONTHS:
        return date(int(found["year"]), _MONTHS[found["month"][:3]], int(found["day"]))
    raise ValueError(f"the date is {'in no known form' if text else 'missing'}; {_EXAMPLE}")


def _from_epoch(text: str) -> datetime:
    if re.fullmatch(r"20[0-3]\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d", text):
        raise Refusal("ambiguous", f"time: {text} may be epoch seconds or a date and an hour; {_EXAMPLE}")
    seconds = int(text) / 1000 if text.isdigit() and len(text) == 13 else float(text.replace(",", "."))
    return datetime.fromtimestamp(seconds, UTC)


def _may_be_span(clock: re.Match[str]) -> bool:
    """09:00-10:00 may be an hour's span as well as a time and its offset."""
    span = re.fullmatch(r"(\d\d?):(\d\d) ?[-–] ?(\d\d?):(\d\d)", clock[0])
    return bool(span and 0 < (60 * (int(span[3]) - int(span[1])) + int(span[4]) - int(span[2])) % 1440 <= 180)


def _zone_after_clock(text: str) -> str:
    """The zone's name. Raises Refusal for other words, which no option can make a zone of."""
    if parse_zone(text) or _ABBREVIATION.fullmatch(text.strip("()")):
        return text.strip("()")
    if re.fullmatch(r"(?:\W|по|время|времени|time)*", without_zone(text.upper()).lower()):
        return zone_in(f"time {text.upper()}") or text
    raise _unknown_zone(text)


def _read_text(text: str, order: DateOrder | None) -> tuple[datetime, str]:
    """The time on the wall, and the zone that follows it, if any."""
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5] or ''}"
    clock = _CLOCK.search(text)
    if clock is None:
        raise ValueError(f"a date and a time of day are needed; {_EXAMPLE}")
    day = _parse_date(text[: clock.start()].rstrip("t_, ").removesuffix("г.").strip(), order)
    if clock["zone"] and _may_be_span(clock) and text[clock.start() - 1] != "t":
        raise Refusal("ambiguous", f"time: {clock[0]} may be a span or a time and its offset; {_EXAMPLE}")
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), int(clock["second"] or 0)
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("the hour must be 1 to 12 with AM or PM")
        hour = hour % 12 + 12 * (clock["half"] == "p")
    late = timedelta(seconds=float((clock["fraction"] or "0").replace(",", ".")))
    if (hour, minute, second) == (24, 0, 0):
        hour, late = 0, late + timedelta(days=1)
    wall = datetime.combine(day, time(hour, minute, second)) + late
    return wall, clock["zone"] and _zone_after_clock(clock["zone"])


def _unknown_zone(name: str) -> Refusal:
    shown = f" (got {printable(repr(name), 40)})" if name != UNKNOWN else ""
    return Refusal("ambiguous", f"time: the time zone is not known{shown}; {ZONE_ADVICE}")


def _zone(named: str | Refusal, option: str | None) -> tzinfo:
    """The zone that the input names; failing that, the operator's; and UTC if neither mentions one."""
    if isinstance(named, str) and named and (zone := stated_zone(named)):
        return zone
    if option is None and named:
        raise named if isinstance(named, Refusal) else _unknown_zone(named)
    if (zone := parse_zone(option or "UTC")) is None:
        raise Refusal("invalid", f"time_zone: {option!r} is not known; write it as Europe/Berlin or +03:00")
    return zone


def _in_utc(wall: datetime, zone: tzinfo, named: str | Refusal, expected: datetime | None) -> datetime:
    """Where the clocks change, an hour is left out or comes twice. The latter needs more to go on."""
    if isinstance(zone, timezone):
        return wall.replace(tzinfo=zone).astimezone(UTC)
    readings = [wall.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    if readings[0].astimezone(UTC).astimezone(zone).replace(tzinfo=None) != wall:
        cause = "as the clocks went forward; if the sounder keeps no summer time, give its offset as the zone"
        raise Refusal("invalid", f"time: there was no {wall:%Y-%m-%d %H:%M} in {zone}, {cause}")
    if isinstance(named, str) and _ABBREVIATION.fullmatch(named) and f"{readings[0]:%Z}".isalpha():
        readings = [each for each in readings if f"{each:%Z}" == named.upper()]
        if not readings:
            raise Refusal(
                "ambiguous", f"time: {zone} was not on {named.upper()} then; give the offset instead"
            )
    times = {each.astimezone(UTC) for each in readings}
    if len(times) > 1:
        times = {each for each in times if expected and abs(each - expected) < _IN_STEP}
    if len(times) != 1:
        cause = "as the clocks went back; write its offset after it, as in 02:30+01:00"
        raise Refusal("ambiguous", f"time: {wall:%Y-%m-%d %H:%M} came twice in {zone}, {cause}")
    return times.pop()


def parse_time(
    value: object,
    options: ReadOptions = _NO_OPTIONS,
    zone: str | Refusal = "",
    expected: datetime | None = None,
) -> datetime:
    """Text or epoch seconds as a time in UTC. Raises Refusal.

    `zone` is the one that the format or the text round the value names, or the refusal that says why it is
    in doubt. `expected` is when the record was due, going by those before it.
    """
    try:
        if isinstance(value, float) and _EPOCH.fullmatch(f"{value:.0f}"):
            return datetime.fromtimestamp(value / 1000 if value >= 1e12 else value, UTC)
        text = f"{value:.0f}" if isinstance(value, float) and value.is_integer() else value
        if not isinstance(text, str) or len(text) > 80:
            raise ValueError(f"must be a date and a time, or epoch seconds; {_EXAMPLE}")
        text = " ".join(text.lower().split())
        if _EPOCH.fullmatch(text):
            return _from_epoch(text)
        wall, own_zone = _read_text(text, options.date_order)
        return _in_utc(wall, _zone(own_zone or zone, options.time_zone), own_zone or zone, expected)
    except (ValueError, OverflowError, OSError) as error:
        shown = f" (got {printable(repr(value), 40)})" if isinstance(value, str | float | bool) else ""
        raise Refusal("invalid", f"time: {error}{shown}") from None


def _as_clock(text: str) -> str:
    if re.fullmatch(r"\d\d?([.:-]\d\d){1,2}|\d{4}|\d{6}", text) and not re.fullmatch(r"\d\d?\.\d\d", text):
        return ":".join(re.findall(r"\d\d?", text))
    return text


def lacks_date(clock: str) -> bool:
    """Whether a time field is empty, or holds only a time of day."""
    return not clock or re.match(r"\d\d?:\d\d", _as_clock(clock)) is not None


def join_date(day: str, clock: str) -> str:
    """One text from a date field and a time field, either of which may already hold both."""
    if not clock or not lacks_date(clock):
        return clock or day
    # A spreadsheet writes a bare date with a midnight after it.
    return f"{re.sub(r'[T ]0?0:00(:00)?Z?$', '', day)} {_as_clock(clock)}".strip()
