"""What `plan` says of each link: the advice, the ionosphere, the rays that arrive, and the candidates."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from skypick.forecast.sky import Sky
from skypick.messages import Recommendation
from skypick.physics.profile import Profile
from skypick.replay.planner import BY_HAND
from skypick.selection.advice import Advice
from skypick.words import BASES, layer_words, ray_name, ray_words
from skypick_adapters.cli.candidates import Column, candidate_table, legend
from skypick_adapters.cli.display import WIDTH, choice_words, clock, columns, number, rate
from skypick_adapters.plots.rays import arriving, no_echo

_BAR = 30
_E_PEAK_KM = 110
_PROFILE_ROWS = 7
_RAYS_DOWN_TO_DB = 30


def _bar(share: float) -> str:
    return "#" * max(1, round(_BAR * min(share, 1)))


def _rays(advice: Recommendation) -> list[str]:
    """Level against delay."""
    if advice.status != "ok":
        return []
    if not advice.other_rays:
        return ["", f"Rays that arrive on that frequency: the main ray, and {no_echo(advice)}"]
    main, *echoes = arriving(advice)
    rows = [
        (
            f"  {ray_name(ray.kind, ray.hops)}",
            "main" if ray is main else f"{ray.delay_s * 1e3:+.2f} ms",
            f"{round(ray.level_db)} dB",
            _bar(1 + ray.level_db / _RAYS_DOWN_TO_DB),
        )
        for ray in sorted((main, *echoes), key=lambda ray: ray.delay_s)
    ]
    return ["", "Rays that arrive on that frequency, earliest first:", *columns(rows, left=(0, 3))]


def _profile(sky: Sky | None) -> list[str]:
    """A bare parabola is not drawn: the layer's figures say all."""
    if sky is None or not isinstance(profile := sky.profile, Profile):
        return []
    heights_km = np.linspace(profile.peak_km, _E_PEAK_KM, _PROFILE_ROWS)
    plasma_mhz = np.interp(heights_km, profile.height_km, profile.plasma_frequency_mhz, left=0)
    rows = [
        (f"  {height_km:.0f} km", f"{each_mhz:.2f} MHz", _bar(each_mhz / profile.fof2_mhz))
        for height_km, each_mhz in zip(heights_km, plasma_mhz, strict=True)
    ]
    return [
        "",
        "Plasma frequency over the path's mid-point, from the F2 peak down:",
        *columns(rows, left=[2]),
    ]


def _choice(advice: Recommendation) -> Iterator[str]:
    if advice.why:
        yield f"Why: {advice.why}"
    if advice.margin:
        yield f"Margin: allows for the layer's frequencies moving by {100 * advice.margin:.0f} % either way"
    ray = ray_words(advice.ray_kind or "low", advice.hops or 1)
    snr = "" if advice.snr_db is None else f", SNR {advice.snr_db:.0f} dB"
    muf = number(advice.muf_hz, ".2f", 1e6)
    yield f"Main ray: {ray}, {advice.elevation_deg:.0f}° above the horizon{snr}; MUF {muf} MHz"
    if advice.all_rays_bit_rate_bps is not None and advice.other_rays:
        yield f"If the antennas do not isolate that ray, {rate(advice.all_rays_bit_rate_bps)} bit/s is left"


def _sentences(advice: Recommendation) -> Iterator[str]:
    yield f"{advice.link}, {advice.distance_km:.0f} km: {choice_words(advice)}"
    if advice.status == "ok":
        yield from _choice(advice)
    if advice.basis and advice.basis != "sounding":
        yield f"Basis: {BASES[advice.basis]}"
    if len(advice.stations) > 1:
        yield f"Sounders that count: {', '.join(advice.stations)}"
    if advice.layer:
        sounded = advice.station not in (None, BY_HAND)
        source = f", from {advice.station} at {clock(advice.sounding_time)}" if sounded else ""
        yield f"Layer: {layer_words(advice.layer)}, β {advice.beta}{source}"
    yield from (f"Warning: {each}" for each in advice.warnings if f"sounder {BY_HAND} " not in each)


def report(links: Sequence[Advice], wanted: Sequence[Column]) -> Iterator[str]:
    for advice in links:
        for sentence in _sentences(advice.recommendation):
            yield from textwrap.wrap(sentence, WIDTH, subsequent_indent="  ")
        yield from _profile(advice.sky)
        yield from _rays(advice.recommendation)
        yield from ("", *candidate_table(advice, wanted), "")
    yield from legend(links, wanted)
