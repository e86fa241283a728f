"""A `[[links]]` table."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from skypick import limits
from skypick.physics import geodesy
from skypick.settings.antenna import AntennaSettings
from skypick.settings.modem import FAMILIES, ModemMode, ModemSetting, Modes
from skypick.settings.place import PlaceSetting
from skypick.settings.section import Number, Section, Whole, suggestion
from skypick.validation import Name


def _in_band(frequency_mhz: float) -> float:
    if not 0.5 <= frequency_mhz <= 100:
        raise ValueError("must be in MHz, from 0.5 to 100")
    return frequency_mhz


def _range_in_mhz(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[1] > 1000:
        raise ValueError("must be in MHz")
    if ends[0] > ends[1]:
        raise ValueError("a range is [from, to], with the lower frequency first")
    return ends


def _no_percentage(value: object) -> object:
    if isinstance(value, int | float) and 50 <= value <= 100:
        raise ValueError(
            f"is a chance from 0.5 to 0.99; for {min(value, 99):g} % write {min(value, 99) / 100:g}"
        )
    return value


def hertz(frequency_mhz: float) -> int:
    return round(frequency_mhz * 1e6)


Megahertz = Annotated[Number, AfterValidator(_in_band)]
_RangeEnd = Annotated[Number, Field(ge=0)]
_MODES = TypeAdapter(Modes)


class Band(Section):
    """Evenly spaced candidates, both ends included."""

    from_mhz: Megahertz
    to_mhz: Megahertz
    step_khz: Number = Field(ge=0.001, le=100_000)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.from_mhz > self.to_mhz:
            raise ValueError("from_mhz is above to_mhz")
        return self

    @property
    def count(self) -> int:
        return int((self.to_mhz - self.from_mhz) * 1e3 / self.step_khz + 1e-6) + 1


class RadioSettings(Section):
    """Turns the link budget on."""

    heading = "[links.radio]"

    power_w: Number = Field(gt=0, le=1e7)
    tx_gain_dbi: Number = Field(default=0, ge=-60, le=60)
    rx_gain_dbi: Number = Field(default=0, ge=-60, le=60)
    tx_antenna: AntennaSettings | None = None
    """Gain by elevation, on top of `tx_gain_dbi`. Unset: the same at every elevation."""
    rx_antenna: AntennaSettings | None = None
    """Gain by elevation, on top of `rx_gain_dbi`. Unset: the same at every elevation."""
    noise: Literal["city", "residential", "rural", "quiet_rural"] = "rural"
    """The receiver's surroundings."""
    measured_noise_db: tuple[tuple[Megahertz, Annotated[Number, Field(ge=0, le=150)]], ...] = ()
    """[[MHz, Fa in dB above kT0b], ...]. Replaces all the modelled noise."""
    min_snr_db: Number = Field(default=10, ge=-200, le=200)
    """In 3 kHz."""
    target_ber: Number = Field(default=1e-3, ge=1e-12, lt=0.5)

    @model_validator(mode="before")
    @classmethod
    def _no_key_of_the_link(cls, table: Any) -> Any:
        for key in table if isinstance(table, dict) else ():
            if key in LinkSettings.model_fields:
                raise ValueError(f"'{key}' is a key of the link; move it above [links.radio]")
        return table


class LinkSettings(Section):
    """One radio link: its path, its candidates and how to choose among them."""

    heading = "[[links]]"

    name: Name
    distance_km: Annotated[Number, Field(ge=0, le=limits.DISTANCE_KM)] | None = None
    tx: PlaceSetting | None = None
    rx: PlaceSetting | None = None
    frequencies_mhz: tuple[Megahertz, ...] = ()
    bands: tuple[Band, ...] = ()
    exclude_mhz: tuple[Annotated[tuple[_RangeEnd, _RangeEnd], AfterValidator(_range_in_mhz)], ...] = ()
    """Ranges never to recommend, as [[from, to], ...], both ends included."""
    sounders: tuple[Name, ...] = ()
    """Station names, best first. Empty: any station."""
    max_hops: Whole = Field(default=4, ge=1, le=10)
    min_elevation_deg: Number = Field(default=3, ge=0, le=90)
    ray_isolation: bool = True
    """True: the low F ray alone counts, as in the paper. False, the default with `radio`: every ray does."""
    reliability: Annotated[Number, Field(ge=0.5, le=0.99), BeforeValidator(_no_percentage)] | None = None
    """Wanted chance that the advice still holds at the next sounding. 0.5 is no margin."""
    modem: ModemSetting | None = None
    coherence_margin: Number = Field(default=10, ge=0.01, le=1e6)
    """The bit rate is at most F_k over this."""
    channel_bandwidth_hz: Annotated[Number, Field(gt=0)] | None = None
    switch_gain: Number = Field(default=0, ge=0, le=1000)
    """0.05: leave a usable frequency only for one whose F_k is 5 % wider."""
    min_dwell_s: Number = Field(default=0, ge=0, le=1e9)
    """Stay at least this long on a frequency while it is usable."""
    radio: RadioSettings | None = None

    @model_validator(mode="before")
    @classmethod
    def _all_rays_with_a_radio(cls, table: Any) -> Any:
        has_radio = isinstance(table, dict) and table.get("radio") is not None
        return {"ray_isolation": False, **table} if has_radio else table

    @field_validator("modem", mode="before")
    @classmethod
    def _family_or_modes(cls, modem: object) -> object:
        """Either form is checked alone, so that a mistake in one is not also reported against the other."""
        if isinstance(modem, str) and modem not in FAMILIES:
            raise ValueError(f"unknown family; {suggestion(modem, FAMILIES)}")
        return modem if isinstance(modem, str | None) else _MODES.validate_python(modem)

    @model_validator(mode="after")
    def _modem_has_a_radio(self) -> Self:
        if self.modem and not self.radio:
            raise ValueError(
                "a modem needs a [links.radio] table with power_w, as its modes depend on the SNR"
            )
        return self

    @model_validator(mode="after")
    def _has_one_path(self) -> Self:
        given = (self.distance_km is not None, self.tx is not None, self.rx is not None)
        if given not in ((True, False, False), (False, True, True)):
            raise ValueError("give either distance_km, or both tx and rx")
        if self.length_km > limits.DISTANCE_KM:
            raise ValueError(
                f"tx and rx are {self.length_km:,.0f} km apart; the limit is {limits.DISTANCE_KM:,} km"
            )
        return self

    @model_validator(mode="after")
    def _has_candidates(self) -> Self:
        if not self.candidate_count:
            raise ValueError("give frequencies_mhz, bands or both")
        if self.candidate_count > limits.CANDIDATES_PER_LINK:
            raise ValueError(
                f"{self.candidate_count:,} candidates; the limit is {limits.CANDIDATES_PER_LINK:,} a link"
            )
        return self

    @property
    def modem_modes(self) -> tuple[ModemMode, ...]:
        return FAMILIES[self.modem] if isinstance(self.modem, str) else self.modem or ()

    @property
    def ends(self) -> tuple[geodesy.Place, geodesy.Place] | None:
        return (geodesy.Place(*self.tx), geodesy.Place(*self.rx)) if self.tx and self.rx else None

    @property
    def length_km(self) -> float:
        return geodesy.distance_km(*self.ends) if self.ends else self.distance_km or 0.0

    @property
    def candidate_count(self) -> int:
        """As written: a frequency that is named twice counts twice."""
        return len(self.frequencies_mhz) + sum(band.count for band in self.bands)
