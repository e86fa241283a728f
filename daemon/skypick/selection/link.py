"""A link's settings, worked into its candidates and its places."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from skypick.physics import geodesy
from skypick.physics.arrays import Mask
from skypick.physics.geodesy import Place
from skypick.settings.link import Band, LinkSettings, hertz

DEFAULT_RELIABILITY = 0.8
_ABSORPTION_SIGMA = 0.25  # of its dB: the D region is not sounded, but inferred from foE
_CONTROL_POINT_KM = 1000  # from each end, ITU-R P.533


@lru_cache(maxsize=64)
def _candidates(
    frequencies_mhz: tuple[float, ...],
    bands: tuple[Band, ...],
    exclude_mhz: tuple[tuple[float, float], ...],
    channel_hz: float,
) -> tuple[NDArray[np.int64], Mask]:
    """Ascending whole hertz, and which of them are excluded. Links with the same list share the arrays.

    A candidate is the middle of its channel, all of which must lie outside the excluded ranges.
    """
    steps = (band.from_mhz + np.arange(band.count) * (band.step_khz / 1e3) for band in bands)
    frequency_hz = np.unique(np.rint(np.concatenate([frequencies_mhz, *steps]) * 1e6).astype(np.int64))
    excluded = np.zeros(frequency_hz.size, dtype=np.bool_)
    for low, high in exclude_mhz:
        excluded |= (frequency_hz + channel_hz / 2 >= hertz(low)) & (
            frequency_hz - channel_hz / 2 <= hertz(high)
        )
    return frequency_hz, excluded


class Link:
    """One link. `places` holds its mid-point, its two control points and its receiver, if it has ends."""

    def __init__(self, settings: LinkSettings) -> None:
        self.settings = settings
        self.name = settings.name
        self.distance_km = settings.length_km
        widest_hz = settings.channel_bandwidth_hz
        self.modes = tuple(
            mode for mode in settings.modem_modes if not widest_hz or mode.bandwidth_hz <= widest_hz
        )
        channel_hz = widest_hz or max((mode.bandwidth_hz for mode in self.modes), default=0)
        self.frequency_hz, self.excluded = _candidates(
            settings.frequencies_mhz, settings.bands, settings.exclude_mhz, channel_hz
        )
        self.reliability = settings.reliability or (0.5 if settings.ray_isolation else DEFAULT_RELIABILITY)
        self.margin_sigmas = NormalDist().inv_cdf(self.reliability)
        self.absorption_doubt = self.margin_sigmas * _ABSORPTION_SIGMA
        self.places: tuple[Place, ...] = ()
        if ends := settings.ends:
            inward_km = min(_CONTROL_POINT_KM, self.distance_km / 2)
            stops_km = (self.distance_km / 2, inward_km, self.distance_km - inward_km, self.distance_km)
            self.places = tuple(geodesy.along(*ends, stop_km) for stop_km in stops_km)

    @property
    def midpoint(self) -> Place | None:
        return self.places[0] if self.places else None

    @property
    def min_snr_db(self) -> float:
        """Unless it is set, a modem's sturdiest mode tells it."""
        radio = self.settings.radio
        if radio is None:
            return -np.inf
        if self.modes and "min_snr_db" not in radio.model_fields_set:
            return min(mode.snr_db for mode in self.modes)
        return radio.min_snr_db

    def index_of(self, frequency_hz: int) -> int | None:
        at = int(self.frequency_hz.searchsorted(frequency_hz))
        return at if at < self.frequency_hz.size and self.frequency_hz[at] == frequency_hz else None
