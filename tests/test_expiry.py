from datetime import UTC, datetime, timedelta

import pytest

from skypick.expiry import as_of
from skypick.messages import Recommendation

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
END = NOON + timedelta(hours=1)


@pytest.mark.parametrize(
    ("basis", "words"),
    [("sounding", "2026-03-15T12:00:00Z, is older than max_age_s"), ("forecast", "ran out at 2026-03-15T13")],
)
def test_advice_is_stale_after_its_end_and_keeps_its_figures(basis, words):
    fields = {"basis": basis, "frequency_hz": 7_000_000, "sounding_time": NOON, "valid_until": END}
    advice = Recommendation(link="a", status="ok", distance_km=1000, **fields)
    assert as_of(advice, END) is advice
    late = as_of(advice, END + timedelta(seconds=1))
    assert (late.status, late.reason, late.frequency_hz) == ("stale", "sounding_too_old", 7_000_000)
    assert words in late.detail
    assert as_of(late, END + timedelta(days=1)) is late


def test_a_link_without_data_never_becomes_stale():
    advice = Recommendation(link="a", status="no_data", distance_km=1000)
    assert as_of(advice, END) is advice
