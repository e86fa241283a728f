"""The soundings in MQTT messages."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from skypick import limits
from skypick.sounding import Refusal, Sounding
from skypick.validation import check_name
from skypick_adapters.formats import ReadOptions, read_bytes
from skypick_adapters.mqtt import Incoming, Topics

_HELD_RECORDS = 100  # a longer message is read twice rather than held in memory


class Record(NamedTuple):
    message: Incoming
    station: str
    """As the topic names it."""
    content: Sounding | Refusal


def records_in(messages: Iterable[Incoming], topics: Topics, options: ReadOptions) -> Iterator[Record | None]:
    """None stands for a row that was read and gave nothing yet, so that the caller can pause at any row."""
    for message in messages:
        station = topics.station_of(message.topic) or ""
        for content in _contents(message, station, options):
            yield None if content is None else Record(message, station, content)


def _contents(
    message: Incoming, topic_station: str, options: ReadOptions
) -> Iterator[Sounding | Refusal | None]:
    """The topic names the station, whatever the payload says. Of a feed of many, only its rows count."""
    try:
        station = check_name(topic_station)
    except ValueError as error:
        yield Refusal("invalid", f"station: the topic must end in the station's name, and {error}")
        return
    if message.too_large:
        yield Refusal("too_large", f"a message may take at most {limits.MESSAGE_BYTES >> 20} MiB")
        return
    options = replace(options, station=station)
    head, named = list[Sounding | Refusal](), set[str]()
    for record in read_bytes(message.payload, options):
        if len(head) < _HELD_RECORDS:
            head.append(record)
        if record.station:
            named.add(record.station.casefold())
        yield None
    if len(named) > 1 and station.casefold() not in named:
        yield Refusal("invalid", f"station: the message holds {len(named)} stations, and none is {station}")
        return
    for record in head if len(head) < _HELD_RECORDS else read_bytes(message.payload, options):
        if len(named) > 1 and (record.station or station).casefold() != station.casefold():
            yield None
        else:
            yield record.model_copy(update={"station": station}) if isinstance(record, Sounding) else record
