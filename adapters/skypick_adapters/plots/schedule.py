"""A day's schedule: its frequencies, between the lowest usable one and the MUF that are expected."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from skypick.schedule.day import Schedule
from skypick_adapters.plots.canvas import LIGHT, shade
from skypick_adapters.plots.sheet import sheet

_HOUR = timedelta(hours=1)


def save_schedule(path: Path, schedule: Schedule) -> None:
    """Raises OSError."""
    midnight = schedule.start.replace(hour=0, minute=0)

    def hour(time: datetime) -> float:
        return (time - midnight) / _HOUR

    hours = [hour(window.time) for window in schedule.windows]
    luf_mhz, muf_mhz = np.array([(each.luf_hz, each.muf_hz) for each in schedule.windows], float).T / 1e6
    notes = [f"From {schedule.basis_words}.", *(f"Warning: {warning}." for warning in schedule.warnings)]
    with sheet(path, (9, 4.6), notes) as figure:
        axes = figure.add_subplot(title=f"{schedule.link}: {schedule.distance_km:.0f} km")
        axes.fill_between(hours, luf_mhz, muf_mhz, color=LIGHT.data, alpha=0.14, lw=0, label="usable")
        axes.plot(hours, muf_mhz, color=LIGHT.data, lw=1.2, label="expected MUF")
        tuned = [
            (hour(s.start), hour(s.until), s.frequency_hz / 1e6) for s in schedule.slots if s.frequency_hz
        ]
        starts, ends, megahertz = np.array(tuned).T
        axes.hlines(megahertz, starts, ends, color=LIGHT.mark, lw=3, label="the plan (MHz)")
        for start, end, frequency_mhz in tuned:
            place = (start + end) / 2, frequency_mhz
            label = f"{frequency_mhz:.9g}"
            axes.annotate(label, place, (0, -5), textcoords="offset points", ha="center", va="top")
        axes.set(xlim=(hours[0], hours[-1]), ylim=(0, axes.get_ylim()[1]), ylabel="Frequency (MHz)")
        idle = [(hour(s.start), (s.until - s.start) / _HOUR) for s in schedule.slots if not s.frequency_hz]
        shade(axes, idle, "no frequency", "#d6455d", "//")
        ticks = [tick for tick in range(0, 48, 3) if hours[0] <= tick <= hours[-1]]
        axes.set_xticks(ticks, [f"{tick % 24:02d}:00" for tick in ticks])
        axes.set_xlabel(f"UTC, from {schedule.start:%Y-%m-%d %H:%M}")
        figure.legend(loc="outside lower center", ncols=4)
