"""Moved."""

from skypick_adapters.system.allowance import Allowance

__all__ = ["Allowance"]
