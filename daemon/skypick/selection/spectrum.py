"""A link's candidates in brief, small enough to keep for every link."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from skypick.physics.arrays import Mask
from skypick.selection.findings import Figures, Findings
from skypick.selection.verdict import Verdict

_Brief = NDArray[np.float32]


@lru_cache(maxsize=64)
def _same(value: float, size: int) -> _Brief:
    """It takes no memory."""
    return np.broadcast_to(np.float32(value), size)


class Spectrum(NamedTuple):
    """A value for each candidate. F_k and the SNR are NaN without a ray, and rates unless it is usable."""

    frequency_hz: NDArray[np.int64]
    verdict: NDArray[np.uint8]
    coherence_bandwidth_hz: _Brief
    worst_coherence_bandwidth_hz: _Brief
    """Within the margin; 0 if the ray may be lost there."""
    bit_rate_bps: _Brief
    modem_bit_rate_bps: _Brief
    snr_db: _Brief
    snr_correction_db: _Brief
    """The part of `snr_db` that reports added."""

    @classmethod
    def of(cls, findings: Findings, figures: Figures, at: int) -> Self:
        case, own = findings.cases[at], findings.frequencies.candidates_of(at)

        def brief(values: NDArray[np.float64]) -> _Brief:
            return values[own].astype(np.float32)

        size = case.link.frequency_hz.size
        return cls(
            frequency_hz=case.link.frequency_hz,
            verdict=findings.verdicts.verdict[own].copy(),
            coherence_bandwidth_hz=brief(figures.coherence_bandwidth_hz),
            worst_coherence_bandwidth_hz=brief(figures.worst_coherence_bandwidth_hz),
            bit_rate_bps=brief(figures.bit_rate_bps),
            modem_bit_rate_bps=brief(figures.modem_bit_rate_bps) if case.link.modes else _same(np.nan, size),
            snr_db=brief(figures.snr_db),
            snr_correction_db=np.nan_to_num(brief(figures.snr_correction_db))
            if case.lessons
            else _same(0, size),
        )

    @property
    def usable(self) -> Mask:
        return np.equal(self.verdict, np.uint8(Verdict.USABLE))

    @property
    def reasons(self) -> list[str | None]:
        """Why each candidate is refused; None for a usable one."""
        names = [verdict.reason for verdict in Verdict]
        return [names[verdict] for verdict in self.verdict.tolist()]
