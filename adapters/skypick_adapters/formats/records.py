"""From fields to a sounding: strictly for what people write, forgivingly for what sounders do."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from skypick import limits
from skypick.sounding import Refusal, Sounding, parse_sounding
from skypick.validation import check_name
from skypick_adapters.formats.decoding import ENCODING_ADVICE, UNDECODED
from skypick_adapters.formats.names import Column
from skypick_adapters.formats.values import is_nan, is_placeholder

LAYER_FIELDS = ("fof2_mhz", "h0_km", "zm_km", "hmf2_km", "hpf2_km", "yf2_km", "m3000")


def holds_layer(sounding: Sounding) -> bool:
    """Whether the sounding has a trace, a profile, or foF2 with a height or with a place for the maps."""
    height = sounding.hmf2_km or sounding.m3000 or sounding.hpf2_km
    height = height or (sounding.h0_km and (sounding.zm_km or sounding.yf2_km))
    placed = sounding.latitude_deg is not None and sounding.longitude_deg is not None
    return bool(sounding.trace or sounding.profile or (sounding.fof2_mhz and (height or placed)))


def located(where: str, refusal: Refusal, fields: Mapping[str, Any] | None = None) -> Refusal:
    """The refusal with its place in the input, and with the station and time of the fields read so far."""
    result = Refusal(refusal.reason, f"{where}: {refusal.detail}", station=refusal.station, time=refusal.time)
    fields = fields or {}
    if result.time is None and fields.get("time") is not None:
        with suppress(ValidationError):
            result.time = Sounding.model_validate({"time": fields["time"]}).time
    station = fields.get("station")
    if result.station is None and isinstance(station, str) and UNDECODED not in station:
        with suppress(ValueError):
            result.station = check_name(station)
    return result


def stated_sounding(where: str, fields: Mapping[str, Any]) -> Sounding | Refusal:
    """Any wrong field refuses the record."""
    station = fields.get("station")
    if isinstance(station, str) and UNDECODED in station:
        doubt = Refusal("ambiguous", f"station: the name's encoding is not clear; {ENCODING_ADVICE}")
        return located(where, doubt, fields)
    result = parse_sounding(fields)
    return located(where, result, fields) if isinstance(result, Refusal) else result


def scaled_sounding(where: str, fields: Mapping[str, Any]) -> Sounding | Refusal:
    """Automatic scalers write many absurd values, so one is passed over if the rest still holds a layer."""
    kept = {name: v for name, v in fields.items() if v is not None and not is_placeholder(name, v)}
    whole = stated_sounding(where, kept)
    if isinstance(whole, Sounding):
        return whole
    wrong: set[int | str] = set()
    try:
        Sounding.model_validate(kept)
    except ValidationError as error:
        wrong = {problem["loc"][0] for problem in error.errors()} - {"station", "time"}
    rest = stated_sounding(where, {name: v for name, v in kept.items() if name not in wrong})
    needed = isinstance(rest, Sounding) and not holds_layer(rest) and not wrong.isdisjoint(LAYER_FIELDS)
    return whole if needed else rest


def unless_nan(
    where: str, record: Sounding | Refusal, written: Mapping[str, tuple[Column, object]]
) -> Sounding | Refusal:
    """NaN is how many programs write no reading, so it is a fault only where the value is needed."""
    if isinstance(record, Sounding) and not holds_layer(record):
        for name in LAYER_FIELDS:
            if name in written and is_nan(written[name][1]):
                cause = f"{where}: {name}: must be a finite number, and is NaN"
                return Refusal("invalid", cause, station=record.station, time=record.time)
    return record


def too_many_points() -> Refusal:
    return Refusal("too_large", f"trace: a trace may have at most {limits.TRACE_POINTS:,} points")
