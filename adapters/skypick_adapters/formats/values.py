"""A field's value, from a table's cell or a JSON value alike, and the fields that follow from others."""

import math
import re
from collections.abc import Mapping
from typing import Any

from skypick.angles import degrees, plain_angles
from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.formats.names import POINT_FIELDS, Column
from skypick_adapters.formats.numbers import in_field_unit, is_blank, parse_quantity, to_number
from skypick_adapters.formats.options import FrequencyUnit

BOUND_LETTERS = ("A", "D", "E")
"""URSI qualifying letters which say that the true value is less or greater than the one given."""

_NO_READING = frozenset([9999.0, 999.9, -999.0, -999.9, -9999.0])
_NO_POINT = _NO_READING | {0.0}
_NO_AMOUNT = _NO_READING | {-1.0, -9.0, -9.9, -9.99, -99.0, -99.9}
_NO_SIZE = _NO_AMOUNT | {0.0, 999.0, 999.99}
_HEMISPHERES = {"latitude_deg": "NS", "longitude_deg": "EW", "dip_deg": "NS"}
_PLACEHOLDERS = (
    dict.fromkeys(POINT_FIELDS, _NO_POINT)
    | dict.fromkeys((*_HEMISPHERES, "height_km", "plasma_frequency_mhz", "density"), _NO_READING)
    | dict.fromkeys(("spread_f_mhz", "gyrofrequency_mhz", "confidence"), _NO_AMOUNT)
    # Nines that fill a narrow column, in the fields where no real value comes near them.
    | dict.fromkeys(("fof2_mhz",), _NO_SIZE | {99.0, 99.9, 99.99})
    | dict.fromkeys(("foe_mhz", "m3000", "md"), _NO_SIZE | {9.9, 9.99, 99.0, 99.9, 99.99})
)
_SCALED = frozenset(
    ["fof2_mhz", "foe_mhz", "hmf2_km", "hpf2_km", "yf2_km", "m3000", "md", "mufd_mhz", "muf3000_mhz"]
)
# URSI's letters: one that qualifies the number, and one that says why. The latter may stand for the number.
_QUALIFYING, _DESCRIPTIVE = "[ADEIJMOTUZ/]", "[A-HK-NP-TV-Z/_]"
_LETTERED = (
    re.compile(rf"(?P<number>[\d.,]*\d)[ -]?(?P<first>{_QUALIFYING}|{_DESCRIPTIVE}$) ?{_DESCRIPTIVE}?"),
    re.compile(rf"(?P<first>{_QUALIFYING}) ?(?P<number>[\d.,]*\d) ?{_DESCRIPTIVE}"),
)
_IS_ORDINARY = {"": True, "o": True, "о": True, "90": True, "x": False, "х": False, "-90": False}
_IN_TENTHS = re.compile(r"0\d\d")
_MANUAL_SCALING = 999
_HIGHEST_FACTOR = 4.2
_LOWEST_USUAL_FACTOR = 2.0


def is_placeholder(field: str, value: object) -> bool:
    """Whether the value is what archives write for no reading."""
    return isinstance(value, float) and value in _PLACEHOLDERS.get(field, _NO_SIZE)


def are_plain(field: str, values: list[Any]) -> bool:
    """Whether all are numbers and none stands for no reading: much quicker than `read_value` on each."""
    numbers = set(map(type, values)) == {float} and math.isfinite(sum(values))
    return numbers and _PLACEHOLDERS.get(field, _NO_SIZE).isdisjoint(values)


def is_nan(value: object) -> bool:
    """Many programs write no reading so."""
    return math.isnan(value) if isinstance(value, float) else str(value).strip().lower() == "nan"


def _without_letters(field: str, text: str) -> str:
    """Empty where the letters say that nothing was measured."""
    if re.fullmatch(_DESCRIPTIVE, text):
        return ""
    if found := _LETTERED[0].fullmatch(text) or _LETTERED[1].fullmatch(text):
        text = "" if found["first"] in BOUND_LETTERS else found["number"]
    if field.startswith("fo") and _IN_TENTHS.fullmatch(text) and text != "000":
        raise Refusal("ambiguous", f"{field}: {text} may be in tenths of a MHz; write it as {int(text) / 10}")
    return text


def _angle(field: str, text: str) -> float | None:
    if text.startswith("("):  # A spreadsheet may write a negative number so.
        return None
    plain = plain_angles(text[:60])
    try:
        if len(letters := re.findall("[NSEW]", plain)) > 1 or not set(letters) <= set(_HEMISPHERES[field]):
            return None
        return degrees(plain)
    except ValueError as error:
        raise Refusal("invalid", f"{field}: {error} (got {printable(repr(text), 40)})") from None


def read_value(column: Column, value: object, assumed: FrequencyUnit | None) -> float | None:
    """The number in its field's unit; None for no reading. Raises Refusal.

    `assumed` is the operator's unit for frequencies that state none.
    """
    field, number = column.field, value if isinstance(value, float) else None
    if isinstance(value, str):
        value = value.strip()
        number = to_number(value)
        if field in _SCALED and (number is None or value[0] == "0"):
            number = to_number(value := _without_letters(field, value))
        if number is None and field in _HEMISPHERES and (angle := _angle(field, value)) is not None:
            return angle if re.search("[NSEW]", plain_angles(value)) else angle * column.sign
    if number is None:
        if value is None or is_nan(value) or (isinstance(value, str) and is_blank(value)):
            return None
        return parse_quantity(field, value, column.unit, assumed) * column.sign
    if number in _PLACEHOLDERS.get(field, _NO_SIZE) or math.isnan(number):
        return None
    return in_field_unit(field, number, column.unit, assumed, value) * column.sign


def is_ordinary(polarization: object) -> bool:
    """Whether an echo is of the O wave, which a Digisonde calls 90. Raises Refusal."""
    text = str(polarization).strip()[:40]
    if (ordinary := _IS_ORDINARY.get(re.sub(r"^\+|[.,]0*$", "", text.lower()))) is None:
        raise Refusal("invalid", f"polarization: must be O or X (got {text!r})")
    return ordinary


def m3000_from(
    fof2_mhz: float | None, md: float | None, mufd_mhz: float | None, d_km: float | None
) -> float | None:
    """M(3000)F2 from M(D), or else from MUF(D), if the distance D is 3000 km or not stated."""
    fof2_mhz, md, mufd_mhz, d_km = (None if v in _NO_SIZE else v for v in (fof2_mhz, md, mufd_mhz, d_km))
    if d_km and d_km != 3000:
        return None
    if md or not mufd_mhz or not fof2_mhz:
        return md
    ratio = mufd_mhz / fof2_mhz
    if mufd_mhz > _HIGHEST_FACTOR:
        return round(ratio, 3)
    # Some stations file M(D) as MUF(D). Under a very weak layer the value could be either.
    return mufd_mhz if ratio < _LOWEST_USUAL_FACTOR else None


def score_of_level(level: str) -> float | None:
    """A rough confidence from ARTIST's level: two digits, each from 1 (best) to 5."""
    return 125.0 - 25 * int(max(level)) if re.fullmatch(r"[1-5]{2}", level) else None


def with_derived(values: Mapping[str, float | None]) -> dict[str, float]:
    """The readings, with M(3000)F2 and the confidence taken from the other forms in which they come."""
    known = {field: value for field, value in values.items() if value is not None}
    derived: dict[str, float | None] = {}
    if "m3000" not in known and not known.keys().isdisjoint(("md", "mufd_mhz", "muf3000_mhz")):
        fof2_mhz = known.get("fof2_mhz")
        at_d = m3000_from(fof2_mhz, known.get("md"), known.get("mufd_mhz"), known.get("d_km"))
        derived["m3000"] = at_d or m3000_from(fof2_mhz, None, known.get("muf3000_mhz"), None)
    if known.get("confidence") == _MANUAL_SCALING:
        derived["confidence"] = 100.0
    elif "confidence" not in known and "confidence_level" in known:
        derived["confidence"] = score_of_level(f"{known['confidence_level']:g}")
    return known | {field: value for field, value in derived.items() if value is not None}
