"""The array types of the physics, and rows of arguments that may each be one number for all rows."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.intp]
Values: TypeAlias = Array | float


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def ranges(starts: Index, stops: Index) -> tuple[Index, Index]:
    """Every whole number from each start up to its stop, and before that, which range it is of."""
    counts = np.maximum(stops - starts, 0)
    which = np.arange(counts.size).repeat(counts)
    return which, np.arange(which.size) + (starts - (np.cumsum(counts) - counts))[which]


def weighted_median(values: Array, weights: Array) -> float:
    """As `np.quantile` with weights, whose overhead is ten times this."""
    order = values.argsort()
    below = weights[order].cumsum()
    return float(values[order[below.searchsorted(below[-1] / 2)]])


def joined(*tables: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
    """The columns of tables put end to end."""
    if len(tables) == 1:
        return list(tables[0])
    return [np.concatenate(column) for column in zip(*tables, strict=True)]


def rows_of(values: Values, rows: Any) -> Values:
    """`values[rows]`. One number stands for every row and stays one number, which is much cheaper."""
    return values[rows] if isinstance(values, np.ndarray) and values.ndim else values
