"""What the page says of one link, and of one sounder."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from xml.etree.ElementTree import Element

from skypick import words
from skypick.forecast.observation import SIMULATED
from skypick.messages import Recommendation
from skypick.selection.advice import Advice
from skypick.service.snapshot import Snapshot
from skypick_adapters.plots.canvas import PANEL_INCHES
from skypick_adapters.web.freshness import advice_at, station_is_fresh, station_valid_until
from skypick_adapters.web.markup import address, tag
from skypick_adapters.web.pictures import Picture, link_picture, station_picture

_QUANTITY = re.compile(r"(\b[\d.]{1,9} (?:[kM]?Hz|km))")
_LIMITS = {"coherence": "Fₖ", "channel": "the channel", "snr": "the SNR"}
_SOURCES = {
    "trace": "fitted to the trace",
    "given": "given by the sender",
    "scaled": "from scaled values",
    "estimated": "estimated from few values",
}


def _span_of_time(seconds: float) -> str:
    for unit, unit_s in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * unit_s:
            return f"{seconds // unit_s:.0f} {unit}"
    return f"{seconds // 1:.0f} s"


def _when(time: datetime, now: datetime) -> Element:
    age_s = (now - time).total_seconds()
    age = f"{_span_of_time(age_s)} ago" if age_s >= 0 else f"in {_span_of_time(-age_s)}"
    return tag("span", tag("span", age, class_="age"), " ", tag("time", f"({words.utc(time)})"))


def _fact(fact: Element | str) -> Element:
    """A number stays on one line with its unit."""
    if isinstance(fact, Element):
        return tag("dd", fact)
    parts = enumerate(_QUANTITY.split(fact))
    return tag("dd", *(tag("span", part, class_="quantity") if at % 2 else part for at, part in parts))


def _facts(facts: Mapping[str, Element | str]) -> Element:
    return tag("dl", *(each for term, fact in facts.items() for each in (tag("dt", term), _fact(fact))))


def _picture(kind: str, name: str, picture: Picture, description: str) -> Element:
    query = {kind: name, "v": picture.version}
    width, height = (f"{100 * inches:.0f}" for inches in PANEL_INCHES)
    dark = address("plot.svg", query | {"theme": "dark"})
    return tag(
        "picture",
        tag("source", media="(prefers-color-scheme: dark)", srcset=dark),
        tag(
            "img", loading="lazy", width=width, height=height, alt=description, src=address("plot.svg", query)
        ),
    )


def _warnings(warnings: Iterable[str]) -> Element:
    return tag("ul", *(tag("li", warning) for warning in warnings), class_="warnings")


def _card(kind: str, name: str, status: str, left_s: float | None, *content: Element | None) -> Element:
    """`left_s` lets the browser mark the card as stale on time, without word from the daemon."""
    heading = tag("header", tag("h3", name), tag("span", status.replace("_", " "), class_="badge"))
    card = tag("article", heading, *content, class_=f"{kind} {status}")
    if left_s is not None and status != "stale":
        card.set("data-left-s", f"{left_s:.2f}")
    return card


def _choice_facts(link: Recommendation) -> dict[str, Element | str]:
    if link.coherence_bandwidth_hz is None or link.bit_rate_bps is None or link.bit_rate_limit is None:
        return {}
    bandwidth = words.rounded(link.coherence_bandwidth_hz, "Hz")
    if link.coherence_bandwidth_range_hz:
        low, high = (words.rounded(each, "Hz") for each in link.coherence_bandwidth_range_hz)
        bandwidth += f" ({low} to {high})" if low != high else ""
    facts: dict[str, Element | str] = {
        "Fₖ": bandwidth,
        "Bit rate": f"{words.rounded(link.bit_rate_bps, 'bit/s')}, limited by {_LIMITS[link.bit_rate_limit]}",
        "Ray": f"{link.hops} hop{'' if link.hops == 1 else 's'}, {link.elevation_deg:.1f}° elevation",
    }
    if link.multipath_bandwidth_hz is not None:
        facts["Other rays"] = f"multipath bandwidth {words.rounded(link.multipath_bandwidth_hz, 'Hz')}"
    if link.snr_db is not None:
        facts["SNR"] = f"{link.snr_db:.0f} dB in 3 kHz"
    if link.alternatives:
        facts["Next best"] = ", ".join(words.megahertz(each.frequency_hz) for each in link.alternatives)
    return facts


def link_card(advice: Advice, now: datetime) -> Element:
    advice = advice_at(advice, now)
    link = advice.recommendation
    facts = _choice_facts(link)
    facts["Path"] = f"{link.distance_km:.0f} km" + (
        f", MUF {link.muf_hz / 1e6:.2f} MHz" if link.muf_hz else ""
    )
    if link.station and link.sounding_time:
        facts |= {"Sounder": link.station, "Sounded": _when(link.sounding_time, now)}
    held = "Held by switch_gain or min_dwell_s: another frequency is wider." if link.held else None
    why = (tag("code", link.reason), f" {link.detail or ''}") if link.reason else (held,)
    description = "Coherence bandwidth against frequency"
    return _card(
        "link",
        link.link,
        link.status,
        (link.valid_until - now).total_seconds() if link.valid_until else None,
        tag("p", words.megahertz(link.frequency_hz), class_="answer frequency")
        if link.frequency_hz
        else tag("p", "No advice", class_="answer"),
        tag("p", *why, class_="why"),
        _warnings(link.warnings),
        _picture("link", link.link, link_picture(advice), description) if advice.spectrum else tag("div"),
        _facts(facts),
    )


def station_card(snapshot: Snapshot, name: str, now: datetime) -> Element:
    observation = snapshot.stations[name].observation
    layer, sounding = observation.layer, observation.sounding
    source = _SOURCES[layer.source]
    if layer.points and layer.residual_km is not None:
        source += f": {layer.points} points, scatter {layer.residual_km:.1f} km"
    return _card(
        "sounder",
        name,
        "fresh" if station_is_fresh(snapshot, name, now) else "stale",
        (station_valid_until(snapshot, name) - now).total_seconds(),
        _warnings([*layer.warnings, *([SIMULATED] if sounding.simulated else [])]),
        _picture("station", name, station_picture(observation), "Ionogram with the layer's curve"),
        _facts({**words.layer_figures(layer), "Layer": source, "Sounded": _when(sounding.time, now)}),
    )
