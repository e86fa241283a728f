"""`skypick fit`."""

from pathlib import Path

from pydantic_core import to_json

from skypick import words
from skypick.fitting import fit_profile
from skypick.forecast.heights import layer_of
from skypick.forecast.maps import Maps
from skypick.messages import FittedLayer
from skypick.settings import ClientSettings
from skypick.sounding import Refusal, Sounding
from skypick.validation import iso
from skypick_adapters.cli import options
from skypick_adapters.cli.exits import config_errors, fail
from skypick_adapters.cli.exports import exports, takes_stdout
from skypick_adapters.cli.records import PassedOver, files_in, passed_over, progress, records_of
from skypick_adapters.climate import CachedMaps
from skypick_adapters.config import load_client_settings
from skypick_adapters.formats import ReadOptions
from skypick_adapters.plots import Ionograms

_COLUMNS = (
    "station", "time", "fof2_mhz", "h0_km", "zm_km", "source", "residual_km", "points",
    "fof2_sigma_mhz", "h0_sigma_km", "zm_sigma_km", "warnings", "error",
)  # fmt: skip


def _fit(
    record: Sounding | Refusal, settings: ClientSettings, maps: Maps, picture: Ionograms | None
) -> FittedLayer | Refusal:
    if isinstance(record, Refusal):
        return record
    sounding = settings.located(record)
    result: FittedLayer | Refusal
    try:
        result = layer_of(
            sounding,
            maps,
            min_confidence=settings.soundings.min_confidence,
            sunspot_number=settings.sun.sunspot_number,
        )
    except Refusal as refusal:
        result = refusal
    if picture is not None:
        layer = None if isinstance(result, Refusal) else result
        picture.add(sounding, layer, layer and fit_profile(sounding, layer, sounding.foe_mhz))
    return result


def _show(path: Path, record: Sounding | Refusal, result: FittedLayer | Refusal, passed: PassedOver) -> None:
    if isinstance(result, Refusal):
        passed.add(path, result)
    elif record.time:
        print(
            "; ".join([f"{record.station} {iso(record.time)}: {words.layer_words(result)}", *result.warnings])
        )


@options.reads_soundings
def command(
    files: options.Files,
    config: options.OptionalConfig = None,
    as_json: options.Json = False,
    csv: options.Csv = None,
    plot: options.Plot = None,
    *,
    given: ReadOptions,
) -> None:
    """Fit the F layer to each record, or say why not."""
    with config_errors():
        settings = load_client_settings(config) if config else ClientSettings()
    reading = options.with_config(given, settings)
    paths, quiet, picture = files_in(files), takes_stdout(csv, as_json), Ionograms() if plot else None
    fitted, last_problem = 0, "there are no files"
    maps = CachedMaps(wait=True)
    with exports(plot, csv, _COLUMNS) as write_row:
        with PassedOver(print) as passed, progress(paths) as advance:
            for path, record in ((f, each) for f in paths for each in records_of(f, reading, advance)):
                result = _fit(record, settings, maps, picture)
                if isinstance(result, Refusal):
                    layer, error, last_problem = None, result.detail, passed_over(path, result)
                else:
                    layer, error, fitted = result, None, fitted + 1
                row = {"station": record.station, "time": record.time, "layer": layer, "error": error}
                if as_json:
                    print(to_json(row).decode())
                elif not quiet:
                    _show(path, record, result, passed)
                if write_row:
                    write_row(row | dict(layer or {}))
        if plot and picture is not None:
            picture.save(plot)
    if not fitted:
        fail(f"no record gave a layer: {last_problem}")
