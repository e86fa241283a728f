"""Links and skies with the paper's figures as defaults, and the advice that they give."""

import math
from datetime import UTC, datetime

from skypick.forecast.sky import Origin, Sky
from skypick.messages import FittedLayer
from skypick.physics import Irregularities, Layer
from skypick.physics.profile import Profile
from skypick.selection.advice import advise
from skypick.selection.case import Case
from skypick.selection.link import Link
from skypick.settings import LinkSettings
from tests.physics import paper, stepping

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
HF = [{"from_mhz": 2, "to_mhz": 30, "step_khz": 100}]
STRONG = {"power_w": 1000, "tx_gain_dbi": 10, "rx_gain_dbi": 10}
DAY, NIGHT = Profile(*stepping.DAY.table()), Profile(*stepping.NIGHT.table())
ERRORS = {"fof2_sigma_mhz": 0.05, "h0_sigma_km": 6, "zm_sigma_km": 8, "correlations": (-0.4, 0.6, -0.8)}


def link(name="east", **keys):
    candidates = {} if "bands" in keys else {"frequencies_mhz": paper.FREQUENCIES_MHZ}
    keys = {"name": name, "distance_km": paper.DISTANCE_KM, **candidates, **keys}
    return Link(LinkSettings.model_validate(keys))


def sky(profile=paper.LAYER, *, errors=None, spread=0.05, beta=0.01, foe_mhz=None, hop_scales=()):
    """`errors` are the sigmas and correlations that a fit would give the layer."""
    bare = isinstance(profile, Layer)
    layer = FittedLayer(**profile._asdict(), source="given", **errors or {}) if bare else None
    origin = Origin("sounding", "A", ("A",), NOON, NOON, layer, "config", ())
    foe_mhz = foe_mhz or (() if bare else (profile.foe_mhz,))
    return Sky(profile, spread, Irregularities(beta), foe_mhz, math.nan, origin, hop_scales)


def scaled(profile, factor):
    return Profile(profile.height_km, profile.plasma_frequency_mhz * factor)


def advice(one_link, over=None, **more):
    return advise([Case(one_link, over or sky(), **more)], "test", with_candidates=True)[0]


def recommend(one_link, over=None, **more):
    return advice(one_link, over, **more).recommendation


def reasons(one_advice):
    return [row["reason"] for row in one_advice.candidates]


def by_name(said):
    return {(ray.kind, ray.hops): ray for ray in said.other_rays}
