"""A real mosquitto that refuses something. The daemon names the cause, and does what it still can."""

import signal

import pytest

from skypick_adapters.mqtt import audit, reconnect, subscription
from tests.support.broker import Broker, Client, dynamic_security, grant_all_subscriptions, retained
from tests.support.processes import wait_for
from tests.support.proxy import Proxy
from tests.support.station import EAST, OUTLOOK, REPORT, SOUNDING, DaemonThread, ago, sounding

OWN_TOPICS = ["skypick/status", "skypick/link/#", "skypick/layer/#"]


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(subscription, "_ASK_AGAIN_S", 0.1)
    monkeypatch.setattr(reconnect, "_FIRST_DELAY_S", 0.02)


def refused(daemon):
    metrics = daemon.metrics()
    return [
        metrics[f'skypick_mqtt_subscription_refused{{subject="{each}"}}'] for each in ("soundings", "reports")
    ]


def test_a_refused_subscription_to_soundings_is_told_until_it_is_granted(tmp_path, stack, launch):
    rules = dynamic_security(tmp_path, [*OWN_TOPICS, "skypick/report/#"])
    broker = stack.enter_context(Broker(tmp_path, rules))
    client, daemon = stack.enter_context(Client(broker.port, EAST, "skypick/status")), launch(broker.port)
    client.publish(SOUNDING, sounding(), retain=True)
    client.wait_for_payload("skypick/status", b"online")

    words = "the broker refused the subscription to skypick/sounding/#"
    status, cause = daemon.get("/readyz")
    assert (status, cause.startswith(words)) == (503, True)
    assert (refused(daemon), daemon.metrics()["skypick_mqtt_connected"]) == ([1, 0], 0)

    grant_all_subscriptions(client)
    client.wait_for_json(EAST, status="ok")
    daemon.wait_ready()
    assert refused(daemon) == [0, 0]
    assert daemon.log.count(words) == 1


def test_a_refused_subscription_to_reports_is_only_a_warning(tmp_path, stack, launch):
    rules = dynamic_security(tmp_path, [*OWN_TOPICS, "skypick/sounding/#"])
    broker = stack.enter_context(Broker(tmp_path, rules))
    client, daemon = stack.enter_context(Client(broker.port, EAST)), launch(broker.port).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, status="ok")
    assert refused(daemon) == [0, 1]

    grant_all_subscriptions(client)
    wait_for(lambda: refused(daemon) == [0, 0])
    assert daemon.log.count("refused the subscription to skypick/report/#") == 1


def test_a_broker_that_retains_nothing_is_named(tmp_path, stack, launch):
    broker = stack.enter_context(Broker(tmp_path, "allow_anonymous true\nretain_available false"))
    daemon = launch(broker.port)
    wait_for(lambda: "retain_available true" in daemon.get("/readyz")[1])
    assert "retain_available true" in daemon.log
    assert "TLS" not in daemon.log


def test_advice_past_the_brokers_packet_size_is_not_blamed_on_a_rival(tmp_path, stack, launch):
    broker = stack.enter_context(Broker(tmp_path, "allow_anonymous true\nmax_packet_size 300"))
    daemon = launch(broker.port)
    broker.wait_for_log("as skypick-skypick (", count=4)  # a rival would be suspected after three
    status, cause = daemon.get("/readyz")
    assert (status, cause.endswith("check its max_packet_size\n")) == (503, True)
    assert "max_packet_size" in daemon.log
    assert "same client id" not in daemon.log


def test_an_outlook_past_the_brokers_packet_size_is_done_without(tmp_path, stack, launch):
    broker = stack.enter_context(Broker(tmp_path, "allow_anonymous true\nmax_packet_size 3500"))
    client, daemon = stack.enter_context(Client(broker.port, EAST)), launch(broker.port)
    daemon.wait_for_log("keeps closing the connection on an outlook; check its max_packet_size")
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, status="ok")
    assert daemon.wait_ready().metrics()["skypick_mqtt_outlook_denied"] == 1


def test_an_acl_that_silently_denies_the_daemon_is_noticed_and_mending_it_is_enough(
    tmp_path, stack, launch, monkeypatch
):
    monkeypatch.setattr(audit, "_PERIOD_S", 0.1)
    monkeypatch.setattr(audit, "_ANSWER_S", 0.5)
    acl = tmp_path / "acl"
    acl.write_text("topic read skypick/#\n")
    broker = stack.enter_context(Broker(tmp_path, f"allow_anonymous true\nacl_file {acl}"))
    daemon = launch(broker.port)
    daemon.wait_for_log("own advice not read back")
    status, cause = daemon.get("/readyz")
    assert (status, "ACL may deny" in cause) == (503, True)

    acl.write_text("topic readwrite #\n")
    broker.signal(signal.SIGHUP)
    daemon.wait_ready()
    wait_for(lambda: retained(broker.port).keys() == {EAST, OUTLOOK, "skypick/status"}, pause_s=0.2)


def test_reports_that_fill_the_brokers_queue_cost_no_sounding(tmp_path, stack, launch):
    """While the daemon is away, nothing empties its queues."""
    broker = stack.enter_context(Broker(tmp_path, "allow_anonymous true\nmax_queued_messages 30"))
    client = stack.enter_context(Client(broker.port, EAST))
    with DaemonThread(tmp_path, broker.port) as earlier:
        earlier.wait_ready()
    for _ in range(100):
        client.publish(REPORT, {"time": ago(), "frequency_hz": 6_180_000, "snr_db": 20})
    client.publish(SOUNDING, sounding())
    broker.wait_for_log("being dropped for client skypick-skypick-reports")

    daemon = launch(broker.port)
    client.wait_for_json(EAST, status="ok")
    wait_for(lambda: daemon.metrics()['skypick_reports_total{outcome="accepted"}'] >= 30)


def test_a_broker_that_allows_one_connection_gets_the_advice(broker, client, stack, launch):
    proxy = stack.enter_context(Proxy(broker.port, room=1))
    daemon = launch(proxy.port).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, status="ok")
    assert refused(daemon) == [0, 1]
    proxy.room = 2
    wait_for(lambda: refused(daemon) == [0, 0])
