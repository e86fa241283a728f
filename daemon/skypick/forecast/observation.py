"""A station's sounding with the layer fitted to it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from skypick.messages import FittedLayer
from skypick.physics.geodesy import Place
from skypick.sounding import Sounding

SIMULATED = "the sounding is simulated"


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
