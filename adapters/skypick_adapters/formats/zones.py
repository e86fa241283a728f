"""The time zone that a title, a label or a cell mentions."""

import re
from datetime import UTC, tzinfo

from skypick.time_zones import parse_zone

UNKNOWN = "local"
"""Stands for a zone that is mentioned, but whose offset is not clear."""

_SHIFT = r"(?: ?[+−–-] ?\d+(?:[:.,]\d+)?)"
_NAMED = re.compile(
    rf"(?<![^\W\d])(?:utc?|gmt|msk|мск)(?:{_SHIFT}|(?![^\W_]))|(?<![\w:])[+−-]\d\d:\d\d(?!:)", re.IGNORECASE
)
_REGION = r"\b(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific)/"
_PLACE = re.compile(rf"{_REGION}[\w/-]+(?: [\w-]+){{0,2}}", re.IGNORECASE)
_IN_WORDS = {
    "msk": re.compile(
        r"\bмоск(?:овское|овскому|овского(?= врем)|\.)|\bпо москве|\bmoscow(?= time)", re.IGNORECASE
    ),
    "utc": re.compile(r"\bвсемирно\w+|\b(?:по )?гринвич\w*|\b(?:universal|greenwich)\b", re.IGNORECASE),
}
_OF_TIME = re.compile(r"time|hour|date|врем|\bчас|дата|\d:\d\d|^\W*\w+(?: \w+)?\W*$", re.IGNORECASE)
_LOCAL = re.compile(
    r"\b(?:local|мест(?:но\w+|н?\b)|(?:декрет|пояс|лет|зим)н(?:ое|ее|ому|ему)|\w+[сц]ко(?:е|му|го(?= врем))"
    r"|(?:eastern|central|mountain|pacific|standard|daylight|summer|european|beijing)(?= time))\b",
    re.IGNORECASE,
)
_FOREIGN = re.compile(
    r"\b(?:M?LT|L[SM]T|[CEW]ES?T|(?:[ACEMP]|A[CEKW]|NZ)[SD]T|[BHIJK]ST|(?:IRK|KRA|NOV|OMS|SAM|VLA|YAK|YEK)T"
    rf"|(?i:{_REGION}\w+|time ?zone|часовой пояс))\b"
    r"|(?<=:\d\d )\(?(?:по [А-Я]|\w+ time\b)"
    r"|(?:\b(?:in|are|is) |\()[A-Z][a-z]+ time\b|[Вв]ремя(?: \w+)? по [А-Я]|(?i:time|время)\W{1,3}\d+ ?°"
    r"|(?i:(?:offset|смещение|сдвиг)\D{0,12}(?:utc?|gmt)|(?:utc?|gmt) offset)"
)


def stated_zone(value: str) -> tzinfo | None:
    """The value of a field for the zone, which may be bare hours or have words round it."""
    return parse_zone(f"+{value}" if value[:1].isdigit() else value) or parse_zone(zone_in(value))


def _places(text: str) -> list[str]:
    """Names such as America/New_York, whose underscores may have become spaces."""
    names = (words.rsplit(" ", cut)[0] for words in _PLACE.findall(text) for cut in range(3))
    return list(dict.fromkeys(filter(parse_zone, names)))


def without_zone(label: str) -> str:
    for place in _places(label):
        label = label.replace(place, "")
    for pattern in (_NAMED, *_IN_WORDS.values(), _LOCAL, _FOREIGN):
        label = pattern.sub("", label)
    return label


def zone_in(text: str) -> str:
    """The one zone that the text gives, for `parse_zone`; empty if it mentions none, and else UNKNOWN."""
    names, of_time = _NAMED.findall(text), _OF_TIME.search(text)
    names += _places(text) if of_time else []
    # "LT = UT+3" does not say which of the two is used, and MSK alone may be a station.
    if re.search(r"(?i)\b(?:lt|time|время) ?= ?(?:ut|gmt|msk|мск)c? ?[+−–-]|ut ?= ?lt", text) or (
        not of_time and [name.lower() for name in names] in (["msk"], ["мск"])
    ):
        return UNKNOWN
    for name, words in _IN_WORDS.items():
        text, count = words.subn("", text)
        names += [name] if count and of_time else []
        if count and of_time and re.search(r"[+−] ?\d", _NAMED.sub("", text)):
            return UNKNOWN
    zones = set(map(parse_zone, names))
    local = _FOREIGN.search(text) or (of_time and _LOCAL.search(text))
    if len(zones) > 1 or None in zones or (local and zones <= {UTC}):
        return UNKNOWN
    return names[0] if names else ""
