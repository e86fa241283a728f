"""The status page: which links and sounders it shows. Its words and markup are in templates/."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from skypick.messages import SIMULATED
from skypick.service.snapshot import Health, Snapshot
from skypick_adapters.web import svg
from skypick_adapters.web.pictures import link_pictures, station_pictures
from skypick_adapters.web.templating import render

_CARDS_A_PAGE = 12


class _Section(NamedTuple):
    """One page of cards, so that neither the daemon nor the browser works in proportion to their number."""

    name: str
    shown: Sequence[str]
    page: int
    pages: int
    skipped: int
    total: int


def _section(name: str, names: Sequence[str], query: Mapping[str, str]) -> _Section:
    pages, asked = max(math.ceil(len(names) / _CARDS_A_PAGE), 1), query.get(f"{name}_page", "")[:9]
    page = min(max(int(asked), 1), pages) if asked.isdecimal() else 1
    skipped = (page - 1) * _CARDS_A_PAGE
    return _Section(name, names[skipped : skipped + _CARDS_A_PAGE], page, pages, skipped, len(names))


def render_page(snapshot: Snapshot, health: Health, now: datetime, query: Mapping[str, str]) -> bytes:
    statuses = {name: advice.recommendation.status for name, advice in snapshot.links.items()}
    find, wanted = query.get("find", "").strip().casefold(), query.get("status")
    links = [name for name in statuses if find in name.casefold() and wanted in (None, statuses[name])]
    stations = [name for name in sorted(snapshot.stations) if find in name.casefold()]
    return render(
        "page.html",
        snapshot=snapshot,
        health=health,
        now=now,
        query=dict(query),
        tally=sorted(Counter(statuses.values()).items(), key=lambda each: each[0] != "ok"),
        searchable=max(len(statuses), len(snapshot.stations)) > _CARDS_A_PAGE,
        links=_section("links", links, query),
        sounders=_section("sounders", stations, query),
        link_pictures=link_pictures,
        station_pictures=station_pictures,
        picture_size=(svg.WIDTH, svg.HEIGHT),
        simulated=SIMULATED,
    )
