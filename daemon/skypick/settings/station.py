"""The whole config, and its tables other than the links."""

import codecs
import re
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, model_validator

from skypick import limits
from skypick.settings.link import LinkSettings
from skypick.settings.place import PlaceSetting
from skypick.settings.section import Number, Section, Whole
from skypick.sounding import Beta, Sounding
from skypick.time_zones import check_zone
from skypick.validation import Name


def _topic_prefix(prefix: str) -> str:
    if not prefix.isprintable() or set(prefix) & set("+#") or "" in prefix.split("/") or prefix[0] == "$":
        raise ValueError(
            "must be topic levels such as 'site/skypick', without '+', '#', '$' or an empty level"
        )
    return prefix


def _host(name: str) -> str:
    if not re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?|[\da-fA-F.]*:[\da-fA-F.]*:[\w:.%]*", name, re.ASCII):
        raise ValueError("must be a host name or an IP address alone, without a scheme, a login or a port")
    return name


def _encoding(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise ValueError("is not a known encoding; try utf-8, cp1251, koi8-r or cp866") from None


def _path(path: Path) -> Path:
    if "\0" in str(path):
        raise ValueError("a path cannot hold a NUL character")
    return path


_Path = Annotated[Path, AfterValidator(_path)]
_Prefix = Annotated[str, Field(max_length=200), AfterValidator(_topic_prefix)]
_Host = Annotated[str, AfterValidator(_host)]


class MqttSettings(Section):
    """The broker."""

    heading = "[mqtt]"

    host: _Host = "127.0.0.1"
    port: Whole = Field(default=1883, ge=1, le=65535)
    prefix: _Prefix = "skypick"
    sounding_prefix: _Prefix | None = None
    """Where `sounding/<station>` lives, if not under `prefix`. Lets several daemons share sounders."""
    client_id: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """Must be unique on the broker. The default follows the prefix."""
    keepalive_s: Whole = Field(default=15, ge=1, le=3600)
    """A dead connection is noticed within twice this."""
    username: Annotated[str, Field(max_length=limits.LOGIN_CHARACTERS)] | None = None
    password: Annotated[SecretStr, Field(max_length=limits.LOGIN_CHARACTERS)] | None = None
    password_file: _Path | None = None
    tls: bool = False
    """TLS with the system's certificate authorities. Giving `ca_file` or `cert_file` also turns it on."""
    ca_file: _Path | None = None
    cert_file: _Path | None = None
    key_file: _Path | None = None
    tls_verify: bool = True
    """False accepts any certificate, so anyone on the way can pose as the broker."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.password and self.password_file:
            raise ValueError("give password or password_file, not both")
        if (self.password or self.password_file) and not self.username:
            raise ValueError("a password needs a username")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file")
        return self

    @property
    def daemon_id(self) -> str:
        return self.client_id or f"skypick-{self.prefix.replace('/', '-')}"


class HttpSettings(Section):
    """/metrics, /healthz, /readyz and the status page."""

    heading = "[http]"

    host: _Host = "127.0.0.1"
    port: Whole = Field(default=9533, ge=0, le=65535)
    """0 takes any free port."""
    max_candidate_series: Whole = Field(default=500, ge=0, le=100_000)
    """The most series of F_k by candidate on /metrics, over all links."""


class StateSettings(Section):
    """What survives a restart."""

    heading = "[state]"

    dir: _Path | None = None
    """One for each daemon. The default is named by the client id, in the platform's state folder."""


class SoundingSettings(Section):
    """Which soundings count."""

    heading = "[soundings]"

    max_age_s: Number = Field(default=3600, gt=0, le=1e10)
    confirm_jumps: bool = False
    """True: a sudden jump of the layer counts only once the next sounding agrees."""
    fallback: Literal["none", "forecast"] = "none"
    """`forecast`: without a fresh sounding the advice goes on, from the forecast and with a wider margin."""
    min_confidence: Number = Field(default=25, ge=0, le=100)
    """A sounding whose scaler gave a lower score is refused."""
    far_km: Number = Field(default=1000, gt=0)
    """Warn when the sounder is farther than this from a link's mid-point."""
    date_order: Literal["dmy", "mdy"] | None = None
    """How to read a date such as 03/04/2026."""
    frequency_unit: Literal["mhz", "khz", "hz"] | None = None
    """For tables that name no unit."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """For text whose encoding cannot be told."""
    time_zone: Annotated[str, AfterValidator(check_zone)] | None = None
    """For times that state no zone: an IANA name such as Europe/Moscow, or an offset such as +03:00."""


class IrregularitySettings(Section):
    """The irregularities of the F layer. F_k is inversely proportional to beta."""

    heading = "[irregularities]"

    beta: Beta = 0.01
    outer_scale_m: Number = Field(default=390, ge=1, le=1e6)
    inner_scale_m: Number = Field(default=10, ge=0.01, le=1e6)
    beta_from_spread_f: bool = False
    """True: estimate beta from a sounding's spread F. The factor is uncalibrated."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.inner_scale_m > self.outer_scale_m:
            raise ValueError("inner_scale_m is larger than outer_scale_m")
        return self


class SunSettings(Section):
    """Solar activity."""

    heading = "[sun]"

    sunspot_number: Number = Field(default=70, ge=0, le=400)
    """The smoothed number R12. Unset, it is inferred from the soundings, and 70 until they tell."""

    @property
    def given(self) -> bool:
        return "sunspot_number" in self.model_fields_set


class StationSettings(Section):
    """The place of a sounder whose soundings do not give it."""

    heading = "[[stations]]"

    name: Name
    place: PlaceSetting


class ClientSettings(Section):
    """The config as `send` and `status` read it: a sounder's computer need have no links."""

    mqtt: MqttSettings = MqttSettings()
    http: HttpSettings = HttpSettings()
    state: StateSettings = StateSettings()
    soundings: SoundingSettings = SoundingSettings()
    irregularities: IrregularitySettings = IrregularitySettings()
    sun: SunSettings = SunSettings()
    stations: tuple[StationSettings, ...] = ()
    links: tuple[LinkSettings, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _not_too_many_links(cls, table: Any) -> Any:
        """Before any of them is validated, which takes time."""
        links = table.get("links") if isinstance(table, dict) else None
        if isinstance(links, list | tuple) and len(links) > limits.LINKS:
            raise ValueError(f"{len(links):,} links; the limit is {limits.LINKS:,}")
        return table

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        counts = (
            (sum(link.candidate_count for link in self.links), limits.LINK_CANDIDATES, "link-candidates"),
            (len(self.station_names), limits.STATIONS, "stations"),
        )
        for count, limit, what in counts:
            if count > limit:
                raise ValueError(f"{count:,} {what}; the limit is {limit:,}")
        return self

    @model_validator(mode="after")
    def _unique_names(self) -> Self:
        for what, tables in (("links", self.links), ("stations", self.stations)):
            for name, count in Counter(table.name for table in tables).items():
                if count > 1:
                    raise ValueError(f"{what}: the name '{name}' is used {count} times")
        return self

    @property
    def station_names(self) -> frozenset[str]:
        """Every station that the config names."""
        listed = (name for link in self.links for name in link.sounders)
        return frozenset((*listed, *(station.name for station in self.stations)))

    def located(self, sounding: Sounding) -> Sounding:
        """With its station's configured place, unless it gives its own."""
        if None in (sounding.latitude_deg, sounding.longitude_deg):
            for station in self.stations:
                if station.name == sounding.station:
                    latitude, longitude = station.place
                    return sounding.model_copy(update={"latitude_deg": latitude, "longitude_deg": longitude})
        return sounding


class Settings(ClientSettings):
    """skypick's config file. Only `links` is required."""

    links: tuple[LinkSettings, ...] = Field(min_length=1)
