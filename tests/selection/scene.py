"""Links and skies with the paper's figures as defaults, and the advice that they give."""

import math
from datetime import UTC, datetime

from skypick.forecast.sky import Origin, Sky
from skypick.messages import FittedLayer
from skypick.physics import Irregularities, Layer
from skypick.selection.advice import advise
from skypick.selection.case import Case
from skypick.selection.link import Link
from skypick.settings import LinkSettings
from tests.physics import paper

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
HF = [{"from_mhz": 2, "to_mhz": 30, "step_khz": 100}]
STRONG = {"power_w": 1000, "tx_gain_dbi": 10, "rx_gain_dbi": 10}


def link(name="east", **keys):
    candidates = {} if "bands" in keys else {"frequencies_mhz": paper.FREQUENCIES_MHZ}
    return Link(
        LinkSettings.model_validate({"name": name, "distance_km": paper.DISTANCE_KM, **candidates, **keys})
    )


def sky(profile=paper.LAYER, *, errors=None, spread=0.05, beta=0.01, foe_mhz=None, hop_scales=()):
    """`errors` are the sigmas and correlations that a fit would give the layer."""
    bare = isinstance(profile, Layer)
    layer = FittedLayer(**profile._asdict(), source="given", **errors or {}) if bare else None
    origin = Origin("sounding", "A", ("A",), NOON, NOON, layer, "config", ())
    foe_mhz = foe_mhz or (() if bare else (profile.foe_mhz,))
    return Sky(profile, spread, Irregularities(beta), foe_mhz, math.nan, origin, hop_scales)


def advice(one_link, over=None, **more):
    return advise([Case(one_link, over or sky(), **more)], "test", with_candidates=True)[0]


def recommend(one_link, over=None, **more):
    return advice(one_link, over, **more).recommendation


def reasons(one_advice):
    return [row["reason"] for row in one_advice.candidates]
