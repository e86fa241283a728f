"""The KC2G stations feed: a JSON array with each station's latest scaled values."""

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.json_stream import JsonObject
from skypick_adapters.formats.numbers import is_blank, to_number
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.records import giro_confidence, located, m3000_from, scaled_sounding
from skypick_adapters.formats.times import parse_time

_FIELDS = {"fof2": "fof2_mhz", "hmf2": "hmf2_km", "yf2": "yf2_km", "foe": "foe_mhz", "cs": "confidence"}


def is_kc2g_row(record: JsonObject) -> bool:
    return isinstance(record.get("station"), dict) and not record.keys().isdisjoint(_FIELDS)


def _number(value: object) -> float | None:
    return to_number(value) if isinstance(value, str) else value if isinstance(value, float) else None


def _reading(value: object) -> object:
    """What is not a number stays as it is, for the refusal to show."""
    if isinstance(value, str) and is_blank(value.strip()):
        return None
    return value if (number := _number(value)) is None else number


def read_kc2g_row(line: int, record: JsonObject, origin: Origin) -> Sounding | Refusal:
    station = record["station"]
    fields: JsonObject = {field: _reading(record.get(key)) for key, field in _FIELDS.items()}
    try:
        # The feed mixes stations, so a row without a code must not take the file's name.
        if not station.get("code"):
            raise Refusal("invalid", "station.code: is missing")
        fields["station"] = station["code"]
        fields["time"] = parse_time(record.get("time"), origin.options, "UTC")
    except Refusal as refusal:
        return located(f"line {line}", refusal, fields)
    fields["confidence"] = giro_confidence(fields["confidence"])
    fields["latitude_deg"] = _number(station.get("latitude"))
    fields["longitude_deg"] = _number(station.get("longitude"))
    fields["m3000"] = m3000_from(
        _number(record.get("fof2")), _number(record.get("md")), _number(record.get("mufd")), None
    )
    return scaled_sounding(f"line {line}", fields)
