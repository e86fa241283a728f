"""systemd's notification protocol, sd_notify(3). Without systemd it does nothing."""

import asyncio
import contextlib
import math
import os
import socket
from collections.abc import Callable

from skypick.service.snapshot import Health
from skypick.validation import printable

_STATUS_S = 2


def _notify(assignment: str) -> None:
    address = os.environ["NOTIFY_SOCKET"]
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.setblocking(False)
        channel.sendto(assignment.encode(), "\0" + address[1:] if address[0] == "@" else address)


def feeding_s() -> float:
    """How often the watchdog is to be fed. Infinite if there is none."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    return int(microseconds) / 4e6 if microseconds.isdecimal() and int(microseconds) else math.inf


async def keep_informed(progress: Callable[[], float], health: Callable[[], Health]) -> None:
    """Says READY, and STOPPING when cancelled. The watchdog is fed only if `progress` has moved."""
    if not os.environ.get("NOTIFY_SOCKET"):
        return
    period_s, fed_at, told = feeding_s(), None, None
    _notify("READY=1")
    try:
        while True:
            if period_s < math.inf and progress() != fed_at:
                fed_at = progress()
                _notify("WATCHDOG=1")
            if (status := next(filter(None, health()), "ok")) != told:
                told = status
                _notify(f"STATUS={printable(status)}")
            await asyncio.sleep(min(period_s, _STATUS_S))
    finally:
        _notify("STOPPING=1")
