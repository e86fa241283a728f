"""Moved to `live.state` and `system.files`."""

from skypick_adapters.system.files import state_dir, write_atomically

__all__ = ["state_dir", "write_atomically"]
