import json
from datetime import UTC, datetime

import pytest

from skypick.sounding import Refusal
from skypick_adapters.formats import ReadOptions
from skypick_adapters.formats.times import parse_time
from tests.formats.outcomes import NOON, sounding


@pytest.mark.parametrize(
    "value",
    [
        *("2026-03-15T12:00:00Z", "2026-03-15 12:00", "2026-03-15t12:00:00.000z", "2026/3/15 12:00 UTC"),
        *(
            "2026-03-15T15:00:00+03:00",
            "2026-03-15T06:30-0530",
            "2026-03-16 00:00 UTC+12",
            "20260315T120000Z",
        ),
        *("15.03.2026 12:00", "15.3.2026 г. 15:00 МСК", "15/03/2026 12:00", "03/15/2026 12:00 PM"),
        *(
            "15 Mar 2026 12:00",
            "March 15, 2026 12:00",
            "15 марта 2026 12:00",
            "Sun, 15 Mar 2026 12:00:00 GMT",
        ),
        *("2026074120000", "20260741200", "2026074 12:00", "2026-074 1200", "2026.074 12:00"),
        *("46096.5", "46096,5", "46,096.50", "2026-03-15 1200Z", "2026-03-15 12Z", "2026-03-15_12-00-00"),
        *("151200Z MAR 26", "15MAR2026 1200Z", "15-Mar-26 12:00", "2026-Mar-15 12h00", "2026 03 15 12:00"),
        *("Sun Mar 15 12:00:00 UTC 2026", "12:00 15.03.2026", "15:00 MSK, 15.03.2026"),
        *("2026-03-15 13:00 Europe/Berlin", "2026-03-15T13:00:00+01:00[Europe/Berlin]"),
        *("1773576000", "1773576000,0", "1773576000000", 1773576000.0, "2026-03-14 24:00 -12:00"),
    ],
)
def test_each_form_of_one_time(value):
    assert parse_time(value) == NOON
    assert sounding(f"time;foF2\n{value};5\n").time == NOON
    assert sounding(json.dumps({"time": value})).time == NOON


def test_a_dotted_date_is_day_first_and_a_slashed_one_needs_the_option():
    april, march = datetime(2026, 4, 3, tzinfo=UTC), datetime(2026, 3, 4, tzinfo=UTC)
    assert (
        parse_time("03.04.2026 00:00")
        == parse_time("03/04/2026 00:00", ReadOptions(date_order="dmy"))
        == april
    )
    assert parse_time("03/04/2026 12:00 AM", ReadOptions(date_order="mdy")) == march
    with pytest.raises(Refusal, match=r"03/04/2026 may be day or month first; set --date-order.*date_order"):
        parse_time("03/04/2026 00:00")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("2026-02-30 12:00", "day is out of range"),
        ("2026-03-15 25:00", "hour must be in"),
        ("2026-03-15 13:00 PM", "1 to 12 with AM or PM"),
        ("2026-03-15 12:00 EST", "time zone is not known"),
        ("12:00", "the date is missing"),
        ("61114.5", "a date and a time of day are needed"),
        ("2026031512", "epoch seconds or a date and an hour"),
        (float("nan"), "must be a date and a time"),
        ("2.02607E+12", "a spreadsheet has rounded it"),
        (True, "must be a date and a time"),
    ],
)
def test_a_wrong_or_doubtful_time_is_refused(value, message):
    with pytest.raises(Refusal, match=f"^time: .*{message}"):
        parse_time(value)
