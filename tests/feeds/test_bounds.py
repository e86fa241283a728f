"""What an endless feed keeps in memory has a limit, and the newest soundings are what stays."""

from datetime import UTC, datetime, timedelta

from skypick_adapters.feeds.messages import Message
from skypick_adapters.feeds.outbox import MessageQueue
from skypick_adapters.feeds.sent_list import SentList

NOW = datetime(2026, 3, 15, tzinfo=UTC)


def message(minute, station="A", payload=b"{}"):
    return Message(station, NOW + timedelta(minutes=minute), payload)


def test_a_busy_station_crowds_out_only_its_own_oldest():
    queue = MessageQueue()
    queue.add(message(-9000, "quiet"))
    assert sum(queue.add(message(minute)) for minute in reversed(range(1200))) == 201
    assert list(queue) == [message(-9000, "quiet"), *map(message, range(201, 1200))]


def test_a_queue_is_bounded_in_bytes():
    queue, payload = MessageQueue(), bytes(2**20)
    for minute in range(40):
        queue.add(message(minute, payload=payload))
    assert [each.time for each in queue] == [message(minute).time for minute in range(8, 40)]


def test_a_file_longer_than_the_list_is_not_new_the_second_time():
    sent_list, messages = SentList(), [message(minute) for minute in range(-1500, 0)]
    assert all(sent_list.enter(each, NOW) for each in messages)
    assert not any(sent_list.enter(each, NOW) for each in messages)
    assert len(sent_list.station("A").sent) == 1000


def test_a_clock_that_ran_ahead_does_not_shut_out_the_present():
    sent_list = SentList()
    for minute in range(9000, 10_500):
        sent_list.enter(message(minute), NOW)
    assert [sent_list.enter(message(minute), NOW) for minute in (-1, 0, -1, 0)] == [True, True, False, False]


def test_the_station_heard_longest_ago_is_forgotten():
    sent_list = SentList()
    for number in range(300):
        sent_list.enter(message(0, f"S{number}"), NOW)
        sent_list.enter(message(-number), NOW)
    assert set(sent_list.stations) == {"A", *(f"S{number}" for number in range(45, 300))}
