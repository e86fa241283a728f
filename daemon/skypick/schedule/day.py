"""A day's schedule with the figures behind it, as `skypick schedule --json` prints it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

import numpy as np
from pydantic import Field

from skypick.messages import Basis, Output
from skypick.physics.arrays import Array
from skypick.schedule.choice import Run, cheapest_runs, step_costs
from skypick.schedule.plan import Change, Plan
from skypick.schedule.prospects import NoSchedule, Prospects
from skypick.selection.advice import Advice
from skypick.selection.link import Link
from skypick.words import BASES

MAX_CHANGES = 7
"""Unless the user says otherwise."""
MOST_CHANGES = 47
"""One at every step."""
_NO_MODE = "in a slot with no modem rate, no mode of the modem is expected to be open throughout"


class Slot(Output):
    """A time on one frequency. Each figure is the least within the slot."""

    start: datetime
    until: datetime
    frequency_hz: int | None = None
    """Null if no candidate is expected to be usable."""
    chance: float | None = None
    """That a ray will arrive, and be strong enough."""
    coherence_bandwidth_hz: float | None = None
    bit_rate_bps: float | None = None
    """Within the link's margin, as the modem's is."""
    modem_bit_rate_bps: float | None = None
    snr_db: float | None = None


class Window(Output):
    """The frequencies that are expected to be open at one time."""

    time: datetime
    luf_hz: int | None
    muf_hz: int | None


class Schedule(Output):
    link: str
    distance_km: float
    start: datetime
    until: datetime
    basis: Basis
    stations: tuple[str, ...]
    """The sounders that counted."""
    slots: tuple[Slot, ...]
    windows: tuple[Window, ...]
    warnings: tuple[str, ...]
    schema_version: Literal[1] = Field(default=1, alias="schema")

    @property
    def basis_words(self) -> str:
        return f"the soundings of {', '.join(self.stations)}" if self.stations else BASES[self.basis]

    @property
    def plan(self) -> Plan:
        return Plan(
            self.link, tuple(Change(slot.start, slot.frequency_hz) for slot in self.slots), self.until
        )


def _slot(run: Run, times: Sequence[datetime], prospects: Prospects) -> Slot:
    if run.candidate is None:
        return Slot(start=times[run.first], until=times[run.end])

    def least(figures: Array) -> float | None:
        value = figures[run.first : run.end + 1, run.candidate].min()
        return float(f"{value:.4g}") if np.isfinite(value) else None

    return Slot(
        start=times[run.first],
        until=times[run.end],
        frequency_hz=int(prospects.frequency_hz[run.candidate]),
        chance=least(prospects.chance),
        coherence_bandwidth_hz=least(prospects.coherence_bandwidth_hz),
        bit_rate_bps=least(prospects.bit_rate_bps),
        modem_bit_rate_bps=least(prospects.modem_bit_rate_bps),
        snr_db=least(prospects.snr_db),
    )


def make_schedule(
    link: Link, times: Sequence[datetime], advice: Sequence[Advice], max_changes: int = MAX_CHANGES
) -> Schedule:
    """From a link's advice for each of `times_from(start)`. Raises NoSchedule."""
    prospects = Prospects.of(link, advice)
    runs = cheapest_runs(step_costs(prospects), max_changes)
    told = [each.recommendation for each in advice]
    if all(run.candidate is None for run in runs):
        why = next((f": {each.detail}" for each in told if each.detail), "")
        raise NoSchedule(f"no candidate is expected to be usable for half an hour of that day{why}")
    slots = tuple(_slot(run, times, prospects) for run in runs)
    warnings = advice[0].sky.origin.warnings if advice[0].sky else ()
    if link.modes and any(slot.frequency_hz and not slot.modem_bit_rate_bps for slot in slots):
        warnings += (_NO_MODE,)
    return Schedule(
        link=link.name,
        distance_km=link.distance_km,
        start=times[0],
        until=times[-1],
        basis="climatology" if all(each.basis == "climatology" for each in told) else "forecast",
        stations=tuple(dict.fromkeys(station for each in told for station in each.stations)),
        slots=slots,
        windows=tuple(
            Window(time=time, luf_hz=each.luf_hz, muf_hz=each.muf_hz)
            for time, each in zip(times, told, strict=True)
        ),
        warnings=warnings,
    )
