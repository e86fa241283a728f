"""The regular E layer: its critical frequency, by ITU-R P.1239."""

from datetime import datetime

import numpy as np

from skypick.physics import sun
from skypick.physics.arrays import Array, Values, floats


def foe_mhz(latitude_deg: Values, longitude_deg: Values, time: datetime, sunspot_number: float) -> Array:
    """The monthly median foE of a place and time. It knows nothing of auroral or sporadic E."""
    r12 = min(sunspot_number, 160)
    flux = 63.7 + 0.728 * r12 + 0.00089 * r12**2
    cos_latitude, tropical = np.cos(np.radians(latitude_deg)), np.abs(latitude_deg) < 32
    noon_deg = np.minimum(np.abs(latitude_deg - sun.subsolar_point_deg(time)[0]), 80)
    exponent = np.where(tropical, -1.93 + 1.92 * cos_latitude, 0.11 - 0.49 * cos_latitude)
    season = np.cos(np.radians(noon_deg)) ** exponent
    place = np.where(tropical, 23 + 116 * cos_latitude, 92 + 35 * cos_latitude)

    zenith = sun.zenith_deg(latitude_deg, longitude_deg, time)
    power = np.where(np.abs(latitude_deg) <= 12, 1.31, 1.20)
    sunlit = np.minimum(zenith, 90)
    day = np.cos(np.radians(sunlit - np.where(sunlit > 73, 6.27e-13 * (sunlit - 50) ** 8, 0))) ** power
    decay = np.maximum(-1.4 * sun.hours_since_sunset(latitude_deg, longitude_deg, time), 25.2 - 0.28 * zenith)
    light = np.where(zenith < 90, day, 0.072**power * np.exp(decay))

    fourth_power = (1 + 0.0094 * (flux - 66)) * season * place * light
    return floats(np.maximum(fourth_power, 0.004 * (1 + 0.021 * flux) ** 2) ** 0.25)
