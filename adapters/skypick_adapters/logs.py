"""Moved."""

from skypick_adapters.live.logs import configure_logging

__all__ = ["configure_logging"]
