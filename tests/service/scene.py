"""Links and soundings with the paper's figures as defaults, and the advice that they give."""

from datetime import UTC, datetime

from skypick.fitting import fit_layer
from skypick.forecast.observation import Observation
from skypick.forecast.overhead import skies_over
from skypick.selection.advice import advise
from skypick.selection.case import Case
from skypick.selection.link import Link
from skypick.settings import Settings
from skypick.sounding import Sounding
from tests.physics import paper

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
MIDNIGHT = datetime(2026, 3, 15, tzinfo=UTC)
MERIDIAN = {"tx": [30, 20], "rx": [56.98, 20]}  # 3000 km
MIDDLE = {"latitude_deg": 43.49, "longitude_deg": 20}
DAY_LAYER = {"fof2_mhz": 8, "h0_km": 200, "zm_km": 100}
HF = [{"from_mhz": 2, "to_mhz": 30, "step_khz": 100}]


def link(name="east", **keys):
    path = {} if "tx" in keys else {"distance_km": paper.DISTANCE_KM}
    candidates = {} if "bands" in keys else {"frequencies_mhz": paper.FREQUENCIES_MHZ}
    return {"name": name, **path, **candidates, **keys}


def sounding(**fields):
    return Sounding.model_validate({"station": "A", "time": NOON, **paper.LAYER._asdict(), **fields})


def advise_all(links, sounded=None, *, errors=None, tuning=None, time=None, rows=True, **tables):
    """`errors` are the sigmas and correlations that a fit would give the layer."""
    settings, sounded = Settings.model_validate({"links": links, **tables}), sounded or sounding()
    observation = Observation("A", sounded, fit_layer(sounded).model_copy(update=errors))
    links = [Link(each) for each in settings.links]
    skies = skies_over(
        [(each.settings, each.places) for each in links], observation, time or sounded.time, settings
    )
    cases = [Case(each, sky, tuning) for each, sky in zip(links, skies, strict=True)]
    return advise(cases, "test", with_candidates=rows)


def advice(one_link, sounded=None, **options):
    return advise_all([one_link], sounded, **options)[0]


def recommend(one_link, sounded=None, **options):
    return advice(one_link, sounded, rows=False, **options).recommendation


def reasons(one_advice):
    return [row["reason"] for row in one_advice.candidates]
