"""The demo's simulated controllers, and a jammer that now and then takes one link's channel."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

import numpy as np

from skypick.learning.failures import FAILURES_IN_A_ROW
from skypick.messages import Recommendation
from skypick.report import Report
from skypick.service.snapshot import Snapshot

_LINK_ERROR_DB = -4.0  # the real antennas are this much worse than the config says
_SCATTER_DB = 1.5
_FIRST_JAM_AFTER = timedelta(hours=2)
_JAM_EVERY = timedelta(hours=6)
_BETWEEN_CALLS = timedelta(minutes=2)


def _megahertz(frequency_hz: int) -> str:
    return f"{frequency_hz / 1e6:.8g} MHz"


class Controllers:
    """`tell` gets each event, in words."""

    def __init__(self, start: datetime, tell: Callable[[str], None]) -> None:
        self._tell, self._rng = tell, np.random.default_rng(0)
        self._next_jam, self._jams = start + _FIRST_JAM_AFTER, 0
        self._jammed: tuple[str, int] | None = None

    def reports(self, daemon: Snapshot, time: datetime) -> Iterator[Report]:
        """What each link's controller has heard on the advised frequency, just before `time`."""
        advice = (each.recommendation for each in daemon.links.values())
        on_air = [each for each in advice if each.status == "ok"]
        if time >= self._next_jam:
            self._jam_one_of([each for each in on_air if each.alternatives], time)
        for each in on_air:
            tuned = {"link": each.link, "frequency_hz": each.frequency_hz}
            if (each.link, each.frequency_hz) == self._jammed:
                for calls_ago in reversed(range(FAILURES_IN_A_ROW)):
                    called = time - calls_ago * _BETWEEN_CALLS
                    yield Report.model_validate(tuned | {"time": called, "heard": False})
            elif each.snr_db is not None:
                modelled_db = each.snr_db - (each.snr_correction_db or 0)
                heard_db = round(modelled_db + self._rng.normal(_LINK_ERROR_DB, _SCATTER_DB), 1)
                yield Report.model_validate(tuned | {"time": time, "snr_db": heard_db})

    def notice(self, daemon: Snapshot) -> None:
        """Ends the jamming once the daemon has set the channel aside and moved the link."""
        if self._jammed is None:
            return
        link, jammed_hz = self._jammed
        advised_hz, summary = daemon.links[link].recommendation.frequency_hz, daemon.reports.get(link)
        if summary and (until := summary.set_aside.get(jammed_hz)) and advised_hz not in (None, jammed_hz):
            self._tell(
                f"{link}: moved to {_megahertz(advised_hz or 0)}; the jammed {_megahertz(jammed_hz)} is "
                f"set aside until {until:%H:%MZ}"
            )
            self._jammed = None

    def _jam_one_of(self, links: list[Recommendation], time: datetime) -> None:
        """The links take turns."""
        if links and (victim := links[self._jams % len(links)]).frequency_hz:
            self._jammed = victim.link, victim.frequency_hz
            self._next_jam, self._jams = time + _JAM_EVERY, self._jams + 1
            self._tell(f"{victim.link}: {_megahertz(victim.frequency_hz)} is jammed; three calls go unheard")
