"""A time is read as its writer meant it, or refused: never taken for UTC or the file's date in silence."""

import os
from datetime import timedelta

import pytest

from skypick_adapters.formats import read_file
from tests.formats.outcomes import NOON, outline, read, refusal, sounding, soundings

POINTS = "2,5;250,5\n3,5;260,5\n4,5;290,5\n"
TRACE = f"f;h\n{POINTS}"
SAVED = NOON + timedelta(days=200)


def table(labels, *times):
    return f"{labels};fкр;h0;Zm\n" + "".join(f"{time};5,7;300;200\n" for time in times)


def hours(records):
    """Each sounding's hours after noon on 15 March, and each refusal's reason."""
    return [
        getattr(record, "reason", None) or (record.time - NOON) / timedelta(hours=1) for record in records
    ]


@pytest.fixture
def saved(tmp_path):
    def read_saved(text):
        path = tmp_path / "SIM01.txt"
        path.write_text(text, encoding="utf-8")
        os.utime(path, (SAVED.timestamp(), SAVED.timestamp()))
        return list(read_file(path))

    return read_saved


@pytest.mark.parametrize("trace", [TRACE, POINTS, "2.5 250.5\n3.5 260.5\n"])
@pytest.mark.parametrize(
    "above",
    [
        "Дата;15.03.2026\nВремя;12:00",
        '"Date:","15 March 2026",,\n"Time:","12:00 PM",,',
        "Дата\t15.03.2026 0:00\nВремя (МСК)\t15:00",
        "Дата;15.03.2026;Время;15:00;Часовой пояс;+3",
        "Дата: 15.03.2026, время: 15:00 (московское)",
        "Date: March 15, 2026   Time: 1200",
        "Date = 2026-03-15\nUT = 12:00:00",
        "Дата;15.03.2026\nВремя;15:00;МСК",
        "Дата 15.03.2026\nВремя 12:00",
        "Дата зондирования: 15.03.2026\nНачало сеанса: 12:00",
        "UT: 2026-03-15 12:00\nLT: 2026-03-15 15:00",
        "Дата: 15.03.2026\nВремя (UT): 12:00\nВремя (МСК): 15:00",
        "Дата: 15.03.2026\nВремя (UT): 12:00\nЧасовой пояс: UTC+3",
        "Timestamp: 1773576000",
        "Ионограмма от 15.03.2026 12:00 UT",
        "Ионограмма за 15 марта 2026 г., 15:00 МСК",
        "Ионограмма 15.03.2026 в 15:00 по московскому времени",
        "Ионограмма 15.03.2026 15:00 (UTC+03:00)",
        "# Ionogram recorded 2026-03-15T07:00:00-05:00",
        "# Ionogram recorded 2026-03-15T12:00:00.000Z",
        "Boulder, 12:00 UTC, March 15, 2026",
        "Sounding of 15-Mar-2026 at 12:00\nExported 2026-04-01 09:30",
        "Firmware of 2019-05-06\nTime: 2026-03-15 12:00",
    ],
)
def test_a_clear_time_above_a_trace_is_read(saved, above, trace):
    assert hours(saved(f"{above}\n{trace}")) == [0]


@pytest.mark.parametrize(
    "text",
    [
        f"Дата;15.03.2026\nВремя;12:00\nСтанция;Москва\n{TRACE}",
        f"Дата;Время;Станция\n15.03.2026;12:00;Москва\n{TRACE}",
        f"Станция: Москва  Дата: 15.03.2026  Время: 12:00\n{TRACE}",
        f"Станция;Москва;Широта;55,5\nf;h;15.03.2026 12:00\n{POINTS}".replace(",5\n", ",5;\n"),
        f"Станция;Москва\nf;h\nЗондирование 15.03.2026 12:00\n{POINTS}",
    ],
)
def test_labels_and_values_wherever_a_sheet_has_them(saved, text):
    assert [(record.station, record.time) for record in saved(text)] == [("Москва", NOON)]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{above}\n{TRACE}"
            for above in [
                "Ионограмма от 15.03.2026",
                "Ионограмма, 12:00",
                "Ионограмма за 15 марта",
                "Ионограмма от «15» марта 2026 г., 12 ч 00 мин",
                "Ионограмма 15.03.2026 12.00",
                "Ионограмма 15.03.2026, 3:00 дня",
                "Ионограмма 15.03.26 12:00",
                "Ионограмма 15.03.2026 20:00 иркутского времени",
                "Сеанс 15.03.2026 12:00-12:05",
                "Сеанс 14-15.03.2026 12:00",
                "Дата;46096\nВремя;0,5",
                "Год;2026\nМесяц;3\nДень;15",
                "Ionogram 03/04/2026 12:00",
                "Ionogram 2026-03-15 13:00 CET",
                "Ionogram 2026-03-15 15:00 local",
                "Ionogram 2026-03-15 15:00 AEST",
                "Ionogram 2026-03-15 15:00 (NPT)",
                "Ionogram of March 15th at 3 pm",
                "# SIM01_20260315_1200",
                "# 2026 074 1200",
                "Date: 2026-03-15\nDuration 00:30",
                "Time: 2026-03-15 12:00\nTime: 2026-03-15 15:00",
                "Ионограмма 15.03 12-00",
                "SIM01 150326 1200",
                "# t0 = 1773576000",
                "# Exported 2026-04-01 09:30",
                "Start 2026-03-15 12:00\nEnd 2026-03-15 12:05",
            ]
        ),
        f"{TRACE}# 15.03.2026 12:00\n",
        "Снято;f;h\n15.03.2026 12:00;2,5;250,5\n15.03.2026 12:00;3,5;260,5\n",
    ],
)
def test_an_unclear_time_by_a_trace_needs_the_option(saved, text):
    (record,) = saved(text)
    assert record.reason == "ambiguous"
    assert "--time" in record.detail
    assert sounding(text, time=NOON).time == NOON


@pytest.mark.parametrize(
    "title",
    [
        "Ионограмма № 15, Парус-А",
        "# Sweep 1.0-20.0 MHz, heights to 2000 km, 2048 samples, v1.2.3",
        "# Pulses: 2020, step 25 kHz, 10 marks, host 192.168.10.15",
        "Local ionosonde, Московская область",
        "# All times are UTC",
    ],
)
def test_a_title_with_no_time_in_it_leaves_the_files_date(saved, title):
    assert [record.time for record in saved(f"{title}\n{TRACE}")] == [SAVED]


@pytest.mark.parametrize("header", ["", "f;h\n"])
def test_each_trace_takes_the_title_above_it(header):
    text = "".join(f"Ионограмма от 15.03.2026 {clock}\n{header}{POINTS}" for clock in ("12:00", "12:30"))
    assert hours(read(text)) == [0, 0.5]


@pytest.mark.parametrize("time", ["", "Time: 2026-03-15 12:00\n", "Ionogram 2026-03-15 12:00\n"])
def test_a_comment_with_a_time_does_not_cut_a_trace_in_two(saved, time):
    records = saved(f"{time}f;h\n2,5;250,5\n# interference at 12:01\n3,5;260,5\n")
    assert outline(records) == ["ambiguous"]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{title}\n" + table("Дата;Время", "15.03.2026;15:00")
            for title in [
                "Время московское (UTC+3)",
                "Время московское",
                "Данные за март 2026 г., время МСК",
                "# All times are local (UTC+3)",
                "Times in GMT + 3",
                "Moscow time",
                "Обработанные данные, время МСК",
                "Часовой пояс;3",
                "Time zone,UTC+03:00 (Moscow),,",
                "Часовой пояс: московское время",
                "Время местное\nTime zone: UTC+3",
                "Time zone: MSK\n# Restarted at 09:00 UTC",
            ]
        ),
        *(
            table(f"Дата;{label}", "15.03.2026;15:00")
            for label in ["Время (московское)", "Время моск.", "Московское время", "Время по Москве", "МСК"]
        ),
        table("Local time (UTC+3)", "2026-03-15 15:00"),
        table("time_msk", "2026-03-15 15:00"),
        table("Дата;Время", "15.03.2026;15:00").replace("\n", "\n;московское;МГц;км;км\n", 1),
        "Time zone: MSK\n" + table("Time (UTC)", "2026-03-15 12:00"),
        "LT = UT+3\n" + table("Date;UT", "2026-03-15;12:00"),
        "Times are local\n" + table("time", "2026-03-15T12:00Z"),
        "Станция: МСК\n" + table("Время", "15.03.2026 12:00"),
        "Московская область, март 2026\n" + table("Время", "15.03.2026 12:00"),
        "Данные за 15 марта 2026 г.\n" + table("Время", "12:00"),
        table("year;month;day;hour;minute", "2026;3;15;12;0"),
        table("YYYY;MM;DD;hh;mm;ss", "2026;03;15;12;00;00"),
        table("Год;Месяц;Число;Время, МСК", "2026;март;15;15:00"),
        table("Year;DOY;Hour (UT)", "2026;74;12"),
        table("Дата;Час (МСК)", "15.03.2026;15"),
        table("time;day;hour;min", "2026-03-15 12:00;Sunday;3;4"),
        table("Date (mm.dd.yy);Time", "03.15.26;12:00"),
        '{"time": "2026-03-15 15:00", "timezone": "MSK", "fof2_mhz": 5.7}',
        '{"time": "2026-03-15T12:00Z", "tz": "Asia/Tokyo", "fof2_mhz": 5.7}',
    ],
)
def test_a_clear_zone_or_date_is_read_wherever_it_stands(text):
    assert hours(read(text)) == [0]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{title}\n" + table("Дата;Время", "15.03.2026;15:00")
            for title in [
                "Время местное",
                "Время новосибирское",
                "Время московское +4",
                "# All times are local",
                "# Times are CET",
                "Eastern time",
                "Times are local\nGPS clock locked to UTC",
                "Times are in Berlin time",
                "Время указано по Иркутску",
                "Время 45° в.д.",
                "Смещение от UTC: +3 ч",
                "tz Europe/Berlin",
                "Часовой пояс;Иркутск",
                "LT = UT+3",
                "Times are UTC; local time is UTC+3",
                "Время МСК\nВремя UTC",
                "UTC+5.5",
                "Exported 2026-04-01 09:30 MSK",
            ]
        ),
        table("Дата;Время", "15.03.2026;15:00") + "Примечание: время московское\n",
        table("Дата;Время;Шкала", "15.03.2026;15:00;МСК"),
        table("Дата;Время иркутское", "15.03.2026;20:00"),
        table("Дата;Время;Пояс", "15.03.2026;15:00;"),
        '{"time": "2026-03-15 21:00", "tz": "JST", "fof2_mhz": 5.7}',
    ],
)
def test_an_unclear_zone_is_refused_with_what_settles_it(text):
    record = read(text)[0]
    assert record.reason == "ambiguous"
    assert "'Time zone: UTC+3'" in record.detail


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (table("Дата;Время", "15.03.2026;12:00", ";23:00", "16.03.2026;00:00", ";01:00"), [0, 11, 12, 13]),
        (table("Дата;Время", "15.03.2026;14:00", ";13:00", ";12:00"), [2, 1, 0]),
        (table("Дата;Время", "15.03.2026;23:00", ";00:00", ";01:00"), [11, "ambiguous", "ambiguous"]),
        (table("Дата;Время", "15.03.2026;13:00", ";14:00", ";09:00"), [1, 2, "ambiguous"]),
        (table("Дата;Время", "15.03.2026;12:00", "16.03.2026;13:00;", ";14:00"), [0, "unreadable", 26]),
        (table("Дата;Время", "15.03.2026;12:00", "16.03.2O26;13:00", ";14:00"), [0, "invalid", "invalid"]),
        (table("Дата;Время", ";12:00"), ["invalid"]),
        ("Дата: 15.03.2026\n" + table("Время", "23:00", "00:00"), [11, "ambiguous"]),
        ("Дата: 15.03.2026\n" + table("Станция;Время", "A;12:00", "A;13:00", "B;12:00"), [0, 1, 0]),
        ("Время;fкр;hm\n15.03.2026;;\n12:00;5;300\n16 марта 2026 г.;;\n13:00;5;300\n", [0, 25]),
        ("Данные за 14-15 марта 2026 г.\n" + table("Время", "12:00"), ["ambiguous"]),
        ("Date: 2026-03-01\n" + table("Day;Time", "15;12:00"), ["invalid"]),
        (table("Год;Месяц;День;Час", "26;3;15;12"), ["invalid"]),
        (table("Дата;Час;Минут", "15.03.2026;12;30"), [0.5]),
        (table("Date;Time;AM/PM", "03/15/2026;3:00;PM"), [3]),
        (table("date;time (s)", "2026-03-15;1800"), ["invalid"]),
        (table("Дата;Час", "15.03.2026;12,5"), ["invalid"]),
        (table("Дата;Время", "15.03.2026;15:00 МСК", "15.03.2026;15:15"), [0, "ambiguous"]),
        (table("Дата;Время", "15.03.2026;09:00-10:00"), ["ambiguous"]),
        (table("Date (mm.dd.yyyy);Time", "04.03.2026;12:00"), [19 * 24]),
    ],
)
def test_a_row_borrows_a_date_only_where_it_is_sure(text, expected):
    assert hours(read(text)) == expected


def test_traces_under_merged_dates_and_times_stay_apart():
    text = "Дата;Время;f;h\n" + "".join(
        f"{day};{clock};2,5;250\n;;3,5;260\n"
        for day, clock in [("15.03.2026", "12:00"), ("", "13:00"), ("16.03.2026", "12:00"), ("", "13:00")]
    )
    records = soundings(text)
    assert hours(records) == [0, 1, 24, 25]
    assert [record.trace.frequency_mhz for record in records] == [[2.5, 3.5]] * 4


@pytest.mark.parametrize("clock", ["900", "0", "0,5", "12.5"])
def test_a_bare_number_beside_a_date_needs_its_form_in_the_header(clock):
    assert "call the column HHMM" in refusal(table("date;time", f"2026-03-15;{clock}"))
    assert hours(read(table("date;HHMM", "2026-03-15;0", "2026-03-15;900"))) == [-12, -3]


def test_a_doubt_names_its_line():
    assert "line 2, 'Время местное', leaves the time zone in doubt" in refusal(
        "Отчёт\nВремя местное\n" + table("Время", "15.03.2026 12:00")
    )
