"""The sky over each link from fresh soundings."""

import math
from collections.abc import Sequence
from datetime import datetime
from functools import cache

from skypick.forecast import caveats
from skypick.forecast.ahead.sounder import STEP_S, Sounder
from skypick.forecast.along.moving import carried
from skypick.forecast.along.over_path import Climate, over_paths
from skypick.forecast.along.path import Path
from skypick.forecast.along.sunlight import sunlight_on
from skypick.forecast.fit_error import muf_sigma
from skypick.forecast.irregularities import irregularities_of
from skypick.forecast.sky import Origin, Sky
from skypick.settings import Settings

# Links whose layers differ by less than these share a profile, and so the cost of tracing it.
_FOF2_GRAIN, _PEAK_GRAIN, _FOE_GRAIN = 0.01, 0.02, 0.04


def _ratio(new: float, old: float, grain: float) -> float:
    return math.exp(round(math.log(new / old) / grain) * grain)


def sounded_skies(
    paths: Sequence[Path], sounders: Sequence[Sounder], climate: Climate, time: datetime, settings: Settings
) -> list[Sky]:
    """The first sounder's profile, carried to each mid-point and to the middle of the present step."""
    first, limits = sounders[0].observation, settings.soundings
    newest = max(sounders, key=lambda each: each.time_s)
    time_s = newest.time_s + (max(time.timestamp() - newest.time_s, 0) // STEP_S + 0.5) * STEP_S
    estimates = {each: each.while_fresh(time_s, limits.max_age_s) for each in sounders}
    overs = over_paths(paths, estimates, climate, time_s)
    places = [path.places_or(first.place) for path in paths]
    lights = sunlight_on(places, first, time, climate.sunspots.likeliest)
    irregularities, beta_source = irregularities_of(first, settings)

    skies, over_e_layer, shared_profile = [], cache(first.over_e_layer), cache(carried)
    for path, light in zip(paths, lights, strict=True):
        over, foe_mhz = overs[path], next(iter(light.foe_mhz), None)
        source = over_e_layer(round(foe_mhz, 1)) if foe_mhz and not first.foe_mhz else first
        profile = shared_profile(
            source,
            _ratio(over.fof2_mhz, first.layer.fof2_mhz, _FOF2_GRAIN),
            _ratio(over.peak_km, first.peak_km, _PEAK_GRAIN),
            _ratio(foe_mhz, first.foe_mhz, _FOE_GRAIN) if foe_mhz and first.foe_mhz else 1,
        )
        origin = Origin(
            basis="sounding",
            station=first.station,
            stations=tuple(each.name for each in sounders),
            sounding_time=newest.observation.sounding.time,
            valid_until=newest.observation.valid_until(limits.max_age_s),
            layer=source.layer,
            beta_source=beta_source,
            warnings=(
                *caveats.of_soundings(source, sounders),
                *[caveats.SPREAD_F] * (beta_source == "spread_f_estimate"),
                *[caveats.of_unknown_foe(path)] * (foe_mhz is None),
                *caveats.of_sounder(path, first, limits.far_km, mapped=bool(climate.atlas)),
            ),
        )
        fit_sigma = muf_sigma(first.layer, path.settings.length_km)
        spread = math.hypot(over.muf_sigma, 0 if math.isnan(fit_sigma) else fit_sigma)
        skies.append(Sky(profile, spread, irregularities, *light, origin, over.hop_scales))
    return skies
