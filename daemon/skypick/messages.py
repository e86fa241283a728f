"""What goes out: the fitted layer, the recommendation and the rejection, as they are published."""

import math
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from skypick.sounding import RefusalReason

Status = Literal["ok", "stale", "no_path", "no_data"]
CandidateReason = Literal["excluded", "above_muf", "out_of_reach", "e_screened", "low_snr", "reported_bad"]
BitRateLimit = Literal["coherence", "channel", "snr", "multipath"]
RayKind = Literal["low", "high", "e"]
Basis = Literal["sounding", "forecast", "climatology"]
BetaSource = Literal["sounding", "config", "spread_f_estimate"]
LayerSource = Literal["trace", "given", "scaled", "estimated", "profile", "map"]
SIMULATED = "the sounding is simulated"
"""The warning on advice that no sounder's measurement stands behind."""


class Output(BaseModel):
    """What every published message has in common."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
        validate_by_name=True,
    )


class FittedLayer(Output):
    """The parabolic F layer of one sounding. Each sigma is one standard deviation; null is unknown."""

    fof2_mhz: float
    h0_km: float
    zm_km: float
    source: LayerSource
    """`trace` or `profile`: fitted to that; `given`: h0 and Zm as sent; `scaled`: from hmF2 and yF2;
    `estimated`: from less; `map`: the height is the monthly map's."""
    residual_km: float | None = None
    """Scatter of the trace about the fitted curve."""
    points: int | None = None
    """Points of the trace that the fit used."""
    fof2_sigma_mhz: float | None = None
    h0_sigma_km: float | None = None
    zm_sigma_km: float | None = None
    correlations: tuple[float, float, float] | None = None
    """Of the errors: foF2 with h0, foF2 with Zm, h0 with Zm."""
    profile_source: Literal["sounder", "trace", "layer", "parabola"] | None = None
    """What the rays go through: the sounder's own profile, an inverted trace, this layer over an E layer, or
    this layer alone."""
    warnings: tuple[str, ...] = ()

    def sigma_of(self, per_mhz: float, per_h0_km: float, per_zm_km: float) -> float:
        """The error of a figure that changes with foF2, h0 and Zm at these rates. NaN if unknown."""
        if self.fof2_sigma_mhz is None or self.h0_sigma_km is None or self.zm_sigma_km is None:
            return math.nan
        fof2, h0, zm = (
            per_mhz * self.fof2_sigma_mhz,
            per_h0_km * self.h0_sigma_km,
            per_zm_km * self.zm_sigma_km,
        )
        fof2_h0, fof2_zm, h0_zm = self.correlations or (0, 0, 0)
        shared = fof2_h0 * fof2 * h0 + fof2_zm * fof2 * zm + h0_zm * h0 * zm
        return math.sqrt(max(fof2**2 + h0**2 + zm**2 + 2 * shared, 0))


class StationLayer(FittedLayer):
    """The payload of `layer/<station>`."""

    station: str
    time: datetime
    valid_until: datetime
    daemon: str
    """The MQTT client id of the daemon that published this."""


class Alternative(Output):
    """A usable candidate other than the recommended one."""

    frequency_hz: int
    coherence_bandwidth_hz: float
    bit_rate_bps: float
    elevation_deg: float
    snr_db: float | None
    modem_mode: str | None = None
    modem_bit_rate_bps: float | None = None


class OtherRay(Output):
    """A ray that arrives beside the main one, on the same frequency."""

    kind: RayKind
    """The F layer's low or high ray, or a reflection from the E layer."""
    hops: int
    delay_s: float
    """After the main ray; negative if it comes first."""
    level_db: float
    """Relative to the main ray."""


class Recommendation(Output):
    """The payload of `link/<name>/recommendation`. Act on it only if `ok` and before `valid_until`."""

    link: str
    status: Status
    reason: str | None = None
    """Why the status is not `ok`, as a code."""
    detail: str | None = None
    """The same in words. For `no_path` it says what would open the link."""
    why: str | None = None
    """For `ok`: why this frequency and not its neighbours, in words."""
    basis: Basis | None = None
    """What the advice rests on: a fresh `sounding`, a `forecast` from older ones, or the maps alone."""
    distance_km: float
    frequency_hz: int | None = None
    coherence_bandwidth_hz: float | None = None
    coherence_bandwidth_range_hz: tuple[float, float] | None = None
    """F_k with the layer within two sigma of the fit, and beta exact. From 0 if the ray may be lost."""
    worst_coherence_bandwidth_hz: float | None = None
    """The least F_k within the margin, by which candidates are ranked. 0 if the ray may be lost."""
    bit_rate_bps: float | None = None
    """Of uncoded FSK: the least within the margin."""
    bit_rate_limit: BitRateLimit | None = None
    all_rays_bit_rate_bps: float | None = None
    """With `ray_isolation`: the rate that is left if the antennas do not isolate the ray."""
    modem_mode: str | None = None
    """The fastest mode of the link's `modem` that is open within the margin."""
    modem_bit_rate_bps: float | None = None
    margin: float | None = None
    """The advice holds while the layer's frequencies stay within this share of those expected."""
    muf_hz: int | None = None
    """The highest frequency that arrives, by any number of hops."""
    luf_hz: int | None = None
    """The lowest usable candidate."""
    ray_kind: RayKind | None = None
    """Of the main ray, as are the hops, the elevation, the group delay, the Rice factor and the SNR."""
    hops: int | None = None
    elevation_deg: float | None = None
    group_delay_s: float | None = None
    delay_spread_s: float | None = None
    rice_factor: float | None = None
    snr_db: float | None = None
    """In 3 kHz; null without a `radio` table."""
    snr_correction_db: float | None = None
    """What the link's reports have added to `snr_db`."""
    single_ray: bool | None = None
    """False if another ray arrives within 10 dB of the main one."""
    multipath_bandwidth_hz: float | None = None
    """One over the span of delays of those rays; null for a single ray."""
    other_rays: tuple[OtherRay, ...] = ()
    held: bool = False
    """True while `switch_gain` or `min_dwell_s` keeps a frequency that is not the widest."""
    alternatives: tuple[Alternative, ...] = ()
    warnings: tuple[str, ...] = ()
    station: str | None = None
    """The sounder that counted most."""
    stations: tuple[str, ...] = ()
    """Every sounder that counted."""
    sounding_time: datetime | None = None
    valid_until: datetime | None = None
    layer: FittedLayer | None = None
    path_fof2_mhz: float | None = None
    """foF2 at the path's mid-point."""
    foe_mhz: float | None = None
    """The E layer's critical frequency at the path's mid-point."""
    beta: float | None = None
    beta_source: BetaSource | None = None
    daemon: str | None = None
    """The MQTT client id of the daemon that published this."""
    schema_version: Literal[1] = Field(default=1, alias="schema")


class Rejection(Output):
    """The payload of `rejected`."""

    topic: str
    reason: RefusalReason
    detail: str
