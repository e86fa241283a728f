"""Sets one report beside what the link's advice predicted for its frequency."""

import math
from typing import NamedTuple

import numpy as np

from skypick.learning.memory import Comparison
from skypick.report import SNR_BANDWIDTH_HZ, Report
from skypick.selection.advice import Advice
from skypick.selection.link import Link
from skypick.selection.verdict import Verdict
from skypick.sounding import Refusal


class _Prediction(NamedTuple):
    snr_db: float | None = None  # before any correction
    good: bool = False


def channel_width_hz(link: Link) -> float:
    """Frequencies nearer than this are one channel. A receiver passes 3 kHz, however narrow the signal."""
    modes_hz = (mode.bandwidth_hz for mode in link.modes)
    return max(SNR_BANDWIDTH_HZ, link.settings.channel_bandwidth_hz or 0, *modes_hz)


def _candidate(report: Report, link: Link) -> int:
    """The nearest one. A controller may report its dial, which is a little off the advised frequency."""
    at = int(np.abs(link.frequency_hz - report.frequency_hz).argmin())
    if abs(link.frequency_hz[at] - report.frequency_hz) >= channel_width_hz(link):
        raise Refusal(
            "invalid",
            f"frequency_hz: {report.frequency_hz:.0f} is not a frequency of the link {link.name}; "
            f"the nearest is {link.frequency_hz[at]}",
            time=report.time,
        )
    return at


def _prediction(advice: Advice, at: int) -> _Prediction:
    spectrum = advice.spectrum
    if spectrum is None or advice.recommendation.status not in ("ok", "no_path"):
        return _Prediction()
    snr_db = float(spectrum.snr_db[at] - spectrum.snr_correction_db[at])
    good = int(spectrum.verdict[at]) in (Verdict.USABLE, Verdict.REPORTED_BAD)
    return _Prediction(round(snr_db, 2) if math.isfinite(snr_db) else None, good)


def compare(report: Report, link: Link, advice: Advice) -> Comparison:
    """Raises Refusal if the report's frequency is none of the link's."""
    at = _candidate(report, link)
    predicted = _prediction(advice, at)
    radio, needed_db = link.settings.radio, link.min_snr_db
    weaker_db = 10 * math.log10(radio.power_w / report.power_w) if radio and report.power_w else 0.0
    if report.snr_db is None:
        reported_db, served = None, False
        # Silence from a weak transmitter says nothing against a channel that needs the link's full power.
        expected = predicted.good and (weaker_db <= 0 or (predicted.snr_db or 0) - weaker_db >= needed_db)
    else:
        reported_db = round(
            report.snr_db + 10 * math.log10(report.bandwidth_hz / SNR_BANDWIDTH_HZ) + weaker_db, 2
        )
        served, expected = reported_db >= needed_db, predicted.good
    return Comparison(
        time=report.time,
        frequency_hz=int(link.frequency_hz[at]),
        reported_snr_db=reported_db,
        predicted_snr_db=predicted.snr_db,
        worked=served if served or expected else None,
    )
