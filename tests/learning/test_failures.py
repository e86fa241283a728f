"""Channels that keep failing, and what is kept of them."""

from datetime import timedelta

import pytest

from tests.learning.station import RADIO, START, Station

DENSE = {"frequencies_mhz": [], "bands": [{"from_mhz": 6.18, "to_mhz": 6.2, "step_khz": 1}]}


@pytest.mark.parametrize("link", [{}, {"radio": RADIO}], ids=["no radio", "radio"])
@pytest.mark.parametrize("apart_minutes", [0, 120])
def test_three_silences_set_a_channel_aside_for_an_hour(link, apart_minutes):
    station = Station(**link)
    for _ in range(3):
        station.wait(apart_minutes)
        assert station.advised.frequency_hz == 6_180_000
        station.miss()
    assert (station.advised.frequency_hz, station.reason()) == (7_420_000, "reported_bad")
    assert station.summary.set_aside == {6_180_000: station.time + timedelta(hours=1)}
    assert station.correction_db() == 0
    station.wait(59)
    assert station.advised.frequency_hz == 7_420_000
    station.wait(1)
    assert station.advised.frequency_hz == 6_180_000


def test_a_channel_that_fails_again_on_its_return_is_left_at_once():
    station = Station()
    station.miss(times=3)
    station.wait(60)
    station.miss()
    assert station.reason() == "reported_bad"


def test_dwell_time_does_not_keep_a_link_on_a_failed_channel():
    station = Station(min_dwell_s=86_400, switch_gain=10)
    station.miss(times=3)
    assert station.advised.frequency_hz == 7_420_000


def test_silences_far_apart_or_between_successes_are_forgiven():
    station = Station(radio=RADIO)
    station.miss(times=2)
    station.hear(0)
    station.miss(times=2)
    station.wait(7 * 60)
    station.miss()
    assert station.reason() is None


def test_one_good_report_brings_a_channel_back():
    station = Station()
    station.miss(times=3)
    assert station.send(snr_db=-5) is None  # without a radio table any SNR will do
    assert station.advised.frequency_hz == 6_180_000


def test_a_channel_heard_too_weakly_is_set_aside_when_no_correction_explains_it():
    station = Station(radio=RADIO | {"min_snr_db": -40})
    for _ in range(3):
        assert station.send(snr_db=-45) is None
    assert station.reason() == "reported_bad"


def test_silence_counts_only_where_a_signal_was_expected():
    station = Station(radio=RADIO)
    station.miss(20, times=3)
    station.miss(times=3, power_w=1e-6)
    assert station.summary.set_aside == {}


def test_neighbours_in_a_dense_band_are_one_channel():
    station = Station(**DENSE)
    for mhz in (6.180, 6.181, 6.180):
        station.miss(mhz)
    assert station.advised.frequency_hz == 6_184_000


def test_a_wide_channel_is_left_by_its_whole_width():
    station = Station(channel_bandwidth_hz=12_000, **DENSE)
    station.miss(times=3)
    assert station.advised.frequency_hz == 6_192_000


def test_a_controller_may_report_its_dial():
    station = Station()
    station.miss(6.1785, times=3)
    assert station.reason() == "reported_bad"


@pytest.mark.parametrize("heard", [False, True])
def test_reports_never_empty_a_link(heard):
    modelled_db = Station(radio=RADIO).modelled_db()
    station = Station(radio=RADIO | {"min_snr_db": modelled_db - 3}, frequencies_mhz=[6.18])
    station.hear(-30, times=5) if heard else station.miss(times=5)
    assert (station.advised.status, station.advised.frequency_hz) == ("ok", 6_180_000)
    assert any("report" in warning for warning in station.advised.warnings)


def test_a_flood_on_one_frequency_is_bounded_and_pushes_out_no_other():
    station = Station()
    station.miss(times=3)
    for second in range(150):
        station.send(7.42, snr_db=20, time=station.time + timedelta(seconds=second))
        station.time -= timedelta(minutes=1)
    assert len(station.summary.reports) == 100
    assert station.reason() == "reported_bad"


@pytest.mark.parametrize("how", ["restart", "reload"])
def test_what_is_learnt_outlasts_a(how):
    station = Station(radio=RADIO)
    station.miss(times=2)
    station.hear(-5, 7.42, time=START)
    station.miss()
    before = station.advised
    station.restart() if how == "restart" else station.service.configure(station.settings)
    station.wait(0)
    assert station.advised is not before
    assert (station.advised.frequency_hz, station.advised.snr_db) == (7_420_000, before.snr_db)
    assert station.send(7.42, snr_db=0, time=START).reason == "duplicate"


def test_reports_from_before_the_clock_was_set_back_are_dropped():
    station = Station()
    station.wait(600)
    station.miss(times=3)
    station.time = START
    station.restart()
    assert (station.summary, station.advised.frequency_hz) == (None, 6_180_000)
