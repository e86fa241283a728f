"""`skypick init`."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from skypick_adapters.cli.exits import USAGE, fail, note
from skypick_adapters.config import DEFAULT_PATH


def command(
    path: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="Where to write; - for stdout.")
    ] = DEFAULT_PATH,
) -> None:
    """Write a commented starter config. It never replaces a file."""
    text = resources.files(__package__).joinpath("starter.toml").read_text(encoding="utf-8")
    if path == Path("-"):
        print(text, end="")
        return
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        fail(f"{path} exists; give another name", USAGE)
    except OSError as error:
        fail(f"{path} cannot be written: {error.strerror}")
    option = "" if path == DEFAULT_PATH else f" --config {path}"
    note(f"Wrote {path}. Put in your own links, then run: skypick check{option}")
