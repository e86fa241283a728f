"""The warnings that a sky carries."""

from collections.abc import Iterable

from skypick.forecast.ahead.sounder import Sounder
from skypick.forecast.along.path import Path
from skypick.forecast.observation import Observation
from skypick.messages import SIMULATED
from skypick.physics import geodesy

SPREAD_F = "beta is a rough estimate from spread F"
UNKNOWN_SUN = "no sounding tells how active the sun is, so it is taken as middling; set sunspot_number"


def of_soundings(profiled: Observation | None, sounders: Iterable[Sounder]) -> list[str]:
    """Those of the fit whose profile is used, and whether any sounder that counts is simulated."""
    of_layer = profiled.layer.warnings if profiled else ()
    of_profile = profiled.chosen.warnings if profiled and profiled.chosen else ()
    simulated = any(each.observation.sounding.simulated for each in sounders)
    return [*of_layer, *of_profile, *[SIMULATED] * simulated]


def of_unknown_foe(path: Path) -> str:
    absorption = ", and absorption is taken as at night" if path.settings.radio else ""
    return f"foE is unknown, so E-layer screening is not checked{absorption}; give the link's tx and rx"


def of_sounder(path: Path, observation: Observation, far_km: float, *, mapped: bool) -> list[str]:
    warnings, name, listed = [], observation.station, path.settings.sounders
    if path.midpoint and not observation.place:
        warnings.append(f"the place of sounder {name} is unknown; give it under [[stations]]")
    elif path.midpoint and observation.place:
        away_km = geodesy.distance_km(path.midpoint, observation.place)
        if away_km > far_km:
            as_it_is = "" if mapped else ", and there are no monthly maps to carry its layer there"
            warnings.append(f"sounder {name} is far from the mid-point: {away_km:.0f} km{as_it_is}")
    if listed and name != listed[0]:
        warnings.append(f"the first-choice sounder {listed[0]} has no fresh sounding")
    return warnings
