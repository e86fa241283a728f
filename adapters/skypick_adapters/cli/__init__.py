"""The `skypick` command. Each subcommand is the function `command` of the module of its name."""

import codecs
import importlib
import json
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from skypick import __version__

_COMMANDS = {
    "run": "Run the daemon.",
    "demo": "Run a broker, a simulated sounder and the daemon.",
    "plan": "Give one answer, with a row for each candidate.",
    "fit": "Fit the F layer to each sounding in files.",
    "replay": "Run the daemon's logic on recorded soundings.",
    "send": "Publish soundings from files, a folder or a feed.",
    "status": "Show what the running daemon recommends.",
    "schedule": "Plan a day's frequencies for both ends of a link.",
    "follow": "Keep a radio on the advice, through rigctld.",
    "check": "Validate a config.",
    "init": "Write a commented starter config.",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"skypick {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Pick the HF frequency with the widest coherence bandwidth, from live ionosonde soundings."""


def _build(arguments: Sequence[str]) -> typer.Typer:
    """Only the chosen command is imported, so that `--help` does not wait for the numerics."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_top)
    chosen = next((argument for argument in arguments if not argument.startswith("-")), None)
    for name, summary in _COMMANDS.items():
        function = importlib.import_module(f"{__name__}.{name}").command if name == chosen else lambda: None
        app.command(name, short_help=summary)(function)
    return app


def _escape(error: UnicodeError) -> tuple[str, int]:
    """As JSON escapes, so that `--json` stays JSON."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


def _prepare_streams() -> None:
    """A stream may be closed, or unable to encode a station's name."""
    codecs.register_error("skypick.escape", _escape)
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115, PTH123
        elif hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="skypick.escape")


def main(arguments: Sequence[str] | None = None) -> None:
    # The arrays are small: BLAS threads would only cost memory and time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:] if arguments is None else arguments
    _prepare_streams()
    try:
        try:
            _build(arguments)(list(arguments), prog_name="skypick")
        finally:
            sys.stdout.flush()
    except OSError as error:
        # What could not be written is dropped, or Python would fail on it again as it ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1 if isinstance(error, BrokenPipeError) else f"skypick: {error}")
