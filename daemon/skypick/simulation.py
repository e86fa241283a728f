"""A simulated mid-latitude sounder, for the demo and for sample data. Plausible, not a forecast."""

import math
from datetime import datetime, timedelta

import numpy as np

from skypick.fitting.ionogram.geomagnetic import field_at
from skypick.fitting.ionogram.parabola import e_layer_delay_km, virtual_height_km
from skypick.physics import Layer, e_layer, sun
from skypick.sounding import Sounding, Trace

_NIGHT = Layer(fof2_mhz=3.6, h0_km=265.0, zm_km=75.0)
_NOON = Layer(fof2_mhz=9.0, h0_km=190.0, zm_km=105.0)
_LAG = timedelta(hours=1)  # the F layer builds up and decays more slowly than the sun moves
_SUNSPOT_NUMBER = 80

# A common programme of a digital sounder.
_LOWEST_MHZ = 1.5
_STEP_MHZ = 0.05
_RANGE_STEP_KM = 2.5
_NOISE_KM = 1.5
_LOST_SHARE = 0.05


def simulated_layer(time: datetime, latitude_deg: float, longitude_deg: float) -> Layer:
    """The true layer behind `simulate_sounding`: a smooth blend of a night and a noon layer."""
    sunlight = math.cos(math.radians(float(sun.zenith_deg(latitude_deg, longitude_deg, time - _LAG))))
    day = (1 + math.tanh(3 * (sunlight - 0.1))) / 2
    return Layer._make(night + day * (noon - night) for night, noon in zip(_NIGHT, _NOON, strict=True))


def simulate_sounding(
    time: datetime,
    rng: np.random.Generator,
    *,
    station: str = "SIM",
    latitude_deg: float = 50.0,
    longitude_deg: float = 10.0,
) -> Sounding:
    """A noisy O trace of the F layer with a few echoes lost, and foE. `time` must carry its zone."""
    layer = simulated_layer(time, latitude_deg, longitude_deg)
    fof2_mhz = float(layer.fof2_mhz) * (1 + rng.normal(0, 0.005))
    foe_mhz = float(e_layer.foe_mhz(latitude_deg, longitude_deg, time, _SUNSPOT_NUMBER))
    field = field_at(latitude_deg, longitude_deg)

    steps = np.arange(math.ceil(max(_LOWEST_MHZ, 1.05 * foe_mhz) / _STEP_MHZ), 0.999 * fof2_mhz / _STEP_MHZ)
    frequency_mhz = _STEP_MHZ * steps[rng.random(steps.size) > _LOST_SHARE]
    height_km = virtual_height_km(frequency_mhz, np.array([fof2_mhz, layer.h0_km, layer.zm_km]), field)
    height_km += e_layer_delay_km(frequency_mhz, foe_mhz) + rng.normal(0, _NOISE_KM, frequency_mhz.size)
    return Sounding(
        station=station,
        time=time,
        trace=Trace(
            frequency_mhz=frequency_mhz.round(3).tolist(),
            virtual_height_km=(_RANGE_STEP_KM * np.round(height_km / _RANGE_STEP_KM)).tolist(),
            filled=None,
        ),
        foe_mhz=round(foe_mhz, 2),
        gyrofrequency_mhz=round(field.gyrofrequency_mhz, 2),
        dip_deg=round(field.dip_deg, 1),
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        simulated=True,
    )
