import json

import pytest

from tests.formats.outcomes import NOON, outline, read, refusal, sample, sounding, soundings, stated

LAYER = {"station": "SIM01", "time": "2026-03-15T12:00:00Z", "fof2_mhz": 5.7, "h0_km": 300, "zm_km": 200}
TRACE = {"frequency_mhz": [3.0, 3.5], "virtual_height_km": [250, 258]}
THREE = [LAYER | {"fof2_mhz": fof2_mhz, "trace": TRACE} for fof2_mhz in (5.1, 5.2, 5.3)]
LAYOUTS = {
    "array": json.dumps(THREE),
    "indented array": json.dumps(THREE, indent=2),
    "array with a record a line": "[\n" + ",\n".join(map(json.dumps, THREE)) + "\n]\n",
    "lines": "\n".join(map(json.dumps, THREE)),
    "indented objects": "\n".join(json.dumps(record, indent=2) for record in THREE),
}


def changed(**fields):
    return json.dumps(LAYER | fields)


def test_every_field_of_the_contract_is_read_and_unknown_ones_are_ignored():
    fields = LAYER | {"trace": TRACE, "hmf2_km": 500, "yf2_km": 200, "m3000": 2.4, "gyrofrequency_mhz": 1.4}
    fields |= {"dip_deg": 70, "foe_mhz": 2.9, "latitude_deg": 55.5, "longitude_deg": 37.3, "beta": 0.02}
    fields |= {"confidence": 80}
    assert stated(sounding(json.dumps(fields | {"operator": {"a": [1]}}))) == fields | {"time": NOON}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "around", ["{}", "Soundings of March\n{}", "// note\n{}", "{}\0", "```json\n{}\n```\n"]
)
def test_each_layout_gives_each_record(layout, around):
    records = outline(read(around.format(LAYOUTS[layout])))
    assert records == ["unreadable"] * around.startswith("Soundings") + [5.1, 5.2, 5.3]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("damage", "reason"),
    [("5.2.1", "unreadable"), ('"5.2', "unreadable"), ("[5.2", "unreadable"), ("-5.2", "invalid")],
)
def test_a_damaged_record_costs_only_itself(layout, damage, reason):
    assert outline(read(LAYOUTS[layout].replace("5.2", damage))) == [5.1, reason, 5.3]


def test_a_line_cut_off_by_a_crash_does_not_swallow_the_next():
    first, second, third = map(json.dumps, THREE)
    assert outline(read(f"{first}\n{second[: second.index('{', 1)]}\n{third}\n")) == [5.1, "unreadable", 5.3]


@pytest.mark.parametrize(
    "fields",
    [
        {"fof2_mhz": "5.7", "h0_km": " 300 "},
        {"fof2_mhz": "5,7"},
        {"fof2_mhz": "5.7 MHz", "zm_km": "200 км"},
        {"time": 1773576000},
        {"time": "15.03.2026 15:00 МСК"},
        {"time": "12:00", "date": "2026-03-15"},
        {"trace": None, "beta": ""},
    ],
)
def test_values_may_be_written_as_people_write_them(fields):
    assert sounding(changed(**fields)) == sounding(changed())


@pytest.mark.parametrize("key", ["FOF2_MHZ", " fof2_mhz ", "foF2", "fкр", "foF2 (MHz)"])
def test_keys_may_be_written_as_column_names(key):
    assert sounding(changed().replace("fof2_mhz", key)).fof2_mhz == 5.7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed(fof2_mhz=float("nan")), "invalid: line 1: fof2_mhz: must be a finite number"),
        (changed(h0_km=float("inf")), "h0_km: must be a finite number"),
        (changed(zm_km=-200), "zm_km: must be greater than or equal to 5 (got -200"),
        (changed(fof2_mhz=570), "fof2_mhz: must be less than or equal to 30"),
        (changed(h0_km=10**400), "h0_km: must be a finite number"),
        (changed(fof2_mhz=True), "fof2_mhz: must be a number, not true or false"),
        (changed(fof2_mhz="high"), "fof2_mhz: must be a number (got 'high')"),
        (changed(h0_km="300 MHz"), "h0_km: must be a number"),
        (changed(time=None), "time: is missing"),
        (changed(time="2026-03-15"), "time: a date and a time of day are needed"),
        (changed(station="a/b"), "station: a name must not contain"),
        (changed(trace=[1, 2]), "trace: must be an object"),
        (changed(trace={"frequency_mhz": [3]}), "trace.virtual_height_km: is missing"),
        (changed(trace=TRACE | {"frequency_mhz": [3]}), "has 1 values and virtual_height_km has 2"),
        (changed(trace=TRACE | {"frequency_mhz": [3, True]}), "trace.frequency_mhz[1]: must be a number"),
        (changed(trace=TRACE | {"virtual_height_km": [250, -1]}), "trace.virtual_height_km[1]: must be"),
        (changed().replace("}", ', "fof2_mhz": 6}'), "ambiguous: line 1: fof2_mhz: is given twice"),
        (changed()[:-3], "unreadable: line 1: the JSON is cut off in or after zm_km"),
        (changed().replace(', "h0', '} "h0'), "text follows the closing brace"),
        ("[1]", "a record must be a JSON object"),
        ("[]", "holds no records"),
        pytest.param('{"a":' + "[" * 500_000, "nested too deeply", id="nested"),
    ],
)
def test_a_fault_gets_one_message_with_its_field_and_cause(text, message):
    assert message in refusal(text)


def test_a_refusal_carries_the_station_and_time_that_could_be_read():
    (record,) = read(changed(zm_km="thick"))
    assert (record.station, record.time) == ("SIM01", NOON)


def test_a_trace_may_have_ten_thousand_points_and_no_more():
    def trace(count):
        return changed(trace={"frequency_mhz": [3.0] * count, "virtual_height_km": [250.0] * count})

    assert len(sounding(trace(10_000)).trace.frequency_mhz) == 10_000
    assert refusal(trace(10_001)) == "too_large: line 1: trace: a trace may have at most 10,000 points"


def test_an_overlong_record_costs_only_itself():
    assert outline(read(f"{changed(note='x' * 2**22)}\n{changed()}\n")) == ["too_large", 5.7]


def test_options_fill_in_only_what_a_record_leaves_open():
    options = {"station": "OTHER", "time": NOON.replace(hour=1), "frequency_unit": "khz"}
    assert sounding(changed(), **options) == sounding(changed())
    assert stated(sounding('{"foF2": 5700}', **options)) == {
        "station": "OTHER",
        "time": NOON.replace(hour=1),
        "fof2_mhz": 5.7,
    }


def test_kc2g_rows_give_their_values():
    north, south = map(stated, soundings(sample("simulated_kc2g.json")))
    assert north == {
        "station": "SIM01",
        "time": NOON,
        "latitude_deg": 55.5,
        "longitude_deg": 37.3,
        "confidence": 80,
        "fof2_mhz": 5.7,
        "foe_mhz": 2.9,
        "hmf2_km": 310.5,
        "yf2_km": 90,
        "m3000": 3.05,
    }
    assert south == {
        "station": "SIM02",
        "time": NOON.replace(minute=15),
        "latitude_deg": -22.5,
        "longitude_deg": -45,
        "fof2_mhz": 6,
        "m3000": 3,
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"SIM01"', "null", "station.code: is missing"),
        ("5.7,", "-5.7,", "fof2_mhz: must be greater than"),
        ("5.7,", "NaN,", "fof2_mhz: must be a finite number"),
        ("5.7,", '"high",', "fof2_mhz: must be a number"),
        ('"2026-03-15T12:00:00"', "null", "time: is missing"),
    ],
)
def test_a_bad_kc2g_row_is_named_and_costs_only_itself(old, new, message):
    bad, good = read(sample("simulated_kc2g.json").replace(old, new))
    assert message in bad.detail
    assert good.station == "SIM02"


def test_an_absurd_scaled_value_is_passed_over_if_the_rest_holds_a_layer():
    north, _ = soundings(sample("simulated_kc2g.json").replace("310.5", "31050"))
    assert (north.fof2_mhz, north.hmf2_km, north.m3000) == (5.7, None, 3.05)
