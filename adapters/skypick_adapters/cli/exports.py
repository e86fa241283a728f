"""`--csv` and `--plot`, checked before the work begins."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from skypick_adapters.cli.exits import USAGE, fail
from skypick_adapters.cli.spreadsheet import STDOUT, WriteRow, csv_table, is_replaceable


@contextlib.contextmanager
def exports(
    plot: Path | None, csv: Path | None = None, columns: Sequence[str] = ()
) -> Iterator[WriteRow | None]:
    """Gives the function that writes a row of the CSV. A write that fails in the block ends the command."""
    try:
        if plot:
            from skypick_adapters.plots import check_plot_path  # It brings the numerics with it.

            check_plot_path(plot)
    except ValueError as error:
        fail(f"--plot: {error}", USAGE)
    if csv and not is_replaceable(csv, columns):
        fail(f"--csv: {csv} exists and is not a table of this command; give another name", USAGE)
    try:
        with csv_table(csv, columns) if csv else contextlib.nullcontext() as write_row:
            yield write_row
    except BrokenPipeError:
        raise
    except OSError as error:
        fail(f"{error.filename or 'the output'} cannot be written: {error.strerror}")


def takes_stdout(csv: Path | None, as_json: bool) -> bool:
    if csv == STDOUT and as_json:
        fail("--json and --csv - both write to stdout; give --csv a file", USAGE)
    return csv == STDOUT
