"""The rays that arrive on the chosen frequency, as level against delay."""

import numpy as np

from skypick import words
from skypick.messages import OtherRay, Recommendation
from skypick_adapters.plots.chart import Axis, Chart, Note, Points, linear_axis, stems

_FLOOR_DB = -33.0  # a little under the weakest echo that counts
_HEADROOM_DB = 6.0
_LEAST_SPAN_MS = 1.0
_LETTER_WIDTH, _LETTER_HEIGHT = 0.028, 0.08  # as shares of the axes


def arriving(link: Recommendation) -> list[OtherRay]:
    """The main ray, and then its echoes."""
    main = OtherRay(kind=link.ray_kind or "low", hops=link.hops or 1, delay_s=0, level_db=0)
    return [main, *link.other_rays]


def no_echo(link: Recommendation) -> str:
    """The rate is the worst within the margin, so an echo can limit it without arriving now."""
    return "no echo now, but the rate allows for one" if link.bit_rate_limit == "multipath" else "no echo"


def _names(rays: list[OtherRay], delay: Axis, level: Axis) -> list[Note]:
    """Where two would overlap, the stronger ray keeps its name."""
    notes: list[Note] = []

    def overlap(one: Note, other: Note) -> bool:
        across = abs(delay.share(one.x) - delay.share(other.x)) / _LETTER_WIDTH
        up = abs(level.share(one.y) - level.share(other.y)) / _LETTER_HEIGHT
        return bool(across < (len(one.text) + len(other.text) + 1) / 2 and up < 1)

    for ray in sorted(rays, key=lambda ray: -ray.level_db):
        note = Note(words.ray_name(ray.kind, ray.hops), 1e3 * ray.delay_s, max(ray.level_db, _FLOOR_DB))
        if not any(overlap(note, other) for other in notes):
            notes.append(note)
    return notes


def rays_chart(link: Recommendation) -> Chart:
    """Of advice that has a frequency."""
    rays, isolated = arriving(link), link.all_rays_bit_rate_bps is not None
    delay_ms, level_db = np.array([(1e3 * ray.delay_s, ray.level_db) for ray in rays]).T
    span_ms = max(float(np.ptp(delay_ms)), _LEAST_SPAN_MS)
    first_ms = delay_ms.min() - 0.15 * span_ms
    delay = linear_axis("Delay after the main ray (ms)", first_ms, first_ms + 1.3 * span_ms)
    level = linear_axis("Level (dB)", _FLOOR_DB, level_db.max() + _HEADROOM_DB)
    return Chart(
        f"Rays on {words.megahertz(link.frequency_hz or 0)}",
        delay,
        level,
        lines=[stems(delay_ms[1:], level_db[1:], _FLOOR_DB, "data"), stems(0, 0, _FLOOR_DB, "mark")],
        points=[
            Points("main ray", [0], [0], "mark", "diamond", 10),
            Points(
                "echoes, not counted" if isolated else "echoes", delay_ms[1:], level_db[1:], "data", size=7
            ),
        ],
        notes=_names(rays, delay, level),
        message="" if rays[1:] else no_echo(link),
    )
