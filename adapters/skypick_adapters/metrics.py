"""Moved."""

from skypick_adapters.live.metrics import Metrics

__all__ = ["Metrics"]
