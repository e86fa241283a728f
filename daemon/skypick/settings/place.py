"""A place as people write it: [55.75, 37.62], KO85ts, or 55°45'N 37°37'E."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from skypick.angles import degrees, plain_angles
from skypick.physics.geodesy import Place, from_maidenhead
from skypick.sounding import Latitude, Longitude

_FORMS = """write a place as [55.75, 37.62], as a locator such as "KO85ts", or as "55°45'N 37°37'E\""""
# The two angles of a place: each before its letter, each after it, or without letters.
_LAYOUTS = (
    re.compile(r"([^NSEW]+[NSEW])[ ,;/]*([^NSEW]+[NSEW])"),
    re.compile(r"([NSEW][^NSEW]+?)[ ,;/]*([NSEW][^NSEW]+)"),
    re.compile(r"([^NSEW]+?)(?: ?[;/] ?|, )([^NSEW]+)"),
    re.compile(r"([^NSEW ]+) ([^NSEW ]+)"),
    re.compile(r"([^NSEW,]+),([^NSEW,]+)"),
)


def _from_angles(first: str, second: str) -> tuple[float, float]:
    if re.search("[EW]", first) and re.search("[NS]", second):
        first, second = second, first
    if re.search("[EW]", first) or re.search("[NS]", second):
        raise ValueError("a place needs a latitude, N or S, and a longitude, E or W")
    latitude, longitude = degrees(first), degrees(second)
    if latitude is None or longitude is None:
        raise ValueError(_FORMS)
    return latitude, longitude


def _from_text(text: str) -> tuple[float, float]:
    text = plain_angles(text[:200])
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
            return _from_angles(*(plain_angles(str(each)[:100]) for each in value))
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
