import pytest

from skypick_adapters.formats import read_file
from tests.formats.outcomes import NOON, outline, read, refusal, sounding, soundings, stated

HEADER = "time,foF2,h0,Zm\n"
TIME = "2026-03-15T12:00:00Z"
LAYER = {"time": NOON, "fof2_mhz": 5.75, "h0_km": 300, "zm_km": 200}


def rows(*cells):
    return HEADER + "".join(f"{TIME},{row}\n" for row in cells)


@pytest.mark.parametrize(
    "text",
    [
        f"ZM;H0;FOF2;TIME\n200;300;5,75;{TIME}\n",
        f"time\tfoF2 [kHz]\th0 (m)\tZm, km\n{TIME}\t5 750\t300000\t200\n",
        f'"time","foF2, MHz","h0","Zm"\n"{TIME}","5,75","300","200"\n',
        f"time,fof2_mhz,h0_km,zm_km,\n{TIME},5.75,300,200,\n",
        f',time,foF2,note,h0,Zm\n0,{TIME},5.75,"calm,\nno Es",300,200\n',
        f"sep=;\ntime;foF2;h0;Zm\n{TIME};5.75;300;200\n",
        f"Hourly foF2, h0 and Zm, 2026\n\n,,,\n{HEADER},,,\n\n{TIME},5.75,300,200\n\n",
        f"time,foF2,h0,Zm\nUTC,kHz,km,km\n{TIME},5750,300,200\n",
        f"# time foF2 h0 Zm\n{TIME} 5.75 300 200\n",
        f"```csv\n{HEADER}{TIME},5.75,300,200\n```\n",
        f"| time | foF2 | h0 | Zm |\n|---|---|---|---|\n| {TIME} | 5.75 | 300 | 200 |\n",
        "time              foF2 (MHz)  h0 (km)  Zm (km)\n2026-03-15 12:00  5,75        300      200\n",
        "date,LT,UT,foF2,h0,Zm\n2026-03-15,15:00,12:00,5.75,300,200\n",
        f"time;foF2;h0;Zm;Примечание\n{TIME};5.75;300;200\n",
        f'time,foF2 (kHz),h0 (m),Zm\n{TIME},"5,750",300.000,200.000\n',
        f"time,fof2_mhz,h0 (km),Zm\n,MHz,km,km\n{TIME},5.75,300,200\n",
        "epoch,foF2,h0,Zm\n1773576000,5.75,300,200\n",
        "time,foF2,h0,Zm\n2026-03-15T15:00:00+03:00,5.75 MHz,300 km,200 km\n",
        "date,time,time zone,foF2,h0,Zm\n2026-03-15,07:00,-05:00,5.75,300,200\n",
        "Time zone: UTC+3\ntime,foF2,h0,Zm\n2026-03-15 15:00,5.75,300,200\n",
        "Date: 15.03.2026\ntime,foF2,h0,Zm\n12:00,5.75,300,200\n",
        "Результаты зондирования\nДата;Время;fкр, МГц;h0, км;Zm, км\n15.03.2026;12:00;5,75;300;200\n",
        "ДАТА ВРЕМЯ F_КР H0 ZM\n15.03.2026 12:00:00 5,75 300 200\n",
        "Дата;Время (МСК);Критическая частота, кГц;h0;Полутолщина\n15.03.2026;15:00;5750;300;200\n",
        f'"Дата и\nвремя";"foF2,\nMHz";"h0,\nkm";"Zm,\nkm"\n{TIME};5,75;300;200\n',
        "Дата;Время;Слой F2;;\n;;fкр;h0;Zm\n15.03.2026;12:00;5,75;300;200\n",
        "Время;Критическая частота слоя F2, МГц;Высота нижней границы, км;Полутолщина слоя, км\n"
        f"{TIME};5,75;300;200\n",
        f"time;F2 layer critical frequency (foF2), kHz;Base height h₀;Zₘ\n{TIME};5750;300;200\n",
        f"time;Критическая частота слоя E;Критическая частота слоя F1;fкр;h0;Zm\n{TIME};3;4;5,75;300;200\n",
        "время,fкp,hо,Zм\n15.03.2026 12:00,5.75,300,200\n",
    ],
)
def test_a_table_as_people_keep_it_gives_the_clean_result(text):
    assert stated(sounding(text)) == LAYER


def test_other_scaled_values_have_their_columns():
    text = "station,time,foF2,hmF2,yF2,M(3000)F2,foE,h'F,lat,lon,beta,CS\n"
    text += f"A,{TIME},6,300,90,3.1,2,210,-5,350,0.02,70\n"
    assert stated(sounding(text)) == {
        "station": "A",
        "time": NOON,
        "fof2_mhz": 6,
        "hmf2_km": 300,
        "yf2_km": 90,
        "m3000": 3.1,
        "foe_mhz": 2,
        "latitude_deg": -5,
        "longitude_deg": -10,
        "beta": 0.02,
        "confidence": 70,
    }


@pytest.mark.parametrize("nothing", ["", "0", "9999", "999.9", "-", "n/a", "NaN", "нет"])
def test_a_placeholder_is_no_reading(nothing):
    record = sounding(f"time,foF2,hmF2,yF2\n{TIME},6,300,{nothing}\n")
    assert stated(record) == {"time": NOON, "fof2_mhz": 6, "hmf2_km": 300}


def test_the_station_is_the_column_or_the_option_or_the_files_name(tmp_path):
    assert sounding(f"станция,{HEADER}Москва,{TIME},5.75,300,200\n", station="OPTION").station == "Москва"
    assert sounding(rows("5.75,300,200"), station="OPTION").station == "OPTION"
    for name, station in (("MO155.csv", "MO155"), ("MO155_2026074.csv", "MO155"), ("a+b#1.csv", "a_b_1")):
        (tmp_path / name).write_text(rows("5.75,300,200"))
        assert [record.station for record in read_file(tmp_path / name)] == [station]


@pytest.mark.parametrize(
    ("text", "option", "settled"),
    [
        (rows("5750,300,200"), "--frequency-unit", {"frequency_unit": "khz"}),
        (rows("5750000,300,200"), "--frequency-unit", {"frequency_unit": "hz"}),
        (f"{HEADER}15/03/26 12:00,5.75,300,200\n", "--date-order", {"date_order": "dmy"}),
        ("foF2,h0,Zm\n5.75,300,200\n", "--time", {"time": NOON}),
    ],
)
def test_what_is_left_open_names_the_option_that_settles_it(text, option, settled):
    assert option in refusal(text)
    assert stated(sounding(text, **settled)) == LAYER


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5,75,300,200", "5 cells where 4 are expected; decimal commas need quotes"),
        ("5,75,300,", "5 cells where 4 are expected"),
        ("5.75,300", "3 cells where 4 are expected"),
        ("-5.75,300,200", "fof2_mhz: must be greater than"),
        ("5.75,30000,200", "h0_km: must be less than"),
        ("5.75,NaN,200", "h0_km: must be a finite number"),
        ("#DIV/0!,300,200", "fof2_mhz: must be a number (got '#DIV/0!')"),
        ('"5.75,300,200', "2 cells where 4 are expected"),
        pytest.param("9" * 70_000, "cells where 4 are expected", id="overlong"),
    ],
)
@pytest.mark.parametrize("position", [0, 1, 2])
def test_a_damaged_row_is_named_and_costs_only_itself(row, message, position):
    cells = ["5.1,300,200", "5.2,300,200"]
    cells.insert(position, row)
    records = read(rows(*cells))
    damaged = records.pop(position)
    assert damaged.detail.startswith(f"line {position + 2}: ")
    assert message in damaged.detail
    assert outline(records) == [5.1, 5.2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"time,foE\n{TIME},3\n{TIME},3\n", "no_layer: line 1: the table has no foF2 column"),
        (f"time,foF2,fкр\n{TIME},5,6\n", "ambiguous: line 1: fof2_mhz: two columns give it"),
        ("time (LT),foF2\n2026-03-15 12:00,5\n", "the time zone is not known"),
        ("Time zone: CET\ntime,foF2\n2026-03-15 12:00,5\n", "the time zone is not known"),
        (f"time,foF2 (km)\n{TIME},5\n", "fof2_mhz: cannot be in km"),
        (f"time,Fcrit,h0,Zm\n{TIME},5,300,200\n", "not recognised: 'Fcrit'"),
        (f"time,foF2,h0 (mi),Zm (mi)\n{TIME},5,186,124\n", "not recognised: 'h0 (mi)', 'Zm (mi)'"),
        (f"Момент,foF2,h0,Zm\n{TIME},5,300,200\n", "set --time; columns not recognised: 'Момент'"),
        ("f,delay,amplitude\n2,2.1,50\n", "not recognised: 'delay', 'amplitude'"),
        (HEADER, "holds no records"),
        ("Dear all,\nthe sounder is down.\n", "not JSON, SAO or SAOXML, and no table header"),
    ],
)
def test_a_table_that_cannot_be_used_gets_one_message(text, message):
    assert message in refusal(text)


def test_a_new_header_in_the_middle_takes_over():
    text = rows("5.75,300,200") + f"Zm;h0;foF2 (kHz);time\n200;300;5750;{TIME}\n"
    assert [stated(record) for record in soundings(text)] == [LAYER, LAYER]


@pytest.mark.parametrize(
    ("above", "last", "whole"),
    [
        (["200", "190"], "185", True),
        (["200", "190"], "18", False),
        (["200.5", "190.5"], "185.5", True),
        (["200.5", "190.5"], "185", False),
        (["200.50"], "185.2", False),
        (["200.5"], "185", True),
        (["200", "199.5", "195.5", "190.5"], "185", True),
        (["200", "9999"], "185", True),
        (["200", "190"], "", False),
        (["", "190"], "", True),
    ],
)
def test_an_unended_last_row_is_judged_by_the_rows_above(above, last, whole):
    records = read(rows(*(f"5.75,300,{zm_km}" for zm_km in [*above, last])).removesuffix("\n"))
    assert outline(records) == [5.75] * len(above) + [5.75 if whole else "unreadable"]
