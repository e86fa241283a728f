"""What a column or a key is called, in English and Russian, and what its label says of units."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from skypick.angles import plain_angles
from skypick.time_zones import parse_zone
from skypick_adapters.formats.numbers import UNITS
from skypick_adapters.formats.options import DateOrder
from skypick_adapters.formats.zones import UNKNOWN, without_zone, zone_in

DATE_PARTS = ("year", "month", "day", "day_of_year")
CLOCK_PARTS = ("hour", "minute", "second")
TIME_FIELDS = ("time", "date", *DATE_PARTS, *CLOCK_PARTS, "am_pm")
POINT_FIELDS = ("frequency_mhz", "virtual_height_km")

_NO_NUMBERS = ("station", "zone", "simulated", "polarization", "filled")

_SPELLINGS = {
    "time": "time, datetime, timestamp, epoch, unix time, date and time, время, дата время, "
    "дата и время, время зондирования, время измерения",
    "date": "date, дата, дата зондирования, дата измерения",
    "year": "year, yyyy, yr, год",
    "month": "month, mon, mo, mm, месяц, мес",
    "day": "day, dd, da, dy, день, число",
    "day_of_year": "day of year, doy, ddd, день года",
    "hour": "hour, hours, hh, hr, час, часы",
    "minute": "minute, minutes, min, mins, mi, mn, минута, минуты, мин",
    "second": "second, seconds, sec, ss, секунда, секунды, сек",
    "am_pm": "am/pm",
    "zone": "time zone, tz, utc offset, часовой пояс, пояс",
    "station": "station, station name, station code, station id, ursi, ursi code, sounder, ionosonde, site, "
    "станция, код станции, ионозонд, пункт",
    "fof2_mhz": "foF2, f0F2, fc, fcr, fkr, critical frequency, fкр, fкрF2, fкрит, критическая частота",
    "h0_km": "h0, ho, base height, высота основания, высота начала, нижняя граница, высота нижней границы",
    "zm_km": "Zm, half thickness, semi thickness, полутолщина",
    "hmf2_km": "hmF2, hmaxF2, hmax, hm, zmF2, peak height, высота максимума",
    "hpf2_km": "hpF2",
    "b0_km": "B0",
    "b1": "B1",
    "yf2_km": "yF2, ymF2, ym",
    "m3000": "M3000, M3000F2",
    "md": "MD",
    "mufd_mhz": "MUFD",
    "muf3000_mhz": "MUF3000, MUF3000F2, МПЧ3000, МПЧ3000F2",
    "d_km": "D",
    "foe_mhz": "foE, f0E",
    "spread_f_mhz": "spread F, FF",
    "gyrofrequency_mhz": "gyrofrequency, gyro, fH, гирочастота",
    "dip_deg": "dip, dip angle, inclination, наклонение",
    "latitude_deg": "latitude, lat, geo latitude, geo lat, glat, station latitude, широта",
    "longitude_deg": "longitude, lon, long, lng, geo longitude, geo lon, glon, station longitude, долгота",
    "beta": "beta, β, бета",
    "confidence": "confidence, CS, C-score, confidence score, autoscaling confidence score, "
    "conf, score, autoscaling confidence, ARTIST confidence, ARTIST score, ARTIST CS, достоверность",
    "confidence_level": "C-level, confidence level",
    "simulated": "simulated",
    "frequency_mhz": "frequency, freq, f, частота",
    "virtual_height_km": "virtual height, height, range, h, h', h'(f), h'o, hv, hvirt, hд, высота, "
    "действующая высота, виртуальная высота, кажущаяся высота",
    "polarization": "polarization, polarisation, pol, поляризация",
    "filled": "filled",
}
SCALAR_FIELDS = frozenset(_SPELLINGS) - {*TIME_FIELDS, *POINT_FIELDS, *_NO_NUMBERS}
"""The fields that are one number for a whole sounding."""
# URSI characteristics that skypick has no use for.
_UNUSED = re.compile(
    r"(?:f[oxb0]|h'?|hm|y|q|fmin|fh'?|down)(?:f[12]?|e[sa2]?|[ip])p?"
    r"|fmin|fmuf|h'?fmuf|fe|i?tec|d1|qd|zhalfnm|scalef2"
)
# A label is often typed half in one alphabet and half in the other.
_LOOK_ALIKES = str.maketrans("аекмнорстухё`’′", "aekmhopctyxe'''")
_NOTED = re.compile(r"(.+?)(?:[\s_,/]+(?:in |в )?|\s*[(\[]\s*)([^\W\d_]+|[°%])\.?\s*[)\]]?")
_DATE_PATTERN = re.compile(
    r"\s*[(\[](iso[ 8601]*|[ymdhsгмдчс]{2,4}(?:[-./: t]?[ymdhsгмдчс]{2,4}){1,5}z?)[)\]]$"
)
_PATTERNS = {
    "date": re.compile(r"(?:yy)?yy\W?mm\W?dd|(?:dd\W?mm|mm\W?dd)\W?(?:yy)?yy|дд\Wмм\W(?:гг)?гг"),
    "time": re.compile(r"hh\W?mm(?:\W?ss)?|чч\W?мм(?:\W?сс)?"),
}
_HEMISPHERE = re.compile(
    r"(.+?)[\s_,(\[]+(?:°|deg\w*)?[\s_]*([nsew]|north|south|east|west|[сювз]\. ?[шд]\.)[)\]]?"
)
_ORDERS: dict[str, DateOrder] = {"ddmm": "dmy", "ддмм": "dmy", "mmdd": "mdy", "ммдд": "mdy"}
_OF_THE_LAYER = re.compile(
    r"\b(?:(?:of )?(?:the )?(?:f2?[ -])?layer|(?:f2?[ -])?слоя(?: f2?)?|f2)\b(?! [ef])"
)
_CLOCK_NAME = re.compile(r"(?:utc?|gmt|lt|msk|мск)\b")
_OF_A_LAYER = ("fof2_mhz", "h0_km", "zm_km", "hmf2_km")


@dataclass(frozen=True)
class Column:
    field: str
    unit: str | None = None
    zone: str = ""
    """The zone that a time column's label states, if any."""
    order: DateOrder | None = None
    sign: int = 1
    """-1 for degrees that count south or west."""


def _key(label: str) -> str:
    return re.sub(r"[\s_\-./(){}\[\]]", "", label.lower().translate(_LOOK_ALIKES))


_FIELDS = {_key(name): field for field, names in _SPELLINGS.items() for name in names.split(", ")}


def same_name(label: str, names: Iterable[str]) -> str | None:
    """Which of these names the label is, however it is spaced and whatever its letter case."""
    key = _key(label[:80])
    return next((name for name in names if _key(name) == key), None)


def is_note(text: str) -> bool:
    """Whether the text is only a unit or a time zone, such as `(MHz)`."""
    note = text.strip("()[]., ")
    zone = note[:1].isalpha() and not without_zone(note.upper())
    return zone or note.lower() in UNITS


def is_unused(label: str) -> bool:
    """Whether the label names one of a sounder's other scaled values, such as h'F or foEs."""
    return _UNUSED.fullmatch(_key(re.sub(r"(?i)[\s,(\[]+(?:mhz|km|мгц|км)\W*$", "", label))) is not None


def _by_pattern(label: str) -> Column | None:
    """A label that is the form of its values, such as `yyyy.MM.dd`. A spreadsheet drops HHMM's zeros."""
    if _PATTERNS["date"].fullmatch(label):
        return Column("date", order=_ORDERS.get(re.sub(r"\W", "", label)[:4]))
    if _PATTERNS["time"].fullmatch(label):
        return Column("time", label if label in ("hhmm", "hhmmss") else None)
    return None


def _by_hemisphere(label: str) -> Column | None:
    """Such as `lon (°W)`."""
    if not (found := _HEMISPHERE.fullmatch(label)):
        return None
    field, letter = _FIELDS.get(_key(found[1])), plain_angles(found[2])[0]
    if field is None or field != ("latitude_deg" if letter in "NS" else "longitude_deg"):
        return None
    return Column(field, sign=-1 if letter in "SW" else 1)


def _field(name: str) -> str | None:
    """Also of a name that says which layer it is of, or that has its symbol beside it."""
    if field := _FIELDS.get(_key(name)):
        return field
    short = _OF_THE_LAYER.sub("", name)
    if (field := _FIELDS.get(_key(short))) in _OF_A_LAYER:
        return field
    for gap in re.finditer(r",? ", short):
        field = _FIELDS.get(_key(short[: gap.start()]))
        if field and field not in TIME_FIELDS and field == _FIELDS.get(_key(short[gap.end() :])):
            return field
    return None


def _identify(label: str) -> Column | None:
    if field := _field(label):
        return Column(field)
    if column := _by_pattern(label) or _by_hemisphere(label):
        return column
    spaced = label.replace("_", " ").upper()
    if zone := zone_in(f"time {spaced}"):
        rest = re.sub(r"(?i)\b(?:по|in)\b|[,:]", "", without_zone(spaced))
        field = _FIELDS.get(_key(rest)) if _key(rest) else "time" if _CLOCK_NAME.match(label) else None
        if field in TIME_FIELDS:
            return Column(field, zone=zone)
    noted = _NOTED.fullmatch(label)
    if not noted or not (field := _field(noted[1])):
        return None
    note = noted[2]
    if field not in TIME_FIELDS:
        return Column(field, UNITS[note]) if note in UNITS else None
    if note in ("s", "с", "unix", "epoch", "iso"):
        return Column(field, "s" if len(note) == 1 else None)
    if parse_zone(note):
        return Column(field, zone=note)
    # Any other word after "time" may be a zone, which must not pass for UTC.
    return Column(field, zone=UNKNOWN) if label.endswith((")", "]")) else None


@lru_cache(maxsize=512)
def _identify_label(label: str) -> Column | None:
    label = " ".join(unicodedata.normalize("NFKC", label).strip("\0").lower().split())
    pattern = _DATE_PATTERN.search(label)
    column = _identify(label[: pattern.start()] if pattern else label)
    if column and pattern:
        form = _by_pattern(pattern[1]) or column
        return replace(column, order=_ORDERS.get(re.sub(r"\W", "", pattern[1])[:4]), unit=form.unit)
    return column


def identify(label: str) -> Column | None:
    """The field that a label such as `foF2 (kHz)` or `Время, МСК` names; None if it is not known."""
    return _identify_label(label) if len(label) <= 80 else None
