"""What a station has sounded: its last few soundings, and one an hour for a week before them."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from skypick.physics.arrays import Array, Mask

WEEK_S = 7 * 86_400
RECENT = 24
LONGEST = RECENT + 7 * 24


@dataclass(frozen=True, eq=False)
class History:
    """A row for each sounding, as they came: Unix time, foF2 in MHz and the peak's height in km.

    Rows leave by their number and never by their date, so a sounding under a wrong clock costs one row.
    """

    rows: Array = field(default_factory=lambda: np.empty((0, 3)))

    @property
    def time_s(self) -> Array:
        return self.rows[:, 0]

    @property
    def layers(self) -> Array:
        return self.rows[:, 1:]

    @property
    def hourly(self) -> Mask:
        """The first row of each UTC hour."""
        return np.diff(self.time_s // 3600, prepend=np.inf).astype(np.bool_)

    def then(self, time_s: float, fof2_mhz: float, peak_km: float) -> Self:
        """With one more sounding. It replaces those that a clock running ahead dated within the next hour."""
        time_s = round(time_s)
        overtaken = (self.time_s >= time_s) & (self.time_s < time_s + 3600)
        grown = type(self)(
            np.vstack([self.rows[~overtaken], [time_s, round(fof2_mhz, 3), round(peak_km, 1)]])
        )
        kept = grown.hourly
        kept[-RECENT:] = True
        return type(self)(grown.rows[kept][-LONGEST:])

    def last_week(self) -> Self:
        """The week up to the last sounding that came, in the order of time."""
        age_s = self.time_s[-1] - self.time_s
        rows = self.rows[(age_s >= 0) & (age_s <= WEEK_S)]
        return type(self)(rows[np.argsort(rows[:, 0], kind="stable")])
