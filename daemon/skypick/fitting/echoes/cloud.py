"""The vertical O traces in a raw list of echoes, among noise, later hops, the X trace and other sounders."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from skypick.fitting.echoes.points import LOWEST_F_ECHO_KM, Echoes, frequency_step_mhz, joined, median
from skypick.fitting.echoes.tracks import find_tracks
from skypick.fitting.echoes.x_trace import X_SHIFT_MHZ
from skypick.physics.arrays import Array
from skypick.sounding import Refusal

_CUSP_SPAN = 0.15  # of the frequency
_LEAST_F_CUSP_KM, _LEAST_E_CUSP_KM = 40.0, 10.0  # of climb over that span
_END_STEEPNESS = 20.0  # at a cusp's end the height climbs by this many times as much for each e-fold of f
_LEVEL_KM, _LEVEL_SPAN = 15.0, 0.12  # a track this flat over this share of its frequency is not overhead
_HOPS = (2, 3, 4)
_HOP_TOLERANCE_KM = 5.0
_LEAST_HOP_EXCESS = 0.35  # of a track's echoes, over those that chance matches
_FEWEST_ECHOES = 5
_FEWEST_OF_A_TRACE = 12  # fewer can be chance echoes that led into another track
_MOST_TRACKS = 30
_BRANCH_MHZ = 3.0  # under the X cusp, where the O trace is looked for
_APART_KM, _LEAST_PARTING_KM = 10.0, 25.0  # between the two traces, and how much that must grow
_HIGHEST_BRANCH = 1.85  # times the X trace's height, which leaves out the second hop
_LEAST_BRANCH_SCORE = 9.0  # less than for a whole list, as far fewer echoes are searched


class Traces(NamedTuple):
    f: Echoes
    e: Echoes | None
    """Only if it runs up to its cusp, which sporadic E lacks."""


def traces_in(echoes: Echoes, strength_db: Array | None = None) -> Traces:
    """One point a frequency. Raises `Refusal` unless an F trace runs up to a cusp that must be foF2.

    `strength_db` is each echo's level over the noise, where the sounder gives it.
    """
    strength_db = np.zeros(echoes.height_km.size) if strength_db is None else strength_db
    tracks = find_tracks(echoes, strength_db)[:_MOST_TRACKS]
    if not tracks:
        raise Refusal("no_layer", f"the {echoes.height_km.size:,} O echoes form no trace")
    heard = _Heard(echoes)
    parts = [_split_regions(track) for track in tracks]
    f_tracks = [upper for _, upper in parts if upper.height_km.size >= _FEWEST_ECHOES]
    trace = _ordinary(_last_cusp(f_tracks, heard), echoes, strength_db, heard)
    for lower in f_tracks:
        if lower.frequency_mhz[-1] < trace.frequency_mhz[0] and heard.is_overhead(lower):
            trace = joined(lower, trace)
    e_traces = (_up_to_cusp(lower, _LEAST_E_CUSP_KM) for lower, _ in parts)
    below = (e for e in e_traces if e is not None and e.frequency_mhz[-1] < trace.frequency_mhz[0])
    return Traces(trace, next(below, None))


def is_level(track: Echoes) -> bool:
    """Sporadic E and the oblique trace of another sounder are; the F trace overhead never stays so."""
    f, h, _ = track
    low_km, high_km = np.percentile(h, [15, 75])
    return bool(high_km - low_km <= _LEVEL_KM and f[0] <= (1 - _LEVEL_SPAN) * f[-1])


class _Heard:
    """Every echo of the list, to look up whether a track repeats lower ones."""

    def __init__(self, echoes: Echoes) -> None:
        self._cell = np.array([max(frequency_step_mhz(echoes) / 2, 0.01), _HOP_TOLERANCE_KM])
        self._tree = KDTree(np.column_stack(echoes[:2]) / self._cell)

    def _share_at(self, frequency_mhz: Array, height_km: Array) -> float:
        cells, _ = self._tree.query(np.column_stack([frequency_mhz, height_km]) / self._cell, p=np.inf)
        return float(np.mean(cells <= 1))

    def is_later_hop(self, track: Echoes) -> bool:
        """Whether echoes lie at a half, a third or a quarter of its top part, and not just beside that.

        The top is told by height: lower down, a trace can lie at three times sporadic E by chance.
        """
        top = track.where(track.frequency_mhz > 0.75 * track.frequency_mhz[-1])
        f, h, _ = top.where(top.height_km >= median(top.height_km))
        beside_km = 4 * _HOP_TOLERANCE_KM
        return any(
            self._share_at(f, h / hops)
            - min(self._share_at(f, h / hops + off) for off in (-beside_km, beside_km))
            >= _LEAST_HOP_EXCESS
            for hops in _HOPS
        )

    def is_overhead(self, track: Echoes) -> bool:
        return not (is_level(track) or self.is_later_hop(track))


def _last_cusp(tracks: list[Echoes], heard: _Heard) -> Echoes:
    """The first hop with the highest cusp, up to that cusp."""
    ends = filter(None, (_up_to_cusp(track, _LEAST_F_CUSP_KM) for track in tracks))
    cusped = [end for end in ends if end.height_km.size >= _FEWEST_OF_A_TRACE and not heard.is_later_hop(end)]
    if not cusped:
        raise Refusal("no_layer", "the echoes hold no F trace that climbs to a cusp")
    last = max(cusped, key=lambda trace: trace.frequency_mhz[-1])
    cusp_mhz = last.frequency_mhz[-1]
    for track in tracks:
        beyond = track.where(track.frequency_mhz > cusp_mhz)
        if beyond.height_km.size >= 2 * _FEWEST_ECHOES and heard.is_overhead(beyond):
            raise Refusal(
                "bad_fit",
                f"a trace runs on past the cusp at {cusp_mhz:.2f} MHz, to {beyond.frequency_mhz[-1]:.2f}, "
                "and has no cusp of its own, so foF2 is not seen",
            )
    return last


def _ordinary(trace: Echoes, echoes: Echoes, strength_db: Array, heard: _Heard) -> Echoes:
    """The trace; or, if it is the X trace, the O trace that branches off above it and ends sooner.

    A track can pass from one to the other where they cross, so the echoes above it are searched afresh.
    """
    f, h, _ = echoes
    cusp_mhz, under_km = trace.frequency_mhz[-1], np.interp(f, trace.frequency_mhz, trace.height_km)
    near = (f > cusp_mhz - _BRANCH_MHZ) & (f <= cusp_mhz - X_SHIFT_MHZ[0])
    above = near & (h > under_km + _APART_KM) & (h < _HIGHEST_BRANCH * under_km)
    for branch in find_tracks(echoes.where(above), strength_db[above], _LEAST_BRANCH_SCORE):
        branch = _up_to_cusp(branch, _LEAST_F_CUSP_KM) or branch
        end_mhz = branch.frequency_mhz[-1]
        lead_km = branch.height_km - np.interp(branch.frequency_mhz, trace.frequency_mhz, trace.height_km)
        parts = end_mhz >= cusp_mhz - X_SHIFT_MHZ[1] and lead_km[-1] >= lead_km[0] + _LEAST_PARTING_KM
        if parts and not heard.is_later_hop(branch):
            return joined(trace, branch)
    return trace


def _split_regions(track: Echoes) -> tuple[Echoes, Echoes]:
    """The parts of a track from the E and the F region. An E cusp may reach a little into F heights."""
    f, h, _ = track
    (low,) = (h < LOWEST_F_ECHO_KM).nonzero()
    end = int(f.searchsorted(1.04 * f[low[-1]])) if low.size else 0
    return track.where(slice(end)), track.where(slice(end, None))


def _up_to_cusp(track: Echoes, least_km: float) -> Echoes | None:
    """The track up to its last cusp, if it has one."""
    f, h, _ = track
    steepness_km = (h[3:] - h[:-3]) / (1 - f[:-3] / f[3:])
    (steep,) = (steepness_km >= _END_STEEPNESS * least_km).nonzero()
    parts = (track.where(slice(end + 4)) for end in steep[::-1] if end + 4 >= _FEWEST_ECHOES)
    return next((part for part in parts if _ends_in_cusp(part, least_km)), None)


def _ends_in_cusp(track: Echoes, least_km: float) -> bool:
    """Whether the last echo tops a climb that steepens, unlike a step to a stray or to another track."""
    f, h, _ = track
    climb_km = h[min(int(f.searchsorted((1 - _CUSP_SPAN) * f[-1])), f.size - _FEWEST_ECHOES) :]
    climb_km = climb_km[climb_km.argmin() :]
    rises_km = np.sort(np.diff(np.maximum.accumulate(climb_km)))
    last_slope, end_slope = ((h[-1] - h[-n]) / (f[-1] - f[-n]) for n in (2, 4))
    return bool(
        h[-1] == climb_km.max() >= climb_km[0] + least_km
        and rises_km[:-2].sum() >= 0.2 * rises_km.sum()
        and last_slope >= 0.7 * end_slope
        and max(f[-1] - f[-2], (f[-1] - f[-4]) / 3) <= 3.5 * frequency_step_mhz(track)
        and not (least_km > _LEVEL_KM and is_level(track.where(f > 0.75 * f[-1])))
    )
