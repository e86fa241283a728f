"""`skypick schedule`: a day's frequencies for both ends of a link."""

import asyncio
import logging
import re
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from typing import Annotated

import typer

from skypick import words
from skypick.replay import Player
from skypick.schedule.day import MAX_CHANGES, MOST_CHANGES, Schedule, Slot, make_schedule
from skypick.schedule.plan import BadPlan, write_plan
from skypick.schedule.prospects import NoForecast, NoSchedule, start_of_step, times_from
from skypick.service import Moment
from skypick.validation import iso, printable
from skypick_adapters.cli import options
from skypick_adapters.cli.display import columns, number, rate
from skypick_adapters.cli.exits import USAGE, config_errors, fail, note
from skypick_adapters.cli.exports import exports
from skypick_adapters.cli.records import PassedOver, files_in, progress
from skypick_adapters.cli.timeline import timeline
from skypick_adapters.climate import CachedMaps
from skypick_adapters.config import link_named, load_settings
from skypick_adapters.formats import ReadOptions
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.plots.schedule import save_schedule
from skypick_adapters.radio.plan_file import read_plan_file
from skypick_adapters.system.files import write_atomically
from skypick_adapters.web.schedule import fetch_schedule

_STDOUT = Path("-")
_RECORDED = timedelta(days=7)  # older soundings tell nothing of today


def _start(text: str | None, now: datetime) -> datetime:
    """In UTC, to the minute. A bare time of day is the next one after `now`."""
    if text is None or text == "now":
        return start_of_step(datetime.now(UTC) if text else now)
    try:
        if clock := re.fullmatch(r"(\d\d?):(\d\d)Z?", text):
            today = datetime.combine(now, time(int(clock[1]), int(clock[2])), UTC)
            return now + (today - now) % timedelta(days=1)
        start = datetime.fromisoformat(text)
        if not 1930 <= start.year <= 2200:
            raise ValueError
    except ValueError:
        fail("--start: write it as 06:00, as 2026-03-15T06:00Z, or as now", USAGE)
    return start.replace(tzinfo=start.tzinfo or UTC).astimezone(UTC).replace(second=0, microsecond=0)


def _check_out(out: Path) -> None:
    """Only a plan is overwritten, so that a slip cannot cost a config or a day's soundings."""
    try:
        if out.exists() and (not out.is_file() or out.stat().st_size):
            read_plan_file(out)
    except BadPlan as why:
        fail(f"--out: {out} exists, and {why}; remove it or give another name", USAGE)


def _learn(player: Player, paths: Sequence[Path], reading: ReadOptions) -> datetime:
    """Gives the time of the last sounding."""
    last = None
    with PassedOver() as passed, progress(paths) as advance:
        for entry in timeline(paths, reading, advance):
            refusal = entry[1] if entry[2] is None else player.learn(entry[1], entry[2]).refusal
            if refusal:
                passed.add(entry[0], refusal)
            else:
                last = entry[2]
    return last or fail("the files hold no usable sounding")


def _from_player(player: Player, link: str, start: datetime, max_changes: int, now: datetime) -> Schedule:
    times = times_from(start)
    advice = player.service.ahead(link, times, Moment.at(now))
    return make_schedule(player.service.links[link].link, times, advice, max_changes)


def _cells(slot: Slot) -> dict[str, str]:
    return {
        "from": f"{slot.start:%H:%M}",
        "until": f"{slot.until:%H:%M}",
        "MHz": words.megahertz(slot.frequency_hz).removesuffix(" MHz") if slot.frequency_hz else "none",
        "chance %": number(slot.chance and min(slot.chance, 0.99), ".0f", 0.01),
        "F_k kHz": number(slot.coherence_bandwidth_hz, ".2f", 1e3),
        "bit/s": rate(slot.bit_rate_bps),
        "modem bit/s": rate(slot.modem_bit_rate_bps),
        "SNR dB": number(slot.snr_db, ".0f"),
    }


def _table(schedule: Schedule) -> str:
    cells = [_cells(slot) for slot in schedule.slots]
    heads = [head for head in cells[0] if any(row[head] != "-" for row in cells)]
    lines = [
        f"{schedule.link}, {schedule.distance_km:.0f} km: 24 hours from {schedule.start:%Y-%m-%d %H:%M} UTC",
        f"From {printable(schedule.basis_words)}",
        *(f"Warning: {printable(warning)}" for warning in schedule.warnings),
        "",
        *columns([heads, *([row[head] for head in heads] for row in cells)]),
        "",
        "Each figure is the worst of its slot. The chance is that of a strong enough ray.",
    ]
    return "\n".join(lines)


@options.reads_soundings
def command(
    config: options.Config,
    files: options.OptionalFiles = None,
    link: Annotated[
        str | None, typer.Option("--link", metavar="NAME", help="The link, if the config has several.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="PLAN", help="Write the plan for `follow --schedule`; - for stdout."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--start", metavar="TIME", help="06:00 for the next such time in UTC, or ISO 8601."),
    ] = None,
    max_changes: Annotated[
        int,
        typer.Option("--max-changes", metavar="N", min=0, max=MOST_CHANGES, help="Of frequency, in the day."),
    ] = MAX_CHANGES,
    as_json: options.Json = False,
    plot: options.Plot = None,
    *,
    given: ReadOptions,
) -> None:
    """Plan a day's frequencies for both ends of a link: from the files, the running daemon or the maps."""
    configure_logging(logging.WARNING)
    with config_errors():
        settings = load_settings(config)
        chosen = link_named(settings, link)
    now = datetime.now(UTC)
    begins = _start(start, now)
    if out == _STDOUT and as_json:
        fail("--json and --out - both write to stdout; give --out a file", USAGE)
    with exports(plot):
        if out and out != _STDOUT:
            _check_out(out)
        player = Player(settings.model_copy(update={"links": (chosen,)}), maps=CachedMaps(wait=True))
        try:
            if files:
                last = _learn(player, files_in(files), options.with_config(given, settings))
                if not timedelta() <= now - last <= _RECORDED:
                    now, begins = last, _start(start, last)
                    note(f"The last sounding is of {iso(last)}; the plan begins at {iso(begins)}.")
                schedule = _from_player(player, chosen.name, begins, max_changes, now)
            else:
                try:
                    schedule = asyncio.run(fetch_schedule(settings.http, chosen.name, begins, max_changes))
                except NoForecast as why:
                    note(f"Planning from the monthly maps alone: {why}")
                    schedule = _from_player(player, chosen.name, begins, max_changes, now)
        except NoSchedule as why:
            fail(f"no schedule for '{chosen.name}': {why}")
        if out == _STDOUT:
            print(write_plan(schedule.plan), end="")
        else:
            if out:
                write_atomically(out, write_plan(schedule.plan).encode())
            print(schedule.model_dump_json() if as_json else _table(schedule))
        if plot:
            save_schedule(plot, schedule)
