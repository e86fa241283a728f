"""`skypick send`: soundings from files, a watched folder or a web feed, to the broker."""

import asyncio
import contextlib
import json
import sqlite3
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import structlog
import typer

from skypick.settings import ClientSettings
from skypick.sounding import Refusal
from skypick.validation import check_name
from skypick_adapters.cli import options
from skypick_adapters.cli.exits import USAGE, config_errors, fail, note, run_until_signalled
from skypick_adapters.cli.records import PassedOver, files_in, progress, records_of
from skypick_adapters.config import load_client_settings
from skypick_adapters.feeds.messages import Message, message_of
from skypick_adapters.feeds.once import SortedMessages, choose_retained, publish_all
from skypick_adapters.feeds.sender import Sender
from skypick_adapters.formats import ReadOptions
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.mqtt import BrokerError, Topics
from skypick_adapters.mqtt.credentials import load_credentials

_INTERVAL_S, _POLITE_S, _SHORTEST_S, _LONGEST_S = 300, 60, 0.1, 86_400

_Watch = Annotated[Path | None, typer.Option("--watch", metavar="DIR", help="Send each new file in it.")]
_Poll = Annotated[str | None, typer.Option("--poll", metavar="URL", help="Send a GIRO or KC2G style feed.")]
_Interval = Annotated[
    float | None, typer.Option("--interval", metavar="S", help=f"Between polls; {_INTERVAL_S} s by default.")
]
_Now = Annotated[bool, typer.Option("--now", help="Restamp: each station's newest record becomes now.")]
_Stations = Annotated[
    list[str] | None,
    typer.Option(
        "--station",
        metavar="NAME",
        help="For records that name no station. With --poll: send only this one; may be repeated.",
    ),
]

log = structlog.get_logger()


def _announcer(settings: ClientSettings, *, as_json: bool, logged: bool) -> Callable[[Message], None]:
    topics = Topics(settings.mqtt)

    def announce(message: Message) -> None:
        topic, time = topics.sounding(message.station), message.time.isoformat().replace("+00:00", "Z")
        fields = {"station": message.station, "time": time, "topic": topic, "retained": message.retain}
        if logged:
            log.info("sounding sent", **fields)
        line = json.dumps(fields) if as_json else f"{topic}  {time}{'  retained' if message.retain else ''}"
        if as_json or not logged:
            with contextlib.suppress(OSError):  # a reader that has left, such as head, stops no sounding
                print(line, flush=True)

    return announce


def _fill(stored: SortedMessages, paths: Sequence[Path], reading: ReadOptions) -> None:
    files = files_in(paths)
    with PassedOver() as passed, progress(files) as advance:
        for path in files:
            for record in records_of(path, reading, advance):
                try:
                    if isinstance(record, Refusal):
                        raise record
                    stored.add(message_of(record))
                except Refusal as refusal:
                    passed.add(path, refusal)
    if reading.station and (others := sorted(stored.counts().keys() - {reading.station})):
        note(f"--station is only for records that name no station; kept: {', '.join(others[:5])}")


def _send_files(
    paths: Sequence[Path], settings: ClientSettings, reading: ReadOptions, *, restamp: bool, as_json: bool
) -> None:
    def on_unusable(refusal: Refusal) -> None:
        detail = f"not retained: {refusal.detail}"
        passed.add(None, Refusal(refusal.reason, detail, station=refusal.station, time=refusal.time))

    announce = _announcer(settings, as_json=as_json, logged=False)
    if restamp and reading.time is None:
        reading = replace(reading, time=datetime.now(UTC))
    try:
        with contextlib.closing(SortedMessages()) as stored:
            _fill(stored, paths, reading)
            if not stored.counts():
                fail("nothing was sent: the input holds no sounding that can be read")
            with PassedOver() as passed:
                retained = choose_retained(stored, settings, restamp=restamp, on_unusable=on_unusable)
            asyncio.run(publish_all(stored, settings, retained, restamp=restamp, on_sent=announce))
    except sqlite3.Error as error:
        fail(f"the soundings cannot be sorted in the temporary folder: {error}")
    except BrokerError as error:
        fail(f"broker {settings.mqtt.host}:{settings.mqtt.port}: {error}")
    if not retained:
        fail("none of the soundings that were sent gives a layer")


def _keep_sending(sender: Sender, source: Callable[[], Coroutine[Any, Any, None]]) -> None:
    async def both() -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(sender.outbox.run())
            group.create_task(source())

    run_until_signalled(both())


def _watch(
    folder: Path, settings: ClientSettings, reading: ReadOptions, *, restamp: bool, as_json: bool
) -> None:
    from skypick_adapters.feeds.watch import Watcher

    folder = folder.absolute()
    with contextlib.suppress(OSError):  # the watcher reports that, and waits
        if folder.is_file():
            fail(f"--watch: {folder} is a file; give its folder", USAGE)
    announce = _announcer(settings, as_json=as_json, logged=True)
    sender = Sender(settings, str(folder), restamp=restamp, on_sent=announce)
    _keep_sending(sender, Watcher(folder, reading, sender).run)


def _poll(
    url: str,
    stations: Sequence[str],
    interval_s: float,
    settings: ClientSettings,
    reading: ReadOptions,
    *,
    as_json: bool,
) -> None:
    from skypick_adapters.feeds.fetch import Address
    from skypick_adapters.feeds.poll import Poller

    try:
        address = Address(url)
    except ValueError as error:
        fail(f"--poll: {error}", USAGE)
    if not (shortest_s := _SHORTEST_S if address.is_local else _POLITE_S) <= interval_s <= _LONGEST_S:
        fail(f"--interval: must be from {shortest_s} to {_LONGEST_S} seconds for {address.shown}", USAGE)
    announce = _announcer(settings, as_json=as_json, logged=True)
    sender = Sender(settings, f"{url} {sorted(stations)}", restamp=False, on_sent=announce)
    _keep_sending(sender, Poller(address, stations, interval_s, reading, sender).run)


@options.reads_soundings
def command(
    config: options.Config,
    files: options.OptionalFiles = None,
    watch: _Watch = None,
    poll: _Poll = None,
    interval_s: _Interval = None,
    now: _Now = False,
    station: _Stations = None,
    as_json: options.Json = False,
    *,
    given: ReadOptions,
) -> None:
    """Publish soundings: those in FILE..., each new one in a folder, or the fresh rows of a web feed."""
    try:
        stations = [check_name(name) for name in station or ()]
    except ValueError as error:
        fail(f"--station: {error}", USAGE)
    for wrong, advice in (
        (
            [bool(files), watch is not None, poll is not None].count(True) != 1,
            "give one of FILE..., --watch DIR and --poll URL",
        ),
        (poll is None and interval_s is not None, "--interval goes only with --poll"),
        (poll is None and len(stations) > 1, "--station can be repeated only with --poll"),
        (poll is not None and now, "--now would pass off a feed's old rows as new; leave it out"),
    ):
        if wrong:
            fail(advice, USAGE)
    with config_errors():
        settings = load_client_settings(config)
        load_credentials(settings.mqtt)
    reading = options.with_config(replace(given, station=next(iter(stations), None)), settings)
    configure_logging()
    if poll is not None:
        interval_s = _INTERVAL_S if interval_s is None else interval_s
        _poll(poll, stations, interval_s, settings, reading, as_json=as_json)
    elif watch is not None:
        _watch(watch, settings, reading, restamp=now, as_json=as_json)
    else:
        _send_files(files or (), settings, reading, restamp=now, as_json=as_json)
