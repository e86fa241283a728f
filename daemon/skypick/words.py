"""Figures as people read them, the same in the terminal, in a picture and on the page."""

from datetime import UTC, datetime

from skypick.messages import Basis, BitRateLimit, FittedLayer, RayKind

BASES: dict[Basis, str] = {
    "sounding": "a fresh sounding",
    "forecast": "a forecast from older soundings",
    "climatology": "the monthly maps alone",
}
LIMITS: dict[BitRateLimit, str] = {
    "coherence": "coherence",
    "channel": "the channel's width",
    "snr": "the SNR",
    "multipath": "echoes",
}


def megahertz(frequency_hz: int) -> str:
    """With every digit that a radio would need."""
    whole, _, fraction = f"{frequency_hz / 1e6:.6f}".partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<3} MHz"


def rounded(value: float, unit: str) -> str:
    """Three figures, with a prefix: 14284 Hz is 14.3 kHz."""
    value = float(f"{value:.3g}")
    prefix, scale = ("M", 1e6) if value >= 1e6 else ("k", 1e3) if value >= 1e3 else ("", 1.0)
    return f"{value / scale:g} {prefix}{unit}"


def utc(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def layer_figures(layer: FittedLayer) -> dict[str, str]:
    """foF2, h0 and Zm, each with its sigma where that is known."""

    def figure(value: float, sigma: float | None, digits: int, unit: str) -> str:
        digits += sigma is not None and 0 < sigma < 10**-digits
        error = "" if sigma is None else f" ± {sigma:.{digits}f}"
        return f"{value:.{digits}f}{error} {unit}"

    return {
        "foF2": figure(layer.fof2_mhz, layer.fof2_sigma_mhz, 2, "MHz"),
        "h0": figure(layer.h0_km, layer.h0_sigma_km, 0, "km"),
        "Zm": figure(layer.zm_km, layer.zm_sigma_km, 0, "km"),
    }


def layer_words(layer: FittedLayer) -> str:
    """On one line: foF2 5.70 MHz, h0 300 km, Zm 200 km (given)."""
    figures = ", ".join(map(" ".join, layer_figures(layer).items()))
    residual = "" if layer.residual_km is None else f", residual {layer.residual_km:.1f} km"
    return f"{figures} ({layer.source}{residual})"


def ray_name(kind: RayKind, hops: int) -> str:
    """The customary short name: 1F, 2E, 1F high."""
    return f"{hops}E" if kind == "e" else f"{hops}F" + " high" * (kind == "high")


def ray_words(kind: RayKind, hops: int) -> str:
    layer = "the E layer" if kind == "e" else "the F layer" + " (high ray)" * (kind == "high")
    return f"{hops} hop{'s' * (hops > 1)} off {layer}"
