"""Predicted against reported SNR, so that the operator can see whether to trust the advice."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from statistics import median

from skypick.learning.memory import Comparison

_GAP_OVER = timedelta(hours=6)
_GAP_FEWEST_REPORTS = 3


@dataclass(frozen=True)
class ReportSummary:
    """One link's reports as they stand at `time`."""

    time: datetime
    reports: tuple[Comparison, ...]
    """Oldest first."""
    set_aside: Mapping[int, datetime]
    """Each frequency that is set aside, and when it comes back."""

    @property
    def _compared(self) -> list[Comparison]:
        return [
            each for each in self.reports if each.error_db is not None and self.time - each.time < _GAP_OVER
        ]

    @property
    def latest(self) -> Comparison | None:
        """The last report of the past six hours that has both a reported and a predicted SNR."""
        return next(reversed(self._compared), None)

    @property
    def gap_db(self) -> float | None:
        """The median of reported less predicted SNR over the past six hours. None from too few reports."""
        errors_db = [each.error_db or 0.0 for each in self._compared]
        return median(errors_db) if len(errors_db) >= _GAP_FEWEST_REPORTS else None
