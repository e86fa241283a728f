"""Long work is done a slice at a time, so that a sounding never waits long for its turn."""

import time
from collections.abc import Iterator
from typing import TypeVar

_SLICE_S = 0.02

_Item = TypeVar("_Item")


def next_slice(items: Iterator[_Item]) -> list[_Item]:
    """As many as come within a moment. Empty at the end."""
    until_s, taken = time.monotonic() + _SLICE_S, []
    for item in items:
        taken.append(item)
        if time.monotonic() > until_s:
            break
    return taken
