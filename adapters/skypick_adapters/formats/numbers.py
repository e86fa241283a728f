"""Numbers as people type them, and their units."""

import re

from skypick.sounding import Refusal
from skypick.validation import printable
from skypick_adapters.formats.options import FrequencyUnit

UNITS = {
    "mhz": "mhz", "мгц": "mhz", "khz": "khz", "кгц": "khz", "hz": "hz", "гц": "hz",
    "km": "km", "км": "km", "m": "m", "м": "m",
    "deg": "deg", "degrees": "deg", "°": "deg", "град": "deg", "%": "%",
}  # fmt: skip
"""Each spelling of a unit, in lower case, and the unit."""

_PER_FIELD_UNIT: dict[str, dict[str, float]] = {
    "mhz": {"mhz": 1, "khz": 1e3, "hz": 1e6},
    "km": {"km": 1, "m": 1e3},
    "deg": {"deg": 1},
    "confidence": {"%": 1},
}
_PLAIN_NUMBER = re.compile(r"[0-9]{1,19}(?:[.,][0-9]{1,20})?")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[\s,.'’])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?")
# Read as decimals these would be far out of range, so their one mark groups thousands.
_THOUSANDS = {
    unit: re.compile(rf"\s*[1-9]\d{{0,{more_digits}}}[.,]\d{{3}}(?![\d.,eE])")
    for unit, more_digits in (("khz", 1), ("m", 2))
}
_TYPED_WIDE = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
_WITH_UNIT = re.compile(r"(.*\d)\s*(\D+)")
_BLANK = re.compile(r"[-–—*/_]*|#?n/a|n\.?a\.?|null|none|нет|#?н/д", re.IGNORECASE)
_HIGHEST_MHZ = 40


def is_blank(text: str) -> bool:
    """Whether a cell says that there is no reading."""
    return _BLANK.fullmatch(text) is not None


def to_number(text: str) -> float | None:
    """None if the text is not a number. A lone comma or point is the decimal mark."""
    if _PLAIN_NUMBER.fullmatch(text):  # Nearly every cell.
        return float(text.replace(",", "."))
    text = text.strip().translate(_TYPED_WIDE)
    if len(text) > 40:
        return None
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped["mark"], "").replace(",", "."))
    return None


def parse_quantity(field: str, value: object, unit: str | None, assumed: FrequencyUnit | None) -> float:
    """A number or its text, in the unit that ends the field's name. Raises Refusal.

    `unit` is the one that the input states, and `assumed` the operator's for frequencies with none.
    """
    number = value if isinstance(value, float) else None
    if isinstance(value, str) and (number := to_number(value)) is None:
        found = _WITH_UNIT.fullmatch(value.strip()[:60])
        if found and (own := UNITS.get(found[2].lower())) and unit in (None, own):
            number, unit = to_number(found[1]), own
    if number is None:
        if isinstance(value, bool):
            raise Refusal("invalid", f"{field}: must be a number, not true or false")
        shown = (
            printable(repr(value), 40) if isinstance(value, str) else "null" if value is None else "a group"
        )
        raise Refusal("invalid", f"{field}: must be a number (got {shown})")
    return in_field_unit(field, number, unit, assumed, value)


def in_field_unit(
    field: str, number: float, unit: str | None, assumed: FrequencyUnit | None, written: object
) -> float:
    """The second half of `parse_quantity`, for a value that is already known to be this number."""
    wanted = field.partition("[")[0].rpartition("_")[2]
    if wanted == "mhz" and (unit := unit or assumed) is None and _HIGHEST_MHZ < number < float("inf"):
        raise Refusal(
            "ambiguous",
            f"{field}: {number:g} has no unit and is too high for MHz; state the unit, "
            "or set --frequency-unit (in the config: frequency_unit) to khz or hz",
        )
    if unit is None:
        return number
    if unit not in _PER_FIELD_UNIT.get(wanted, {}):
        raise Refusal("invalid", f"{field}: cannot be in {unit}")
    if isinstance(written, str) and unit in _THOUSANDS and _THOUSANDS[unit].match(written):
        number = float(round(number * 1000))
    return number / _PER_FIELD_UNIT[wanted][unit]
