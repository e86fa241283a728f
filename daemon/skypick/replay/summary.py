"""What a replay's advice came to, for each link. All of it is weighted by time, in bounded memory."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from skypick.messages import Recommendation
from skypick.selection.advice import Advice
from skypick.selection.spectrum import Spectrum
from skypick.settings import Settings

WORKING_SHARE_OF_MUF = 0.85
_BINS_A_NEPER = 10_000


class LinkSummary(NamedTuple):
    link: str
    path_share: float
    retunes_a_day: float | None
    median_coherence_bandwidth_hz: float | None
    median_gain: float | None
    """The chosen F_k over that of the highest usable candidate up to 0.85 of the MUF, while there is one.

    None for a link with a modem, which does not choose by F_k.
    """
    under_luf_share: float | None
    """Of the time with a path, how much 0.85 of the MUF lay under the lowest usable candidate."""


class _Histogram:
    def __init__(self) -> None:
        self._weights: Counter[int] = Counter()

    def add(self, value: float, weight_s: float) -> None:
        self._weights[round(math.log(value) * _BINS_A_NEPER)] += round(weight_s * 1e3)

    def median(self) -> float | None:
        left = self._weights.total() / 2
        for key in sorted(self._weights):
            left -= self._weights[key]
            if left <= 0:
                return math.exp(key / _BINS_A_NEPER)
        return None


@dataclass
class _Tally:
    has_modem: bool
    open_s: float = 0
    under_luf_s: float = 0
    retunes: int = 0
    frequency_hz: int | None = None
    bandwidths: _Histogram = field(default_factory=_Histogram)
    gains: _Histogram = field(default_factory=_Histogram)


def _bandwidth_under(working_hz: float, spectrum: Spectrum) -> float | None:
    """What the usual rule would get from the same channels: F_k of the highest usable one up to here."""
    bandwidths_hz = spectrum.coherence_bandwidth_hz[spectrum.usable & (spectrum.frequency_hz <= working_hz)]
    return float(bandwidths_hz[-1]) if bandwidths_hz.size else None


class Summary:
    """Advice counts until the next step or its `valid_until`. The last step is as long as the one before."""

    def __init__(self, settings: Settings) -> None:
        self._max_age_s = settings.soundings.max_age_s
        self._tallies = {link.name: _Tally(bool(link.modem_modes)) for link in settings.links}
        self._time: datetime | None = None
        self._standing: list[Advice] = []
        self._step_s = self.span_s = 0.0

    def add(self, time: datetime, advice: Iterable[Advice | Recommendation]) -> None:
        """The advice of every link at this time, which must not be earlier than the last.

        A bare recommendation counts for all but the gain, which needs the other candidates.
        """
        if self._time and time > self._time:
            self._step_s = (time - self._time).total_seconds()
            self.span_s += self._step_s
            self._count(self._time, self._step_s)
        whole = (each if isinstance(each, Advice) else Advice(each) for each in advice)
        self._time, self._standing = time, [each for each in whole if each.recommendation.status == "ok"]
        for said, *_ in self._standing:
            tally = self._tallies[said.link]
            tally.retunes += tally.frequency_hz not in (None, said.frequency_hz)
            tally.frequency_hz = said.frequency_hz

    def finish(self) -> list[LinkSummary]:
        last_s = min(self._step_s or self._max_age_s, self._max_age_s)
        if self._time:
            self._count(self._time, last_s)
        whole_s = self.span_s + last_s
        return [
            LinkSummary(
                name,
                tally.open_s / whole_s,
                tally.retunes * 86_400 / whole_s if self.span_s else None,
                tally.bandwidths.median(),
                tally.gains.median(),
                tally.under_luf_s / tally.open_s if tally.open_s else None,
            )
            for name, tally in self._tallies.items()
        ]

    def _count(self, start: datetime, seconds: float) -> None:
        for said, spectrum, *_ in self._standing:
            if not (said.coherence_bandwidth_hz and said.valid_until):
                continue
            tally, working_hz = self._tallies[said.link], WORKING_SHARE_OF_MUF * (said.muf_hz or 0)
            open_s = min(seconds, (said.valid_until - start).total_seconds())
            tally.open_s += open_s
            tally.under_luf_s += open_s * (working_hz < (said.luf_hz or 0))
            tally.bandwidths.add(said.coherence_bandwidth_hz, open_s)
            if spectrum and not tally.has_modem and (by_rule_hz := _bandwidth_under(working_hz, spectrum)):
                tally.gains.add(said.coherence_bandwidth_hz / by_rule_hz, open_s)
