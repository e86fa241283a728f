"""`skypick fit`."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic_core import to_json

from skypick import words
from skypick.messages import FittedLayer
from skypick.settings import ClientSettings
from skypick.sounding import Refusal, Sounding
from skypick.validation import iso
from skypick_adapters.cli import options
from skypick_adapters.cli.exits import config_errors, fail
from skypick_adapters.cli.exports import exports, takes_stdout
from skypick_adapters.cli.records import PassedOver, files_in, passed_over, progress, records_of
from skypick_adapters.config import load_client_settings
from skypick_adapters.formats import ReadOptions

if TYPE_CHECKING:
    from skypick.forecast.maps import Maps
    from skypick_adapters.plots import Ionograms

_COLUMNS = (
    "station", "time", "fof2_mhz", "h0_km", "zm_km", "source", "residual_km", "points",
    "fof2_sigma_mhz", "h0_sigma_km", "zm_sigma_km", "warnings", "error",
)  # fmt: skip


class _Fitter:
    """Loads the numerics with the first sounding, so that a file which holds none is refused at once."""

    def __init__(self, settings: ClientSettings, *, draw: bool) -> None:
        self._settings, self._draw = settings, draw

    @cached_property
    def _maps(self) -> "Maps":
        from skypick_adapters.climate import CachedMaps

        return CachedMaps(wait=True)

    @cached_property
    def picture(self) -> "Ionograms":
        from skypick_adapters.plots import Ionograms

        return Ionograms()

    def fit(self, record: Sounding) -> FittedLayer | Refusal:
        from skypick.fitting import fit_profile
        from skypick.forecast.heights import layer_of

        sounding = self._settings.located(record)
        result: FittedLayer | Refusal
        try:
            result = layer_of(
                sounding,
                self._maps,
                min_confidence=self._settings.soundings.min_confidence,
                sunspot_number=self._settings.sun.sunspot_number,
            )
        except Refusal as refusal:
            result = refusal
        if self._draw:
            layer = None if isinstance(result, Refusal) else result
            profile = fit_profile(sounding, layer, sounding.foe_mhz) if layer else None
            self.picture.add(sounding, layer, profile)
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
    paths, quiet = files_in(files), takes_stdout(csv, as_json)
    fitted, last_problem = 0, "there are no files"
    fitter = _Fitter(settings, draw=plot is not None)
    with exports(plot, csv, _COLUMNS) as write_row:
        with PassedOver(print) as passed, progress(paths) as advance:
            for path, record in ((f, each) for f in paths for each in records_of(f, reading, advance)):
                result = record if isinstance(record, Refusal) else fitter.fit(record)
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
        if plot:
            fitter.picture.save(plot)
    if not fitted:
        fail(f"no record gave a layer: {last_problem}")
