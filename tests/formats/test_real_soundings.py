"""The readers against real files, and against traces that another program took from the same files."""

import csv
import json
from datetime import datetime

import pytest

from skypick.fitting import fit_layer
from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats import read_bytes, read_file


@pytest.fixture(scope="module")
def sao(soundings):
    paths = [path for path in (soundings / "sao").rglob("*") if path.is_file()]
    records = [record for path in paths for record in read_file(path)]
    assert [record for record in records if isinstance(record, Refusal)] == []
    return {(record.station, record.time): record for record in records}


def test_every_sao_record_is_read_with_its_station(sao):
    assert {station for station, _ in sao} == {"TR169", "JI91J", "BC840", "BL841", "DW41K"}
    assert sum(station == "TR169" for station, _ in sao) == 3 * 96


@pytest.mark.parametrize("name", ["tromso", "jicamarca"])
def test_sao_traces_and_fof2_agree_with_the_extracted_ones(soundings, sao, name):
    with (soundings / "traces" / "expected.csv").open() as file:
        fof2_mhz = {(row["station"], row["time"]): float(row["fof2_mhz"]) for row in csv.DictReader(file)}
    lines = (soundings / "traces" / f"{name}.jsonl").read_text().splitlines()
    assert len(lines) > 100
    for expected in map(json.loads, lines):
        record = sao[expected["station"], datetime.fromisoformat(expected["time"])]
        assert record.fof2_mhz == fof2_mhz[expected["station"], expected["time"]]
        for field in ("frequency_mhz", "virtual_height_km"):
            assert getattr(record.trace, field) == pytest.approx(expected["trace"][field], abs=0.051)


@pytest.mark.parametrize("name", ["tromso", "jicamarca"])
def test_sao_e_traces_and_profiles_agree_with_the_extracted_ones(soundings, sao, name):
    def extracted(file_name, part):
        lines = map(json.loads, (soundings / "days" / file_name).read_text().splitlines())
        found = [(sao[r["station"], datetime.fromisoformat(r["time"])], r[part]) for r in lines if part in r]
        assert len(found) > 30
        return found

    for record, expected in extracted(f"{name}.jsonl", "e_trace"):
        for field, values in expected.items():
            assert getattr(record.e_trace, field) == pytest.approx(values, abs=0.051)
    for record, expected in extracted(f"{name}.truth.jsonl", "profile"):
        # Those were rounded, and end at the peak.
        points = zip(record.profile.height_km, record.profile.plasma_frequency_mhz, strict=True)
        heights_km = {}
        for height_km, plasma_mhz in points:
            heights_km.setdefault(plasma_mhz, []).append(height_km)
        for height_km, plasma_mhz in zip(*expected.values(), strict=True):
            assert min(abs(own - height_km) for own in heights_km[plasma_mhz]) < 0.051


def test_every_json_trace_is_read(soundings):
    for path in (soundings / "traces").glob("*.jsonl"):
        traces = [record.trace.model_dump(exclude_none=True) for record in read_file(path)]
        assert traces == [json.loads(line)["trace"] for line in path.read_text().splitlines()]


def test_a_real_record_cut_anywhere_is_never_a_different_sounding(soundings):
    data = (soundings / "sao" / "BC840_2009336000005.SAO").read_bytes()
    (whole,) = read_bytes(data)
    for end in range(0, len(data), 7):
        (record,) = read_bytes(data[:end])
        assert record.reason != "internal_error" if isinstance(record, Refusal) else record == whole


def test_tables_of_one_quantity_name_what_is_missing(soundings):
    (refusal,) = read_file(soundings / "tables" / "giro_hme_only.txt")
    assert "no foF2 column" in refusal.detail
    records = list(read_file(soundings / "tables" / "giro_fof2_only.txt"))
    assert {(record.station, record.longitude_deg) for record in records} == {("LL721", -158.15)}
    with pytest.raises(Refusal, match="no height"):
        fit_layer(records[0])


def test_a_real_days_records_without_a_trace_share_one_line(soundings, cli):
    lines = cli("fit", *(soundings / "sao" / "tromso").glob("TR169_2020095*")).out.splitlines()
    (line,) = (line for line in lines if "no F2 trace" in line)
    assert line.startswith(f"TR169: {96 - len(lines) + 1} records from 2020-04-04T00:00:00Z to ")


def test_the_kc2g_feed_gives_a_sounding_a_row(soundings):
    path = soundings / "tables" / "kc2g_stations.json"
    records = list(read_file(path))
    assert all(isinstance(record, Sounding) for record in records)
    assert [(record.station, record.fof2_mhz, record.hmf2_km) for record in records] == [
        (row["station"]["code"], row["fof2"], row["hmf2"]) for row in json.loads(path.read_text())
    ]
    assert fit_layer(records[0]).fof2_mhz == records[0].fof2_mhz
