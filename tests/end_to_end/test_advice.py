"""Soundings through a real broker to a real daemon, and its advice back."""

import json

import pytest

from tests.support.broker import retained
from tests.support.processes import json_lines, wait_for
from tests.support.station import EAST, FREQUENCY, OUTLOOK, PAPER_LINK, SOUNDING, ago, sound_briefly, sounding


def test_the_papers_layer_gives_the_papers_answer_on_every_topic(broker, client, launch, cli):
    daemon = launch(broker.port).wait_ready()
    assert client.wait_for_json(EAST, status="no_data")["frequency_hz"] is None

    client.publish(SOUNDING, sounding(station="overruled by the topic"))
    advice = client.wait_for_json(EAST, status="ok", station="MO155", frequency_hz=6_180_000, schema=1)

    assert advice["coherence_bandwidth_hz"] == pytest.approx(14_280, rel=0.002)
    assert advice["bit_rate_bps"] == pytest.approx(1428, rel=0.002)
    client.wait_for_json(OUTLOOK, stations=["MO155"])
    kept = retained(broker.port, "skypick/#")
    assert kept.keys() == {EAST, FREQUENCY, OUTLOOK, "skypick/layer/MO155", "skypick/status"}
    assert (kept[FREQUENCY], kept["skypick/status"]) == (b"6180000", b"online")
    assert json.loads(kept["skypick/layer/MO155"])["zm_km"] == 200
    assert {message.qos for message in client.messages} == {1}

    shown = cli("status", "--config", daemon.config, "--json")
    assert (shown.status, shown.objects) == (0, [advice])
    assert daemon.stop() == 0
    shown = cli("status", "--config", daemon.config)
    assert shown.status == 1
    assert "6.180" in shown.out
    assert "offline" in shown.err
    assert all(line["event"] for line in json_lines(daemon.log))


def test_real_sao_records_give_advice_and_the_same_metrics(broker, client, launch, soundings, maps):
    link = {"name": "east", "distance_km": 1500, "bands": [{"from_mhz": 2, "to_mhz": 20, "step_khz": 100}]}
    daemon = launch(broker.port, links=[link], soundings={"max_age_s": 1e9}).wait_ready()
    for clock in ("000000", "113000", "114500", "120000"):
        record = (soundings / "sao" / "tromso" / f"TR169_2020095{clock}.SAO").read_bytes()
        client.publish("skypick/sounding/TR169", record)
        wait_for(lambda: client.latest("skypick/rejected"))  # the record of midnight has no F trace

    advice = client.wait_for_json(EAST, status="ok", sounding_time="2020-04-04T12:00:00Z")
    metrics, layer = daemon.metrics(), advice["layer"]
    assert layer["source"] == "trace"
    assert client.wait_for_json("skypick/rejected")["reason"] == "no_layer"
    expected = {
        'recommended_frequency_hertz{link="east"}': advice["frequency_hz"],
        'coherence_bandwidth_hertz{link="east"}': advice["coherence_bandwidth_hz"],
        'bit_rate_bps{link="east"}': advice["bit_rate_bps"],
        'muf_hertz{link="east"}': advice["muf_hz"],
        'link_status{link="east",status="ok"}': 1,
        'link_status{link="east",status="stale"}': 0,
        'critical_frequency_hertz{station="TR169"}': layer["fof2_mhz"] * 1e6,
        'base_height_meters{station="TR169"}': layer["h0_km"] * 1e3,
        'half_thickness_meters{station="TR169"}': layer["zm_km"] * 1e3,
        'sounding_timestamp_seconds{station="TR169"}': 1_586_001_600,
        'soundings_total{outcome="accepted"}': 3,
        'soundings_total{outcome="rejected"}': 1,
        "mqtt_connected": 1,
    }
    assert {name: metrics[f"skypick_{name}"] for name in expected} == pytest.approx(expected, rel=1e-9)
    assert metrics["skypick_processing_seconds_count"] >= 1
    daemon.check_metrics()


def test_each_bad_message_gets_one_reason_and_the_advice_stays(broker, client, launch):
    daemon = launch(broker.port).wait_ready()
    good = sounding(60)
    client.publish(SOUNDING, good)
    advice = client.wait_for_json(EAST, status="ok")
    unequal = {"frequency_mhz": [3, 4, 5], "virtual_height_km": [250, 260]}
    cases = [
        (SOUNDING, '{"time": "2026-', "unreadable", "line 1"),
        (SOUNDING, json.dumps(sounding(fof2_mhz=float("nan"))), "invalid", "fof2_mhz"),
        (SOUNDING, sounding(zm_km=-5), "invalid", "zm_km"),
        (SOUNDING, sounding(h0_km=1e9), "invalid", "h0_km"),
        (SOUNDING, {"time": ago(), "trace": unequal}, "invalid", "equal length"),
        (SOUNDING, {"time": ago()}, "no_layer", "fof2_mhz"),
        (SOUNDING, bytes(range(256)), "unreadable", "not text"),
        (SOUNDING, b" " * (4 * 2**20 + 1), "too_large", "4 MiB"),
        (SOUNDING, sounding(-600, fof2_mhz=9), "future", "5 minutes"),
        (SOUNDING, sounding(120, fof2_mhz=9), "out_of_order", "older"),
        (SOUNDING, good | {"fof2_mhz": 9}, "duplicate", "already"),
        ("skypick/sounding/a/b", sounding(), "invalid", "station"),
        ("skypick/sounding/" + "x" * 65, sounding(), "invalid", "64 characters"),
    ]
    client.publish(SOUNDING, good)  # an exact copy is no news and no fault
    for count, (topic, payload, reason, words) in enumerate(cases, start=1):
        client.publish(topic, payload)
        wait_for(lambda count=count: len(client.payloads("skypick/rejected")) >= count, f"the {reason}")
        rejection = json.loads(client.payloads("skypick/rejected")[count - 1])
        assert (rejection["topic"], rejection["reason"]) == (topic, reason)
        assert words in rejection["detail"]

    assert [json.loads(each) for each in client.payloads(EAST)][1:] == [advice]
    wait_for(lambda: daemon.log.count("sounding rejected") == len(cases), "a log line for each")
    client.publish(SOUNDING, sounding(fof2_mhz=6.5))
    client.wait_for_json("skypick/layer/MO155", fof2_mhz=6.5)


def test_a_link_that_waits_for_its_sounder_says_what_was_refused(broker, client, launch):
    launch(broker.port, links=[PAPER_LINK | {"sounders": ["MO155"]}]).wait_ready()
    client.publish(SOUNDING, sounding(zm_km=-5))
    wait_for(lambda: "refused as invalid" in client.wait_for_json(EAST, status="no_data")["detail"])


def test_advice_turns_stale_by_itself_and_an_old_retained_sounding_is_not_news(broker, client, launch):
    client.publish(SOUNDING, sounding(7200), retain=True)
    daemon = launch(broker.port).wait_ready()
    client.wait_for_json(EAST, status="stale", reason="sounding_too_old")
    assert not any(client.payloads(FREQUENCY))

    fresh = sound_briefly(client)
    wait_for(lambda: daemon.metrics()['skypick_sounding_age_seconds{station="MO155"}'] > 3600)
    stale = client.wait_for_json(EAST, status="stale")

    assert stale["valid_until"] >= fresh["valid_until"]
    assert stale["frequency_hz"] == 6_180_000
    assert client.payloads(FREQUENCY)[-2:] == [b"6180000", b""]
    assert [name for name in daemon.metrics() if 'link="east"' in name and "hertz" in name] == []
    assert daemon.metrics()['skypick_link_status{link="east",status="stale"}'] == 1


def test_a_closed_link_clears_its_frequency_and_retunes_are_counted(broker, client, launch):
    daemon = launch(broker.port, links=[PAPER_LINK | {"max_hops": 1}]).wait_ready()
    client.publish(SOUNDING, sounding(30))
    client.wait_for_payload(FREQUENCY, b"6180000")
    client.publish(SOUNDING, sounding(20, fof2_mhz=2))
    client.wait_for_json(EAST, status="no_path", reason="above_muf", frequency_hz=None)
    assert client.latest(FREQUENCY) == b""
    client.publish(SOUNDING, sounding(10, h0_km=240))  # so low that 6.18 MHz cannot reach
    client.wait_for_payload(FREQUENCY, b"7420000")
    assert daemon.metrics()['skypick_frequency_changes_total{link="east"}'] == 1
