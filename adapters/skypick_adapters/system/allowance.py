"""A token bucket on the monotonic clock."""

import time
from collections.abc import Callable


class Allowance:
    """Allows a burst at once, and after it one more each `refill_s`."""

    def __init__(self, burst: int, refill_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._burst, self._refill_s, self._clock = burst, refill_s, clock
        self._full_at_s = clock()

    @property
    def wait_s(self) -> float:
        """Until `take` will succeed."""
        return max(self._full_at_s - self._clock() - (self._burst - 1) * self._refill_s, 0)

    def take(self) -> bool:
        if self.wait_s > 0:
            return False
        self._full_at_s = max(self._full_at_s, self._clock()) + self._refill_s
        return True
