"""The link's own error in SNR, by frequency and time, kriged from the errors that reports have shown.

Two errors are the more alike the nearer they are in time and in frequency. So a new report outweighs older
ones on its frequency, many that say the same count little more than one, and without reports the correction
fades. The constants are from CCIR data bank D1; see docs/reports.md.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from skypick.learning.memory import Comparison
from skypick.physics.arrays import Array

MOST_CORRECTION_DB = 20.0
MOST_SURPRISE_DB = 10.0  # a report counts as no further than this from the corrected prediction
_FADING_S = 6 * 3600
_SCATTER = 0.15  # the variance of one report about the lasting error, over that of the lasting error
_SHARED = 0.25  # the part of the error's variance that all frequencies have in common
_REACH = 0.2  # of the rest, in ln(frequency)


def _likeness_in_frequency(frequency_hz: ArrayLike, reported_hz: Array) -> Array:
    apart: Array = np.subtract.outer(np.log(frequency_hz), np.log(reported_hz))
    return _SHARED + (1 - _SHARED) * np.exp(-0.5 * (apart / _REACH) ** 2)


def _likeness_in_time(apart_s: Array) -> Array:
    return np.exp(-np.abs(apart_s) / _FADING_S)


class Correction(NamedTuple):
    """The time and the frequency of each report that had an SNR and a prediction, and its weight."""

    time_s: Array
    frequency_hz: Array
    weight_db: Array

    @classmethod
    def fitted_to(cls, reports: Sequence[Comparison]) -> Self:
        rows = [
            (each.time.timestamp(), each.frequency_hz, each.credited_error_db)
            for each in reports
            if each.credited_error_db is not None
        ]
        time_s, frequency_hz, error_db = np.reshape(rows, (-1, 3)).T
        likeness = _likeness_in_frequency(frequency_hz, frequency_hz)
        likeness *= _likeness_in_time(np.subtract.outer(time_s, time_s))
        return cls(time_s, frequency_hz, np.linalg.solve(likeness + _SCATTER * np.eye(len(rows)), error_db))

    def at(self, frequency_hz: ArrayLike, time: datetime) -> Array:
        """What to add to the predicted SNR, in dB."""
        reported_hz, which = np.unique(self.frequency_hz, return_inverse=True)
        faded_db = np.bincount(which, self.weight_db * _likeness_in_time(time.timestamp() - self.time_s))
        correction_db = _likeness_in_frequency(frequency_hz, reported_hz) @ faded_db
        return np.asarray(correction_db.clip(-MOST_CORRECTION_DB, MOST_CORRECTION_DB))

    def credited_db(self, error_db: float, frequency_hz: int, time: datetime) -> float:
        """As much of a new report's error as is believed. A true large error is learnt over a few reports."""
        expected_db = float(self.at(frequency_hz, time))
        return min(max(error_db, expected_db - MOST_SURPRISE_DB), expected_db + MOST_SURPRISE_DB)
