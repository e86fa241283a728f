"""`skypick check`."""

import json

from skypick.selection.link import Link
from skypick_adapters.cli.exits import config_errors
from skypick_adapters.cli.options import Config, Json
from skypick_adapters.config import load_settings, print_warning
from skypick_adapters.mqtt.credentials import load_credentials


def _candidate_words(allowed_hz: list[int]) -> str:
    match allowed_hz:
        case [lowest, *_, highest]:
            return f"{len(allowed_hz)} candidates from {lowest / 1e6:g} to {highest / 1e6:g} MHz"
        case [only]:
            return f"one candidate, {only / 1e6:g} MHz"
    return "no candidates"


def _mode_words(worked_out: Link) -> str:
    link = worked_out.settings
    words = ["the paper's mode (the low F ray alone)" if link.ray_isolation else "all-rays mode"]
    words.append(f"{link.radio.power_w:g} W" if link.radio else "no radio table, so no SNR")
    words.append(f"reliability {worked_out.reliability:g}" if worked_out.margin_sigmas else "no margin")
    if link.modem:
        modes = ", ".join(mode.name for mode in link.modem_modes)
        words.append(f"modem {link.modem}" if isinstance(link.modem, str) else f"modem with modes {modes}")
    return "; ".join(words)


def command(config: Config, as_json: Json = False) -> None:
    """Validate a config, with the password and TLS files that it names. It contacts nothing."""
    with config_errors():
        settings = load_settings(config)
        load_credentials(settings.mqtt)
    if not as_json:
        print(f"{config}: ok")
    for link in map(Link, settings.links):
        allowed_hz = link.frequency_hz[~link.excluded]
        if as_json:
            facts = {
                "link": link.name,
                "distance_km": round(link.distance_km, 3),
                "candidates": allowed_hz.size,
                "mode": "paper" if link.settings.ray_isolation else "all_rays",
                "reliability": link.reliability,
                "tx": link.settings.tx,
                "rx": link.settings.rx,
            }
            print(json.dumps(facts))
        else:
            ends = " to ".join(f"[{north:.3f}, {east:.3f}]" for north, east in link.settings.ends or ())
            path = f"{link.distance_km:.0f} km" + (f" from {ends}" if ends else "")
            print(f"  {link.name}: {path}, {_candidate_words(allowed_hz.tolist())}")
            print(f"    {_mode_words(link)}")
        if not allowed_hz.size:
            print_warning(f"{config}: link {link.name}: exclude_mhz covers every candidate")
