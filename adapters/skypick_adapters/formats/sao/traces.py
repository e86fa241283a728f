"""What SAO 4 and SAOXML share: their traces, their profile, and what their comments and flags say."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from itertools import compress
from typing import Any, TypeVar

from pydantic import ValidationError

from skypick import limits
from skypick.sounding import Refusal, Trace, TrueProfile
from skypick.validation import describe
from skypick_adapters.formats.records import too_many_points
from skypick_adapters.formats.values import is_placeholder, score_of_level

Numbers = Sequence[float | None]

DENSITY_PER_CM3_AT_1_MHZ = 12_400
FOE_PREDICTED = "2"
"""As ARTIST's flag 1."""
# The F1 ledge needs sunlight and is gone well before the sun is this far below the horizon.
_NIGHT_ELEVATION_DEG = -12
_STATED_SCORE = re.compile(r"confidence:\s*([0-9]{1,3})\s*%")
_E_PROFILE_ONLY, _FIRST_INVERSION_FAULT = 1, 4

_Part = TypeVar("_Part")


def unless_damaged(read: Callable[[], _Part]) -> _Part | None:
    """For a part that the record can do without."""
    try:
        return read()
    except Refusal:
        return None


def scaled_trace(
    frequency_mhz: Numbers, virtual_height_km: Numbers, filled: Sequence[bool] | None
) -> Trace | None:
    """A sounder's trace less its placeholders; None if no point is left. Raises Refusal."""
    if len(frequency_mhz) > limits.TRACE_POINTS:
        raise too_many_points()
    lists: dict[str, Sequence[object]] = {
        "frequency_mhz": frequency_mhz,
        "virtual_height_km": virtual_height_km,
    }
    if filled is not None:
        lists["filled"] = filled
    if len({len(values) for values in lists.values()}) > 1:
        counts = ", ".join(f"{len(values)} in {name}" for name, values in lists.items())
        raise Refusal("invalid", f"trace: the lists must be of equal length ({counts})")
    real = [
        bool(f and h) and not (is_placeholder("frequency_mhz", f) or is_placeholder("virtual_height_km", h))
        for f, h in zip(frequency_mhz, virtual_height_km, strict=True)
    ]
    lists = {name: list(compress(values, real)) for name, values in lists.items()}
    try:
        return Trace.model_validate(lists) if any(real) else None
    except ValidationError as error:
        raise Refusal("invalid", f"trace.{describe(error)}") from None


def true_profile(height_km: Numbers, plasma_frequency_mhz: Numbers, flag_2: str) -> TrueProfile | None:
    """Less its placeholders. None if it is damaged, or if ARTIST's flag 2 says that the inversion failed."""
    outcome = int(flag_2) if flag_2.strip().isdecimal() else 0
    if outcome == _E_PROFILE_ONLY or outcome >= _FIRST_INVERSION_FAULT:
        return None
    if len(height_km) != len(plasma_frequency_mhz):
        return None
    points = [
        (h, f)
        for h, f in zip(height_km, plasma_frequency_mhz, strict=True)
        if h and f is not None and h != 9999 and (f == 0 or not is_placeholder("frequency_mhz", f))
    ]
    try:
        profile = TrueProfile(height_km=[h for h, _ in points], plasma_frequency_mhz=[f for _, f in points])
    except ValidationError:
        return None
    return profile if any(profile.plasma_frequency_mhz) else None


def plasma_frequencies_mhz(densities: Numbers, at_1_mhz: float = DENSITY_PER_CM3_AT_1_MHZ) -> Numbers:
    return [None if n is None or n < 0 else round(math.sqrt(n / at_1_mhz), 3) for n in densities]


def artist_confidence(comments: str, flag_10: str) -> float | None:
    """The score in the comments, or else a rough one from ARTIST's flag 10."""
    stated = _STATED_SCORE.search(comments.lower())
    return float(stated[1]) if stated else score_of_level(flag_10)


def says_simulated(comments: str) -> bool:
    """SAO 4 has no field for it, so the word in a record's comments marks it."""
    return "simulated" in comments.lower()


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
