"""What reported SNRs teach a link."""

import math
from datetime import timedelta

import pytest

from tests.learning.station import RADIO, START, Station


@pytest.fixture
def station():
    return Station(radio=RADIO | {"min_snr_db": -100})


@pytest.mark.parametrize("error_db", [-15, -4, 7])
def test_a_lasting_error_is_learnt_and_published(station, error_db):
    station.hear(error_db, times=10)
    learnt_db = station.correction_db()
    assert learnt_db == pytest.approx(error_db, abs=1)
    assert station.advised.snr_correction_db == pytest.approx(learnt_db, abs=0.5)  # less is not republished
    assert station.advised.snr_db == pytest.approx(station.modelled_db() + learnt_db, abs=0.5)
    assert station.summary.gap_db == pytest.approx(error_db, abs=0.05)
    assert station.summary.latest.predicted_snr_db == pytest.approx(station.modelled_db(), abs=0.05)


def test_every_candidate_is_corrected_and_the_nearer_ones_more(station):
    station.hear(-8, times=5)
    assert -8 < station.correction_db(6.18) < station.correction_db(7.42) < station.correction_db(11.13) < -1


def test_each_frequency_keeps_its_own_error(station):
    station.hear(-6, 6.18, times=20)
    station.hear(5, 11.13, times=3)
    assert [station.correction_db(mhz) for mhz in (6.18, 11.13)] == pytest.approx([-6, 5], abs=1)


def test_a_few_new_reports_outweigh_many_old_ones(station):
    station.hear(-8, times=40)
    station.wait(120)
    station.hear(0, times=2)
    assert abs(station.correction_db()) < 1.5


def test_the_correction_fades_without_a_new_sounding_or_report(station):
    station.hear(-8, times=5)
    learnt_db = station.advised.snr_correction_db
    station.wait(6 * 60)
    assert station.advised.snr_correction_db == pytest.approx(learnt_db / math.e, abs=0.1)
    station.wait(18 * 60)
    assert not station.advised.snr_correction_db
    assert station.summary is None


@pytest.mark.parametrize(
    ("fields", "reads_db"),
    [({"bandwidth_hz": 300}, 10), ({"bandwidth_hz": 2500}, 0.79), ({"power_w": 10}, -20)],
)
def test_another_bandwidth_or_power_is_no_error(station, fields, reads_db):
    station.hear(reads_db, **fields)
    assert station.correction_db() == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_wild_report_counts_only_once_others_bear_it_out_and_then_within_bounds(station, sign):
    station.hear(60 * sign)
    assert 0 < sign * station.correction_db() < 3
    station.hear(60 * sign)
    assert 6 < sign * station.correction_db() < 9
    station.hear(60 * sign, times=15)
    assert station.correction_db() == 20 * sign


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_large_error_counts_in_full_once_a_second_report_agrees(station, sign):
    # With a scatter of 0.15, n reports of one moment give their sum over n + 0.15. The first counts as 10.
    station.hear(24 * sign)
    assert station.correction_db() == pytest.approx(sign * 10 / 1.15, abs=0.3)
    station.hear(24 * sign)
    assert station.correction_db() == pytest.approx(sign * (10 + 24) / 2.15, abs=0.3)


def test_wild_reports_that_disagree_teach_little(station):
    for error_db in (60, -60, 90, 40):
        station.hear(error_db)
        assert abs(station.correction_db()) < 3


@pytest.mark.parametrize("error_db", [24, 90])
def test_a_stray_report_among_sound_ones_does_little(station, error_db):
    station.hear(0, times=5)
    station.hear(error_db)
    assert 0 < station.correction_db() < 3
    assert station.summary.gap_db == pytest.approx(0, abs=0.05)


def test_the_order_of_arrival_does_not_matter():
    corrections_db = []
    for order in (1, -1):
        station = Station(radio=RADIO)
        for minutes_ago, error_db in [(50, -2), (25, 3), (0, 5)][::order]:
            station.hear(error_db, time=START - timedelta(minutes=minutes_ago))
        corrections_db.append(station.correction_db())
    assert corrections_db[0] == pytest.approx(corrections_db[1], abs=0.01)
    assert 2 < corrections_db[0] < 5


@pytest.mark.parametrize(
    ("fields", "reason", "words"),
    [
        ({"time": START}, "duplicate", "already"),
        ({"time": START + timedelta(minutes=10)}, "future", "5 minutes ahead"),
        ({"time": START - timedelta(hours=2)}, "out_of_order", "60 minutes behind"),
        ({"mhz": 7.1}, "invalid", "the nearest is 7420000"),
        ({"link": "west"}, "invalid", "west"),
    ],
)
def test_a_refused_report_teaches_nothing(station, fields, reason, words):
    station.hear(-3, time=START)
    before = station.summary.reports
    refusal = station.send(snr_db=0, **fields)
    assert (refusal.reason, station.summary.reports) == (reason, before)
    assert words in refusal.detail


def test_reports_open_no_frequency_that_has_no_ray_or_is_excluded():
    station = Station(radio=RADIO, exclude_mhz=[[7, 8]])
    for _ in range(3):
        assert station.send(20, snr_db=60) is None
    assert station.correction_db() == 0
    station.hear(20, 7.42, times=3)
    assert (station.reason(20), station.reason(7.42)) == ("above_muf", "excluded")


def test_a_report_on_stale_advice_corrects_nothing(station):
    station.wait(60 * 60)
    assert station.advised.status == "stale"
    station.hear(-8)
    assert station.summary.reports[0].predicted_snr_db is None


def test_good_reports_open_a_link_that_the_model_calls_too_weak():
    best_db = max(map(Station(radio=RADIO).modelled_db, (6.18, 7.42, 8.66, 11.13)))
    station = Station(radio=RADIO | {"min_snr_db": best_db + 3})
    assert station.advised.status == "no_path"
    station.hear(12, 11.13, times=3)
    assert station.advised.status == "ok"


def test_a_modem_slows_down_when_less_is_heard():
    modem = {"modem": "mil-110", "frequencies_mhz": [6.18]}
    spare_db = Station(radio=RADIO, **modem).modelled_db() - 20
    station = Station(radio=RADIO | {"tx_gain_dbi": 10 - spare_db}, **modem)
    assert station.advised.modem_mode == "2400"  # needs 18 dB; 1200 needs 11
    station.hear(-6, times=3)
    assert station.advised.modem_mode == "1200"
