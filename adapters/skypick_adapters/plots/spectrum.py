"""Why this frequency and not its neighbours: each candidate's F_k or rate, and why the rest are refused."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skypick.messages import CandidateReason, Recommendation
from skypick.physics.arrays import Array, Index
from skypick.selection.spectrum import Spectrum
from skypick_adapters.plots.chart import (
    Axis,
    Chart,
    Line,
    Points,
    Stripes,
    Tint,
    axis_from_zero,
    linear_axis,
    magnitude_axis,
    stems,
    stripes_where,
)

_TINTS: dict[CandidateReason, Tint] = {
    "excluded": Tint("excluded", "#d6455d", "xx"),
    "out_of_reach": Tint("out of reach", "#9467bd", "\\\\"),
    "e_screened": Tint("E-screened", "#e0a800", "//"),
    "low_snr": Tint("low SNR", "#a0714f", ".."),
    "reported_bad": Tint("set aside", "#e8590c", "--"),
    "above_muf": Tint("above MUF", "#8a93a0", ""),
}
_MOST_DOTS = 40
_PAST_MUF = 1.15
_MOST_SHOWN = 600  # finer detail than this cannot be seen


class _Shown(NamedTuple):
    """The candidates that are drawn: of very many, an even spread and the chosen one."""

    at: Index
    frequency_mhz: Array
    usable: NDArray[np.bool_]
    axis: Axis
    refusals: list[Stripes]


def _edges_mhz(frequency_mhz: Array, above_muf: NDArray[np.bool_], muf_hz: int | None) -> Array:
    """Where one candidate's stretch of the axis ends and the next begins: half-way, or at the MUF."""
    margin = max(0.03 * float(np.ptp(frequency_mhz)), 0.01) if frequency_mhz.size > 1 else 0.5
    middles = (frequency_mhz[1:] + frequency_mhz[:-1]) / 2
    if muf_hz is not None:
        muf_mhz = muf_hz / 1e6
        middles[(frequency_mhz[:-1] <= muf_mhz) & (muf_mhz < frequency_mhz[1:]) & above_muf[1:]] = muf_mhz
    return np.concatenate([[max(frequency_mhz[0] - margin, 0)], middles, [frequency_mhz[-1] + margin]])


def _last_of_interest(spectrum: Spectrum, muf_hz: int | None) -> int:
    """Far above the MUF there is nothing to see, and at night that is most of a link's candidates."""
    last = spectrum.frequency_hz.size - 1
    if muf_hz is None or not spectrum.usable.any():
        return last
    return min(int(spectrum.frequency_hz.searchsorted(_PAST_MUF * muf_hz)), last)


def _shown(link: Recommendation, spectrum: Spectrum) -> _Shown:
    spread = np.linspace(0, _last_of_interest(spectrum, link.muf_hz), _MOST_SHOWN).round().astype(int)
    at = np.union1d(spread, np.flatnonzero(spectrum.frequency_hz == (link.frequency_hz or 0)))
    frequency_mhz, reasons = spectrum.frequency_hz[at] / 1e6, np.array(spectrum.reasons, dtype=object)[at]
    edges_mhz = _edges_mhz(frequency_mhz, reasons == "above_muf", link.muf_hz)
    axis = linear_axis("Frequency (MHz)", edges_mhz[0], edges_mhz[-1])
    refusals = [stripes_where(reasons == reason, edges_mhz, tint) for reason, tint in _TINTS.items()]
    return _Shown(at, frequency_mhz, spectrum.usable[at], axis, refusals)


def _dots(shown: _Shown, values: Array) -> Array:
    """A dot for each of a few channels. In a band, only for a value that has no neighbour to join."""
    known = np.pad(np.isfinite(values), 1)
    return values if shown.at.size <= _MOST_DOTS else np.where(known[:-2] | known[2:], np.nan, values)


def _choice(link: Recommendation, value: float | None, axis: Axis) -> tuple[Line, Points]:
    """Both values are in thousands, as the axis is."""
    x, y = np.array([[link.frequency_hz], [value]], dtype=float) / [[1e6], [1e3]]
    if link.status == "ok":
        return stems(x, y, axis.low, "mark"), Points("chosen", x, y, "mark", "diamond", 10)
    return stems(x, y, axis.low, "faint"), Points("old choice", x, y, "faint", "diamond", 10)


def _message(link: Recommendation, axis: Axis, nothing: str) -> str:
    return "STALE" if link.status == "stale" else "" if axis.ticks else nothing


def bandwidth_chart(link: Recommendation, spectrum: Spectrum) -> Chart:
    shown = _shown(link, spectrum)
    x, every_khz = shown.frequency_mhz, spectrum.coherence_bandwidth_hz[shown.at].astype(float) / 1e3
    usable_khz = np.where(shown.usable, every_khz, np.nan)
    worst_khz = np.where(shown.usable, spectrum.worst_coherence_bandwidth_hz[shown.at] / 1e3, np.nan)
    axis = magnitude_axis("Fₖ (kHz)", np.append(usable_khz, worst_khz) if shown.usable.any() else every_khz)
    curves = [Line("Fₖ", x, usable_khz, "data", 1.3)]
    if link.margin:
        curves.insert(0, Line("worst within margin", x, worst_khz, "second", 3))
    ranked_hz = link.worst_coherence_bandwidth_hz if link.margin else link.coherence_bandwidth_hz
    stem, chosen = _choice(link, ranked_hz, axis)
    return Chart(
        "Fₖ of each frequency",
        shown.axis,
        axis,
        shown.refusals,
        lines=[Line("", x, every_khz, "faint", 1, dashed=True), *curves, stem],
        points=[*(Points("", x, _dots(shown, np.asarray(each.y)), each.colour) for each in curves), chosen],
        message=_message(link, axis, "no candidate has a ray"),
    )


def modem_chart(link: Recommendation, spectrum: Spectrum) -> Chart:
    """With a modem it is the modem's rate that decides, and not F_k."""
    shown = _shown(link, spectrum)
    x = shown.frequency_mhz
    # A ray that may be lost within the margin ranks last whatever its rate, so its rate is drawn as none.
    counted = (spectrum.worst_coherence_bandwidth_hz > 0) | (
        spectrum.frequency_hz == (link.frequency_hz or 0)
    )
    rate_kbps = np.where(
        shown.usable, np.nan_to_num(spectrum.modem_bit_rate_bps * counted)[shown.at] / 1e3, np.nan
    )
    axis = axis_from_zero("Rate (kbit/s)", rate_kbps)
    stem, chosen = _choice(link, link.modem_bit_rate_bps, axis)
    return Chart(
        "Modem rate of each frequency",
        shown.axis,
        axis,
        shown.refusals,
        lines=[Line("fastest open mode", x, rate_kbps, "second", 2.2), stem],
        points=[Points("", x, _dots(shown, rate_kbps), "second"), chosen],
        message=_message(link, axis, "no mode is open"),
    )
