"""Moved."""

from skypick.service.snapshot import Health, Snapshot, StationView

__all__ = ["Health", "Snapshot", "StationView"]
