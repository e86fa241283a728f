"""Ordinary files in other programs' layouts, from the file to what a command says."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from skypick_adapters.formats import read_file
from tests.formats.outcomes import NOON, sounding, soundings, stated

CASES = Path(__file__).parent / "cases"
USUAL = {"time": NOON, "fof2_mhz": 5.7, "hmf2_km": 300}
JULIUSRUH = {"time": NOON, "fof2_mhz": 7, "hmf2_km": 320, "yf2_km": 100}
NORTHBY = {"latitude_deg": 50, "longitude_deg": 5}


def row(month, day, hour, minute, **values):
    return {"time": datetime(2026, month, day, hour, minute, tzinfo=UTC), **values}


HELD = {
    "json-foe-lat-lon.json": [JULIUSRUH | {"foe_mhz": 3.6, "latitude_deg": 54.6, "longitude_deg": 13.4}],
    "json-cs.json": [JULIUSRUH | {"confidence": 5}],
    "c-score.txt": [
        row(1, 31, 22, 30, confidence=100, fof2_mhz=4.913, hmf2_km=232.8),
        row(1, 31, 22, 35, confidence=10, fof2_mhz=9.8, hmf2_km=410),
    ],
    "saoxml-artist-flags.xml": [
        row(3, 15, 12, 0, confidence=0, fof2_mhz=11.9, hmf2_km=410, latitude_deg=50, longitude_deg=14.6)
    ],
    "sao-explorer-table.txt": [
        row(1, 31, 22, 30, confidence=100, fof2_mhz=4.913, hmf2_km=232.8, b0_km=63.4, b1=1.8, foe_mhz=2.42),
        row(1, 31, 22, 35, confidence=10, fof2_mhz=9.8, hmf2_km=410, b0_km=90.1, b1=2.1),
        row(2, 1, 0, 20, confidence=85, fof2_mhz=2.8, hmf2_km=288.1, b0_km=78.1, b1=6),
    ],
    "swpc-list.txt": [
        row(3, 15, 0, 0, fof2_mhz=4.5, hmf2_km=310, yf2_km=89, m3000=2.98, **NORTHBY),
        row(3, 15, 0, 5, **NORTHBY),
        row(3, 15, 12, 30, fof2_mhz=7.1, hmf2_km=265, yf2_km=74, m3000=3.21, foe_mhz=3, **NORTHBY),
    ],
    "minus-one.csv": [
        row(3, 15, 0, 0, fof2_mhz=4.5, hmf2_km=310, yf2_km=89),
        row(3, 15, 0, 5, fof2_mhz=4.6, hmf2_km=305),
    ],
    "hpf2.csv": [row(8, 2, 13, 0, fof2_mhz=6.2, hpf2_km=282), row(8, 2, 13, 5, fof2_mhz=6.4, hpf2_km=287)],
    "hemisphere.csv": [USUAL | {"latitude_deg": 40, "longitude_deg": -105.3}],
    "iana-zone.csv": [USUAL | {"time": NOON.replace(hour=11)}],
    **{name: [USUAL] for name in ("sao-stamp.csv", "ursi-letter.csv", "zulu.csv", "excel-serial.csv")},
}


@pytest.mark.parametrize("name", HELD)
def test_each_file_gives_what_it_holds(name):
    records = read_file(CASES / name)
    assert [stated(record.model_copy(update={"station": None})) for record in records] == HELD[name]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("json-cs.json", ["confidence is 5"]),
        ("c-score.txt", [4.913, "confidence is 10"]),
        ("saoxml-artist-flags.xml", ["confidence is 0"]),
        ("sao-explorer-table.txt", [4.913, "confidence is 10", 2.8]),
        ("swpc-list.txt", [4.5, "has no F2 trace and no foF2", 7.1]),
        ("minus-one.csv", [4.5, 4.6]),
        ("hpf2.csv", [6.2, 6.4]),
    ],
)
def test_fit_gives_a_layer_only_for_the_sound_records(cli, name, expected):
    answers = cli("fit", CASES / name, "--json").objects
    for answer, wanted in zip(answers, expected, strict=True):
        assert wanted in answer["error"] if isinstance(wanted, str) else answer["layer"]["fof2_mhz"] == wanted


@pytest.mark.parametrize("gap", [" ", "\xa0 "])
def test_a_daily_list_names_its_station_even_if_pasted_from_a_web_page(gap):
    text = (CASES / "swpc-list.txt").read_text().replace("# YR MO", f"#{gap}YR{gap}MO")
    assert {record.station for record in soundings(text)} == {"Northby"}


def test_a_record_from_a_model_is_simulated():
    text = (CASES / "saoxml-artist-flags.xml").read_text()
    assert sounding(text.replace('Source="Ionosonde"', 'Source="Model"')).simulated


def test_a_json_record_gets_the_advice_of_the_same_row_in_a_table(cli, tmp_path):
    def frequency_hz(path):
        (advice,) = cli("plan", path, "--distance", 1500, "--frequencies", "3.5,5,7,10,13", "--json").objects
        return advice["frequency_hz"]

    table, bare = tmp_path / "table.csv", tmp_path / "bare.csv"
    table.write_text("time,foF2,hmF2,yF2,foE,lat,lon\n2026-03-15T12:00:00Z,7,320,100,3.6,54.6,13.4\n")
    bare.write_text("time,foF2,hmF2,yF2\n2026-03-15T12:00:00Z,7,320,100\n")
    assert frequency_hz(CASES / "json-foe-lat-lon.json") == frequency_hz(table) != frequency_hz(bare)
