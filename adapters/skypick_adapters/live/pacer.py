"""When the next round of work begins."""

import asyncio
import contextlib
import time
from collections.abc import Callable

from skypick_adapters.live.inbox import Inbox

_QUIET_S, _QUIET_IN_A_FLOOD_S = 0.02, 0.15
_FEW = 100
_LONGEST_PAUSE_S = 2
_CATCH_UP_S = 1


class Pacer:
    """`is_reading` tells whether messages that have left the inbox are still being read."""

    def __init__(self, inbox: Inbox, is_reading: Callable[[], bool], tick_s: float) -> None:
        self._inbox, self._is_reading, self._tick_s = inbox, is_reading, tick_s
        self._woken, self._idle = asyncio.Event(), asyncio.Event()

    def wake(self) -> None:
        self._woken.set()

    async def next_round(self) -> None:
        """At once when woken, else at the next tick; but a burst is let in first."""
        if self._inbox:
            await self._let_burst_in()
        else:
            if not self._is_reading():
                self._idle.set()
            tick = asyncio.get_running_loop().call_later(self._tick_s, self.wake)
            await self._woken.wait()
            tick.cancel()
        self._woken.clear()

    async def caught_up(self) -> None:
        """Until all that waits has been worked off, or for a moment if that takes longer."""
        self._idle.clear()
        self.wake()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_CATCH_UP_S):
                await self._idle.wait()

    async def _let_burst_in(self) -> None:
        """Computing slows reading, and a broker whose queue fills drops the newest."""
        until_s, seen = time.monotonic() + _LONGEST_PAUSE_S, -1
        while seen != self._inbox.arrivals and time.monotonic() < until_s:
            seen = self._inbox.arrivals
            await asyncio.sleep(_QUIET_S if len(self._inbox) <= _FEW else _QUIET_IN_A_FLOOD_S)
