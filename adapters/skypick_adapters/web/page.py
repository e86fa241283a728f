"""The status page. It is whole without its script, which only keeps it up to date."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from xml.etree.ElementTree import Element

from skypick import __version__, words
from skypick.service.snapshot import Health, Snapshot
from skypick_adapters.web.cards import link_card, station_card
from skypick_adapters.web.freshness import status_at
from skypick_adapters.web.markup import address, html_bytes, tag

_CARDS_A_PAGE = 12
_PROBLEMS = Health(
    work_problem="The advice may be out of date",
    broker_problem="Without the MQTT broker no sounding comes in and no advice goes out",
    state_problem="A restart may lose the state",
    config_problem="The new config was refused, and the old one stays",
)

Query = Mapping[str, str]


def _head() -> Element:
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", "skypick"),
        tag("link", rel="icon", href="./icon.svg"),
        tag("link", rel="stylesheet", href="./status.css"),
        tag("script", src="./status.js", defer=""),
        tag("noscript", tag("meta", http_equiv="refresh", content="10")),
    )


def _problems(health: Health) -> Element:
    lines = (
        tag("p", tag("strong", f"{meaning}: "), problem)
        for meaning, problem in zip(_PROBLEMS, health, strict=True)
        if problem
    )
    return tag("div", *lines, id="problems", role="alert")


def _tally(statuses: Mapping[str, str], query: Query) -> Element:
    counts = (
        tag(
            "a",
            f"{count:,} {status.replace('_', ' ')}",
            href=address("", {"status": status}),
            class_=f"badge {status}",
        )
        for status, count in sorted(Counter(statuses.values()).items(), key=lambda each: each[0] != "ok")
    )
    narrowed = query.get("find") or query.get("status")
    return tag("nav", *counts, tag("a", "Show all", href="./") if narrowed else None, id="tally")


def _section(
    title: str, names: Sequence[str], card: Callable[[str], Element], query: Query, nothing: str
) -> Element:
    """One page of cards, so that neither the daemon nor the browser works in proportion to their number."""
    key, pages = f"{title.lower()}_page", max(math.ceil(len(names) / _CARDS_A_PAGE), 1)
    asked = query.get(key, "")[:9]
    page = min(max(int(asked), 1), pages) if asked.isdecimal() else 1
    start = (page - 1) * _CARDS_A_PAGE
    shown = names[start : start + _CARDS_A_PAGE]

    def turn(text: str, to: int) -> Element | None:
        href = f"{address('', {**query, key: to})}#{title.lower()}"
        return tag("a", text, href=href) if 1 <= to <= pages else None

    def pager() -> Element:
        place = tag("span", f"{start + 1:,} to {start + len(shown):,} of {len(names):,}")
        turns = (turn("Previous", page - 1), place, turn("Next", page + 1))
        return tag("nav", *(turns if pages > 1 else ()), class_="pager")

    cards = tag("div", *map(card, shown), None if shown else tag("p", nothing), class_="cards")
    return tag("section", tag("header", tag("h2", title), pager()), cards, pager(), id=title.lower())


def _search(query: Query) -> Element:
    hint = "Part of a name"
    box = tag(
        "input", type="search", name="find", value=query.get("find", ""), placeholder=hint, aria_label=hint
    )
    return tag("form", box, tag("button", "Find"), action="./", role="search")


def render_page(snapshot: Snapshot, health: Health, now: datetime, query: Query) -> bytes:
    statuses = {name: status_at(advice.recommendation, now) for name, advice in snapshot.links.items()}
    find, wanted = query.get("find", "").strip().casefold(), query.get("status")
    links = [name for name in statuses if find in name.casefold() and wanted in (None, statuses[name])]
    stations = [name for name in sorted(snapshot.stations) if find in name.casefold()]
    many = max(len(statuses), len(snapshot.stations)) > _CARDS_A_PAGE
    no_station = "No sounder matches." if snapshot.stations else "No usable sounding has come yet."
    page = tag(
        "div",
        _problems(health),
        tag("header", tag("h1", "skypick"), _tally(statuses, query), _search(query) if many else None),
        tag(
            "main",
            _section(
                "Links", links, lambda name: link_card(snapshot.links[name], now), query, "No link matches."
            ),
            _section("Sounders", stations, lambda name: station_card(snapshot, name, now), query, no_station),
        ),
        tag(
            "footer",
            tag("span", "As of ", tag("time", words.utc(now), id="as-of")),
            tag("span", "Fₖ is the coherence bandwidth"),
            tag("a", "JSON", href="./status.json"),
            tag("span", f"skypick {__version__}"),
        ),
        id="page",
        class_="stalled" if health.work_problem else "",
    )
    body = tag("body", tag("p", id="lost", role="alert", hidden=""), page)
    return html_bytes(tag("html", _head(), body, lang="en"))
