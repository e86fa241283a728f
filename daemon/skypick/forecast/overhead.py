"""The sky over links from one sounder: its profile, and the E layer and daylight on each path."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from skypick.fitting import fit_profile
from skypick.forecast.fit_error import muf_sigma
from skypick.forecast.observation import SIMULATED, Observation
from skypick.forecast.sky import Origin, Sky
from skypick.messages import BetaSource
from skypick.physics import Irregularities, Layer, e_layer, geodesy, noise, sun
from skypick.physics.arrays import Array, floats
from skypick.physics.geodesy import Place
from skypick.physics.profile import Profile
from skypick.settings import LinkSettings, Settings

_REFERENCE_SUNSPOTS = 70  # for the ratio of foE between two places, which barely depends on it
_MOST_ABOVE_MODEL = 1.3
_LEAST_BETA, _MOST_BETA = 0.001, 0.1  # the paper's range
_CHANGE_SIGMA = 0.05  # of the logarithm of the MUF, from one sounding to the next


def _beta(observation: Observation, settings: Settings) -> tuple[float, BetaSource]:
    sounding, configured = observation.sounding, settings.irregularities
    if sounding.beta is not None:
        return sounding.beta, "sounding"
    if configured.beta_from_spread_f and sounding.spread_f_mhz:
        estimate = 2 * sounding.spread_f_mhz / observation.layer.fof2_mhz
        return round(min(max(estimate, _LEAST_BETA), _MOST_BETA), 5), "spread_f_estimate"
    return configured.beta, "config"


def _foe_mhz(places: Array, observation: Observation, time: datetime, sunspot_number: float) -> Array:
    """foE at rows of places, the first of each row being its mid-point.

    A sounded foE is scaled by the model's ratio between the place now and the sounder then. At night that
    ratio can be large and the sounded layer auroral, so the result may pass the sounded value only as far
    as sunlight explains. A sounder of unknown place is taken to be at the mid-point.
    """
    sounded = observation.sounding.foe_mhz
    if sounded is None:
        return e_layer.foe_mhz(places[..., 0], places[..., 1], time, sunspot_number)
    # The sounder then had the light that a place to its west has now, so one call serves both.
    places = np.concatenate([places, places[:, :1]], axis=1)
    if observation.place:
        places[:, -1] = observation.place
    places[:, -1, 1] -= 360 * ((time - observation.sounding.time) / timedelta(days=1))
    model = e_layer.foe_mhz(places[..., 0], places[..., 1], time, _REFERENCE_SUNSPOTS)
    here, there = model[:, :-1], model[:, -1:]
    return floats(np.minimum(sounded * (here / there), np.maximum(sounded, _MOST_ABOVE_MODEL * here)))


def _path_warnings(
    link: LinkSettings, midpoint: Place | None, observation: Observation, *, foe_known: bool, far_km: float
) -> list[str]:
    warnings = []
    if not foe_known:
        absorption = ", and absorption is taken as at night" if link.radio else ""
        warnings.append(
            f"foE is unknown, so E-layer screening is not checked{absorption}; give the link's tx and rx"
        )
    if midpoint and not observation.place:
        warnings.append(f"the place of sounder {observation.station} is unknown; give it under [[stations]]")
    elif midpoint and observation.place:
        away_km = geodesy.distance_km(midpoint, observation.place)
        if away_km > far_km:
            warnings.append(f"sounder {observation.station} is far from the mid-point: {away_km:.0f} km")
    if link.sounders and observation.station != link.sounders[0]:
        warnings.append(f"the first-choice sounder {link.sounders[0]} has no fresh sounding")
    return warnings


def skies_over(
    links: Sequence[tuple[LinkSettings, tuple[Place, ...]]],
    observation: Observation,
    time: datetime,
    settings: Settings,
) -> list[Sky]:
    """Each link comes with its mid-point, control points and receiver. One without lies at its sounder."""
    sounding, sunspots = observation.sounding, settings.sun.sunspot_number
    beta, beta_source = _beta(observation, settings)
    sizes = Irregularities(beta, settings.irregularities.outer_scale_m, settings.irregularities.inner_scale_m)
    warnings = list(observation.layer.warnings)
    warnings += [SIMULATED] * sounding.simulated
    warnings += ["beta is a rough estimate from spread F"] * (beta_source == "spread_f_estimate")

    @cache
    def sunlight(places: tuple[Place, ...]) -> tuple[tuple[float, ...], float]:
        if not places:
            return (sounding.foe_mhz,) if sounding.foe_mhz else (), math.nan
        foe_mhz = _foe_mhz(floats([places[:3]]), observation, time, sunspots)[0]
        return tuple(foe_mhz.tolist()), float(noise.darkness(sun.zenith_deg(*places[3], time)))

    @cache
    def profile_under(foe_mhz: float | None) -> Profile | Layer:
        return fit_profile(sounding, observation.layer, foe_mhz)

    skies, at_sounder = [], (observation.place,) * 4 if observation.place else ()
    for link, places in links:
        foe_mhz, darkness = sunlight(places or at_sounder)
        sounder_foe_mhz = sounding.foe_mhz or next(iter(sunlight(at_sounder or places)[0]), None)
        on_path = _path_warnings(
            link,
            next(iter(places), None),
            observation,
            foe_known=bool(foe_mhz),
            far_km=settings.soundings.far_km,
        )
        origin = Origin(
            basis="sounding",
            station=observation.station,
            stations=(observation.station,),
            sounding_time=sounding.time,
            valid_until=observation.valid_until(settings.soundings.max_age_s),
            layer=observation.layer,
            beta_source=beta_source,
            warnings=(*warnings, *on_path),
        )
        fit_sigma = muf_sigma(observation.layer, link.length_km)
        spread = math.hypot(_CHANGE_SIGMA, 0 if math.isnan(fit_sigma) else fit_sigma)
        skies.append(Sky(profile_under(sounder_foe_mhz), spread, sizes, foe_mhz, darkness, origin))
    return skies
