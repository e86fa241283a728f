"""The page's data as JSON."""

import operator
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from pydantic_core import to_json

from skypick import __version__
from skypick.fitting import fitted_curve
from skypick.selection.advice import Advice
from skypick.selection.figures import published
from skypick.service.snapshot import Health, Snapshot
from skypick_adapters.web.freshness import advice_at, station_is_fresh, station_valid_until, status_at

_LINKS_A_PIECE = 50


def _station(snapshot: Snapshot, name: str, now: datetime) -> dict[str, Any]:
    observation = snapshot.stations[name].observation
    return {
        "station": name,
        "time": observation.sounding.time,
        "valid_until": station_valid_until(snapshot, name),
        "fresh": station_is_fresh(snapshot, name, now),
        "simulated": observation.sounding.simulated,
        "layer": observation.layer,
    }


def station_json(snapshot: Snapshot, name: str, now: datetime) -> bytes:
    """One sounder, with what its picture shows."""
    observation = snapshot.stations[name].observation
    sounding = observation.sounding
    frequency_mhz, height_km = published(np.array(fitted_curve(sounding, observation.layer)))
    curve = {"frequency_mhz": frequency_mhz, "virtual_height_km": height_km}
    traces = {"trace": sounding.trace, "f1_trace": sounding.f1_trace, "fitted_curve": curve}
    return to_json(_station(snapshot, name, now) | traces)


def link_json(snapshot: Snapshot, name: str, now: datetime) -> bytes:
    """One link, with what its picture shows."""
    recommendation, spectrum, _ = advice_at(snapshot.links[name], now)
    columns = spectrum and {
        "frequency_hz": spectrum.frequency_hz.tolist(),
        "coherence_bandwidth_hz": published(spectrum.coherence_bandwidth_hz.astype(float)),
        "reason": spectrum.reasons,
    }
    return to_json(recommendation.model_dump() | {"spectrum": columns})


class StatusDocument:
    """Every link and sounder. The links' part is kept until it changes. Use it from one thread."""

    def __init__(self) -> None:
        self._advice: Sequence[Advice] = ()
        self._statuses: Sequence[str] = ()
        self._pieces: list[bytes] = []

    def _links(self, snapshot: Snapshot, now: datetime) -> list[bytes]:
        advice = list(snapshot.links.values())
        statuses = [status_at(each.recommendation, now) for each in advice]
        if statuses != self._statuses or not all(map(operator.is_, advice, self._advice)):
            links = [advice_at(each, now).recommendation for each in advice]
            self._pieces = [
                (b"," if start else b"") + to_json(links[start : start + _LINKS_A_PIECE])[1:-1]
                for start in range(0, len(links), _LINKS_A_PIECE)
            ]
            self._advice, self._statuses = advice, statuses
        return self._pieces

    def pieces(self, snapshot: Snapshot, health: Health, now: datetime) -> list[bytes]:
        """Small pieces: no single call holds the interpreter for long, and a slow reader costs no copy."""
        head = {
            "version": __version__,
            "time": now,
            "health": health._asdict(),
            "stations": [_station(snapshot, name, now) for name in sorted(snapshot.stations)],
        }
        return [to_json(head)[:-1] + b',"links":[', *self._links(snapshot, now), b"]}"]
