"""Moved."""

from skypick_adapters.live.daemon import Daemon

__all__ = ["Daemon"]
