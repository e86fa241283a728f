"""What each candidate of a link can expect at each half hour of a coming day."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from skypick.physics.arrays import Array, floats
from skypick.schedule.plan import LONGEST
from skypick.selection.advice import Advice
from skypick.selection.link import Link

STEP = timedelta(minutes=30)
_SNR_SIGMA_DB = 8  # the scatter of measured signals about the link budget; see docs/method.md


class NoSchedule(Exception):
    """Why no schedule can be made."""


class NoForecast(NoSchedule):
    """The ionosphere of that day is unknown."""


def start_of_step(now: datetime) -> datetime:
    """The last whole or half hour."""
    return now - (now - now.replace(minute=0, second=0, microsecond=0)) % STEP


def times_from(start: datetime) -> list[datetime]:
    """The ends of every step of a plan."""
    return [start + at * STEP for at in range(LONGEST // STEP + 1)]


class Prospects(NamedTuple):
    """A row for each time and a column for each candidate."""

    frequency_hz: NDArray[np.int64]
    chance: Array
    """That a ray will arrive, and be strong enough. 0 where the candidate is not expected to be usable."""
    coherence_bandwidth_hz: Array
    bit_rate_bps: Array
    """The worst within the link's margin."""
    modem_bit_rate_bps: Array
    """Likewise; NaN without a modem."""
    snr_db: Array
    """NaN without a `radio` table."""

    @classmethod
    def of(cls, link: Link, advice: Sequence[Advice]) -> Self:
        """From the advice for each time. Raises NoForecast if the ionosphere is unknown at any of them."""
        spectra = [each.spectrum for each in advice if each.spectrum]
        if len(spectra) < len(advice):
            blank = next(each.recommendation for each in advice if not each.spectrum)
            raise NoForecast(blank.detail or "nothing tells the ionosphere over this link")
        muf_hz = floats([[each.recommendation.muf_hz or 1] for each in advice])
        spread = floats([[max(each.sky.spread, 1e-3)] for each in advice if each.sky])
        under_muf = ndtr(np.log(muf_hz / link.frequency_hz) / spread)
        snr_db = floats([each.snr_db for each in spectra])
        strong = ndtr((snr_db - link.min_snr_db) / _SNR_SIGMA_DB) if link.settings.radio else 1
        # Other causes, such as a ray that sinks under the least elevation, show only within the margin.
        firm = np.where([each.worst_coherence_bandwidth_hz > 0 for each in spectra], 1, link.reliability)
        return cls(
            frequency_hz=link.frequency_hz,
            chance=np.where([each.usable for each in spectra], under_muf * strong * firm, 0),
            coherence_bandwidth_hz=floats([each.coherence_bandwidth_hz for each in spectra]),
            bit_rate_bps=floats([each.bit_rate_bps for each in spectra]),
            modem_bit_rate_bps=floats([each.modem_bit_rate_bps for each in spectra]),
            snr_db=snr_db,
        )
