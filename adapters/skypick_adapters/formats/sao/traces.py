"""Which of a sounder's traces is that of the F2 layer."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from skypick.sounding import Trace

# The F1 ledge needs sunlight and is gone well before the sun is this far below the horizon.
_NIGHT_ELEVATION_DEG = -12


def _is_night(time: datetime, latitude_deg: float | None, longitude_deg: float | None) -> bool:
    """By the mean sun, which is within 5 degrees of the true one. False if the place is not known."""
    if (
        latitude_deg is None
        or longitude_deg is None
        or not (abs(latitude_deg) <= 90 and abs(longitude_deg) <= 360)
    ):
        return False
    declination = math.radians(-23.44) * math.cos(math.tau * (time.timetuple().tm_yday + 10) / 365.25)
    hour_angle = math.radians(15 * (time.hour + time.minute / 60 - 12) + longitude_deg)
    latitude = math.radians(latitude_deg)
    sine = math.sin(latitude) * math.sin(declination)
    sine += math.cos(latitude) * math.cos(declination) * math.cos(hour_angle)
    return sine < math.sin(math.radians(_NIGHT_ELEVATION_DEG))


def f_traces(f2: Trace | None, f1: Trace | None, fields: Mapping[str, Any]) -> dict[str, Trace | None]:
    """A lone trace filed as F1 is the whole F trace at night. By day it may be just F1, and stays so."""
    if f2 is None and _is_night(fields["time"], fields.get("latitude_deg"), fields.get("longitude_deg")):
        return {"trace": f1, "f1_trace": None}
    return {"trace": f2, "f1_trace": f1}
