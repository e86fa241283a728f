"""The watcher as it runs: real time, real change events and a real broker."""

import asyncio
import json
import shutil

import pytest

from skypick_adapters.feeds import watch
from skypick_adapters.feeds.sender import Sender
from skypick_adapters.formats import ReadOptions
from tests.feeds.in_process import events, in_background, settings_in
from tests.support.broker import Client, retained
from tests.support.processes import wait_for
from tests.support.station import sounding

TOPIC = "skypick/sounding/A"


@pytest.fixture
def watching(tmp_path, broker, monkeypatch):
    """Starts a watcher on `in`, whose messages join the given list once the broker has them."""
    monkeypatch.setattr(watch, "QUIET_S", 0.05)

    def start(sent):
        sender = Sender(settings_in(tmp_path, broker.port), "in", restamp=False, on_sent=sent.append)
        watcher = watch.Watcher(tmp_path / "in", ReadOptions(station="A"), sender)
        start.sender = sender
        return in_background(sender.outbox.run(), watcher.run())

    return start


def drop(folder, fof2_mhz):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{fof2_mhz}.json").write_text(json.dumps(sounding(fof2_mhz=fof2_mhz)))


@pytest.mark.parametrize("missing", ["events", "rescans"])
def test_either_events_or_rescans_find_a_file(tmp_path, broker, watching, monkeypatch, missing):
    monkeypatch.setattr(watch, "_RESCAN_S", 0.05 if missing == "events" else 1000)
    if missing == "events":
        monkeypatch.setattr(watch.ChangeEvents, "collect", lambda *_: asyncio.Event().wait())
    with Client(broker.port, TOPIC) as client, watching([]):
        for fof2_mhz, folder in ((5, "in"), (6, "in/sub/folder"), (7, "in"), (8, "in")):
            if fof2_mhz == 7:
                shutil.rmtree(tmp_path / "in")
            drop(tmp_path / folder / ".hidden", 9)
            drop(tmp_path / folder, fof2_mhz)
            client.wait_for_json(TOPIC, fof2_mhz=fof2_mhz)
    assert len(client.messages) == 4


def test_a_broker_outage_loses_nothing_not_even_a_file_that_is_deleted_meanwhile(
    tmp_path, broker, watching, logs
):
    sent = []
    with watching(sent):
        drop(tmp_path / "in", 5)
        wait_for(lambda: sent)
        broker.kill()
        wait_for(lambda: events(logs, "broker lost"))
        drop(tmp_path / "in", 6)
        drop(tmp_path / "in", 7)
        wait_for(lambda: len(watching.sender.sent_list.stations["A"].sent) == 3)
        shutil.rmtree(tmp_path / "in")
        broker.start()
        wait_for(lambda: len(sent) == 3)
        assert [message.sounding.fof2_mhz for message in sent] == [5, 6, 7]
        assert retained(broker.port) == {TOPIC: sent[2].payload}


def test_a_broker_that_forgot_the_retained_sounding_gets_it_again(tmp_path, broker, watching):
    sent = []
    with watching(sent):
        drop(tmp_path / "in", 5)
        wait_for(lambda: sent)
        broker.kill()
        broker.start()
        assert wait_for(lambda: retained(broker.port)) == {TOPIC: sent[0].payload}


def test_what_waited_for_the_broker_at_a_stop_is_sent_after_the_next_start(tmp_path, broker, watching):
    sent = []
    broker.kill()
    with watching(sent):
        drop(tmp_path / "in", 5)
        wait_for(lambda: watching.sender.outbox._waiting)
    broker.start()
    with watching(sent):
        wait_for(lambda: sent)
    assert [message.sounding.fof2_mhz for message in sent] == [5]
