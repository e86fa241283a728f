import pytest

from tests.formats.outcomes import NOON, outline, read, refusal, sample, sounding, soundings, stated

TEXT = sample("simulated_giro.txt")
COMMENTS = TEXT[: TEXT.index("#Time")]
FASTCHAR = """\
# Location: GEO ( 38.0 N 23.5 E ), URSI-Code SIM03, NOWHERE
# Time                    CS   foF2 QD MUF(D) QD   M(D) QD   h`F QD
2026-03-15T12:00:00.000Z   0  6.000 // 18.600 //    --- __ 210.0 //
"""


def test_the_older_layout_gives_its_rows():
    first, manual, unknown = soundings(TEXT)
    assert stated(first) == {
        "station": "SIM01",
        "time": NOON,
        "latitude_deg": -22.5,
        "longitude_deg": -45,
        "confidence": 95,
        "fof2_mhz": 5.7,
        "m3000": 3.05,
        "hmf2_km": 310.5,
        "yf2_km": 90,
    }
    assert manual.confidence == 100
    assert (unknown.confidence, unknown.m3000, unknown.hmf2_km, unknown.yf2_km) == (None, None, 300, None)


def test_the_newer_layout_gives_its_rows():
    assert stated(sounding(FASTCHAR)) == {
        "station": "SIM03",
        "time": NOON,
        "latitude_deg": 38,
        "longitude_deg": 23.5,
        "confidence": 0,
        "fof2_mhz": 6,
        "m3000": 3.1,
    }


def test_tables_joined_end_to_end_keep_their_own_stations():
    assert [record.station for record in soundings(TEXT + FASTCHAR)] == ["SIM01"] * 3 + ["SIM03"]


def test_frequencies_are_in_mhz_whatever_the_option_says():
    assert soundings(TEXT, frequency_unit="khz") == soundings(TEXT)


def test_a_table_stripped_of_its_letters_keeps_its_station():
    record = sounding(f"{COMMENTS}time,foF2,hmF2\n2026-03-15T12:00:00Z,5.7,310.5\n")
    assert (record.station, record.fof2_mhz, record.hmf2_km) == ("SIM01", 5.7, 310.5)


def test_m_of_another_distance_is_not_m3000():
    assert [record.m3000 for record in soundings(TEXT.replace("3000 km", "1500 km"))] == [None] * 3


def test_a_bound_is_not_a_measurement():
    assert outline(soundings(TEXT.replace("5.850 //", "5.850 DF"))) == [5.7, None, 6.125]


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("5.850", "line 7: the row has 9 cells where 10 are expected"),
        ("5.8x0 //", "line 7: fof2_mhz: must be a number"),
        ("58.50 //", "line 7: fof2_mhz: must be less than or equal to 30"),
        ("5.8 50", "line 7: QD: must be two letters"),
    ],
)
def test_a_damaged_row_is_named_and_costs_only_itself(new, message):
    first, damaged, last = read(TEXT.replace("5.850 //", new))
    assert message in damaged.detail
    assert outline([first, last]) == [5.7, 6.125]


def test_a_table_of_other_quantities_gets_one_message():
    assert "columns not recognised: 'hmE'" in refusal(
        COMMENTS + "#Time CS hmE QD\n" + "2026-03-15T12:00:00.000Z 95 110.0 //\n" * 5
    )


@pytest.mark.parametrize("above", ["", "# Global Ionospheric Radio Observatory\n#\n", COMMENTS])
@pytest.mark.parametrize("mark", ["", "# "])
def test_the_reason_for_a_failed_request_is_passed_on(above, mark):
    assert "answers STATUS: ERROR (no such code)" in refusal(f"{above}{mark}STATUS: ERROR (no such code)\n")


def test_the_servers_own_error_is_shown():
    assert "ERROR: No data found" in refusal(f"{COMMENTS}ERROR: No data found for requested period\n")
