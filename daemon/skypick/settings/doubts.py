"""Values that are valid, but probably not what was meant: mostly the right number in the wrong unit."""

from collections.abc import Iterator

from skypick.settings.link import LinkSettings
from skypick.settings.station import ClientSettings

_NARROWEST_HZ = 50  # even a Morse filter is wider; the widest HF channel is 48 kHz


def _looks_like(key: str, value: float, unit: str, factor: float) -> str:
    return f"{key} {value:g} looks like {unit}; for {value:g} {unit} write {value * factor:g}"


def _percentage(key: str, value: float) -> str:
    return f"{key} {value:g} is {100 * value:g} %; for {value:g} % write {value / 100:g}"


def _of_modem(link: LinkSettings) -> Iterator[str]:
    narrowest_hz = min((mode.bandwidth_hz for mode in link.modem_modes), default=0)
    if link.channel_bandwidth_hz and link.channel_bandwidth_hz < narrowest_hz:
        yield (
            f"no mode of the modem fits channel_bandwidth_hz {link.channel_bandwidth_hz:g}, "
            f"so none will be advised; the narrowest needs {narrowest_hz:g}"
        )
    for mode in link.modem if isinstance(link.modem, tuple) else ():
        if mode.bandwidth_hz < _NARROWEST_HZ:
            yield _looks_like(f"mode {mode.name}: bandwidth_hz", mode.bandwidth_hz, "kHz", 1e3)
        if 0 < mode.max_delay_ms < 0.05:
            yield _looks_like(f"mode {mode.name}: max_delay_ms", mode.max_delay_ms, "seconds", 1e3)


def _of_link(link: LinkSettings) -> Iterator[str]:
    if link.switch_gain >= 1:
        yield _percentage("switch_gain", link.switch_gain)
    if link.radio and link.radio.target_ber >= 0.1:
        yield _percentage("target_ber", link.radio.target_ber)
    if link.channel_bandwidth_hz and link.channel_bandwidth_hz < _NARROWEST_HZ:
        yield _looks_like("channel_bandwidth_hz", link.channel_bandwidth_hz, "kHz", 1e3)
    if 0 < link.min_dwell_s < 60:
        yield _looks_like("min_dwell_s", link.min_dwell_s, "minutes", 60)
    if link.coherence_margin < 1:
        yield f"coherence_margin {link.coherence_margin:g} lets the bit rate exceed F_k, which it divides"
    for band in link.bands:
        width_mhz = band.to_mhz - band.from_mhz
        if band.step_khz < min(1, width_mhz):
            yield _looks_like("step_khz", band.step_khz, "MHz", 1e3)
        elif width_mhz and band.count == 1:
            yield f"step_khz {band.step_khz:g} is wider than its band, leaving only {band.from_mhz:g} MHz"
    yield from _of_modem(link)


def doubts(settings: ClientSettings) -> Iterator[str]:
    """A warning for each such value, with what to write."""
    if not settings.mqtt.tls_verify:
        yield "mqtt.tls_verify is false, so anyone on the way can pose as the broker"
    if settings.soundings.max_age_s <= 120:
        yield _looks_like("max_age_s", settings.soundings.max_age_s, "minutes", 60)
    if 0 < settings.soundings.min_confidence < 1:
        yield f"min_confidence {settings.soundings.min_confidence:g} is a score out of 100, not out of 1"
    if settings.irregularities.beta > 0.1:
        yield _percentage("beta", settings.irregularities.beta)
    for link in settings.links:
        yield from (f"link {link.name}: {doubt}" for doubt in _of_link(link))
