"""A place as people write it: [55.75, 37.62], KO85ts, or 55°45'N 37°37'E."""

import re
import unicodedata
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from skypick.physics.geodesy import Place, from_maidenhead
from skypick.sounding import Latitude, Longitude

_FORMS = """write a place as [55.75, 37.62], as a locator such as "KO85ts", or as "55°45'N 37°37'E\""""
_MARKS = str.maketrans("′’″”º˚−–", "''\"\"°°--")
_RUSSIAN = {r"С\.? ?Ш\.?": "N", r"Ю\.? ?Ш\.?": "S", r"В\.? ?Д\.?": "E", r"З\.? ?Д\.?": "W"}
_NUMBER = r"\d++(?:[.,]\d++)?+"
_ANGLE = re.compile(
    rf"(?P<sign>[+-])?(?P<degrees>{_NUMBER}) ?[°:]? ?"
    rf"(?:(?P<minutes>{_NUMBER}) ?[':]? ?(?:(?P<seconds>{_NUMBER}) ?(?:\"|'')?)?)?"
)
# The two angles of a place: each before its letter, each after it, or without letters.
_LAYOUTS = (
    re.compile(r"([^NSEW]+[NSEW])[ ,;/]*([^NSEW]+[NSEW])"),
    re.compile(r"([NSEW][^NSEW]+?)[ ,;/]*([NSEW][^NSEW]+)"),
    re.compile(r"([^NSEW]+?)(?: ?[;/] ?|, )([^NSEW]+)"),
    re.compile(r"([^NSEW ]+) ([^NSEW ]+)"),
    re.compile(r"([^NSEW,]+),([^NSEW,]+)"),
)


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text.translate(_MARKS)).upper().strip("()[] ").split())
    for words, letter in _RUSSIAN.items():
        text = re.sub(words, letter, text)
    return text


def _degrees(angle: str) -> float:
    """South and west are negative."""
    found = _ANGLE.fullmatch(angle.strip("NSEW "))
    if not found:
        raise ValueError(_FORMS)
    parts = [float(each.replace(",", ".")) for each in found.group("degrees", "minutes", "seconds") if each]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError("minutes and seconds must be under 60, and follow whole degrees")
    if found["sign"] and re.search("[NSEW]", angle):
        raise ValueError("give a sign or a letter for the hemisphere, not both")
    size = sum(part / 60**at for at, part in enumerate(parts))
    return -size if re.search("[-SW]", angle) else size


def _from_angles(first: str, second: str) -> tuple[float, float]:
    if re.search("[EW]", first) and re.search("[NS]", second):
        first, second = second, first
    if re.search("[EW]", first) or re.search("[NS]", second):
        raise ValueError("a place needs a latitude, N or S, and a longitude, E or W")
    return _degrees(first), _degrees(second)


def _from_text(text: str) -> tuple[float, float]:
    text = _plain(text[:200])
    if re.match(r"[A-Z]{2}\d", text):
        return from_maidenhead(text)
    for layout in _LAYOUTS:
        if found := layout.fullmatch(text):
            return _from_angles(*found.groups())
    comma = "; a decimal comma cannot be told from the one between the numbers" if "," in text else ""
    raise ValueError(_FORMS + comma)


def _as_pair(value: object) -> object:
    match value:
        case str():
            return _from_text(value)
        case [str(), _] | [_, str()]:
            return _from_angles(*(_plain(str(each)[:100]) for each in value))
        case dict() | int() | float() | [] | [_]:
            raise ValueError(_FORMS)
    return value


_Pair = tuple[Latitude, Longitude]

PlaceSetting = Annotated[
    _Pair,
    BeforeValidator(_as_pair, json_schema_input_type=_Pair | tuple[str, str] | str),
    AfterValidator(Place._make),
    Field(description="[latitude, longitude] in degrees, a Maidenhead locator, or degrees and minutes."),
]
