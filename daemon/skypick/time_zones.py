"""A time zone's name, as the config, the command line and a sounder's file give it."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

_HOURS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "msk": 3, "мск": 3}
_OFFSET = re.compile(
    r"(?P<name>[^\W\d]+)? ?(?:(?P<sign>[+-]) ?(?P<hours>\d\d?)(?::?(?P<minutes>00|30|45))?)?"
)


@cache
def _places() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


@lru_cache(maxsize=64)
def parse_zone(text: str) -> tzinfo | None:
    """`Europe/Berlin`, `Z`, `UTC+3`, `+03:00` or `MSK`; None for anything else.

    That includes `CET` and `EST`: people write those for a fixed offset, and for a clock that changes.
    """
    text = re.sub("[−–]", "-", text.strip("() ").lower())
    if "/" in text:
        name = _places().get(text.replace(" ", "_"))
        return ZoneInfo(name) if name else None
    found = _OFFSET.fullmatch(text)
    if not found or not found[0] or (found["name"] or "z") not in _HOURS:
        return None
    shift = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    offset = timedelta(hours=_HOURS[found["name"] or "z"]) + (-shift if found["sign"] == "-" else shift)
    return timezone(offset) if timedelta(hours=-12) <= offset <= timedelta(hours=14) else None


def check_zone(name: str) -> str:
    """The name, if `parse_zone` knows it. Raises ValueError."""
    if parse_zone(name) is None:
        raise ValueError("must be a place such as Europe/Berlin, or an offset such as +03:00 or UTC-5")
    return name
