"""Withdraws advice at its `valid_until` when the engine is too busy, or too stuck, to do so itself.

It only keeps the time. `skypick.expiry` decides what has run out.
"""

import math
from datetime import datetime

from skypick.messages import Recommendation
from skypick.service.snapshot import Snapshot


class Withdrawal:
    """`shown` is the engine's last snapshot, with what has run out since then marked as stale."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._computed = self.shown = snapshot
        self._withdrawn: set[str] = set()

    def time_left_s(self, now: datetime) -> float:
        """Until the next advice runs out."""
        advice = (each.recommendation for each in self.shown.links.values())
        ends = [each.valid_until for each in advice if each.valid_until and each.status in ("ok", "no_path")]
        return (min(ends) - now).total_seconds() if ends else math.inf

    def check(self, now: datetime, computed: Snapshot | None = None) -> list[Recommendation]:
        """Returns the advice to publish over the engine's. Pass each new snapshot as `computed`."""
        self._computed = computed or self._computed
        self.shown, before = self._computed.as_of(now), self._withdrawn
        links = self.shown.links
        self._withdrawn = {name for name, advice in links.items() if advice is not self._computed.links[name]}
        changed = self._withdrawn | before if computed else self._withdrawn ^ before
        return [links[name].recommendation for name in changed if name in links]
