"""The sky over each link as it is expected at any time, from the sounders' histories or the maps alone."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache

from skypick.fitting import layered_profile
from skypick.forecast import caveats
from skypick.forecast.ahead.history import WEEK_S
from skypick.forecast.ahead.sounder import Sounder
from skypick.forecast.along.over_path import Climate, OverPath, over_paths
from skypick.forecast.along.path import Path
from skypick.forecast.along.sunlight import sunlight_on
from skypick.forecast.irregularities import irregularities_of
from skypick.forecast.observation import Observation
from skypick.forecast.sky import Origin, Sky
from skypick.messages import FittedLayer
from skypick.physics import Layer
from skypick.physics.profile import Profile
from skypick.settings import Settings

_PEAK_PER_ZM = 3.5
_ZM_SIGMA = 0.35


def _layer(over: OverPath, last: Observation | None, *, bare: bool) -> FittedLayer:
    """Of the usual shape, since an old profile's details say nothing of another hour. A given shape stays."""
    given = last and last.layer.source == "given"
    zm_km = over.peak_km * (last.layer.zm_km / last.peak_km if last and given else 1 / _PEAK_PER_ZM)
    h0_sigma_km = math.hypot(over.peak_sigma * over.peak_km, _ZM_SIGMA * zm_km)
    return FittedLayer(
        fof2_mhz=round(over.fof2_mhz, 3),
        h0_km=round(over.peak_km - zm_km, 1),
        zm_km=round(zm_km, 1),
        source="estimated" if last else "map",
        fof2_sigma_mhz=round(over.fof2_sigma * over.fof2_mhz, 3),
        h0_sigma_km=round(h0_sigma_km, 1),
        zm_sigma_km=round(_ZM_SIGMA * zm_km, 1),
        correlations=(0, 0, round(-_ZM_SIGMA * zm_km / h0_sigma_km, 3)),
        profile_source="parabola" if bare else "layer",
    )


def _profile(fof2_mhz: float, h0_km: float, zm_km: float, foe_mhz: float | None) -> Profile | Layer:
    parabola = Layer(fof2_mhz, h0_km, zm_km)
    return layered_profile(parabola, foe_mhz) if foe_mhz else parabola


def expected_skies(
    paths: Sequence[Path],
    sounders: Sequence[Sounder],
    climate: Climate,
    time: datetime,
    valid_until: datetime,
    settings: Settings,
) -> list[Sky | None]:
    """For advice that is centred on `time`. The first sounder counts most.

    None for a link of which neither the sounders nor the maps tell this time.
    """
    time_s, standing_s = time.timestamp(), 2 * (valid_until - time).total_seconds()
    estimates = {each: estimate for each in sounders if (estimate := each.ahead(time_s, standing_s))}
    overs = over_paths(paths, estimates, climate, time_s)
    last = next((each.observation for each in estimates), None)
    newest = max((each.observation.sounding.time for each in estimates), default=None)
    places = [path.places_or(last.place if last else None) for path in overs]
    lights = sunlight_on(places, None, time, climate.sunspots.likeliest)
    irregularities, beta_source = irregularities_of(None, settings)

    skies, shared_profile = {}, cache(_profile)
    for (path, over), light in zip(overs.items(), lights, strict=True):
        layer = _layer(over, last, bare=not light.foe_mhz)
        origin = Origin(
            basis="forecast" if newest and time - newest <= timedelta(seconds=WEEK_S) else "climatology",
            station=last.station if last else None,
            stations=tuple(each.name for each in estimates),
            sounding_time=newest,
            valid_until=valid_until,
            layer=layer,
            beta_source=beta_source,
            warnings=(
                *caveats.of_soundings(None, estimates),
                *[caveats.of_unknown_foe(path)] * (not light.foe_mhz),
                *[caveats.UNKNOWN_SUN] * (not estimates and not climate.sunspots.weight),
            ),
        )
        profile = shared_profile(layer.fof2_mhz, layer.h0_km, layer.zm_km, next(iter(light.foe_mhz), None))
        skies[path] = Sky(profile, over.muf_sigma, irregularities, *light, origin, over.hop_scales)
    return [skies.get(path) for path in paths]
