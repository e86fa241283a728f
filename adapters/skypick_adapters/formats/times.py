"""Dates and times as people and programs write them. A form with two readings is refused."""

import math
import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache

from skypick.sounding import Refusal
from skypick.time_zones import parse_zone
from skypick.validation import printable
from skypick_adapters.formats.names import CLOCK_PARTS, DATE_PARTS
from skypick_adapters.formats.numbers import to_number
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
_EPOCH = re.compile(r"(?:\d{9,10}|\d{13})(?:[.,]\d+)?")
_DATE_AND_HOUR = re.compile(r"20[0-3]\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d")
_STAMP = re.compile(r"(19[3-9]\d|20\d\d)((?!000)[0-2]\d\d|3[0-6]\d)[_ t]?([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time())
_BARE_CLOCK = re.compile(
    r"(?P<digits>\d{4}|\d{6}|\d\d?(?:[.:-]\d\d){2}|\d\d?[:h-]\d\d|\d\d(?= ?(?:z|utc?)$))"
    r"(?!z ?[a-z]{3} ?\d)(?P<zone> ?[^\W\d].*|\+.*)?",
    re.IGNORECASE,
)
_REORDERED = (
    # The date-time group of radio messages, 151200Z MAR 26
    (re.compile(r"(\d\d)(\d\d)(\d\d)z ?([a-z]{3}) ?(?:20)?(\d\d)"), r"\1 \4 20\5 \2:\3z"),
    # What the date command prints, Sun Mar 15 12:00:00 UTC 2026
    (re.compile(r"(?:[a-z]{3} )?([a-z]{3} \d\d?) (\d\d:\d\d.*) (\d{4})"), r"\1 \3 \2"),
    # The time of day first, 12:00 15.03.2026
    (re.compile(r"(\d\d?:\d\d\S*?(?: [a-z]{2,3})?),? (\d+[-./]\w+[-./]\d+)"), r"\2 \1"),
    # An offset and then its place, 13:00+01:00[Europe/Berlin]
    (re.compile(r"(.+(?:z|[+-]\d\d:\d\d))\[[\w/-]+\]"), r"\1"),
)
_DATE_AND_BARE_CLOCK = re.compile(r"(\d{1,4}[-/. ]?(?:\d\d?|[a-z]{3})[-/. ]?\d{1,4})[t_ ](\d[^:]*(?:\+.*)?)")
_ISO_UTC = re.compile(r"(?:19|20)\d\d-\d\d-\d\dT[012]\d:\d\d:\d\d(?:\.\d{3})?Z")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]?)(\d\d?)\2(\d\d?)")
_DAY_OF_YEAR = re.compile(r"(.{10}) [-(]?(\d{3})\)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)", r"(?P<month>[^\W\d]+)\.?", r"(?P<year>\d{4})"
_WITH_MONTH_NAME = (
    re.compile(rf"(?:\w{{3,9}}, )?{_DAY}\.?[- ]?{_MONTH},?[- ]?{_YEAR}"),
    re.compile(rf"(?:\w{{3,9}}, )?{_MONTH} {_DAY},? {_YEAR}"),
    re.compile(rf"{_YEAR}[- ]{_MONTH}[- ]{_DAY}"),
    re.compile(rf"{_DAY}-{_MONTH}-(?P<year>\d\d)"),  # a spreadsheet's d-mmm-yy
)
_ABBREVIATION = re.compile(r"(?i)(?!m?lt$|l[sm]t$)[a-z]{2,4}t")
_OPENS_WITH_CLOCK = re.compile(r"\d\d?:\d\d")
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00)?Z?$")
_IN_STEP = timedelta(minutes=20)
_NO_OPTIONS = ReadOptions()
_EXAMPLE = "write it as 2026-03-15T12:00:00Z"


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 57 else 1900)


def _year_last(found: re.Match[str], order: DateOrder | None) -> date:
    first, mark, second = int(found[1]), found[2], int(found[3])
    short_year = len(found[4]) == 2
    if order is None and (short_year or (mark != "." and first != second and max(first, second) <= 12)):
        doubt = "has a two-digit year, so its order is open" if short_year else "may be day or month first"
        raise Refusal(
            "ambiguous",
            f"time: the date {found[0]} {doubt}; set --date-order (in the config: date_order) to dmy or mdy",
        )
    month_first = order == "mdy" if order else mark != "." and second > 12
    day, month = (second, first) if month_first else (first, second)
    return date(_year(found[4]), month, day)


@lru_cache(maxsize=64)
def _parse_date(text: str, order: DateOrder | None) -> date:
    if found := _DAY_OF_YEAR.fullmatch(text):
        day = _parse_date(found[1], order)
        if day.timetuple().tm_yday != int(found[2]):
            raise ValueError("the day of the year does not match the date")
        return day
    if found := re.fullmatch(r"(\d{4})[-./ ]?(\d{3})/?", text):
        day = date(int(found[1]), 1, 1) + timedelta(days=int(found[2]) - 1)
        if day.year == int(found[1]):
            return day
    if (found := _YEAR_FIRST.fullmatch(text)) and len(text) >= 8:
        return date(int(found[1]), int(found[3]), int(found[4]))
    if found := _YEAR_LAST.fullmatch(text):
        return _year_last(found, order)
    for form in _WITH_MONTH_NAME:
        if (found := form.fullmatch(text)) and found["month"][:3] in _MONTHS:
            return date(_year(found["year"]), _MONTHS[found["month"][:3]], int(found["day"]))
    raise ValueError(f"the date is {'in no known form' if text else 'missing'}; {_EXAMPLE}")


def _latest_year() -> int:
    """A bare number that would be a later time than this is some other count. The clock may not be set."""
    return max(2030, datetime.now(UTC).year + 1)


def _as_plain_count(text: str) -> str:
    """A time that is one number, less the formatting that a spreadsheet gave it."""
    if ":" in text or (number := to_number(text)) is None:
        return text
    if "e" in text:
        raise ValueError("a spreadsheet has rounded it; format the column as text, or as a date and a time")
    return repr(number).removesuffix(".0") if number >= 10_000 and text[0] != "0" else text


def _from_stamp(text: str) -> str | None:
    """Year, day of the year and time run together, as in the names of a Digisonde's files."""
    if found := _STAMP.fullmatch(text):
        return f"{found[1]}-{found[2]} {found[3]}:{found[4] or '00'}:{found[5] or '00'}"
    return None


def _from_epoch(text: str) -> datetime | None:
    """None if the digits can only be a stamp."""
    seconds = float(text.replace(",", "."))
    when = datetime.fromtimestamp(seconds / 1000 if seconds >= 1e12 else seconds, UTC)
    stamp = _from_stamp(text)
    if stamp and when.year > _latest_year():
        return None
    if stamp or when.year > _latest_year() or _DATE_AND_HOUR.fullmatch(text):
        raise Refusal("ambiguous", f"time: {text} may be epoch seconds or a date and an hour; {_EXAMPLE}")
    return when


def _from_serial(text: str) -> datetime | None:
    """A spreadsheet's count of days, which is what it saves of a time in a cell formatted as a number."""
    if not _SERIAL.fullmatch(text):
        return None
    wall = _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    return wall if 1970 <= wall.year <= _latest_year() else None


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


def _date_then_clock(text: str) -> str:
    """The text with its date first, and then its time of day with colons."""
    for form, order in _REORDERED:
        if found := form.fullmatch(text):
            return found.expand(order)
    if stamp := _from_stamp(text):
        return stamp
    if compact := _COMPACT.fullmatch(text):
        return f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5] or ''}"
    apart = _DATE_AND_BARE_CLOCK.fullmatch(text)
    return f"{apart[1]} {_as_clock(apart[2])}" if apart else text


def _read_text(text: str, order: DateOrder | None) -> tuple[datetime, str]:
    """The time on the wall, and the zone that follows it, if any."""
    if wall := _from_serial(text):
        return wall, ""
    clock = _CLOCK.search(text := _date_then_clock(text))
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
        text = repr(value).removesuffix(".0") if isinstance(value, float) and math.isfinite(value) else value
        if not isinstance(text, str) or len(text) > 80:
            raise ValueError(f"must be a date and a time, or epoch seconds; {_EXAMPLE}")
        if _ISO_UTC.fullmatch(text) and text[11:13] != "24":  # The usual form, and the quickest.
            return datetime.fromisoformat(text)
        text = _as_plain_count(" ".join(text.lower().split()))
        if _EPOCH.fullmatch(text) and (epoch := _from_epoch(text)):
            return epoch
        wall, own_zone = _read_text(text, options.date_order)
        return _in_utc(wall, _zone(own_zone or zone, options.time_zone), own_zone or zone, expected)
    except (ValueError, OverflowError, OSError) as error:
        shown = f" (got {printable(repr(value), 40)})" if isinstance(value, str | float | bool) else ""
        raise Refusal("invalid", f"time: {error}{shown}") from None


@lru_cache(maxsize=64)
def _as_clock(text: str) -> str:
    """`1200Z` or `12.00.00` with colons. `12.30` stays, as it may be decimal hours."""
    if not (found := _BARE_CLOCK.fullmatch(text)):
        return text
    hour, *rest = re.findall(r"\d\d?", found["digits"])
    return ":".join([hour, *(rest or ["00"])]) + (found["zone"] or "")


def lacks_date(clock: str) -> bool:
    """Whether a time field is empty, or holds only a time of day."""
    return not clock or _OPENS_WITH_CLOCK.match(_as_clock(clock)) is not None


def day_of(parts: Mapping[str, str]) -> str:
    """The date among a record's time fields, whole or in parts. A field with no value is empty or absent."""
    if "date" in parts or not any(map(parts.get, DATE_PARTS)):
        return parts.get("date", "")
    year, month, day, day_of_year = (parts.get(name, "") for name in DATE_PARTS)
    if day_of_year and not (month and day):
        return f"{year:0>4}-{day_of_year:0>3}"
    return f"{year:0>4}-{month}-{day}" if month.isdigit() else f"{day} {month} {year}"


def clock_of(parts: Mapping[str, str], form: str | None) -> str:
    """The time among a record's time fields, with or without a date. `form` is the time column's unit."""
    if "hour" not in parts or re.search(r"[1-9]\d?:\d\d|:\d?[1-9]", parts.get("date", "")):
        clock = parts.get("time", "")
        return clock.zfill(len(form)) if form and form.startswith("hh") and clock.isdigit() else clock
    cells = [parts.get(name, "0") for name in CLOCK_PARTS]
    if not cells[0] or (":" in cells[0] and "minute" not in parts):
        return cells[0]
    return ":".join(f"{cell or '?':0>2}" for cell in cells)


def join_date(day: str, clock: str) -> str:
    """One text from a date field and a time field, either of which may already hold both. Raises Refusal."""
    if day and clock and (midnight := _from_serial(day)):
        if re.fullmatch(r"0(?:[.,]\d+)?", clock):  # The same spreadsheet's part of a day.
            return day[:5] + clock[1:]
        day = f"{midnight:%Y-%m-%d}"
    elif day and _SERIAL.fullmatch(clock):
        raise Refusal("invalid", f"time: {clock} is no time of day; write it as 12:00:00")
    if day and len(clock) < 5 and not lacks_date(clock) and to_number(clock) is not None:
        advice = "write it as 12:00; or, if a spreadsheet dropped its zeros, call the column HHMM"
        raise Refusal("ambiguous", f"time: {clock} may be hours, minutes or a part of a day; {advice}")
    if not clock or not lacks_date(clock):
        return clock or day
    # A spreadsheet writes a bare date with a midnight after it.
    return f"{_MIDNIGHT.sub('', day)} {_as_clock(clock)}".strip()
