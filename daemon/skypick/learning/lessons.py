"""What a link has learnt, in the form in which the selection applies it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from skypick.learning.correction import Correction
from skypick.physics.arrays import Array, Mask


@dataclass(frozen=True)
class Lessons:
    """As they stand at one time."""

    time: datetime
    correction: Correction
    set_aside_hz: tuple[int, ...]
    channel_width_hz: float

    def snr_correction_db(self, frequency_hz: NDArray[np.int64]) -> Array:
        return self.correction.at(frequency_hz, self.time)

    def set_aside(self, frequency_hz: NDArray[np.int64]) -> Mask:
        apart_hz = np.abs(np.subtract.outer(frequency_hz, self.set_aside_hz))
        return np.asarray((apart_hz < self.channel_width_hz).any(axis=-1))
