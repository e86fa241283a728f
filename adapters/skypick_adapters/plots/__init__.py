"""Charts for the status page and for `--plot`. matplotlib is loaded when the first file is drawn."""

from skypick_adapters.plots.day import Day
from skypick_adapters.plots.ionogram import Ionograms
from skypick_adapters.plots.link import save_spectra
from skypick_adapters.plots.sheet import check_plot_path

__all__ = ["Day", "Ionograms", "check_plot_path", "save_spectra"]
