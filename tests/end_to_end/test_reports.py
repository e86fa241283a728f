"""Controllers' reports through a real broker to a real daemon."""

import json

import pytest

from tests.support.processes import wait_for
from tests.support.station import (
    EAST,
    RADIO_LINK,
    REPORT,
    SOUNDING,
    ago,
    placed_sounding,
    saved_state,
    sounding,
)

REJECTED = "skypick/rejected"


def silence(age_s=0, frequency_hz=6_180_000):
    return {"time": ago(age_s), "frequency_hz": frequency_hz, "heard": False}


def saved_reports(daemon):
    return saved_state(daemon)["links"].get("east", {}).get("learning", {}).get("reports", [])


def test_a_channel_that_was_set_aside_stays_so_after_a_kill(broker, client, launch):
    daemon = launch(broker.port).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, frequency_hz=6_180_000)
    for age_s in (30, 20, 10):
        client.publish(REPORT, silence(age_s))
    before = client.wait_for_json(EAST, frequency_hz=7_420_000)
    wait_for(lambda: len(saved_reports(daemon)) == 3)

    daemon.kill()
    client.wait_for_payload("skypick/status", b"offline")
    client.messages.clear()
    daemon.start()
    assert client.wait_for_json(EAST) == before
    assert daemon.metrics()['skypick_channels_set_aside{link="east"}'] == 1


def test_a_correction_shows_in_the_metrics_and_survives_a_kill(broker, client, launch, maps):
    link = RADIO_LINK | {"bands": [], "frequencies_mhz": [9], "modem": "mil-110", "sounders": ["MO155"]}
    daemon = launch(broker.port, links=[link])
    client.publish(SOUNDING, placed_sounding(), retain=True)
    predicted_db = client.wait_for_json(EAST, status="ok")["snr_db"]
    reports = [{"time": ago(n), "frequency_hz": 9e6, "snr_db": predicted_db - 6} for n in range(8, 0, -1)]
    client.publish(REPORT, reports)
    wait_for(lambda: len(saved_reports(daemon)) == 8)

    daemon.kill()
    client.wait_for_payload("skypick/status", b"offline")
    client.messages.clear()
    daemon.start()
    advice, metrics = client.wait_for_json(EAST), daemon.metrics()
    assert advice["snr_correction_db"] == pytest.approx(-6, abs=1)
    expected = {
        'predicted_snr_decibels{link="east"}': predicted_db,
        'reported_snr_decibels{link="east"}': predicted_db - 6,
        'snr_gap_decibels{link="east"}': -6,
        'snr_correction_decibels{link="east"}': -6,
    }
    assert {name: metrics[f"skypick_{name}"] for name in expected} == pytest.approx(expected, abs=1)
    daemon.check_metrics()


def test_each_bad_report_gets_one_reason_and_the_advice_stays(broker, client, launch):
    daemon, good = launch(broker.port).wait_ready(), silence()
    client.publish(SOUNDING, sounding())
    advice = client.wait_for_json(EAST, status="ok")
    client.publish(REPORT, good)
    cases = [
        (REPORT, good, "duplicate", "already"),
        (REPORT, '{"time": "2026-', "unreadable", "line 1"),
        (REPORT, silence(frequency_hz=6.18), "invalid", "hertz"),
        (REPORT, silence(-600), "future", "5 minutes"),
        (REPORT, silence(7200), "out_of_order", "60 minutes"),
        (REPORT, b" " * (2**14 + 1), "too_large", "16 KiB"),
        (REPORT, b" " * (2**22 + 1), "too_large", "16 KiB"),
        ("skypick/report/west", silence(), "invalid", "'west' is not in the config"),
        (f"{REPORT}/more", silence(), "invalid", "link's name"),
    ]
    for count, (topic, payload, reason, words) in enumerate(cases, start=1):
        client.publish(topic, payload)
        wait_for(lambda count=count: len(client.payloads(REJECTED)) >= count, f"the {reason}")
        rejection = json.loads(client.payloads(REJECTED)[count - 1])
        assert (rejection["topic"], rejection["reason"]) == (topic, reason)
        assert words in rejection["detail"]

    assert client.wait_for_json(EAST)["frequency_hz"] == advice["frequency_hz"]
    counted = {"accepted": 1, "repeated": 1, "rejected": len(cases) - 1, "superseded": 0}
    metrics = daemon.metrics()
    assert {each: metrics[f'skypick_reports_total{{outcome="{each}"}}'] for each in counted} == counted
