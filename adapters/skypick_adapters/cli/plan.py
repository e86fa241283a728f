"""`skypick plan`."""

import logging
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from skypick.selection.advice import Advice
from skypick.service import Moment, Service
from skypick.settings import Settings
from skypick.sounding import Refusal, parse_sounding
from skypick_adapters.cli import options
from skypick_adapters.cli.display import advice_json, advice_words, candidate_table, clock, layer_words
from skypick_adapters.cli.exits import USAGE, config_errors, fail, note
from skypick_adapters.cli.exports import exports
from skypick_adapters.cli.records import files_in, passed_over
from skypick_adapters.cli.timeline import timeline
from skypick_adapters.config import load_settings, validate
from skypick_adapters.formats import ReadOptions
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.plots import save_spectra

_GIVEN = "given"


def _candidates(lists: Sequence[str]) -> dict[str, list[Any]]:
    table: dict[str, list[Any]] = {"frequencies_mhz": [], "bands": []}
    for item in filter(None, re.split(r"[,;\s]+", " ".join(lists))):
        try:
            if ":" in item:
                low, high, step = map(float, item.split(":"))
                table["bands"].append({"from_mhz": low, "to_mhz": high, "step_khz": step * 1e3})
            else:
                table["frequencies_mhz"].append(float(item))
        except ValueError:
            fail(f"--frequencies: {item!r} is neither a number nor FROM:TO:STEP", USAGE)
    return table


def _settings(config: Path | None, distance: float | None, frequencies: list[str] | None) -> Settings:
    if (distance is None, not frequencies) != (bool(config), bool(config)):
        fail("give either --config, or both --distance and --frequencies", USAGE)
    with config_errors():
        if config:
            return load_settings(config)
        link = {"name": "link", "distance_km": distance, **_candidates(frequencies or [])}
        return validate(Settings, {"links": [link]}, "--distance, --frequencies")


def _listening_to(settings: Settings, station: str) -> Settings:
    links = tuple(link.model_copy(update={"sounders": (station,)}) for link in settings.links)
    return settings.model_copy(update={"links": links})


def _from_values(settings: Settings, values: dict[str, Any]) -> tuple[Service, Moment]:
    """A layer given by hand feeds every link, whichever sounders it lists."""
    service = Service(_listening_to(settings, _GIVEN), with_candidates=True)
    sounding = parse_sounding({"station": _GIVEN, **values})
    if isinstance(sounding, Refusal):
        fail(sounding.detail, USAGE)
    now = Moment.at(sounding.time)
    if refusal := service.receive(sounding, now).refusal:
        fail(refusal.detail, USAGE)
    return service, now


def _from_files(settings: Settings, files: list[Path], reading: ReadOptions) -> tuple[Service, Moment]:
    service, accepted = Service(settings, with_candidates=True), None
    for entry in timeline(files_in(files), reading):
        if entry[2] is None:
            note(passed_over(entry[0], entry[1]))
            continue
        outcome = service.receive(entry[1], Moment.at(entry[2]))
        if outcome.refusal:
            note(passed_over(entry[0], outcome.refusal))
        elif outcome.kind == "accepted":
            accepted = entry[2]
    if accepted is None:
        fail("no record gave a layer")
    if chosen := service.stations.known.get(reading.station or ""):
        service.configure(_listening_to(settings, chosen.observation.station))
        accepted = chosen.observation.sounding.time
    elif reading.station:
        note(f"--station is not used: the layers are of {', '.join(list(service.stations.known)[:20])}")
    return service, Moment.at(accepted)


def _report(advice: Advice) -> str:
    each = advice.recommendation
    lines = [f"{each.link}, {each.distance_km:.0f} km: {advice_words(each)}"]
    if each.layer:
        source = "" if each.station == _GIVEN else f", from {each.station} at {clock(each.sounding_time)}"
        lines.append(f"{layer_words(each.layer)}, β {each.beta}{source}")
    if each.multipath_bandwidth_hz:
        lines.append(
            f"Another ray arrives within 10 dB; unless isolated, F_k is {each.multipath_bandwidth_hz:.0f} Hz"
        )
    lines += [f"Warning: {warning}" for warning in each.warnings if f"sounder {_GIVEN} " not in warning]
    return "\n".join([*lines, "", *candidate_table(advice), ""])


def command(
    files: options.OptionalFiles = None,
    fof2: Annotated[float | None, typer.Option(metavar="MHZ", help="Critical frequency.")] = None,
    h0: Annotated[float | None, typer.Option(metavar="KM", help="Height of the layer's base.")] = None,
    zm: Annotated[float | None, typer.Option(metavar="KM", help="Half thickness.")] = None,
    foe: Annotated[float | None, typer.Option(metavar="MHZ", help="The E layer's, with --fof2.")] = None,
    beta: Annotated[float | None, typer.Option(help="Intensity of irregularities, with --fof2.")] = None,
    config: options.OptionalConfig = None,
    distance: Annotated[float | None, typer.Option(metavar="KM", help="Length of the link.")] = None,
    frequencies: Annotated[
        list[str] | None, typer.Option(metavar="MHZ,...", help="Candidates: 6.18,7.42 or FROM:TO:STEP.")
    ] = None,
    as_json: options.Json = False,
    plot: options.Plot = None,
    station: options.Station = None,
    time: options.Time = None,
    date_order: options.DateOrder = None,
    frequency_unit: options.FrequencyUnit = None,
    encoding: options.Encoding = None,
) -> None:
    """Give one answer with a row for each candidate: for a layer, or for the newest sounding in files."""
    configure_logging(logging.WARNING)
    values = {"fof2_mhz": fof2, "h0_km": h0, "zm_km": zm, "foe_mhz": foe, "beta": beta}
    if files and any(value is not None for value in values.values()):
        hint = "; join --frequencies with commas" if files[0].name.replace(".", "").isdecimal() else ""
        fail(f"--fof2, --h0, --zm, --foe and --beta describe a layer in place of FILE{hint}", USAGE)
    if not files and None in (fof2, h0, zm):
        fail("give either FILE, or all of --fof2, --h0 and --zm", USAGE)
    settings = _settings(config, distance, frequencies)
    with exports(plot):
        if files:
            reading = options.reading(settings, station, time, date_order, frequency_unit, encoding)
            service, now = _from_files(settings, files, reading)
        else:
            service, now = _from_values(
                settings, {**values, "time": time or datetime.now(UTC).replace(microsecond=0)}
            )
        advice = service.advance(now)
        for each in advice:
            print(advice_json(each) if as_json else _report(each))
        if plot:
            save_spectra(plot, advice)
    if all(each.recommendation.status == "no_data" for each in advice):
        fail("no usable sounding fed any link; check each link's `sounders`")
