import json
import tomllib

import pytest
from jsonschema import Draft202012Validator

from tests.support import schemas
from tests.support.station import PAPER_LINK, sounding


def committed(name):
    return json.loads(schemas.path_of(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", schemas.MODELS)
def test_a_schema_matches_its_model(name):
    assert committed(name) == schemas.generated(name), "run `make schemas`"
    Draft202012Validator.check_schema(committed(name))


def test_the_schema_of_a_report():
    reports, heard = (
        Draft202012Validator(committed("report")),
        {"time": "2026-03-15T12:00:00Z", "frequency_hz": 7e6},
    )
    reports.validate(heard | {"snr_db": 12, "power_w": 50})
    reports.validate(heard | {"heard": False})
    assert not reports.is_valid(heard | {"snr_db": 999})
    assert not reports.is_valid({"snr_db": 12})


def test_the_schemas_accept_the_good_and_refuse_the_bad(cli):
    config, soundings, advice = (
        Draft202012Validator(committed(n)) for n in ("config", "sounding", "recommendation")
    )
    station = schemas.FOLDER / "station.toml"
    config.validate(tomllib.loads(station.read_text(encoding="utf-8")))
    assert not config.is_valid({"links": [PAPER_LINK | {"max_hop": 2}]})
    assert not config.is_valid({"links": [PAPER_LINK | {"max_hops": 0}]})
    assert not config.is_valid({"links": [PAPER_LINK | {"distance_km": -1}]})
    soundings.validate(sounding(unknown="ignored"))
    assert not soundings.is_valid(sounding(fof2_mhz=-1))
    planned = cli("plan", "--fof2", 7, "--h0", 200, "--zm", 90, "--config", station, "--json").objects
    assert len(planned) == 3
    for each in planned:
        advice.validate(each)
        assert not advice.is_valid(each | {"status": "fine"})
