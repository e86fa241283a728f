"""The E layer and the daylight on each path."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from skypick.forecast.observation import Observation
from skypick.physics import e_layer, noise, sun
from skypick.physics.arrays import Array, floats
from skypick.physics.geodesy import Place

_REFERENCE_SUNSPOTS = 70  # for the ratio of foE between two places, which barely depends on it
_MOST_ABOVE_MODEL = 1.3


class Sunlight(NamedTuple):
    """As in `Sky`."""

    foe_mhz: tuple[float, ...]
    darkness: float


def _foe_mhz(places: Array, observation: Observation | None, time: datetime, sunspot_number: float) -> Array:
    """foE at rows of places, the first of each row being its mid-point.

    A sounded foE is scaled by the model's ratio between the place now and the sounder then. At night that
    ratio can be large and the sounded layer auroral, so the result may pass the sounded value only as far
    as sunlight explains. A sounder of unknown place is taken to be at the mid-point.
    """
    if observation is None or (sounded := observation.sounding.foe_mhz) is None:
        return e_layer.foe_mhz(places[..., 0], places[..., 1], time, sunspot_number)
    # The sounder then had the light that a place to its west has now, so one call serves both.
    places = np.concatenate([places, places[:, :1]], axis=1)
    if observation.place:
        places[:, -1] = observation.place
    places[:, -1, 1] -= 360 * ((time - observation.sounding.time) / timedelta(days=1))
    model = e_layer.foe_mhz(places[..., 0], places[..., 1], time, _REFERENCE_SUNSPOTS)
    here, there = model[:, :-1], model[:, -1:]
    return floats(np.minimum(sounded * (here / there), np.maximum(sounded, _MOST_ABOVE_MODEL * here)))


def sunlight_on(
    paths: Sequence[tuple[Place, ...]], observation: Observation | None, time: datetime, sunspot_number: float
) -> list[Sunlight]:
    """For each path's `Path.places`. One that has none knows only the sounded foE."""
    sounded = observation and observation.sounding.foe_mhz
    found: dict[tuple[Place, ...], Sunlight] = {(): Sunlight((sounded,) if sounded else (), math.nan)}
    if placed := list(dict.fromkeys(filter(None, paths))):
        places = floats(placed)
        foe_mhz = _foe_mhz(places[:, :3], observation, time, sunspot_number)
        darkness = noise.darkness(sun.zenith_deg(places[:, 3, 0], places[:, 3, 1], time))
        found |= dict(
            zip(placed, map(Sunlight, map(tuple, foe_mhz.tolist()), darkness.tolist()), strict=True)
        )
    return [found[path] for path in paths]
