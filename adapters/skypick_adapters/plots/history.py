"""One link's advice over time, in bounded memory."""

from datetime import datetime
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from skypick.messages import Recommendation, Status

_MOST_SPELLS = 4000
_SINGLE_S = 3600.0


class Figures(NamedTuple):
    """Of one recommendation. One that it lacks is None."""

    frequency_hz: float | None = None
    luf_hz: float | None = None
    muf_hz: float | None = None
    fof2_mhz: float | None = None
    foe_mhz: float | None = None
    bandwidth_hz: float | None = None
    worst_bandwidth_hz: float | None = None
    bit_rate_bps: float | None = None
    modem_bit_rate_bps: float | None = None
    echo_db: float | None = None
    """The strongest echo, relative to the main ray."""


class Spell(NamedTuple):
    """The time for which one recommendation stood, in epoch seconds."""

    start_s: float
    end_s: float
    status: Status
    sounded: bool
    """False if the advice was a forecast."""
    figures: Figures


def _spell(time: datetime, advice: Recommendation) -> Spell:
    start_s, sounded = time.timestamp(), advice.basis in (None, "sounding")
    if advice.status not in ("ok", "no_path") or advice.valid_until is None:
        return Spell(start_s, start_s, advice.status, sounded, Figures())
    figures = Figures(
        advice.frequency_hz,
        advice.luf_hz,
        advice.muf_hz,
        advice.path_fof2_mhz or (advice.layer.fof2_mhz if advice.layer else None),
        advice.foe_mhz,
        advice.coherence_bandwidth_hz,
        advice.worst_coherence_bandwidth_hz if advice.margin else None,
        advice.bit_rate_bps,
        advice.modem_bit_rate_bps,
        max((ray.level_db for ray in advice.other_rays), default=None),
    )
    return Spell(start_s, max(advice.valid_until.timestamp(), start_s), advice.status, sounded, figures)


def _joined(kept: Spell, dropped: Spell) -> Spell:
    """`kept` also stands for the later spell, unless that would hide a gap or a change of status."""
    if not kept.start_s <= dropped.start_s <= kept.end_s:
        return kept
    return kept._replace(end_s=dropped.end_s if dropped.status == kept.status else dropped.start_s)


class History:
    """Past a few thousand records it keeps one in `stride`."""

    def __init__(self) -> None:
        self._spells: list[Spell] = []
        self._count, self.stride = 0, 1

    def add(self, time: datetime, recommendation: Recommendation) -> None:
        spell = _spell(time, recommendation)
        if self._count % self.stride:
            self._spells[-1] = _joined(self._spells[-1], spell)
        else:
            if len(self._spells) == _MOST_SPELLS:
                self._spells = list(map(_joined, self._spells[::2], self._spells[1::2]))
                self.stride *= 2
            self._spells.append(spell)
        self._count += 1

    def spells(self) -> list[Spell]:
        """In order of time. Each ends when it expires or the next begins; the last lasts a usual step."""
        spells = sorted(self._spells, key=lambda spell: spell.start_s)
        starts_s = [spell.start_s for spell in spells]
        steps_s = [later - earlier for earlier, later in pairwise(starts_s) if later > earlier]
        nexts_s = [*starts_s[1:], starts_s[-1] + median(steps_s or [_SINGLE_S])]
        return [
            spell._replace(end_s=min(spell.end_s, next_s))
            for spell, next_s in zip(spells, nexts_s, strict=True)
        ]
