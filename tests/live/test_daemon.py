"""Faults that only a daemon in this process can be given: a wrong clock and a stuck computation."""

import contextlib
import socket
import threading
import time
from datetime import UTC, datetime, timedelta

import pytest

from skypick.service import Moment
from skypick_adapters.live import daemon as wiring
from tests.support.broker import Client
from tests.support.station import EAST, FREQUENCY, SOUNDING, DaemonThread, sounding


class SteppedClock:
    offset = timedelta(0)

    def __call__(self):
        return Moment(datetime.now(UTC) + self.offset, time.monotonic())


@contextlib.contextmanager
def running(broker, folder, clock):
    with (
        Client(broker.port, "skypick/link/#", "skypick/rejected") as client,
        DaemonThread(folder, broker.port, clock) as thread,
    ):
        thread.wait_ready()
        yield thread.daemon, thread.loop, client


def test_a_boot_in_1970_costs_nothing_once_the_clock_is_set(tmp_path, broker):
    clock = SteppedClock()
    clock.offset = datetime(1970, 1, 1, tzinfo=UTC) - datetime.now(UTC)
    with running(broker, tmp_path, clock) as (_, _, client):
        client.publish(SOUNDING, sounding(), retain=True)
        client.wait_for_json("skypick/rejected", reason="future")
        clock.offset = timedelta(0)
        client.wait_for_json(EAST, status="ok")


@pytest.mark.parametrize("days", [400, -400])
def test_a_step_of_the_clock_withdraws_the_advice_and_a_step_back_restores_it(tmp_path, broker, days):
    clock = SteppedClock()
    with running(broker, tmp_path, clock) as (_, _, client):
        client.publish(SOUNDING, sounding())
        client.wait_for_payload(FREQUENCY, b"6180000")
        clock.offset = timedelta(days=days)
        client.wait_for_json(EAST, status="stale")
        assert client.latest(FREQUENCY) == b""
        clock.offset = timedelta(0)
        client.wait_for_payload(FREQUENCY, b"6180000")


def test_a_stuck_computation_starves_the_watchdog_and_its_advice_still_expires(tmp_path, broker, monkeypatch):
    monkeypatch.setattr(wiring, "_STUCK_S", 1)
    monkeypatch.setenv("NOTIFY_SOCKET", f"@skypick-test-{broker.port}")
    monkeypatch.setenv("WATCHDOG_USEC", "200000")
    release, clock = threading.Event(), SteppedClock()

    def load_for_ever():
        release.wait()
        return daemon.snapshot.settings

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0skypick-test-{broker.port}")
        systemd.settimeout(60)
        with running(broker, tmp_path, clock) as (daemon, loop, client):
            client.publish(SOUNDING, sounding())
            client.wait_for_payload(FREQUENCY, b"6180000")
            try:
                loop.call_soon_threadsafe(daemon.reload, load_for_ever)
                while b"no progress" not in systemd.recv(4096):
                    pass
                assert b"no progress" in systemd.recv(4096)  # a second later, with no WATCHDOG between
                assert daemon.health().work_problem
                clock.offset = timedelta(hours=2)
                client.wait_for_json(EAST, status="stale")
                assert client.latest(FREQUENCY) == b""
                assert b"skypick_bit_rate_bps{" not in daemon.metrics.exposition()
                clock.offset = timedelta(0)
                client.wait_for_payload(FREQUENCY, b"6180000")
            finally:
                release.set()
            while systemd.recv(4096) != b"WATCHDOG=1":
                pass
            assert daemon.health().work_problem is None
