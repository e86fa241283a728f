"""F_k against frequency, with the refused ranges shaded by reason and the choice marked."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from skypick import words
from skypick.forecast.observation import SIMULATED
from skypick.messages import Recommendation
from skypick.physics.arrays import Array
from skypick.selection.advice import Advice
from skypick.selection.spectrum import Spectrum
from skypick.selection.verdict import Verdict
from skypick_adapters.plots.canvas import Theme, bandwidth_axis, legend_below, say, shade
from skypick_adapters.plots.sheet import MOST_PANELS, Panel, save_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADES = {
    Verdict.EXCLUDED: ("excluded", "#d6455d", "xx"),
    Verdict.OUT_OF_REACH: ("out of reach", "#9467bd", "\\\\"),
    Verdict.E_SCREENED: ("E-screened", "#e0a800", "//"),
    Verdict.LOW_SNR: ("low SNR", "#12a085", ".."),
    Verdict.ABOVE_MUF: ("above MUF", "#8a93a0", ""),
}
_MOST_DOTS = 40
_COLUMNS = 600  # finer detail than this cannot be seen


def _edges_mhz(frequency_mhz: Array, verdict: np.ndarray, muf_mhz: float | None) -> Array:
    """Where one candidate's stretch of the axis ends and the next begins: half-way, or at the MUF."""
    margin = max(0.05 * float(np.ptp(frequency_mhz)), 0.01) if frequency_mhz.size > 1 else 0.5
    middles = (frequency_mhz[1:] + frequency_mhz[:-1]) / 2
    if muf_mhz is not None:
        crossing = (frequency_mhz[:-1] <= muf_mhz) & (muf_mhz < frequency_mhz[1:])
        middles[crossing & (verdict[1:] == Verdict.ABOVE_MUF)] = muf_mhz
    return np.concatenate([[max(frequency_mhz[0] - margin, 0)], middles, [frequency_mhz[-1] + margin]])


def _refused_ranges_mhz(edges_mhz: Array, verdict: np.ndarray) -> dict[Verdict, list[tuple[float, float]]]:
    """The start and the width of each run of candidates that are refused for one reason."""
    if np.count_nonzero(np.diff(verdict)) > _COLUMNS:
        coarse = np.linspace(edges_mhz[0], edges_mhz[-1], _COLUMNS + 1)
        edges_mhz, verdict = coarse, verdict[edges_mhz.searchsorted((coarse[1:] + coarse[:-1]) / 2) - 1]
    bounds = np.concatenate([[0], np.diff(verdict).nonzero()[0] + 1, [verdict.size]])
    runs = list(zip(verdict[bounds[:-1]], edges_mhz[bounds[:-1]], np.diff(edges_mhz[bounds]), strict=True))
    return {reason: [(start, width) for why, start, width in runs if why == reason] for reason in _SHADES}


def _draw_curve(axes: "Axes", theme: Theme, spectrum: Spectrum, bandwidth: Array) -> None:
    frequency_mhz, usable = spectrum.frequency_hz / 1e6, spectrum.usable
    few = frequency_mhz.size <= _MOST_DOTS
    if np.isfinite(bandwidth[~usable]).any():
        axes.plot(frequency_mhz, bandwidth, "o:" if few else ":", color=theme.faint, mfc=theme.paper, ms=4.5)
    if few and (rayless := frequency_mhz[np.isnan(bandwidth)]).size:
        axes.plot(rayless, 0 * rayless, "x", color=theme.faint, ms=5, clip_on=False, zorder=3)
    if usable.any():
        alone = usable & ~np.append(usable[1:], False) & ~np.append(False, usable[:-1])
        dots = (usable if few else alone).nonzero()[0]
        axes.plot(
            frequency_mhz,
            np.where(usable, bandwidth, np.nan),
            "o-" if dots.size else "-",
            markevery=dots[:: 1 + dots.size // _COLUMNS].tolist(),
            ms=4.5 if few else 2,
            lw=1.2 if few else 2,
            color=theme.data,
            label="usable",
        )


def _mark_choice(axes: "Axes", theme: Theme, recommendation: Recommendation, unit_hz: float) -> None:
    if recommendation.frequency_hz is None or recommendation.coherence_bandwidth_hz is None:
        return
    fresh = recommendation.status == "ok"
    colour = theme.mark if fresh else theme.faint
    frequency_mhz, bandwidth = recommendation.frequency_hz / 1e6, recommendation.coherence_bandwidth_hz
    axes.vlines(frequency_mhz, 0, bandwidth / unit_hz, color=colour, lw=1)
    label = "chosen" if fresh else "old choice"
    axes.plot(frequency_mhz, bandwidth / unit_hz, "D", color=colour, mec=theme.paper, ms=8.5, label=label)


def draw_spectrum(advice: Advice, axes: "Axes", theme: Theme) -> None:
    recommendation, spectrum = advice.recommendation, advice.spectrum
    if spectrum is None:
        say(axes, recommendation.detail or "no data")
        return
    bandwidth_hz = spectrum.coherence_bandwidth_hz.astype(float)
    # Refused rays can be far wider, and would flatten the part of the curve that matters.
    scaled_to = bandwidth_hz[spectrum.usable] if spectrum.usable.any() else bandwidth_hz
    widest_hz = float(np.max(bandwidth_hz, where=np.isfinite(bandwidth_hz), initial=0))
    most_hz = min(widest_hz, 2 * float(np.max(scaled_to, where=np.isfinite(scaled_to), initial=0)))
    unit_hz = bandwidth_axis(axes, most_hz, "no candidate has a ray")
    _draw_curve(axes, theme, spectrum, bandwidth_hz / unit_hz)
    _mark_choice(axes, theme, recommendation, unit_hz)

    muf_mhz = recommendation.muf_hz / 1e6 if recommendation.muf_hz else None
    edges_mhz = _edges_mhz(spectrum.frequency_hz / 1e6, spectrum.verdict, muf_mhz)
    for reason, ranges in _refused_ranges_mhz(edges_mhz, spectrum.verdict).items():
        shade(axes, ranges, *_SHADES[reason])
    axes.set_xlim(edges_mhz[0], edges_mhz[-1])
    axes.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    axes.set_xlabel("Frequency (MHz)")
    legend_below(axes)
    if recommendation.status == "stale":
        where = {"ha": "center", "va": "center", "transform": axes.transAxes}
        axes.text(0.5, 0.5, "STALE", where, size=34, weight="bold", color=theme.faint, alpha=0.8)


def _summary(advice: Recommendation) -> str:
    parts = [] if advice.status == "ok" else [advice.status.replace("_", " ")]
    if advice.frequency_hz and advice.coherence_bandwidth_hz and advice.bit_rate_bps is not None:
        parts.append(words.megahertz(advice.frequency_hz))
        parts.append(f"Fₖ {words.rounded(advice.coherence_bandwidth_hz, 'Hz')}")
        parts.append(words.rounded(advice.bit_rate_bps, "bit/s"))
    if advice.muf_hz:
        parts.append(f"MUF {advice.muf_hz / 1e6:.2f} MHz")
    return ", ".join(parts)


def _panel(advice: Advice) -> Panel:
    link = advice.recommendation
    hops = f", {link.hops} hops" if link.hops and link.hops > 1 else ""
    return Panel(
        f"{link.link}: {link.distance_km:.0f} km{hops}", _summary(link), partial(draw_spectrum, advice)
    )


def save_spectra(path: str | Path, advice: Sequence[Advice]) -> None:
    """A panel for each link, or for the first few of many. Raises OSError."""
    notes = [f"The first {MOST_PANELS} of {len(advice):,} links."] if len(advice) > MOST_PANELS else []
    if any(SIMULATED in each.recommendation.warnings for each in advice[:MOST_PANELS]):
        notes.append("From a simulated sounding.")
    save_panels(path, [_panel(each) for each in advice[:MOST_PANELS]], notes)
