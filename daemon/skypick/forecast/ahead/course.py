"""The course of the layer over one station: the monthly map's, and the station's own departure from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from skypick.forecast import sunspots
from skypick.forecast.ahead.history import History
from skypick.forecast.ahead.process import Forecast
from skypick.forecast.maps import Atlas, at_sunspots
from skypick.physics.arrays import Array, floats
from skypick.physics.geodesy import Place


@dataclass(frozen=True, eq=False)
class Course:
    """From soundings in the order of time, about one an hour. The work is done when first asked for."""

    soundings: History
    place: Place | None
    atlas: Atlas | None
    sunspot_number: float | None
    """The config's. Without it, the soundings tell."""

    def is_same(self, other: Self) -> bool:
        setting = (self.place, self.atlas, self.sunspot_number)
        same_setting = setting == (other.place, other.atlas, other.sunspot_number)
        return same_setting and np.array_equal(self.soundings.rows, other.soundings.rows)

    @cached_property
    def sunspots(self) -> sunspots.Sunspots:
        if self._own_levels is None:
            return sunspots.UNKNOWN
        return sunspots.implied_by(self._own_levels, self.soundings.layers[:, 0])

    @cached_property
    def forecast(self) -> Forecast:
        anomalies = np.log(self.soundings.layers) - self._usual(self._own_levels)
        return Forecast(self.soundings.time_s, anomalies, mapped=self._own_levels is not None)

    def usual(self, time_s: Array) -> Array:
        """The map's layer, or without a map the station's median."""
        return self._usual(self._levels(time_s))

    def expected(self, time_s: Array) -> Array:
        return self.usual(time_s) + self.forecast.anomaly(time_s)

    @cached_property
    def _own_levels(self) -> Array | None:
        return self._levels(self.soundings.time_s)

    def _levels(self, time_s: Array) -> Array | None:
        return self.atlas.levels(*self.place, time_s) if self.atlas and self.place else None

    def _usual(self, levels: Array | None) -> Array:
        if levels is None:
            return floats(np.log(np.median(self.soundings.layers, axis=0)))
        number = self.sunspots.likeliest if self.sunspot_number is None else self.sunspot_number
        return floats(np.log(at_sunspots(levels, number)))
