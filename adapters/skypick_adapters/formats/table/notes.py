"""What the text round a table's rows says of their station, place, date, time and time zone."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC
from enum import IntEnum
from functools import cached_property

from skypick.sounding import Refusal
from skypick.time_zones import parse_zone
from skypick.validation import printable
from skypick_adapters.formats.names import identify
from skypick_adapters.formats.values import read_value
from skypick_adapters.formats.zones import zone_in

SITE_FIELDS = ("latitude_deg", "longitude_deg", "gyrofrequency_mhz", "dip_deg")
_LONGEST_TITLE = 1000
_PAIR = re.compile(
    r"(?:^|(?<=[;|,\s]))(?P<label>[^\W\d](?:[^:=;\t|,(]|\([^()]{0,20}\)){0,30}?) *(?:[:=][;|,\s]*|[;\t|,]+ *)"
    r"(?P<value>[^;\t|,\s][^;\t|]{0,80}?)(?=\s*(?:[;\t|]|,(?![ \d])|[\s,]*$)|,?\s+[^\W\d]+ ?[:=])"
)
_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?\b"
    r"|(?:янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)"
    r"(?:(?:ар|рал|ел|т?ябр|абр)?[ья]|(?:ус)?та?)?\b"
)
DATE = re.compile(
    r"(?<![\d.])(?P<span>\d\d?(?: ?[-–/] ?| по | to )(?=\d\d?[. ]))?"
    r"(?:\d{4}([-./])\d\d?\2\d\d?|\d\d?([-./])\d\d?\3(?:\d{4}|\d\d)"
    rf"|\d\d?[- ](?:{_MONTH})\.?,?[- ]\d{{4}}|\b(?:{_MONTH})\.? \d\d?,? \d{{4}})(?!\.?\d)",
    re.IGNORECASE,
)
CLOCK = re.compile(
    r"(?<![\d:+])\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?(?i:[ap]\.?m\b\.?|дня|вечера|ночи))?"
    r"(?P<zone> ?(?:(?i:utc?|gmt|msk|мск)(?: ?[+−–-] ?\d[\d:]*|\b)"
    r"|[+-]\d[\d:]+|(?:Z|[A-Z]{2,5})\b(?![:=])|\([A-Z]{2,5}\)))?"
)
_HINTS = {
    "date": re.compile(
        rf"\d(?:st|nd|rd|th|-?го)?[-. »]*(?:{_MONTH})|\b(?:{_MONTH})[-., ]*\d|\d\.[ivx]+\b|\b\d\d?/\d\d\b"
        r"|(?<![\d.,])(?:(?:19|20)\d{5,12}|1\d{9})(?!\d| ?(?:hz|гц))|\b(?:doy|day|день|сутки)\W{1,3}\d"
        r"|\b(?:date|дата)\W{1,3}\d|\b\d\d\.[01]\d,? \d\d[-.][0-5]\d\b|\b\d{6} \d{4}\b"
        r"|(?<![\d=:])(?<![=:] )(?<!\d[.,](?!20[23]))20(?!00)[0-3]\d(?!\d|[.,]\d+ ?[kкmм]| ?(?:k|к|m\b|м\b))",
        re.IGNORECASE,
    ),
    "time": re.compile(
        r"\d ?(?:ч|час\w*|[ap]m|utc?|gmt|msk|мск|lt)\b|\b\d\d?h\d\d|\b\d{4}z\b", re.IGNORECASE
    ),
}
_OF_SOMETHING_ELSE = re.compile(
    r"export|print|generat|creat|saved|updat|modif|calibrat|version|firmware|install|process|download|since"
    r"|duration|sweep time|interval|длительн|интервал"
    r"|экспорт|выгру|формир|созда|печат|сохран|обновл|измен[её]н|калибр|поверк|верси|прошивк|обработ",
    re.IGNORECASE,
)


class _Rank(IntEnum):
    HINT = 0
    TITLE = 1
    LABELLED = 2
    LAST_WORD = 3
    """A labelled station, place or zone: of two, the later holds."""
    ZONED = 4
    """A time whose label has its zone."""


@dataclass(frozen=True)
class _Note:
    value: str | None
    """None if it is in doubt."""
    rank: _Rank
    line: int
    text: str


def _stated(label: str, value: str) -> dict[str, tuple[str, _Rank]]:
    """What a label and its value say of the station, its place, the date, the time or the zone."""
    column = identify(label)
    if column is None or not value:
        return {}
    if column.field in ("date", "time") and (value[0].isdigit() or DATE.search(value)):
        if parse_zone(column.zone):
            rank = _Rank.ZONED
            return {column.field: (value, rank), "zone": (column.zone, rank)}
        return {column.field: (value, _Rank.TITLE if column.zone else _Rank.LABELLED)}
    if column.field in SITE_FIELDS:
        with suppress(Refusal):  # Then it is a remark, such as "Latitude: see below".
            if (number := read_value(column, value, None)) is not None:
                return {column.field: (repr(number), _Rank.LAST_WORD)}
    if column.field == "zone" or (column.field == "station" and (identify(value) is None or zone_in(value))):
        return {column.field: (value, _Rank.LAST_WORD)}
    return {}


def _agree(one: str, other: str | None) -> bool:
    return one == other or (parse_zone(one) is not None and parse_zone(one) == parse_zone(other or ""))


def _in_prose(text: str, *, sure: bool) -> Iterator[tuple[str, str | None, _Rank]]:
    """Each date and time of day; None for what only looks like one."""
    no_offsets = re.sub(r"(?i)(?<!\d )(utc?|gmt) ?[+−-][\d:]+", "", text)
    for name, matches in (("date", list(DATE.finditer(text))), ("time", list(CLOCK.finditer(no_offsets)))):
        for match in matches if sure else ():
            yield name, None if match.groupdict().get("span") else match[0], _Rank.TITLE
        if matches or _HINTS[name].search(DATE.sub("", text)):
            yield name, None, _Rank.HINT


def _in_line(
    text: str, pairs: Sequence[tuple[str, str]], *, sure: bool
) -> Iterator[tuple[str, str | None, _Rank]]:
    prose = of_zone = " ".join(re.sub('[";|_]', " ", text).split())
    for label, value in pairs:
        for name, (stated, rank) in _stated(label, value).items():
            yield name, stated, rank
            written = " ".join(value.replace("_", " ").split())
            prose = prose.replace(written, "", 1)
            of_zone = of_zone.replace(written, "") if name == "station" else of_zone
    sure = sure and not (_OF_SOMETHING_ELSE.search(prose) and (DATE.search(prose) or CLOCK.search(prose)))
    yield from _in_prose(prose, sure=sure)
    # The zone of one time of day in a sentence need not be that of the rows.
    own = [] if pairs else [clock["zone"] for clock in CLOCK.finditer(of_zone) if clock["zone"]]
    zone = zone_in(CLOCK.sub(lambda clock: "0:00" if clock["zone"] in own else clock[0], of_zone))
    if sure and zone:
        yield "zone", zone if parse_zone(zone) else None, _Rank.TITLE
    elif any(parse_zone(name) != UTC for name in [*own, zone or "utc"]):
        yield "zone", None, _Rank.HINT


def labelled(text: str) -> list[tuple[str, str]]:
    """Pairs such as `Date: 15.03.2026` or `Дата;15.03.2026`."""
    pairs = _PAIR.finditer(text[:_LONGEST_TITLE].replace('"', "").strip())
    return [(pair["label"], pair["value"]) for pair in pairs if _stated(pair["label"], pair["value"])]


@dataclass(frozen=True)
class Notes:
    """A labelled value goes before a title's. Titles that disagree, or only hint, leave a doubt."""

    found: Mapping[str, _Note] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.found

    def text(self, name: str) -> str:
        """For telling blocks of rows apart."""
        note = self.found.get(name)
        return (note.value or note.text) if note else ""

    def value(self, name: str, advice: str = "") -> str:
        """Empty if nothing is said of it. Raises Refusal if it is in doubt."""
        note = self.found.get(name)
        if note and note.value is None:
            what = "time zone" if name == "zone" else name
            shown = printable(repr(note.text), 80)
            raise Refusal(
                "ambiguous", f"time: line {note.line}, {shown}, leaves the {what} in doubt; {advice}"
            )
        return self.text(name)

    @cached_property
    def site(self) -> dict[str, float]:
        return {name: float(self.text(name)) for name in SITE_FIELDS if name in self}

    def with_line(
        self, line: int, text: str, last_row: int, pairs: Sequence[tuple[str, str]] = (), *, sure: bool = True
    ) -> "Notes":
        """The notes after a line of text. What stood above `last_row` gives way, except for the zone."""
        found, shown = dict(self.found), text[:_LONGEST_TITLE].strip(" \t\n;,")
        for name, value, rank in _in_line(shown, pairs, sure=sure):
            old = found.get(name)
            if name == "station" and old and old.value != value:  # The last one's place is not this one's.
                found = {key: n for key, n in found.items() if key not in SITE_FIELDS or n.line > last_row}
            if (
                not old
                or rank > old.rank
                or rank == old.rank >= _Rank.LAST_WORD
                or (old.line <= last_row and name != "zone")
            ):
                found[name] = _Note(value, rank, line, shown)
            elif rank == old.rank and old.value and not _agree(old.value, value):
                found[name] = _Note(None, rank, line, shown)
        return self if found == self.found else Notes(found)

    def with_footer(self, end: "Notes", last_row: int) -> "Notes":
        """Text under the last row puts in doubt what the text above it leaves unsaid."""
        doubts = {
            name: _Note(None, note.rank, note.line, note.text)
            for name, note in end.found.items()
            if note.line > last_row
            and name in ("date", "time", "zone")
            and parse_zone(note.value or "") != UTC
        }
        return Notes(doubts | dict(self.found)) if doubts else self
