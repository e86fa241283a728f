"""The ionosphere over each link: one sounder's layer, and the E layer and daylight on each path."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skypick.messages import BetaSource, FittedLayer
from skypick.physics import Irregularities, Layer, e_layer, loss, noise, sun
from skypick.physics.arrays import Array, floats
from skypick.physics.geodesy import Place
from skypick.selection.link import Batch
from skypick.settings import Settings
from skypick.sounding import Sounding

_REFERENCE_SUNSPOTS = 70  # for the ratio of foE between two places, which barely depends on it
_MOST_ABOVE_MODEL = 1.3
_LEAST_BETA, _MOST_BETA = 0.001, 0.1  # the paper's range
_LONGEST_CONTROLLED_KM = 4000  # beyond this the mid-point is a control point too


@dataclass(frozen=True, eq=False)
class Observation:
    """A station's sounding with the layer fitted to it."""

    station: str
    sounding: Sounding
    layer: FittedLayer
    placed_by_config: bool = False

    @cached_property
    def place(self) -> Place | None:
        latitude, longitude = self.sounding.latitude_deg, self.sounding.longitude_deg
        return None if latitude is None or longitude is None else Place(latitude, longitude)

    @property
    def sent(self) -> Sounding:
        """The sounding without the place that the config gave it."""
        unplaced = {"latitude_deg": None, "longitude_deg": None}
        return self.sounding.model_copy(update=unplaced) if self.placed_by_config else self.sounding

    def valid_until(self, max_age_s: float) -> datetime:
        return self.sounding.time + timedelta(seconds=max_age_s)


class Sky(NamedTuple):
    """The arrays hold a value for each link, and NaN where nothing tells the E layer or the time of day."""

    layer: Layer
    irregularities: Irregularities
    beta_source: BetaSource
    screening_foe_mhz: Array
    reflecting_foe_mhz: Array
    absorption_index: Array
    darkness: Array


def _beta(observation: Observation, settings: Settings) -> tuple[float, BetaSource]:
    sounding, configured = observation.sounding, settings.irregularities
    if sounding.beta is not None:
        return sounding.beta, "sounding"
    if configured.beta_from_spread_f and sounding.spread_f_mhz:
        estimate = 2 * sounding.spread_f_mhz / observation.layer.fof2_mhz
        return round(min(max(estimate, _LEAST_BETA), _MOST_BETA), 5), "spread_f_estimate"
    return configured.beta, "config"


def _foe_mhz(places: Array, observation: Observation, time: datetime, sunspot_number: float) -> Array:
    """foE at rows of places, the first of each row being its mid-point.

    A sounded foE is scaled by the model's ratio between the place now and the sounder then. At night that
    ratio can be large and the sounded layer auroral, so the result may pass the sounded value only as far
    as sunlight explains. A sounder of unknown place is taken to be at the mid-point.
    """
    sounded = observation.sounding.foe_mhz
    if sounded is None:
        return e_layer.foe_mhz(places[..., 0], places[..., 1], time, sunspot_number)
    # The sounder then had the light that a place to its west has now, so one call serves both.
    places = np.concatenate([places, places[:, :1]], axis=1)
    if observation.place:
        places[:, -1] = observation.place
    places[:, -1, 1] -= 360 * ((time - observation.sounding.time) / timedelta(days=1))
    model = e_layer.foe_mhz(places[..., 0], places[..., 1], time, _REFERENCE_SUNSPOTS)
    here, there = model[:, :-1], model[:, -1:]
    return floats(np.minimum(sounded * (here / there), np.maximum(sounded, _MOST_ABOVE_MODEL * here)))


def sky_over(batch: Batch, observation: Observation, time: datetime, settings: Settings) -> Sky:
    """A link without ends is taken to lie at its sounder."""
    count, sounded = len(batch.links), observation.sounding.foe_mhz
    foe = np.full((count, 3), np.nan if sounded is None else sounded)
    darkness = np.full(count, np.nan)
    around_sounder = (observation.place,) * 4 if observation.place else ()
    paths = {at: path for at, link in enumerate(batch.links) if (path := link.places or around_sounder)}
    if paths:
        placed, places = (
            list(paths),
            np.array([n for path in paths.values() for place in path for n in place]),
        )
        places = places.reshape(-1, 4, 2)
        foe[placed] = _foe_mhz(places[:, :3], observation, time, settings.sun.sunspot_number)
        darkness[placed] = noise.darkness(sun.zenith_deg(places[:, 3, 0], places[:, 3, 1], time))

    middle, ends = foe[:, 0], foe[:, 1:]
    higher_end = ends.max(axis=1)
    index = loss.absorption_index(foe).mean(axis=1)
    beta, beta_source = _beta(observation, settings)
    fitted, sizes = observation.layer, settings.irregularities
    return Sky(
        layer=Layer(fitted.fof2_mhz, fitted.h0_km, fitted.zm_km),
        irregularities=Irregularities(beta, sizes.outer_scale_m, sizes.inner_scale_m),
        beta_source=beta_source,
        screening_foe_mhz=np.where(
            batch.distance_km > _LONGEST_CONTROLLED_KM, np.maximum(middle, higher_end), higher_end
        ),
        reflecting_foe_mhz=ends.min(axis=1),
        absorption_index=np.fmax(index, loss.NIGHT_ABSORPTION_INDEX),
        darkness=darkness,
    )
