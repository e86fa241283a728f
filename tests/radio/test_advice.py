import json
import time

import pytest

from skypick.selection.link import Link
from skypick.settings import LinkSettings
from skypick_adapters.radio.advice import read_advice
from skypick_adapters.radio.dial import Dial, NoAdvice
from tests.radio.messages import LINK, advice, unusable
from tests.support.station import ago


def verdict(message, link=LINK, offset_hz=0):
    payload = message if isinstance(message, bytes) else json.dumps(message).encode()
    try:
        read = read_advice(payload, "east", Dial(Link(LinkSettings(**link)), offset_hz))
    except NoAdvice as why:
        return str(why)
    return read.why_not_now() or read


@pytest.mark.parametrize("cause", unusable())
def test_what_must_not_be_acted_on_is_named(cause):
    assert cause in verdict(unusable()[cause])


@pytest.mark.parametrize("frequency_hz", [True, 7.42, -7_420_000, 10**30, float("nan"), [7_420_000]])
def test_a_frequency_must_be_whole_hertz(frequency_hz):
    assert verdict(advice(frequency_hz)).startswith("malformed")


def test_fields_of_a_later_version_do_no_harm():
    assert verdict(advice(novelty={"a": 1})).target.frequency_hz == 7_420_000


def test_a_clock_that_is_not_set_yet_cannot_vouch_for_advice():
    assert "ahead of this clock" in verdict(advice(valid_s=9000, sounding_time=ago(-5400)))


@pytest.mark.parametrize(("basis", "sounded_s_ago"), [("forecast", 86_400), ("climatology", None)])
def test_a_forecast_is_followed_unless_it_shows_this_clock_to_be_behind(basis, sounded_s_ago):
    fields = {"basis": basis, "sounding_time": sounded_s_ago and ago(sounded_s_ago)}
    assert verdict(advice(valid_s=900, **fields)).target == (7_420_000, 7_420_000, basis, False)
    assert "ahead of this clock" in verdict(advice(valid_s=900 + 3 * 3600, **fields))


def test_neither_the_channel_nor_the_dial_may_enter_an_excluded_range():
    link = LINK | {"frequencies_mhz": [6.999, 7.302], "exclude_mhz": [[7, 7.3]], "channel_bandwidth_hz": 3000}
    assert "6999000 Hz is excluded" in verdict(advice(6_999_000), link)
    assert verdict(advice(7_302_000), link, -1500).target.dial_hz == 7_300_500
    assert "dial at 7287000 Hz, inside exclude_mhz" in verdict(advice(7_302_000), link, -15_000)


def test_advice_expires_by_the_monotonic_clock_too(monkeypatch):
    held, later_s = verdict(advice(valid_s=600)), time.monotonic() + 601
    with monkeypatch.context() as patch:
        patch.setattr(time, "monotonic", lambda: later_s)
        assert "expired" in held.why_not_now()
