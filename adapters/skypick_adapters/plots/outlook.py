"""A link's next 24 hours."""

import numpy as np

from skypick.outlook import Outlook
from skypick_adapters.plots.chart import (
    Area,
    Chart,
    Line,
    Points,
    Tint,
    axis_from_zero,
    shows,
    stripes_where,
    time_axis,
)

NO_PATH = Tint("no path", "#d6455d", "//")
_NO_DATA = Tint("no data", "#8a93a0", "")
_HALF_STEP_S = 1800


def outlook_chart(outlook: Outlook) -> Chart:
    steps = outlook.outlook
    time_s, status = np.array([step.time.timestamp() for step in steps]), np.array([s.status for s in steps])
    edges_s = np.append(time_s - _HALF_STEP_S, time_s[-1] + _HALF_STEP_S)
    figures_hz = np.array([(step.frequency_hz, step.luf_hz, step.muf_hz) for step in steps], dtype=float)
    chosen_mhz, luf_mhz, muf_mhz = figures_hz.T / 1e6
    low_mhz, high_mhz = np.array([step.fof2_range_mhz or (None, None) for step in steps], dtype=float).T
    every_mhz = np.concatenate([muf_mhz, chosen_mhz, high_mhz])
    return Chart(
        "The next 24 hours",
        time_axis(edges_s[0], edges_s[-1]),
        axis_from_zero("Frequency (MHz)", every_mhz),
        [
            stripes_where(status == "no_path", edges_s, NO_PATH),
            stripes_where(status == "no_data", edges_s, _NO_DATA),
        ],
        [
            Area("usable", time_s, luf_mhz, muf_mhz, "data"),
            Area("likely foF2", time_s, low_mhz, high_mhz, "ink"),
        ],
        [Line("MUF", time_s, muf_mhz, "data", 1.2), Line("", time_s, chosen_mhz, "mark", 1)],
        [Points("best", time_s, chosen_mhz, "mark")],
        message="" if shows(every_mhz) else "no soundings or maps to go by",
    )
