"""`skypick replay`."""

import logging
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from skypick.replay import Player, Summary
from skypick.replay.player import Step
from skypick.report import Report
from skypick.sounding import Refusal
from skypick_adapters.cli import options
from skypick_adapters.cli.candidates import candidate_table
from skypick_adapters.cli.display import advice_json, advice_words, clock, outlook_table, summary_table
from skypick_adapters.cli.exits import config_errors, fail, note
from skypick_adapters.cli.exports import exports, takes_stdout
from skypick_adapters.cli.records import PassedOver, files_in, passed_over, progress
from skypick_adapters.cli.spreadsheet import WriteRow
from skypick_adapters.cli.timeline import timeline
from skypick_adapters.climate import CachedMaps
from skypick_adapters.config import load_settings
from skypick_adapters.formats import ReadOptions
from skypick_adapters.formats.reports import read_report_file
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.plots import Day

_COLUMNS = (
    "time", "link", "status", "reason", "frequency_hz", "coherence_bandwidth_hz", "bit_rate_bps",
    "bit_rate_limit", "luf_hz", "muf_hz", "hops", "elevation_deg", "snr_db", "single_ray", "held",
    "station", "sounding_time", "fof2_mhz", "h0_km", "zm_km", "warnings", "basis", "path_fof2_mhz",
    "ray_kind", "modem_mode", "modem_bit_rate_bps", "snr_correction_db",
)  # fmt: skip
_LATE = "is already stale after the records above it; sort the file by time, or give each station its own"


def _steps(player: Player, paths: Sequence[Path], reading: ReadOptions, each_minute: bool) -> Iterator[Step]:
    with PassedOver() as passed, progress(paths) as advance:
        for entry in timeline(paths, reading, advance):
            if entry[2] is None:
                passed.add(entry[0], entry[1])
                continue
            path, sounding, time = entry
            if each_minute:
                yield from player.minutes_until(time)
            step = player.play(sounding, time)
            if step.refusal:
                passed.add(path, step.refusal)
            elif step.late:
                passed.add(path, Refusal("out_of_order", _LATE, station=sounding.station, time=sounding.time))
            yield step


def _reports(path: Path, reading: ReadOptions) -> list[Report]:
    reports = []
    for record in read_report_file(path, reading):
        if isinstance(record, Refusal):
            note(passed_over(path, record))
        else:
            reports.append(record)
    if not reports:
        fail(f"--reports: {path} has no usable report")
    return reports


def _lines(step: Step, as_json: bool) -> Iterator[str]:
    for advice in step.shown:
        outlook = step.outlooks.get(advice.recommendation.link)
        if as_json:
            yield advice_json(advice, outlook)
        else:
            yield f"{clock(step.time)} {advice.recommendation.link}: {advice_words(advice.recommendation)}"
            yield from candidate_table(advice)
            yield from outlook_table(outlook) if outlook else ()


def _write_rows(step: Step, write_row: WriteRow) -> None:
    for advice in step.shown:
        write_row(
            {"time": step.time, **dict(advice.recommendation.layer or {}), **dict(advice.recommendation)}
        )


@options.reads_soundings
def command(
    files: options.Files,
    config: options.Config,
    as_json: options.Json = False,
    candidates: Annotated[bool, typer.Option("--candidates", help="Add every candidate's row.")] = False,
    each_minute: Annotated[
        bool, typer.Option("--each-minute", help="Also follow the sun between soundings, as the daemon does.")
    ] = False,
    outlook: Annotated[bool, typer.Option("--outlook", help="Add each link's next 24 hours.")] = False,
    reports: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="What the links heard, fed in time among the soundings."),
    ] = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    *,
    given: ReadOptions,
) -> None:
    """Run the daemon's logic on the soundings' own clock. It touches no broker and no saved state."""
    configure_logging(logging.WARNING)
    with config_errors():
        settings = load_settings(config)
    reading = options.with_config(given, settings)
    quiet, day, summary, advised = takes_stdout(csv, as_json), Day(), Summary(settings), False
    player = Player(
        settings,
        with_candidates=candidates,
        maps=CachedMaps(wait=True),
        with_outlook=outlook,
        reports=_reports(reports, reading) if reports else (),
    )
    with exports(plot, csv, _COLUMNS) as write_row:
        for step in _steps(player, files_in(files), reading, each_minute):
            for refusal in step.refused_reports:
                note(passed_over(reports or Path(), refusal))
            advised = advised or bool(step.shown)
            summary.add(step.time, step.links)
            if not quiet:
                sys.stdout.writelines(line + "\n" for line in _lines(step, as_json))
            if write_row:
                _write_rows(step, write_row)
            for advice in step.links if plot else ():
                day.add(step.time, advice.recommendation)
        sys.stdout.flush()
        if not advised:
            fail("no usable sounding fed any link; check the files, and each link's `sounders`")
        if plot:
            day.save(plot)
    note("\n".join(summary_table(summary)))
