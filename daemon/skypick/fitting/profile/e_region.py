"""The E layer and the valley above it."""

from typing import NamedTuple

import numpy as np

from skypick.fitting.echoes.points import Echoes
from skypick.fitting.ionogram.geomagnetic import MagneticField
from skypick.fitting.ionogram.parabola import delay_kernel, parabola_delay
from skypick.physics.arrays import Array

_BASE_KM, _BASE_SIGMA_KM = 90.0, 2.5
_HALF_THICKNESS_KM, _HALF_THICKNESS_SIGMA_KM = 20.0, 6.0
_BASE_RANGE_KM, _HALF_THICKNESS_RANGE_KM = (80.0, 115.0), (5.0, 30.0)
_HIGHEST_PEAK_KM = 125.0
_ECHO_SIGMA_KM = 3.0
_CUSP_WIDTH = 0.05  # of foE: closer than this, the height says more of the layer's shape than of its place
_FEWEST_ECHOES = 3

# From the base to the peak, as shares of the half thickness.
_RISE = np.array([0, 0.03, 0.1, 0.2, 0.32, 0.45, 0.58, 0.7, 0.8, 0.88, 0.95, 1])
# From the E peak to where the plasma frequency is foE again, as shares of the valley's width and depth.
_ACROSS = np.array([0.06, 0.14, 0.25, 0.4, 0.6, 0.75, 0.88, 1])
_DIP = np.array([0.07, 0.35, 0.8, 1, 1, 0.8, 0.45, 0])

# The valley opens as the sun sets and foE falls.
_VALLEY_AT_FOE_MHZ = (0.5, 0.8, 1.3, 2.0, 3.5)
_VALLEY_WIDTH_KM = (100.0, 75.0, 45.0, 24.0, 12.0)
_VALLEY_DEPTH = (0.58, 0.47, 0.16, 0.07, 0.04)  # of foE


class ELayer(NamedTuple):
    """A parabola."""

    foe_mhz: float
    base_km: float = _BASE_KM
    half_thickness_km: float = _HALF_THICKNESS_KM

    @property
    def peak_km(self) -> float:
        return self.base_km + self.half_thickness_km

    @property
    def usual_valley_km(self) -> float:
        return float(np.interp(self.foe_mhz, _VALLEY_AT_FOE_MHZ, _VALLEY_WIDTH_KM))

    def points(self) -> tuple[Array, Array]:
        """Heights and plasma frequencies from the base to the peak."""
        return self.base_km + self.half_thickness_km * _RISE, self.foe_mhz * np.sqrt(_RISE * (2 - _RISE))

    def valley_points(self) -> tuple[Array, Array]:
        """Shares of the valley's width, and the plasma frequencies there. The E peak is not among them."""
        depth = np.interp(self.foe_mhz, _VALLEY_AT_FOE_MHZ, _VALLEY_DEPTH)
        return _ACROSS, self.foe_mhz * (1 - depth * _DIP)


def fit_e_layer(trace: Echoes, foe_mhz: float, field: MagneticField) -> ELayer:
    """The parabola through the echoes under foE. Where they say little it keeps its usual place."""
    f, h, _ = trace.where(trace.frequency_mhz < 0.995 * foe_mhz)
    if f.size < _FEWEST_ECHOES:
        return ELayer(foe_mhz)
    delay = parabola_delay(f, np.array([foe_mhz]), delay_kernel(f, field))[0]
    weight = 1 / (_ECHO_SIGMA_KM * np.hypot(1, _CUSP_WIDTH / (1 - f / foe_mhz)))
    prior = np.diag([1 / _BASE_SIGMA_KM, 1 / _HALF_THICKNESS_SIGMA_KM])
    design = np.vstack([np.column_stack([weight, weight * delay]), prior])
    wanted = np.concatenate([weight * h, prior @ [_BASE_KM, _HALF_THICKNESS_KM]])
    base_km, half_km = np.linalg.solve(design.T @ design, design.T @ wanted).tolist()
    base_km = min(max(base_km, _BASE_RANGE_KM[0]), _BASE_RANGE_KM[1])
    half_km = min(max(half_km, _HALF_THICKNESS_RANGE_KM[0]), _HALF_THICKNESS_RANGE_KM[1])
    return ELayer(foe_mhz, base_km, min(half_km, _HIGHEST_PEAK_KM - base_km))
