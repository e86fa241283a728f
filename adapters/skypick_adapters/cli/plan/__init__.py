"""`skypick plan`."""

import logging
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from skypick.replay.planner import Planner
from skypick.selection.advice import Advice
from skypick.selection.link import Link
from skypick.settings import ClientSettings, Settings
from skypick.sounding import Refusal
from skypick_adapters.cli import options
from skypick_adapters.cli.candidates import PAPERS, USUAL
from skypick_adapters.cli.display import advice_json
from skypick_adapters.cli.exits import USAGE, config_errors, fail, note
from skypick_adapters.cli.exports import exports
from skypick_adapters.cli.plan.explanation import report
from skypick_adapters.cli.plan.links import ALL_OF_HF, LinkOptions
from skypick_adapters.cli.records import PassedOver, files_in
from skypick_adapters.cli.timeline import timeline
from skypick_adapters.climate import CachedMaps
from skypick_adapters.config import validate
from skypick_adapters.formats import ReadOptions
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.plots import save_spectra

_HEIGHTS = {"h0_km", "zm_km", "hmf2_km", "m3000"}
_NEEDS_HEIGHT = "--fof2 needs a height: --h0 and --zm, or --hmf2, or --m3000"


def _from_maps(planner: Planner, settings: Settings, time: datetime) -> list[Advice]:
    if not any(link.ends for link in settings.links):
        fail("give FILE or --fof2; or --tx and --rx, for an answer from the monthly maps alone", USAGE)
    if not settings.sun.given:
        note(
            f"Assuming a sunspot number of {settings.sun.sunspot_number:g}; give the month's with --sunspots"
        )
    return planner.from_maps(time)


def _from_layer(
    planner: Planner, settings: Settings, layer: dict[str, float], time: datetime
) -> list[Advice]:
    if not layer.keys() & _HEIGHTS:
        if len(settings.links) > 1 or not (midpoint := Link(settings.links[0]).midpoint):
            fail(f"{_NEEDS_HEIGHT}; or one link with --tx and --rx, for the monthly map's", USAGE)
        layer = layer | midpoint._asdict()
    try:
        return planner.from_layer(layer, time)
    except Refusal as refusal:
        fail(refusal.detail, USAGE)


def _from_files(planner: Planner, files: list[Path], reading: ReadOptions) -> list[Advice]:
    with PassedOver() as passed:
        for entry in timeline(files_in(files), reading):
            if refusal := entry[1] if entry[2] is None else planner.hear(entry[1], entry[2]):
                passed.add(entry[0], refusal)
    if not (advice := planner.from_soundings(reading.station)):
        fail("no record gave a layer")
    if reading.station and reading.station not in planner.stations:
        note(f"--station is not used: the layers are of {', '.join(planner.stations[:20])}")
    return advice


def _check_layer(files: list[Path] | None, layer: dict[str, float]) -> None:
    if files and layer:
        hint = "; join --frequencies with commas" if files[0].name.replace(".", "").isdecimal() else ""
        fail(f"--fof2 and the options that go with it describe a layer in place of FILE{hint}", USAGE)
    if layer and "fof2_mhz" not in layer:
        fail("a layer given by hand needs --fof2", USAGE)
    if layer.keys() & _HEIGHTS in ({"h0_km"}, {"zm_km"}):
        fail(_NEEDS_HEIGHT, USAGE)


@options.reads_soundings
def command(
    files: options.OptionalFiles = None,
    config: Annotated[
        Path | None,
        typer.Option("--config", "-c", metavar="FILE", help="The links.", show_default="./skypick.toml"),
    ] = None,
    link: Annotated[str | None, typer.Option(metavar="NAME", help="Only this link of the config.")] = None,
    tx: Annotated[
        str | None, typer.Option(metavar="PLACE", help="In place of a config: one end, as 52.5,13.4 or JO62.")
    ] = None,
    rx: Annotated[str | None, typer.Option(metavar="PLACE", help="The other end.")] = None,
    distance: Annotated[float | None, typer.Option(metavar="KM", help="In place of --tx and --rx.")] = None,
    frequencies: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MHZ,...",
            help="Candidates: 6.18,7.42 or FROM:TO:STEP.",
            show_default=f"the config's, or {ALL_OF_HF}",
        ),
    ] = None,
    power: Annotated[
        float | None, typer.Option(metavar="W", help="The transmitter's. With it, noise and every ray count.")
    ] = None,
    fof2: Annotated[
        float | None, typer.Option(metavar="MHZ", help="In place of FILE: the critical frequency.")
    ] = None,
    h0: Annotated[float | None, typer.Option(metavar="KM", help="Height of the layer's base.")] = None,
    zm: Annotated[float | None, typer.Option(metavar="KM", help="Its half thickness.")] = None,
    hmf2: Annotated[float | None, typer.Option(metavar="KM", help="Or the height of its peak.")] = None,
    m3000: Annotated[float | None, typer.Option(metavar="FACTOR", help="Or its M(3000)F2.")] = None,
    foe: Annotated[float | None, typer.Option(metavar="MHZ", help="The E layer's, with --fof2.")] = None,
    beta: Annotated[float | None, typer.Option(help="Intensity of irregularities, with --fof2.")] = None,
    sunspots: Annotated[
        float | None, typer.Option(metavar="R12", help="For the monthly maps; 0.7 times SILSO's number.")
    ] = None,
    paper_columns: Annotated[
        bool, typer.Option("--paper-columns", help="Show the columns of the paper's Table 1.")
    ] = False,
    as_json: options.Json = False,
    plot: options.Plot = None,
    *,
    given: ReadOptions,
) -> None:
    """Give one answer, with its reasons and a row for each candidate.

    It rests on the newest soundings in FILE, or on a layer given by --fof2, or else on the monthly maps.
    Without FILE, --time is the time to plan for; the default is now.
    """
    configure_logging(logging.WARNING)
    typed = {
        "fof2_mhz": fof2, "h0_km": h0, "zm_km": zm, "hmf2_km": hmf2, "m3000": m3000, "foe_mhz": foe,
        "beta": beta,
    }  # fmt: skip
    layer = {name: value for name, value in typed.items() if value is not None}
    _check_layer(files, layer)
    with config_errors():
        settings = LinkOptions(config, link, distance, tx, rx, " ".join(frequencies or ()), power).settings()
        if sunspots is not None:
            sun = validate(ClientSettings, {"sun": {"sunspot_number": sunspots}}, "--sunspots").sun
            settings = settings.model_copy(update={"sun": sun})
    reading = options.with_config(given, settings)
    time = reading.time or datetime.now(UTC).replace(microsecond=0)
    with exports(plot):
        planner = Planner(settings, CachedMaps(wait=True))
        if files:
            advice = _from_files(planner, files, reading)
        elif layer:
            advice = _from_layer(planner, settings, layer, time)
        else:
            advice = _from_maps(planner, settings, time)
        if plot:  # first, as `head` or a pager may stop reading
            save_spectra(plot, advice)
        lines = map(advice_json, advice) if as_json else report(advice, PAPERS if paper_columns else USUAL)
        print(*lines, sep="\n")
    if tx and power is None:
        note("Without --power, noise and echoes are left out. Give it for advice to use on the air.")
    if all(each.recommendation.status == "no_data" for each in advice):
        fail("no link has anything to go on" + ("; check each link's `sounders`" if files else ""))
