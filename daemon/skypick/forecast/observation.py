"""A station's sounding with the layer and the profile fitted to it."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from skypick.fitting import ChosenProfile, choose_profile
from skypick.forecast.heights import layer_of
from skypick.forecast.maps import Maps
from skypick.messages import FittedLayer
from skypick.physics import Layer, e_layer
from skypick.physics.arrays import Array
from skypick.physics.geodesy import Place
from skypick.physics.profile import Profile
from skypick.settings import Settings
from skypick.sounding import Sounding


@dataclass(frozen=True, eq=False)
class Observation:
    station: str
    sounding: Sounding
    layer: FittedLayer
    placed_by_config: bool = False
    foe_mhz: float | None = None
    """As sounded, or else the model's for the place; None if nothing tells it."""
    chosen: ChosenProfile | None = None

    @cached_property
    def place(self) -> Place | None:
        latitude, longitude = self.sounding.latitude_deg, self.sounding.longitude_deg
        return None if latitude is None or longitude is None else Place(latitude, longitude)

    @property
    def parabola(self) -> Layer:
        return Layer(self.layer.fof2_mhz, self.layer.h0_km, self.layer.zm_km)

    @property
    def profile(self) -> Profile | Layer:
        return self.chosen.profile if self.chosen else self.parabola

    @property
    def peak_km(self) -> float:
        return self.layer.h0_km + self.layer.zm_km

    @cached_property
    def logs(self) -> Array:
        return np.log([self.layer.fof2_mhz, self.peak_km])

    @property
    def sent(self) -> Sounding:
        """The sounding without the place that the config gave it."""
        unplaced = {"latitude_deg": None, "longitude_deg": None}
        return self.sounding.model_copy(update=unplaced) if self.placed_by_config else self.sounding

    def valid_until(self, max_age_s: float) -> datetime:
        return self.sounding.time + timedelta(seconds=max_age_s)

    def over_e_layer(self, foe_mhz: float | None) -> "Observation":
        """With the profile that the sounding has if foE is this."""
        chosen = choose_profile(self.sounding, self.layer, foe_mhz)
        layer = self.layer.model_copy(update={"profile_source": chosen.source})
        return replace(self, layer=layer, foe_mhz=foe_mhz, chosen=chosen)


def observe(
    station: str, sounding: Sounding, settings: Settings, maps: Maps | None, sunspot_number: float
) -> Observation:
    """Raises Refusal."""
    located, given = settings.located(sounding), sunspot_number if settings.sun.given else None
    layer = layer_of(located, maps, min_confidence=settings.soundings.min_confidence, sunspot_number=given)
    fitted, foe_mhz = Observation(station, located, layer, located is not sounding), located.foe_mhz
    if foe_mhz is None and fitted.place:
        foe_mhz = float(e_layer.foe_mhz(*fitted.place, located.time, sunspot_number))
    return fitted.over_e_layer(foe_mhz)
