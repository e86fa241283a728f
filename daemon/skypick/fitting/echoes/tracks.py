"""Smooth curves among a sounder's raw echoes, found as a radar finds tracks in clutter.

Each echo is linked to the earlier one that best predicts its height. A link scores the log of how much
likelier that is on a curve than by chance, so a chain of chance echoes scores S or more with a
probability of about exp(-S), however thick the noise or the interference.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skypick.fitting.echoes.points import Echoes, columns_of, frequency_step_mhz, steps
from skypick.physics.arrays import Array, Index

_SAME_ECHO_KM = 7.6  # one pulse fills several range bins
_MOST_FREQUENCIES = 1200  # 30 MHz in steps of 25 kHz; more are taken together
_MOST_A_FREQUENCY = 30
_CLUTTER_REACH_KM = 120.0
_WIDEST_GAP = 0.12  # of the frequency
_MOST_MISSED = 30
_HEARD_SHARE = 0.7  # of the frequencies along a trace
_BAND_CHANCE, _BAND_STEPS = 0.15, 6.0  # of a whole band lost, as to interference, and its usual width
_HEIGHT_SIGMA_KM = 3.5
_DRIFT_SIGMA_KM = 100.0  # over a doubling of the frequency, beyond what the slope predicts
_SLOPE_SIGMA = 0.3  # of the slope
_STEEPENING = 1.3  # of a climb, from one echo to the next
_SLOPE_MEMORY = 0.01  # of the frequency
_WIDEST_JUMP_KM = 50.0
_RECENT_SHARE = 0.7
_LEAST_SCORE = 14.0
_TAIL_COST = 1.0  # that a track may lose by its last links, as the echoes of a cusp are few and far apart
_STEEP_KM = 10.0
_PAST_CUSP_KM = 110.0  # a slope that predicts such a rise means that the cusp comes first


class _Pulses(NamedTuple):
    """Echoes in order of frequency, those in neighbouring range bins joined into one at its leading edge."""

    echoes: Echoes
    column: Index
    depth_km: Array
    strength_db: Array


def find_tracks(echoes: Echoes, strength_db: Array, least_score: float = _LEAST_SCORE) -> list[Echoes]:
    """The curves that chance cannot explain, the surest first. `strength_db` may be all zeros."""
    if not echoes.height_km.size:
        return []
    pulses = _pulses(echoes, strength_db)
    score, before = _link(pulses, frequency_step_mhz(pulses.echoes))
    after = _successors(score, before)
    tracks = []
    for first in np.setdiff1d((after >= 0).nonzero()[0], after).tolist():
        chain = [first]
        while after[chain[-1]] >= 0:
            chain.append(after[chain[-1]])
        gain = score[chain] - score[first]
        if gain.max() >= least_score:
            end = int((gain >= gain.max() - _TAIL_COST).nonzero()[0][-1])
            tracks.append((-gain.max(), chain[: end + 1]))
    return [pulses.echoes.where(np.array(chain)) for _, chain in sorted(tracks)]


def _successors(score: Array, before: Index) -> Index:
    """Where chains fork, the branch that scores best over its next few links; -1 at an end."""
    after, promise = np.full(score.size, -1), np.zeros(score.size)
    for pulse in (before >= 0).nonzero()[0][::-1].tolist():
        prior = before[pulse]
        worth = score[pulse] - score[prior] + _RECENT_SHARE * max(promise[pulse], 0)
        if after[prior] < 0 or worth > promise[prior]:
            after[prior], promise[prior] = pulse, worth
    return after


def _pulses(echoes: Echoes, strength_db: Array) -> _Pulses:
    column = columns_of(echoes.frequency_mhz, _MOST_FREQUENCIES)
    column_mhz = np.bincount(column, echoes.frequency_mhz) / np.bincount(column)
    order = np.lexsort((echoes.height_km, column))
    column, height_km = column[order], echoes.height_km[order]
    (first,) = np.append(True, (np.diff(column) > 0) | (steps(height_km) > _SAME_ECHO_KM)).nonzero()
    return _Pulses(
        Echoes(column_mhz[column[first]], height_km[first], echoes.filled[order][first]),
        column[first],
        np.maximum.reduceat(height_km, first) - height_km[first],
        np.maximum.reduceat(strength_db[order], first),
    )


def _link(pulses: _Pulses, step_mhz: float) -> tuple[Array, Index]:
    """For each pulse, the score of the best chain that ends in it, and the pulse before; -1 if none."""
    f, h, _ = pulses.echoes
    score, slope, before = np.full(f.size, -np.inf), np.zeros(f.size), np.full(f.size, -1)
    span_km = max(float(np.ptp(h)), 2 * _CLUTTER_REACH_KM)
    recent = np.zeros(f.size)
    starts = pulses.column.searchsorted(np.arange(pulses.column[-1] + 2))
    for start, stop in pairwise(starts.tolist()):
        new = start + np.argsort(-pulses.strength_db[start:stop], kind="stable")[:_MOST_A_FREQUENCY]
        score[new] = 0
        reach_mhz = min(max(_WIDEST_GAP * f[start], 3.5 * step_mhz), _MOST_MISSED * step_mhz)
        old = np.arange(f.searchsorted(f[start] - reach_mhz), start)
        old = old[score[old] >= 0]
        if not old.size:
            continue
        gap_mhz, rise_km = f[start] - f[old], h[new, None] - h[old]
        expected_km = slope[old] * gap_mhz
        expected_km *= np.where(expected_km > 2 * _HEIGHT_SIGMA_KM, _STEEPENING, 1)
        sigma_km = np.sqrt(
            _HEIGHT_SIGMA_KM**2
            + (_SLOPE_SIGMA * expected_km) ** 2
            + (_DRIFT_SIGMA_KM * gap_mhz / f[start]) ** 2
            + (pulses.depth_km[new, None] / 4) ** 2
        )
        on_curve = sigma_km / np.pi / (sigma_km**2 + (rise_km - expected_km) ** 2)  # Cauchy's density
        missed = np.maximum(gap_mhz / step_mhz - 1, 0)
        on_curve *= _gap_chance(missed)
        near, overall = _clutter_per_km(pulses, new, slice(start, stop), span_km)
        link = np.log(on_curve / np.where(expected_km > _STEEP_KM, overall, near))
        link[(rise_km < -_WIDEST_JUMP_KM) | (rise_km > _WIDEST_JUMP_KM + 3 * np.abs(expected_km))] = -np.inf
        link[:, expected_km > _PAST_CUSP_KM] = -np.inf
        # Chosen by their whole scores, a long track would take over the echoes of every other.
        best = (_RECENT_SHARE * recent[old] + link).argmax(axis=1)
        prior, link = old[best], link[np.arange(new.size), best]
        linked = score[prior] + link > 0
        new, prior, link = new[linked], prior[linked], link[linked]
        score[new], before[new] = score[prior] + link, prior
        recent[new] = _RECENT_SHARE * recent[prior] + link
        memory_mhz = _SLOPE_MEMORY * f[start]
        slope[new] = (h[new] - h[prior] + slope[prior] * memory_mhz) / (f[start] - f[prior] + memory_mhz)
    return score, before


def _gap_chance(missed: Array) -> Array:
    """That a trace is next heard after missing this many frequencies."""
    singly = _HEARD_SHARE * (1 - _HEARD_SHARE) ** missed
    chance: Array = (1 - _BAND_CHANCE) * singly + _BAND_CHANCE / _BAND_STEPS * np.exp(-missed / _BAND_STEPS)
    return chance


def _clutter_per_km(pulses: _Pulses, new: Index, column: slice, span_km: float) -> tuple[Array, Array]:
    """How thickly pulses lie near each of these, and on its whole frequency: by amplitude, with itself."""
    height_km, strength_db = pulses.echoes.height_km, pulses.strength_db
    near = np.abs(height_km[new, None] - height_km[column]) <= _CLUTTER_REACH_KM
    rivals = 10 ** (np.clip(strength_db[column] - strength_db[new, None], -20, 20) / 20)
    return (
        (near * rivals).sum(axis=1, keepdims=True) / (2 * _CLUTTER_REACH_KM),
        rivals.sum(axis=1, keepdims=True) / span_km,
    )
