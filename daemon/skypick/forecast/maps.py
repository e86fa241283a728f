"""The monthly median F2 layer of the whole Earth, and the port by which it reaches the core."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates

from skypick.physics.arrays import Array, Values, floats, weighted_median

LATITUDES_DEG = np.linspace(-90, 90, 73)
LONGITUDES_DEG = np.arange(0, 360, 10.0)
LOCAL_HOURS = LONGITUDES_DEG / 15  # by local time, neighbours in longitude differ little
SUNSPOT_LEVELS = (0, 100)
UNITS = (0.001, 0.1)  # of the table: foF2 in kHz, the peak's height in 100 m
SHAPE = (len(SUNSPOT_LEVELS), len(UNITS), 12, LOCAL_HOURS.size, LATITUDES_DEG.size, LONGITUDES_DEG.size)
MOST_SUNSPOTS = 160  # foF2 grows no further, ITU-R P.1239

_YEAR_S = 365.2425 * 86_400
_LEAST = (1.0, 180.0)  # MHz and km; carried past the higher level, a map can fall further than a layer does


@dataclass(frozen=True, eq=False)
class Atlas:
    """CCIR's maps, by sunspot level, quantity, month, local time, latitude and longitude."""

    table: NDArray[np.uint16]

    def levels(self, latitude_deg: Values, longitude_deg: Values, time_s: Values) -> Array:
        """foF2 in MHz and the peak's height in km along the last axis, and the two levels along the first.

        The arguments broadcast. `time_s` is Unix time. A month's map stands for the middle of the month.
        """
        month = time_s % _YEAR_S / _YEAR_S * 12 - 0.5
        hour = (time_s % 86_400 / 3600 + longitude_deg / 15) / LOCAL_HOURS[1]
        row = (latitude_deg - LATITUDES_DEG[0]) / (LATITUDES_DEG[1] - LATITUDES_DEG[0])
        cells = np.array(np.broadcast_arrays(month, hour, row, longitude_deg / LONGITUDES_DEG[1]))
        values = [
            map_coordinates(grid, cells.reshape(4, -1), float, order=1, mode="grid-wrap")
            for grid in self.table.reshape(-1, *SHAPE[2:])
        ]
        return floats(np.moveaxis(np.reshape(values, (*SHAPE[:2], *cells.shape[1:])), 1, -1) * UNITS)


def at_sunspots(levels: Array, sunspot_number: float) -> Array:
    """The maps are linear in the smoothed sunspot number R12, on its scale of before 2015."""
    quiet, active = levels
    share = min(sunspot_number, MOST_SUNSPOTS) / SUNSPOT_LEVELS[1]
    return floats(np.maximum(quiet + share * (active - quiet), _LEAST))


def sunspots_of(levels: Array, fof2_mhz: Array) -> float:
    """The sunspot number at which the maps lie over half of these soundings and under the other half.

    Each sounding counts by how much its foF2 depends on the sun, which on a winter night is hardly at all.
    """
    quiet, active = levels[..., 0]
    rise = np.maximum(active - quiet, UNITS[0])
    each = SUNSPOT_LEVELS[1] * (fof2_mhz - quiet) / rise
    return min(max(weighted_median(each, rise / quiet), 0), MOST_SUNSPOTS)


class Maps(Protocol):
    @property
    def pending(self) -> bool:
        """Whether the atlas has been asked for and is on its way."""

    def atlas(self) -> Atlas | None:
        """None until it has come, and if it cannot be had. Ask only when there is a place to look up."""
