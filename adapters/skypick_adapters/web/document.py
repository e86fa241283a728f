"""The page's data as JSON."""

import operator
from collections.abc import Sequence
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike
from pydantic_core import to_json

from skypick import __version__
from skypick.fitting import fitted_curve
from skypick.physics import Layer
from skypick.physics.profile import Profile
from skypick.selection.advice import Advice
from skypick.selection.figures import published
from skypick.service.snapshot import Health, Snapshot
from skypick_adapters.plots.profile import profile_curve

_LINKS_A_PIECE = 50


def _columns(**columns: ArrayLike) -> dict[str, object]:
    return {name: published(np.asarray(values, dtype=float)) for name, values in columns.items()}


def _profile(profile: Profile | Layer) -> dict[str, object]:
    plasma_frequency_mhz, height_km = profile_curve(profile)
    return _columns(height_km=height_km, plasma_frequency_mhz=plasma_frequency_mhz)


def _station(snapshot: Snapshot, name: str) -> dict[str, object]:
    view = snapshot.stations[name]
    return {
        "station": name,
        "time": view.observation.sounding.time,
        "valid_until": view.valid_until,
        "fresh": view.fresh,
        "simulated": view.observation.sounding.simulated,
        "layer": view.observation.layer,
        "forecast_error": view.forecast_error,
    }


def station_json(snapshot: Snapshot, name: str) -> bytes:
    """One sounder, with what its chart shows."""
    view = snapshot.stations[name]
    sounding = view.observation.sounding
    frequency_mhz, height_km = fitted_curve(sounding, view.observation.layer)
    drawn = {
        "trace": sounding.trace,
        "f1_trace": sounding.f1_trace,
        "e_trace": sounding.e_trace,
        "fitted_curve": _columns(frequency_mhz=frequency_mhz, virtual_height_km=height_km),
        "profile": view.profile and _profile(view.profile),
    }
    return to_json(_station(snapshot, name) | drawn)


def link_json(snapshot: Snapshot, name: str) -> bytes:
    """One link, with what its charts show."""
    advice, outlook, summary = snapshot.links[name], snapshot.outlooks.get(name), snapshot.reports.get(name)
    spectrum = advice.spectrum
    columns = spectrum and {
        "frequency_hz": spectrum.frequency_hz.tolist(),
        **_columns(
            coherence_bandwidth_hz=spectrum.coherence_bandwidth_hz,
            worst_coherence_bandwidth_hz=spectrum.worst_coherence_bandwidth_hz,
            bit_rate_bps=spectrum.bit_rate_bps,
            modem_bit_rate_bps=spectrum.modem_bit_rate_bps,
            snr_db=spectrum.snr_db,
        ),
        "reason": spectrum.reasons,
    }
    told = {"time", "frequency_hz", "predicted_snr_db", "reported_snr_db"}
    aside = summary.set_aside.items() if summary else ()
    drawn = {
        "spectrum": columns,
        "profile": advice.sky and _profile(advice.sky.profile),
        "outlook": outlook and outlook.outlook,
        "reports": [each.model_dump(include=told) for each in summary.reports] if summary else [],
        "set_aside": [{"frequency_hz": frequency_hz, "until": until} for frequency_hz, until in aside],
    }
    return to_json(advice.recommendation.model_dump() | drawn)


class StatusDocument:
    """Every link and sounder. The links' part is kept until it changes. Use it from one thread."""

    def __init__(self) -> None:
        self._advice: Sequence[Advice] = ()
        self._pieces: list[bytes] = []

    def _links(self, advice: Sequence[Advice]) -> list[bytes]:
        if len(advice) != len(self._advice) or not all(map(operator.is_, advice, self._advice)):
            links = [each.recommendation for each in advice]
            self._pieces = [
                (b"," if start else b"") + to_json(links[start : start + _LINKS_A_PIECE])[1:-1]
                for start in range(0, len(links), _LINKS_A_PIECE)
            ]
            self._advice = advice
        return self._pieces

    def pieces(self, snapshot: Snapshot, health: Health, now: datetime) -> list[bytes]:
        """Small pieces: no single call holds the interpreter for long, and a slow reader costs no copy."""
        head = {
            "version": __version__,
            "time": now,
            "health": health._asdict(),
            "stations": [_station(snapshot, name) for name in sorted(snapshot.stations)],
        }
        return [to_json(head)[:-1] + b',"links":[', *self._links(list(snapshot.links.values())), b"]}"]
