"""The reports that a link keeps, each beside what was predicted. All else is computed from these."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta

from pydantic import BaseModel, ConfigDict, Field

from skypick import limits
from skypick.sounding import UtcTime

KEPT_FOR = timedelta(hours=24)
MOST_KEPT = 100
CLOCK_AHEAD = timedelta(seconds=limits.CLOCK_AHEAD_S)


class Comparison(BaseModel):
    """One report beside its prediction. Both SNRs are in 3 kHz, at the link's own power."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    time: UtcTime
    frequency_hz: int = Field(gt=0)
    reported_snr_db: float | None = None
    """None if nothing was heard."""
    predicted_snr_db: float | None = None
    """Before any correction. None without a `radio` table, a ray or current advice."""
    credited_error_db: float | None = None
    """As much of `error_db` as one report is believed for."""
    worked: bool | None = None
    """Whether the channel served. None if it did not, and was not expected to."""

    @property
    def error_db(self) -> float | None:
        """Reported less predicted."""
        if self.reported_snr_db is None or self.predicted_snr_db is None:
            return None
        return self.reported_snr_db - self.predicted_snr_db


class LearningMemory(BaseModel):
    model_config = ConfigDict(frozen=True)

    reports: tuple[Comparison, ...] = ()


def worth_keeping(reports: Iterable[Comparison], now: datetime) -> tuple[Comparison, ...]:
    """The last day's, oldest first. The most reported frequency gives way, lest it crowd out the rest."""
    recent = (each for each in reports if now - KEPT_FOR < each.time <= now + CLOCK_AHEAD)
    kept = sorted(recent, key=lambda each: each.time)
    while len(kept) > MOST_KEPT:
        counts = Counter(each.frequency_hz for each in kept)
        kept.remove(max(kept, key=lambda each: counts[each.frequency_hz]))
    return tuple(kept)
