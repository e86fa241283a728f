import json
from datetime import UTC, datetime

from skypick.service import Moment
from skypick_adapters.live.inbox import Inbox
from skypick_adapters.mqtt import Incoming

NOW = Moment.at(datetime(2026, 3, 15, 12, tzinfo=UTC))


def dated(time, topic="a"):
    return Incoming(topic, json.dumps({"time": time, "padding": "x" * 2000}).encode(), retained=False)


def test_a_few_messages_all_come_out_in_order():
    inbox, messages = Inbox(lambda: NOW, bool), [Incoming("a", b"%d" % n, False) for n in range(1000)]
    for message in messages:
        inbox.put(message)
    assert (inbox.take(), inbox.take(), inbox.take_dropped()) == (messages, [], 0)


def test_a_flood_keeps_the_newest_the_last_and_other_stations():
    inbox = Inbox(lambda: NOW, bool)
    newest, other, last = dated("2026-03-15T14:59:00+03:00"), dated("2026-03-01T00:00:00Z", "b"), dated("no")
    flood = [dated("2026-03-15T11:00:00Z"), dated("2099-01-01T00:00:00Z")] * 10_000
    for message in (newest, other, *flood, last):
        inbox.put(message)
    kept, dropped = inbox.take(), inbox.take_dropped()
    assert {newest, other, last} <= set(kept)
    assert len(kept) + dropped == 20_003
    assert sum(len(each.payload) for each in kept) < 6 * 2**20


def test_large_messages_go_before_a_small_one():
    inbox, small = Inbox(lambda: NOW, bool), dated("2026-03-15T11:00:00Z")
    for message in (small, *(Incoming(f"big{n}", bytes(4 * 2**20), False) for n in range(20))):
        inbox.put(message)
    assert small in inbox.take()


def test_endless_junk_topics_are_bounded_and_spare_a_known_station():
    inbox, wanted = Inbox(lambda: NOW, lambda topic: topic == "a"), dated("2026-03-15T11:00:00Z")
    inbox.put(wanted)
    for n in range(300):
        inbox.put(Incoming(f"junk{n}", bytes(2**20), False))
    kept = inbox.take()
    assert wanted in kept
    assert len(kept) < 40
