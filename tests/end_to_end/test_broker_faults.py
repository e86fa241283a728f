"""The daemon outlives whatever the broker does."""

import signal

import pytest

from tests.support.broker import Broker, Client, retained
from tests.support.processes import wait_for
from tests.support.proxy import Proxy
from tests.support.station import EAST, FREQUENCY, OUTLOOK, PAPER_LINK, SOUNDING, sound_briefly, sounding


def wait_until_retained(port, topic, payload):
    wait_for(lambda: retained(port, topic).get(topic) == payload, f"{payload} on {topic}")


def test_a_broker_that_is_absent_then_killed_then_empty(tmp_path, stack, launch):
    broker = Broker(tmp_path)
    stack.callback(broker.kill)
    daemon = launch(broker.port)
    daemon.wait_for_log("Connection refused")
    assert (daemon.get("/healthz")[0], daemon.get("/readyz")[0]) == (200, 503)
    assert daemon.metrics()["skypick_mqtt_connected"] == 0

    broker.start()
    daemon.wait_ready()
    with Client(broker.port, OUTLOOK) as client:
        client.publish(SOUNDING, sounding(10))
        client.wait_for_json(OUTLOOK, stations=["MO155"])
    before = retained(broker.port)

    broker.kill()
    daemon.wait_for_log("broker lost")
    broker.start()
    wait_until_retained(broker.port, "skypick/status", b"online")
    wait_until_retained(broker.port, OUTLOOK, before[OUTLOOK])
    assert retained(broker.port) == before
    with Client(broker.port, "skypick/layer/+") as client:
        client.publish(SOUNDING, sounding(fof2_mhz=7))
        client.wait_for_json("skypick/layer/MO155", fof2_mhz=7)
    assert daemon.log.count("Connection refused") == 1
    assert "library message" not in daemon.log


def test_a_frozen_broker_is_noticed_and_does_not_hold_up_a_stop(broker, client, launch):
    daemon = launch(broker.port, mqtt={"keepalive_s": 2}).wait_ready()
    sound_briefly(client)

    broker.signal(signal.SIGSTOP)
    daemon.wait_for_log("stopped answering")
    wait_for(lambda: daemon.metrics()['skypick_link_status{link="east",status="stale"}'])
    broker.signal(signal.SIGCONT)
    daemon.wait_ready()
    client.wait_for_json(EAST, status="stale")
    wait_until_retained(broker.port, "skypick/status", b"online")
    assert FREQUENCY not in retained(broker.port)

    broker.signal(signal.SIGSTOP)
    assert daemon.stop() == 0
    assert "Traceback" not in daemon.log


def test_a_half_open_connection_is_replaced_and_nothing_is_missed(broker, client, stack, launch):
    proxy = stack.enter_context(Proxy(broker.port))
    daemon = launch(proxy.port, mqtt={"keepalive_s": 2}).wait_ready()
    client.wait_for_payload("skypick/status", b"online")

    proxy.go_silent()
    client.publish(SOUNDING, sounding())

    client.wait_for_json(EAST, status="ok")
    assert "stopped answering" in daemon.log
    wait_until_retained(broker.port, "skypick/status", b"online")


def test_two_daemons_with_one_client_id_say_so_and_the_survivor_carries_on(broker, client, launch):
    first = launch(broker.port).wait_ready()
    second = launch(broker.port, folder="second")
    first.wait_for_log("same client id")
    assert broker.log.count("as skypick-skypick (") < 12

    second.kill()
    client.publish(SOUNDING, sounding(), retain=True)
    client.wait_for_json(EAST, status="ok")
    client.wait_for_payload("skypick/status", b"online")


def test_what_another_daemon_clears_as_it_stops_is_restored(broker, client, launch):
    launch(broker.port).wait_ready()
    other = launch(broker.port, folder="other", mqtt={"client_id": "other"}).wait_ready()
    client.publish(SOUNDING, sounding())
    wait_for(lambda: client.payloads(FREQUENCY).count(b"6180000") == 2)
    other.stop()
    wait_for(lambda: client.payloads(FREQUENCY)[-2:] == [b"", b"6180000"])


def test_a_configured_station_is_found_among_more_retained_ones_than_the_broker_queues(
    broker, client, launch
):
    for n in range(1500):
        client.paho.publish(f"skypick/sounding/old{n}", "{}", qos=1, retain=True)
    client.publish(SOUNDING, sounding(), retain=True)
    daemon = launch(broker.port, links=[PAPER_LINK | {"sounders": ["MO155"]}])
    wait_for(lambda: 'skypick_bit_rate_bps{link="east"}' in daemon.metrics())
    daemon.wait_for_log("max_queued_messages")


def test_a_late_will_is_corrected(broker, client, launch):
    launch(broker.port).wait_ready()
    client.wait_for_payload("skypick/status", b"online")
    client.publish("skypick/status", "offline", retain=True)
    wait_for(lambda: client.payloads("skypick/status") == [b"online", b"offline", b"online"])


@pytest.mark.parametrize("retain", [False, True])
def test_a_sounding_sent_while_the_daemon_was_down_is_its_first_advice(broker, client, launch, retain):
    daemon = launch(broker.port).wait_ready()
    client.wait_for_payload("skypick/status", b"online")
    daemon.kill()
    client.wait_for_payload("skypick/status", b"offline")
    client.publish(SOUNDING, sounding(), retain=retain)

    daemon.start()
    client.wait_for_json(EAST, status="ok")
    client.wait_for_payload("skypick/status", b"online")
    assert client.payloads("skypick/rejected") == []


@pytest.mark.parametrize("state_lost", [False, True])
def test_only_its_own_removed_links_are_cleared(broker, client, launch, state_lost):
    daemon = launch(broker.port, links=[PAPER_LINK, PAPER_LINK | {"name": "old"}]).wait_ready()
    client.publish(SOUNDING, sounding(), retain=True)
    client.wait_for_json("skypick/link/old/recommendation", status="ok")
    client.wait_for_json("skypick/link/old/outlook")
    anothers = "skypick/link/west/recommendation"
    client.publish(anothers, {"link": "west", "daemon": "another"}, retain=True)
    wait_for((daemon.state_dir / "state.json").exists)
    daemon.kill()
    client.wait_for_payload("skypick/status", b"offline")
    if state_lost:
        (daemon.state_dir / "state.json").unlink()

    daemon.configure(links=[PAPER_LINK])
    daemon.start()
    client.wait_for_payload("skypick/status", b"online")
    client.wait_for_payload("skypick/link/old/outlook", b"")
    assert retained(broker.port, "skypick/link/#").keys() == {EAST, FREQUENCY, OUTLOOK, anothers}


def test_daemons_with_their_own_prefixes_share_the_sounders(broker, launch):
    for site in ("a", "b"):
        mqtt = {"prefix": f"hf/{site}", "sounding_prefix": "skypick"}
        launch(broker.port, folder=site, mqtt=mqtt, links=[PAPER_LINK | {"name": site}]).wait_ready()
    with Client(broker.port, "hf/#") as client:
        client.publish(SOUNDING, sounding())
        for site in ("a", "b"):
            client.wait_for_json(
                f"hf/{site}/link/{site}/recommendation", status="ok", daemon=f"skypick-hf-{site}"
            )
