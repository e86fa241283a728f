"""The charts behind one link's advice, for the page and for `plan --plot`."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from skypick import words
from skypick.messages import SIMULATED, Recommendation
from skypick.selection.advice import Advice
from skypick_adapters.plots.chart import Chart
from skypick_adapters.plots.profile import profile_chart
from skypick_adapters.plots.rays import rays_chart
from skypick_adapters.plots.sheet import MOST_PANELS, Panel, save_panels
from skypick_adapters.plots.spectrum import bandwidth_chart, modem_chart


def advice_charts(advice: Advice) -> dict[str, Callable[[], Chart]]:
    """How to make each chart that the advice has figures for. The one that decided the choice is first."""
    link, spectrum = advice.recommendation, advice.spectrum
    charts: dict[str, Callable[[], Chart]] = {}
    if spectrum and link.modem_mode:
        charts["modem"] = partial(modem_chart, link, spectrum)
    if spectrum:
        charts["bandwidth"] = partial(bandwidth_chart, link, spectrum)
    if link.frequency_hz:
        charts["rays"] = partial(rays_chart, link)
    if advice.sky:
        charts["profile"] = partial(profile_chart, advice.sky.profile)
    return charts


def _heading(link: Recommendation) -> list[str]:
    parts = [] if link.status == "ok" else [link.status.replace("_", " ")]
    if link.frequency_hz and link.coherence_bandwidth_hz and link.bit_rate_bps is not None:
        parts.append(words.megahertz(link.frequency_hz))
        parts.append(f"Fₖ {words.rounded(link.coherence_bandwidth_hz, 'Hz')}")
        parts.append(words.rounded(link.bit_rate_bps, "bit/s"))
    if link.modem_bit_rate_bps:
        parts.append(f"modem mode {link.modem_mode} at {words.rounded(link.modem_bit_rate_bps, 'bit/s')}")
    if link.muf_hz:
        parts.append(f"MUF {link.muf_hz / 1e6:.2f} MHz")
    if link.basis and link.basis != "sounding":
        parts.append(f"from {words.BASES[link.basis]}")
    return [f"{link.link}, {link.distance_km:.0f} km: {', '.join(parts)}", link.detail or link.why or ""]


def save_spectra(path: str | Path, advice: Sequence[Advice]) -> None:
    """A row of charts for each link, or for the first few of many. Raises OSError."""
    shown = advice[:MOST_PANELS]
    notes = [f"The first {MOST_PANELS} of {len(advice):,} links."] if len(advice) > MOST_PANELS else []
    if any(SIMULATED in each.recommendation.warnings for each in shown):
        notes.append("From a simulated sounding.")
    panels = [
        Panel(_heading(each.recommendation), [make() for make in advice_charts(each).values()])
        for each in shown
    ]
    save_panels(path, panels, notes)
