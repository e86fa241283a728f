"""Links and soundings with the paper's figures as defaults, and the advice that they give."""

from datetime import UTC, datetime

from skypick.service import Moment, Service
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


def recommend(one_link, sounded=None, *, time=None, maps=None, **tables):
    """What a service that has had this one sounding says at `time`."""
    sounded = sounded or sounding()
    service = Service(Settings.model_validate({"links": [one_link], **tables}), maps=maps)
    now = Moment.at(time or sounded.time)
    assert service.receive(sounded, now).kind == "accepted"
    return service.advance(now)[0].recommendation
