"""Muller's method, kept inside a bracket, for rows of equations.

SciPy's `elementwise.find_root` does this job, but takes no first guess, and spends more time a step on
bookkeeping than a ray costs.
"""

from collections.abc import Callable, Sequence

import numpy as np

from skypick.physics.arrays import Array, Index, Mask

_PARABOLAS = 16
_BISECTIONS = 24
_TOLERANCE = 2e-7  # of the bracket, for the straight line; the parabola is far closer


@np.errstate(invalid="ignore", divide="ignore")
def falling_root(
    residual: Callable[..., Array],
    columns: Sequence[Array],
    low: Array,
    high: Array,
    guess: Array,
    slope: Array,
    bracketed: Mask,
) -> Array:
    """Where `residual(x, *columns)` falls through zero between `low` and `high`. `slope` need only be rough.

    A row that is not known to be `bracketed` may be under zero already at `low`, and then gives NaN.
    Each step goes to the root of the parabola through the last three points, which stays quick where two
    roots nearly meet. A row is done when that root is as good as the same as its straight line's.
    """
    roots, floor = np.empty_like(guess), np.where(bracketed, -np.inf, low)
    rows: Index = np.arange(guess.size)
    tolerance = (high - low) * _TOLERANCE
    x, value, before = guess, residual(guess, *columns), guess
    ahead = straight = x - value / slope
    for step in range(_PARABOLAS + _BISECTIONS):
        short = value > 0
        low, high, bracketed = np.where(short, x, low), np.where(short, high, x), bracketed | short
        inside = (ahead >= low) & (ahead <= high) if step < _PARABOLAS else False
        if np.count_nonzero(inside) < rows.size:
            ahead = np.where(inside, ahead, np.where(bracketed, (low + high) / 2, low))
            straight = np.where(inside, straight, x)
        roots[rows] = ahead
        (unsettled,) = (np.abs(ahead - (straight if step > 1 else x)) > tolerance).nonzero()
        if not unsettled.size:
            break
        if unsettled.size < rows.size:
            rows, bracketed = rows[unsettled], bracketed[unsettled]
            before, x, ahead, value, slope, low, high, tolerance, *columns = [
                each[unsettled] for each in (before, x, ahead, value, slope, low, high, tolerance, *columns)
            ]
        value_ahead, stride = residual(ahead, *columns), ahead - x
        chord = (value_ahead - value) / stride
        bend = (chord - slope) / (ahead - before) if step else 0
        before, x, value, slope = x, ahead, value_ahead, chord
        ahead = straight = x - value / chord
        if step:
            tangent = chord + bend * stride
            ahead = x - 2 * value / (tangent - np.sqrt(tangent * tangent - 4 * value * bend))
    return np.where(roots > floor, roots, np.nan)
