"""The options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from skypick.settings import ClientSettings
from skypick.sounding import Refusal
from skypick.time_zones import check_zone
from skypick.validation import check_name
from skypick_adapters.config import DEFAULT_PATH, path_if_present, read_options
from skypick_adapters.formats import ReadOptions
from skypick_adapters.formats.times import parse_time


class _DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


class _FrequencyUnit(StrEnum):
    mhz = "mhz"
    khz = "khz"
    hz = "hz"


def _parse_time(text: str) -> datetime:
    try:
        time = datetime.now(UTC).replace(microsecond=0) if text == "now" else datetime.fromisoformat(text)
        if not 1930 <= time.year <= 2200:
            raise ValueError
    except ValueError:
        raise typer.BadParameter("write it as 2026-03-15T12:00:00Z, or as now") from None
    return time


def _checked_by(check: Callable[[str], str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        try:
            return check(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return parse


_config = functools.partial(typer.Option, "--config", "-c", metavar="FILE", help="The config file (TOML).")

Config = Annotated[Path, _config(default_factory=lambda: DEFAULT_PATH, show_default="./skypick.toml")]
OptionalConfig = Annotated[
    Path | None, _config(callback=path_if_present, show_default="./skypick.toml, if there is one")
]
Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Soundings; files or folders.")]
OptionalFiles = Annotated[
    list[Path] | None, typer.Argument(metavar="[FILE...]", help="Soundings; files or folders.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Also write a table; - for stdout.")]
Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Also draw: .png, .svg or .pdf.")]
Station = Annotated[
    str | None,
    typer.Option(
        "--station", parser=_checked_by(check_name), metavar="NAME", help="For records that name no station."
    ),
]
Time = Annotated[
    datetime | None,
    typer.Option("--time", parser=_parse_time, metavar="TIME", help="For records without a time; ISO 8601."),
]
DateOrder = Annotated[
    _DateOrder | None, typer.Option("--date-order", case_sensitive=False, help="How to read 03/04/2026.")
]
FrequencyUnit = Annotated[
    _FrequencyUnit | None,
    typer.Option("--frequency-unit", case_sensitive=False, help="For tables that name no unit."),
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="For text whose encoding cannot be told.")
]
TimeZone = Annotated[
    str | None,
    typer.Option(
        "--time-zone",
        parser=_checked_by(check_zone),
        metavar="ZONE",
        help="For times that state no zone, such as Europe/Berlin or +03:00; UTC by default.",
    ),
]

_READING = {
    "station": Station,
    "time": Time,
    "time_zone": TimeZone,
    "date_order": DateOrder,
    "frequency_unit": FrequencyUnit,
    "encoding": Encoding,
}
"""The option for each field of ReadOptions."""


def reads_soundings(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the reading options, which reach it together as its parameter `given: ReadOptions`.

    A command that has a parameter of the same name as one of them keeps its own.
    """
    signature = inspect.signature(command)
    own = [parameter for parameter in signature.parameters.values() if parameter.name != "given"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _READING.items()
        if name not in signature.parameters
    ]

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        given = ReadOptions(**{parameter.name: arguments.pop(parameter.name) for parameter in added})
        command(**arguments, given=given)

    with_options.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return with_options


def with_config(given: ReadOptions, settings: ClientSettings | None) -> ReadOptions:
    """The command line's reading options, and the config's for those it leaves out. `time` is in UTC."""
    stated = {name: value for name, value in vars(given).items() if value is not None}
    merged = replace(read_options(settings) if settings else ReadOptions(), **stated)
    try:
        return replace(merged, time=parse_time(merged.time.isoformat(), merged) if merged.time else None)
    except Refusal as refusal:
        raise typer.BadParameter(refusal.detail.removeprefix("time: "), param_hint="--time") from None
