"""Moved to cli/spreadsheet.py."""

from skypick_adapters.cli.spreadsheet import WriteRow

__all__ = ["WriteRow"]
