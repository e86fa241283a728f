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
from skypick.physics.arrays import Array, floats

MOST_CORRECTION_DB = 20.0
_WILD_DB = 25.0  # three times the model's RMS error; more likely a slip than the truth
# How far from the corrected prediction a report counts, with no doubt, one and two.
_BELIEVED_DB = (_WILD_DB, 10.0, 3.0)
_WITNESSES = 3  # the last reports; a new one stands alone unless one of them agrees with it
_AGREEING_DB = 10.0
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
        weight_db = np.linalg.solve(likeness + _SCATTER * np.eye(len(rows)), error_db)
        return cls(time_s, frequency_hz, floats(weight_db))

    def at(self, frequency_hz: ArrayLike, time: datetime) -> Array:
        """What to add to the predicted SNR, in dB."""
        reported_hz, which = np.unique(self.frequency_hz, return_inverse=True)
        faded_db = np.bincount(which, self.weight_db * _likeness_in_time(time.timestamp() - self.time_s))
        correction_db = _likeness_in_frequency(frequency_hz, reported_hz) @ faded_db
        return np.asarray(correction_db.clip(-MOST_CORRECTION_DB, MOST_CORRECTION_DB))

    def credited(self, new: Comparison, earlier: Sequence[Comparison]) -> Comparison:
        """With as much of its error as is believed. To be wild is one doubt, and to stand alone another."""
        if (error_db := new.error_db) is None:
            return new
        expected_db = float(self.at(new.frequency_hz, new.time))
        last_db = [each.error_db for each in earlier if each.error_db is not None][-_WITNESSES:]
        alone = all(abs(error_db - each_db) > _AGREEING_DB for each_db in last_db)
        wild = abs(error_db - expected_db) > _WILD_DB
        most_db = _BELIEVED_DB[alone + wild]
        credited_db = min(max(error_db, expected_db - most_db), expected_db + most_db)
        return new.model_copy(update={"credited_error_db": round(credited_db, 2)})
