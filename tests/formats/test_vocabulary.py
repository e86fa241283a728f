"""JSON, tables and sounders' lists know the same names, and read a value in the same way."""

import json

import pytest

from skypick_adapters.formats.names import _SPELLINGS, SCALAR_FIELDS
from tests.formats.outcomes import NOON, refusal, sounding, soundings, stated

TIME = "2026-03-15T12:00:00Z"


def as_json(cells):
    return json.dumps({"time": TIME} | cells)


def as_table(cells):
    return f"time;{';'.join(cells)}\n{TIME};{';'.join(cells.values())}\n"


def as_list(cells):
    return "# URSI-Code SIM01\n" + as_table(cells)


def outcomes(cells):
    """What each kind of file gives for the same cells."""
    return [stated(sounding(write(cells), station="SIM01")) for write in (as_json, as_table, as_list)]


@pytest.mark.parametrize("field", sorted(SCALAR_FIELDS))
def test_every_name_of_a_field_counts_in_every_kind_of_file(field):
    value = {"d_km": "1500", "confidence_level": "33", "beta": "0.02"}.get(field)
    value = value or ("250" if field.endswith("_km") else "2.25")
    others = {"fof2_mhz": "6", "hmf2_km": "300"} | ({"MD": "3"} if field == "d_km" else {})
    others.pop(field, None)
    expected = outcomes(others | {field: value})[0]
    assert expected != stated(sounding(as_json(others), station="SIM01"))
    for name in _SPELLINGS[field].split(", "):
        assert outcomes(others | {name: value}) == [expected] * 3, name


NO_READING = ("-1", "-1.00", "-9.9", "0", "999", "9999.000", "999.9", "---", "*****", "//", "n/a", "NaN", "C")


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("foE", ("3.6", "3,6", "3600 kHz", "3.6F", "3.6 UF", "3.6 U F", "U3.6F", "3.6U"), {"foe_mhz": 3.6}),
        ("foE", (*NO_READING, "9.99", "99.9", "3.6DF", "3.6EB"), {}),
        ("yF2", NO_READING, {}),
        ("yF2", ("99.9",), {"yf2_km": 99.9}),
        ("lat", ("-40.5", "40.5S", "S40.5", "40°30'S", "40 30 00 S", "40,5 ю.ш."), {"latitude_deg": -40.5}),
        ("lat", ("-1",), {"latitude_deg": -1}),
        ("lon", ("105.3W", "254.7", "254.7E"), {"longitude_deg": -105.3}),
        ("lon (°W)", ("105.3",), {"longitude_deg": -105.3}),
        ("CS", ("0",), {"confidence": 0}),
        ("CS", ("999", "100%"), {"confidence": 100}),
        ("CS", ("-1",), {}),
        ("C-level", ("24",), {"confidence": 25}),
        ("MUF(D)", ("18", "3"), {"m3000": 3}),
    ],
)
def test_a_value_means_the_same_in_every_kind_of_file(name, cells, expected):
    base = {"station": "SIM01", "time": NOON, "fof2_mhz": 6, "hmf2_km": 300}
    for cell in cells:
        assert outcomes({"foF2": "6", name: cell, "hmF2": "300"}) == [base | expected] * 3, cell


@pytest.mark.parametrize("write", [as_json, as_table, as_list])
@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"foF2": "057UF"}, "may be in tenths of a MHz; write it as 5.7"),
        ({"foF2": "6", "lat": "-40S"}, "a sign or a letter for the hemisphere, not both"),
        ({"foF2": "6", "lon": "(37.3)"}, "longitude_deg: must be a number"),
        ({"foF2": "6", "lat": "40E"}, "latitude_deg: must be a number"),
    ],
)
def test_a_doubtful_value_is_refused_in_every_kind_of_file(write, cells, message):
    assert message in refusal(write(cells))


@pytest.mark.parametrize(("o", "x"), [("O", "X"), ("o", "x"), (90, -90)])
def test_the_x_wave_is_left_out_of_a_trace(o, x):
    table = f"time,f,h,pol\n{TIME},2,200,{o}\n{TIME},2.5,190,{x}\n{TIME},3,220,{o}\n"
    points = {"f": [2, 2.5, 3], "h": [200, 190, 220], "pol": [o, x, o]}
    for text in (table, as_json({"trace": points}), as_json(points)):
        assert stated(sounding(text).trace) == {"frequency_mhz": [2, 3], "virtual_height_km": [200, 220]}


def test_json_may_group_its_values_and_spell_its_parts_freely():
    points = {"frequency_mhz": [2, 3], "virtual_height_km": [100, 110]}
    record = {
        "station": {"code": "SIM01", "lat": 55.5},
        "location": {"lon": 37.3},
        "characteristics": {"foF2": 6, "CS": 5},
        "predicted": {"foE": 3},
        "E trace": points,
        "F2Trace": points,
        "Profile": {"altitude": [200, 300], "Plasma frequency": [3, 6]},
    }
    assert stated(sounding(as_json(record))) == {
        "station": "SIM01",
        "time": NOON,
        "latitude_deg": 55.5,
        "longitude_deg": 37.3,
        "fof2_mhz": 6,
        "confidence": 5,
        "trace": points,
        "e_trace": points,
        "profile": {"height_km": [200, 300], "plasma_frequency_mhz": [3, 6]},
    }


@pytest.mark.parametrize(
    "above",
    [
        "Latitude: 40.0N\nLongitude: 105.3W",
        "Station: A, Lat: 40, Lon: -105.3",
        "# lat=40 lon=254.7",
        "Широта;40,0\nДолгота (°W);105,3\nMagnetic latitude: 48\nDip: see the manual",
    ],
)
@pytest.mark.parametrize("rows", [f"time;foF2\n{TIME};6\n", f"Time: {TIME}\n2 200\n3 220\n"])
def test_a_place_above_a_table_is_that_of_its_rows(above, rows):
    record = sounding(f"{above}\n{rows}")
    assert (record.latitude_deg, record.longitude_deg, record.dip_deg) == (40, -105.3, None)


@pytest.mark.parametrize(
    "rows", [f"time,foF2\n{TIME},6\nStation: B\n{TIME},7\n", f"station,time,foF2\nA,{TIME},6\nB,{TIME},7\n"]
)
def test_one_stations_place_is_not_anothers(rows):
    records = soundings(f"Station: A\nLatitude: 40\n{rows}")
    assert [(record.station, record.latitude_deg) for record in records] == [("A", 40), ("B", None)]
