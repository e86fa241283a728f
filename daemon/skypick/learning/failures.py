"""Channels that keep failing although they are predicted good."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from skypick.learning.memory import Comparison

FAILURES_IN_A_ROW = 3
FAILURES_WITHIN = timedelta(hours=6)
SET_ASIDE_FOR = timedelta(hours=1)


def set_aside_until(reports: Sequence[Comparison], channel_width_hz: float) -> dict[int, datetime]:
    """Each frequency whose channel failed in its last three reports, and when it comes back.

    `reports` are oldest first. Frequencies less than `channel_width_hz` apart are one channel.
    """
    until = {}
    for frequency_hz in sorted({each.frequency_hz for each in reports if each.worked is False}):
        last = [
            each
            for each in reports
            if each.worked is not None and abs(each.frequency_hz - frequency_hz) < channel_width_hz
        ][-FAILURES_IN_A_ROW:]
        all_failed = len(last) == FAILURES_IN_A_ROW and not any(each.worked for each in last)
        if all_failed and last[-1].time - last[0].time <= FAILURES_WITHIN:
            until[frequency_hz] = last[-1].time + SET_ASIDE_FOR
    return until
