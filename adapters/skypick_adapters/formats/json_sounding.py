"""Soundings in JSON: skypick's own, under any name that a table's column may have, and the KC2G feed's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from skypick import limits
from skypick.sounding import Refusal, Sounding, Trace
from skypick.time_zones import parse_zone
from skypick_adapters.formats.json_stream import Conflict, JsonObject, json_objects
from skypick_adapters.formats.names import (
    POINT_FIELDS,
    SCALAR_FIELDS,
    TIME_FIELDS,
    Column,
    identify,
    same_name,
)
from skypick_adapters.formats.numbers import parse_quantity
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.records import (
    LAYER_FIELDS,
    holds_layer,
    located,
    scaled_sounding,
    stated_sounding,
    too_many_points,
    unless_nan,
)
from skypick_adapters.formats.times import clock_of, day_of, join_date, lacks_date, parse_time
from skypick_adapters.formats.values import are_plain, is_ordinary, read_value, with_derived

_TRACES = ("trace", "f1_trace", "e_trace")
_PARTS = {name: name for name in (*_TRACES, "profile")} | {"f2_trace": "trace", "f_trace": "trace"}
_GROUPS = ("station", "site", "location", "position", "coordinates", "characteristics", "scaled")
"""Objects whose fields count as the record's own. Those of any other object may be predictions."""
_POINT_LISTS = (*Trace.model_fields, "polarization")
_PROFILE_LISTS = {
    "height_km": ("height_km", "height", "true_height_km", "true_height", "altitude_km", "altitude"),
    "plasma_frequency_mhz": ("plasma_frequency_mhz", "plasma_frequency", "fp", "fn"),
}
_OWN_NAMES = {name: identify(name) or Column(name) for name in (*Sounding.model_fields, *Trace.model_fields)}

_Entries = dict[str, tuple[Column, Any]]


def _ungrouped(record: JsonObject) -> JsonObject:
    """As in {"station": {"code": "MO155", "lat": 55.5, "lon": 37.3}}. Only numbers leave a group."""
    groups = {name: group for name in _GROUPS if isinstance(group := record.get(name), dict)}
    if not groups:
        return record
    inner = {
        key: value
        for group in groups.values()
        for key, value in group.items()
        if (column := identify(key)) and column.field in SCALAR_FIELDS
    }
    if site := groups.get("station"):
        inner["station"] = site.get("code") or site.get("ursi") or site.get("name") or site
    return inner | {key: value for key, value in record.items() if key not in groups}


def _entries(record: JsonObject) -> _Entries:
    """The known fields that have a value. A field's own name goes before any other name for it."""
    own: _Entries = {}
    others: _Entries = {}
    for key, value in record.items():
        if value is None or value == "":
            continue
        if column := _OWN_NAMES.get(key):
            own[column.field] = (column, value)
        elif isinstance(value, dict):
            if part := same_name(key, _PARTS):
                others[_PARTS[part]] = (_OWN_NAMES[_PARTS[part]], value)
        elif (column := identify(key)) and (not isinstance(value, list) or column.field in _POINT_LISTS):
            agrees = column.field not in others or others[column.field][1] == value
            others[column.field] = (column, value if agrees else Conflict())
    return others | own


def _value(entries: _Entries, field: str) -> Any:
    value = entries[field][1] if field in entries else None
    if isinstance(value, Conflict):
        raise Refusal("ambiguous", f"{field}: is given twice; remove one")
    return value


def _as_text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()[:100]


def _time(entries: _Entries, options: ReadOptions) -> object:
    value = _value(entries, "time")
    if value is None or lacks_date(_as_text(value)) or (isinstance(value, float) and value < 1e6):
        parts = {field: _as_text(_value(entries, field)) for field in TIME_FIELDS if field in entries}
        day = day_of(parts)
        clock = clock_of(parts, entries["time"][0].unit if value is not None else None)
        value = f"{join_date(day, clock)} {parts.get('am_pm', '')}".strip() if day else value
    if value is None:
        if options.time is None:
            raise Refusal("invalid", "time: is missing")
        return options.time
    columns = [entries[field][0] for field in ("time", "hour", "date") if field in entries]
    zone = next((column.zone for column in columns if column.zone), "")
    if not parse_zone(zone) and "zone" in entries:
        zone = _as_text(entries["zone"][1])
    if order := next((column.order for column in columns if column.order), None):
        options = replace(options, date_order=order)
    return parse_time(value, options, zone)


def _list(name: str, points: object) -> list[object]:
    if not isinstance(points, list):
        raise Refusal("invalid", f"{name}: {'is missing' if points is None else 'must be a list'}")
    if len(points) > limits.TRACE_POINTS:
        raise too_many_points()
    return points


def _trace(name: str, value: object, options: ReadOptions) -> JsonObject:
    """As in a table, a point with no reading is left out, and so is one of the X wave."""
    if not isinstance(value, dict):
        raise Refusal("invalid", f"{name}: must be an object with frequency_mhz and virtual_height_km")
    entries = _entries(value)
    lists = {field: _value(entries, field) for field in Trace.model_fields if field in entries}
    waves = _value(entries, "polarization") or "O"
    if not isinstance(waves, list):
        waves = [waves] * len(_list(f"{name}.frequency_mhz", lists.get("frequency_mhz")))
    elif len(waves) != len(_list(f"{name}.frequency_mhz", lists.get("frequency_mhz"))):
        raise Refusal("invalid", f"{name}.polarization: must have a value for each point")
    gaps = {at for at, wave in enumerate(waves) if wave != "O" and not is_ordinary(wave)}
    for field in POINT_FIELDS:
        points = _list(f"{name}.{field}", lists.get(field))
        if entries[field][0] == _OWN_NAMES[field] and are_plain(field, points):
            continue
        lists[field] = []
        for index, point in enumerate(points):
            try:
                lists[field].append(number := read_value(entries[field][0], point, options.frequency_unit))
            except Refusal as refusal:
                raise Refusal(
                    refusal.reason, refusal.detail.replace(field, f"{name}.{field}[{index}]", 1)
                ) from None
            if number is None:
                gaps.add(index)
    if gaps and len({len(each) if isinstance(each, list) else -1 for each in lists.values()}) == 1:
        return {field: [v for at, v in enumerate(each) if at not in gaps] for field, each in lists.items()}
    return lists


def _profile(value: object) -> JsonObject:
    if not isinstance(value, dict):
        raise Refusal("invalid", "profile: must be an object with height_km and plasma_frequency_mhz")
    profile = {}
    for field, names in _PROFILE_LISTS.items():
        points = value.get(field) or next((v for key, v in value.items() if same_name(key, names)), None)
        profile[field] = [
            point
            if isinstance(point, float)
            else parse_quantity(f"profile.{field}[{at}]", point, None, "mhz")
            for at, point in enumerate(_list(f"profile.{field}", points))
        ]
    return profile


def _read_fields(record: JsonObject, origin: Origin, fields: JsonObject) -> _Entries:
    """Fills `fields` as far as it gets. Raises Refusal."""
    entries, options = _entries(_ungrouped(record)), origin.options
    station = _value(entries, "station")
    if isinstance(station, float) and station.is_integer():
        station = _as_text(station)
    fields["station"] = origin.station if station is None else station
    fields["time"] = _time(entries, options)
    scalars = [field for field in entries if field in SCALAR_FIELDS]
    if "d_km" in scalars and {"md", "mufd_mhz"}.isdisjoint(scalars):  # Another program's "d".
        scalars.remove("d_km")
    fields |= with_derived(
        {
            field: read_value(entries[field][0], _value(entries, field), options.frequency_unit)
            for field in scalars
        }
    )
    fields |= {name: _trace(name, _value(entries, name), options) for name in _TRACES if name in entries}
    if "trace" not in fields and all(isinstance(entries.get(f, (0, 0))[1], list) for f in POINT_FIELDS):
        fields["trace"] = _trace("trace", record, options)
    if "profile" in entries:
        fields["profile"] = _profile(_value(entries, "profile"))
    if "simulated" in entries:
        fields["simulated"] = _value(entries, "simulated")
    return entries


def _read_record(where: str, record: JsonObject, origin: Origin) -> Sounding | Refusal:
    """A row of the KC2G feed has an object for its station, and times in UTC without saying so."""
    fields: JsonObject = {}
    site, finish = record.get("station"), stated_sounding
    try:
        if isinstance(site, dict) and ("cs" in record or "fof2" in record):
            # The feed mixes stations, so a row without a code must not take the file's name.
            if not site.get("code"):
                raise Refusal("invalid", "station.code: is missing")
            record = record | {"tz": "UTC"}
            origin, finish = (
                Origin(ReadOptions(date_order=origin.options.date_order, frequency_unit="mhz")),
                scaled_sounding,
            )
        entries = _read_fields(record, origin, fields)
    except Refusal as refusal:
        return located(where, refusal, fields)
    result = unless_nan(where, finish(where, fields), entries)
    if finish is stated_sounding and isinstance(result, Sounding) and not holds_layer(result):
        # JSON has null for no reading, so a number that leaves the record without its layer is a mistake.
        unread = {name: record[name] for name in LAYER_FIELDS if isinstance(record.get(name), float)}
        return stated_sounding(where, unread | fields)
    return result


def read_json(pieces: Iterable[str], origin: Origin) -> Iterator[Sounding | Refusal]:
    for item in json_objects(pieces):
        yield item if isinstance(item, Refusal) else _read_record(f"line {item[0]}", item[1], origin)
