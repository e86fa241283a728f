"""Withdraws advice at its `valid_until` when the engine is too busy, or too stuck, to do so itself."""

import math
from datetime import datetime

from skypick.messages import Recommendation
from skypick.service.caveats import as_stale
from skypick.service.snapshot import Snapshot


class Expiry:
    """`shown` is the engine's last snapshot, with what has run out since then marked as stale."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._computed = self.shown = snapshot
        self._run_out: set[str] = set()

    def time_left_s(self, now: datetime) -> float:
        """Until the next sounding runs out."""
        max_age_s = self.shown.settings.soundings.max_age_s
        ends = (
            view.observation.valid_until(max_age_s) for view in self.shown.stations.values() if view.fresh
        )
        return min(((end - now).total_seconds() for end in ends), default=math.inf)

    def check(self, now: datetime, computed: Snapshot | None = None) -> list[Recommendation]:
        """Returns the advice to publish over the engine's. Pass each new snapshot as `computed`."""
        self._computed = snapshot = computed or self._computed
        max_age_s = snapshot.settings.soundings.max_age_s
        run_out = {
            name
            for name, view in snapshot.stations.items()
            if view.fresh and view.observation.valid_until(max_age_s) < now
        }
        if run_out == self._run_out and not computed:
            return []
        affected, self._run_out, self.shown = run_out | self._run_out, run_out, snapshot
        if not affected:
            return []
        links, stations = dict(snapshot.links), dict(snapshot.stations)
        for name in run_out:
            stations[name] = stations[name]._replace(fresh=False)
        for name, advice in snapshot.links.items():
            if (station := advice.recommendation.station) in run_out:
                links[name] = as_stale(advice, "sounding_too_old", stations[station].observation.sounding)
        self.shown = snapshot._replace(links=links, stations=stations)
        return [each.recommendation for each in links.values() if each.recommendation.station in affected]
