"""Which charts the page has for a link or a sounder. None is made until a browser asks for it."""

import hashlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pydantic_core import to_json

from skypick.service.snapshot import Snapshot
from skypick_adapters.plots.chart import Chart
from skypick_adapters.plots.ionogram import ionogram_chart
from skypick_adapters.plots.link import advice_charts
from skypick_adapters.plots.outlook import outlook_chart
from skypick_adapters.plots.reports import reports_chart


class Picture(NamedTuple):
    version: str
    """Changes with the figures, so that the browser knows when to ask again."""
    chart: Callable[[], Chart]


def _version(*parts: bytes) -> str:
    return hashlib.blake2b(b"".join(parts), digest_size=10).hexdigest()


def link_pictures(snapshot: Snapshot, name: str) -> dict[str, Picture]:
    advice = snapshot.links[name]
    spectrum = advice.spectrum
    arrays = (spectrum.verdict, spectrum.coherence_bandwidth_hz, spectrum.snr_db) if spectrum else ()
    version = _version(to_json(advice.recommendation), *(array.tobytes() for array in arrays))
    pictures = {kind: Picture(version, chart) for kind, chart in advice_charts(advice).items()}
    if outlook := snapshot.outlooks.get(name):
        pictures["outlook"] = Picture(_version(to_json(outlook)), partial(outlook_chart, outlook))
    if (summary := snapshot.reports.get(name)) and summary.reports:
        pictures["reports"] = Picture(
            _version(to_json(summary.reports)), partial(reports_chart, summary.reports)
        )
    return pictures


def station_pictures(snapshot: Snapshot, name: str) -> dict[str, Picture]:
    view = snapshot.stations[name]
    sounding, layer = view.observation.sounding, view.observation.layer
    version = _version(to_json(sounding), to_json(layer))
    return {"ionogram": Picture(version, partial(ionogram_chart, sounding, layer, view.profile))}
