"""What comes in: a sounding, or the reason that a record is not one."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from skypick import limits
from skypick.validation import Name, NotBoolean, describe, printable

RefusalReason = Literal[
    "unreadable",  # not a known format, or damaged
    "ambiguous",  # could be read in two ways; the detail names the option that settles it
    "invalid",  # a field is absent, absurd or of the wrong type
    "too_large",  # past a limit
    "no_layer",  # a sound record with too little for a layer, such as one without an F trace
    "bad_fit",  # the layer is unphysical, or the trace does not hold it
    "low_confidence",
    "future",
    "duplicate",
    "out_of_order",
    "too_many_stations",
    "internal_error",
]


class Refusal(Exception):
    """Why a record gives no layer. Readers yield it in the record's place; the fit raises it."""

    def __init__(
        self, reason: RefusalReason, detail: str, *, station: str | None = None, time: datetime | None = None
    ) -> None:
        self.reason = reason
        self.detail = printable(detail, 600)
        self.station = station
        self.time = time
        super().__init__(self.detail)


def _in_utc(time: datetime) -> datetime:
    if not 1930 <= time.year <= 2200:
        raise ValueError("must be between the years 1930 and 2200")
    return time.replace(tzinfo=UTC) if time.tzinfo is None else time.astimezone(UTC)


def _east_of_greenwich(longitude_deg: float) -> float:
    return round(longitude_deg - 360, 6) if longitude_deg > 180 else longitude_deg


UtcTime = Annotated[datetime, AfterValidator(_in_utc)]
Latitude = Annotated[float, Field(ge=-90, le=90), NotBoolean]
Longitude = Annotated[float, Field(ge=-180, le=360), NotBoolean, AfterValidator(_east_of_greenwich)]
Beta = Annotated[float, Field(ge=1e-5, le=1), NotBoolean]


class _Input(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def _check_paired(lists: _Input, first: str, *others: str) -> None:
    count = len(getattr(lists, first))
    for name in others:
        if (values := getattr(lists, name)) is not None and len(values) != count:
            raise ValueError(
                f"{first} has {count} values and {name} has {len(values)}; the lists must be of equal length"
            )


class Trace(_Input):
    """Echoes of the ordinary wave, paired by position, in any order."""

    frequency_mhz: list[Annotated[float, Field(ge=0.1, le=40)]] = Field(max_length=limits.TRACE_POINTS)
    virtual_height_km: list[Annotated[float, Field(ge=50, le=3000)]] = Field(max_length=limits.TRACE_POINTS)
    filled: list[bool] | None = Field(None, max_length=limits.TRACE_POINTS)
    """True for each point that the scaler filled in where it saw no echo."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        _check_paired(self, "frequency_mhz", "virtual_height_km", "filled")
        return self


class TrueProfile(_Input):
    """Plasma frequency against true height, as the sounder worked it out; paired by position."""

    height_km: list[Annotated[float, Field(ge=0, le=30_000)]] = Field(max_length=limits.TRACE_POINTS)
    plasma_frequency_mhz: list[Annotated[float, Field(ge=0, le=40)]] = Field(max_length=limits.TRACE_POINTS)

    @model_validator(mode="after")
    def _paired(self) -> Self:
        _check_paired(self, "height_km", "plasma_frequency_mhz")
        return self


class Sounding(_Input):
    """One vertical sounding: a trace, a profile, a layer or scaled values. Unknown fields are ignored."""

    station: Name | None = None
    """On MQTT the topic names the station instead."""
    time: UtcTime
    """ISO 8601; UTC if it has no offset."""
    trace: Trace | None = None
    """The F2 trace, or the whole F trace."""
    f1_trace: Trace | None = None
    """The F1 trace, where the sounder scales it apart."""
    e_trace: Trace | None = None
    """The trace of the regular E layer."""
    profile: TrueProfile | None = None
    """The sounder's own profile. It is enough on its own."""
    fof2_mhz: Annotated[float, Field(ge=0.5, le=30), NotBoolean] | None = None
    h0_km: Annotated[float, Field(ge=50, le=1000), NotBoolean] | None = None
    """True height of the layer's base. This is not h'F."""
    zm_km: Annotated[float, Field(ge=5, le=600), NotBoolean] | None = None
    """Half thickness of the layer."""
    hmf2_km: Annotated[float, Field(ge=100, le=1200), NotBoolean] | None = None
    yf2_km: Annotated[float, Field(ge=5, le=600), NotBoolean] | None = None
    b0_km: Annotated[float, Field(ge=5, le=600), NotBoolean] | None = None
    """Thickness of the F2 layer's bottom side, as IRI defines it."""
    b1: Annotated[float, Field(ge=0.1, le=10), NotBoolean] | None = None
    """Shape of the F2 layer's bottom side, as IRI defines it."""
    hpf2_km: Annotated[float, Field(ge=100, le=1200), NotBoolean] | None = None
    """Virtual height of the O trace at 0.834 foF2."""
    m3000: Annotated[float, Field(ge=1.2, le=5), NotBoolean] | None = None
    foe_mhz: Annotated[float, Field(ge=0.1, le=10), NotBoolean] | None = None
    spread_f_mhz: Annotated[float, Field(ge=0, le=20), NotBoolean] | None = None
    """Frequency spread of the F trace (FF)."""
    gyrofrequency_mhz: Annotated[float, Field(ge=0, le=2.5), NotBoolean] | None = None
    dip_deg: Latitude | None = None
    latitude_deg: Latitude | None = None
    longitude_deg: Longitude | None = None
    beta: Beta | None = None
    """Intensity of the irregularities."""
    confidence: Annotated[float, Field(ge=0, le=100), NotBoolean] | None = None
    simulated: bool = False
    """True if no sounder measured this. The advice then carries a warning."""


def parse_sounding(fields: Mapping[str, Any]) -> Sounding | Refusal:
    """A sounding from plain values, or a refusal that names each wrong field and the cause."""
    try:
        return Sounding.model_validate(fields)
    except ValidationError as error:
        too_long = any(problem["type"] == "too_long" for problem in error.errors())
        limit = f"a trace may have at most {limits.TRACE_POINTS:,} points"
        refusal = Refusal("too_large", f"trace: {limit}") if too_long else Refusal("invalid", describe(error))
    try:
        known = Sounding.model_validate({"station": fields.get("station"), "time": fields.get("time")})
    except ValidationError:
        return refusal
    refusal.station, refusal.time = known.station, known.time
    return refusal
