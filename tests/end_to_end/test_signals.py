"""Stopping, reloading, and what systemd is told."""

import fcntl
import os
import signal
import socket
import subprocess

import pytest

from tests.support.broker import retained
from tests.support.processes import wait_for
from tests.support.station import EAST, FREQUENCY, PAPER_LINK, SOUNDING, Daemon, sounding


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_clean_stop_says_offline_and_leaves_no_bare_frequency(broker, client, launch, number):
    daemon = launch(broker.port).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_payload(FREQUENCY, b"6180000")

    assert daemon.stop(number) == 0
    kept = retained(broker.port)
    assert kept["skypick/status"] == b"offline"
    assert EAST in kept
    assert FREQUENCY not in kept
    assert "MO155" in (daemon.state_dir / "state.json").read_text()
    assert "Traceback" not in daemon.log


def test_reloads(broker, client, launch):
    daemon = launch(broker.port, links=[PAPER_LINK, PAPER_LINK | {"name": "old"}]).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_payload(FREQUENCY, b"6180000")
    client.wait_for_json("skypick/link/old/outlook")

    daemon.configure(links=[PAPER_LINK | {"distanse_km": 1}])
    daemon.reload()
    daemon.wait_for_log("did you mean 'distance_km'")
    assert daemon.metrics()["skypick_config_ok"] == 0
    assert daemon.metrics()['skypick_recommended_frequency_hertz{link="old"}'] == 6_180_000

    daemon.configure(links=[PAPER_LINK | {"exclude_mhz": [[6, 7]]}, PAPER_LINK | {"name": "new"}])
    daemon.reload()
    client.wait_for_payload(FREQUENCY, b"7420000")
    client.wait_for_json("skypick/link/new/recommendation", status="ok")
    client.wait_for_payload("skypick/link/old/recommendation", b"")
    client.wait_for_payload("skypick/link/old/outlook", b"")
    assert retained(broker.port, "skypick/link/old/#") == {}
    assert daemon.metrics()["skypick_config_ok"] == 1
    assert not any('"old"' in name for name in daemon.metrics())

    daemon.configure(mqtt={"client_id": "renamed"})
    daemon.reload()
    client.wait_for_json(EAST, daemon="renamed")
    client.wait_for_payload("skypick/link/new/recommendation", b"")

    daemon.configure(mqtt={"prefix": "moved"})
    daemon.reload()
    wait_for(lambda: retained(broker.port, "moved/status") == {"moved/status": b"online"})
    assert retained(broker.port, "skypick/#") == {"skypick/status": b"offline"}
    assert retained(broker.port)["moved/link/east/frequency"] == b"6180000"
    wait_for(lambda: retained(broker.port, "moved/link/east/outlook"), pause_s=0.2)


def test_a_log_that_nobody_reads_holds_up_neither_the_advice_nor_a_stop(tmp_path, broker, client, stack):
    daemon, (unread, log) = Daemon(tmp_path, broker.port), os.pipe()
    stack.callback(os.close, unread)
    os.write(log, bytes(fcntl.fcntl(log, fcntl.F_GETPIPE_SZ)))
    daemon.popen = subprocess.Popen(daemon.command, stderr=log)
    os.close(log)
    stack.callback(daemon.kill)
    client.publish(SOUNDING, sounding(), retain=True)
    client.wait_for_json(EAST, status="ok")
    assert daemon.stop() == 0


def test_systemd_hears_ready_the_watchdog_and_stopping(tmp_path, broker, launch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        name = f"skypick-test-{broker.port}"
        systemd.bind("\0" + name)
        systemd.settimeout(60)
        daemon = launch(broker.port, env={"NOTIFY_SOCKET": "@" + name, "WATCHDOG_USEC": "1000000"})
        heard = [systemd.recv(4096)]
        assert heard == [b"READY=1"]
        assert daemon.get("/healthz") == (200, "ok\n")
        while heard.count(b"WATCHDOG=1") < 3 or b"STATUS=ok" not in heard:
            heard.append(systemd.recv(4096))
        daemon.signal(signal.SIGTERM)
        while heard[-1] != b"STOPPING=1":
            heard.append(systemd.recv(4096))
    assert daemon.popen.wait(60) == 0


def test_a_port_in_use_is_a_clear_fault(broker, launch):
    daemon = launch(broker.port).wait_ready()
    second = launch(broker.port, folder="second", http={"port": daemon.http_port})
    assert second.popen.wait(60) == 1
    assert f"cannot listen on 127.0.0.1:{daemon.http_port}" in second.log
    assert "Traceback" not in second.log
