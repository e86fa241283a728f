"""skypick's own JSON sounding."""

from typing import Any

from skypick import limits
from skypick.sounding import Refusal, Sounding, Trace
from skypick.time_zones import parse_zone
from skypick_adapters.formats.json_stream import Conflict, JsonObject
from skypick_adapters.formats.names import Column, identify
from skypick_adapters.formats.numbers import is_blank, parse_quantity
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.records import LAYER_FIELDS, located, stated_sounding, too_many_points
from skypick_adapters.formats.times import join_date, parse_time

_TRACES = ("trace", "f1_trace")
_NUMBERS = frozenset(Sounding.model_fields) - {"station", "time", "simulated", *_TRACES}
_OWN_NAMES = {name: identify(name) or Column(name) for name in (*Sounding.model_fields, *Trace.model_fields)}
# Only these may go by a table's column names. Any other key is unknown, and so is ignored.
_ALIASED = frozenset(["station", "time", "date", "zone", *LAYER_FIELDS, "frequency_mhz", "virtual_height_km"])

_Entries = dict[str, tuple[Column, Any]]


def _entries(record: JsonObject) -> _Entries:
    """The known fields that have a value. A field's own name goes before any other name for it."""
    entries: _Entries = {}
    for key, value in record.items():
        column = _OWN_NAMES.get(key)
        if column is None:
            column = identify(key)
            if column is None or column.field not in _ALIASED or (column.field in record and key != "date"):
                continue
        if value is not None and value != "":
            entries[column.field] = (column, Conflict() if column.field in entries else value)
    return entries


def _value(entries: _Entries, field: str) -> Any:
    value = entries[field][1] if field in entries else None
    if isinstance(value, Conflict):
        raise Refusal("ambiguous", f"{field}: is given twice; remove one")
    return value


def _time(entries: _Entries, options: ReadOptions) -> object:
    value, day = _value(entries, "time"), entries.get("date", (None, None))[1]
    if isinstance(day, str) and isinstance(value, str | None):
        value = join_date(day.strip(), (value or "").strip())
    if value is None:
        if options.time is None:
            raise Refusal("invalid", "time: is missing")
        return options.time
    named = (entries.get("time") or entries["date"])[0].zone
    if not parse_zone(named) and "zone" in entries:
        named = str(entries["zone"][1]).removesuffix(".0")[:80]
    return parse_time(value, options, named)


def _trace(name: str, value: object, options: ReadOptions) -> JsonObject:
    if not isinstance(value, dict):
        raise Refusal("invalid", f"{name}: must be an object with frequency_mhz and virtual_height_km")
    entries = _entries(value)
    trace = {field: _value(entries, field) for field in Trace.model_fields if field in entries}
    for field in ("frequency_mhz", "virtual_height_km"):
        if not isinstance(points := trace.get(field), list):
            raise Refusal(
                "invalid", f"{name}.{field}: {'is missing' if points is None else 'must be a list'}"
            )
        if len(points) > limits.TRACE_POINTS:
            raise too_many_points()
        unit = entries[field][0].unit
        if unit != _OWN_NAMES[field].unit or set(map(type, points)) != {float}:
            trace[field] = [
                parse_quantity(f"{name}.{field}[{index}]", point, unit, options.frequency_unit)
                for index, point in enumerate(points)
            ]
    return trace


def read_json_sounding(line: int, record: JsonObject, origin: Origin) -> Sounding | Refusal:
    entries, options = _entries(record), origin.options
    fields: JsonObject = {}
    try:
        station = _value(entries, "station")
        if isinstance(station, float) and station.is_integer():
            station = f"{station:.0f}"
        fields["station"] = origin.station if station is None else station
        fields["time"] = _time(entries, options)
        for field, (column, _) in entries.items():
            if field in _NUMBERS:
                value = _value(entries, field)
                if not (isinstance(value, str) and is_blank(value.strip())):
                    fields[field] = parse_quantity(field, value, column.unit, options.frequency_unit)
            elif field in _TRACES:
                fields[field] = _trace(field, _value(entries, field), options)
            elif field == "simulated":
                fields[field] = _value(entries, field)
    except Refusal as refusal:
        return located(f"line {line}", refusal, fields)
    return stated_sounding(f"line {line}", fields)
