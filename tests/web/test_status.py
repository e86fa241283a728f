"""The routes, over HTTP, on snapshots that the tests choose."""

import json
import re
import threading
from datetime import timedelta

import numpy as np
import pytest

from skypick.service.snapshot import Health
from skypick.simulation import simulate_sounding
from skypick_adapters.web import pictures, worker
from tests.plots.scenes import NOON, ODD_NAME, paper_sounding, snapshot_of, texts
from tests.support.processes import wait_for
from tests.support.station import PAPER_LINK
from tests.web.site import serve


def noon_of(links=(PAPER_LINK,), tables=None, **fields):
    return snapshot_of(links, paper_sounding(**fields), **tables or {})


@pytest.fixture
def site():
    with serve(noon_of(), NOON) as site:
        yield site


@pytest.fixture
def easel(monkeypatch):
    """Stands in for matplotlib: counts the pictures, and draws only while `free` is set."""

    def draw(*_):
        draw.count += 1
        assert draw.free.wait(60)
        return b"x" * (pictures._CACHE_BYTES // 3)

    draw.count, draw.free = 0, threading.Event()
    draw.free.set()
    monkeypatch.setattr(pictures, "panel_svg", draw)
    yield draw
    draw.free.set()


def test_the_json_holds_the_published_messages_and_follows_the_data(site):
    site.health = Health(broker_problem="down")
    document = site.json()
    assert document["links"] == [json.loads(site.snapshot.links["east"].recommendation.model_dump_json())]
    assert document["health"]["broker_problem"] == "down"
    assert [(each["station"], each["fresh"]) for each in document["stations"]] == [("P", True)]
    site.snapshot = noon_of(fof2_mhz=7)
    assert site.json()["links"][0]["layer"]["fof2_mhz"] == 7


def test_the_json_of_one_link_or_sounder_holds_what_its_picture_shows(site):
    sounding = simulate_sounding(NOON, np.random.default_rng(0), station="..")
    site.snapshot = snapshot_of([PAPER_LINK | {"name": ODD_NAME, "frequencies_mhz": [39]}], sounding)
    spectrum = {"frequency_hz": [39_000_000], "coherence_bandwidth_hz": [None], "reason": ["above_muf"]}
    assert site.json(link=ODD_NAME)["spectrum"] == spectrum
    station = site.json(station="..")
    assert station["trace"]["virtual_height_km"] == sounding.trace.virtual_height_km
    assert max(station["fitted_curve"]["frequency_mhz"]) == pytest.approx(station["layer"]["fof2_mhz"], 0.01)


def test_advice_that_expired_after_the_last_computation_is_stale_everywhere(site):
    site.now += timedelta(seconds=3599)
    assert site.json()["links"][0]["status"] == "ok"
    assert "59 min ago" in site.get("/").text
    site.now += timedelta(seconds=2)
    document = site.json()
    assert (document["links"][0]["status"], document["stations"][0]["fresh"]) == ("stale", False)
    assert site.json(link="east")["reason"] == "sounding_too_old"
    assert re.findall('<article class="(.*?)"', site.get("/").text) == ["link stale", "sounder stale"]
    assert "STALE" in texts(site.get("/plot.svg", link="east").text)


def test_health_problems_come_first_and_as_text(site):
    site.health = Health(*(f"<i>problem {n}" for n in range(4)))
    top = site.get("/").text.partition("<h1>")[0]
    assert re.findall(r"&lt;i&gt;problem (\d)", top) == list("0123")
    assert 'class="stalled"' in top


def test_every_route_only_reads_has_a_strict_policy_and_shows_no_secret(site, easel):
    site.snapshot = noon_of(tables={"mqtt": {"username": "hush-user", "password": "hush-word"}})
    for route in ("/", "/status.json", "/plot.svg", "/status.js", "/status.css", "/icon.svg"):
        for query in ({"link": "east"}, {"station": "P"}, {}):
            response = site.get(route, **query)
            assert response.status == (400 if (route, query) == ("/plot.svg", {}) else 200)
            assert response.headers["Content-Security-Policy"].startswith("default-src 'none'")
            assert "hush" not in response.text
        assert site.get(route, "POST").status == 405
    assert site.get("/plot.svg", link="P").status == site.get("/status.json", station="east").status == 404


def test_ten_thousand_links_are_paged_and_searched_and_all_in_the_json(site):
    ok, closed = noon_of([PAPER_LINK, PAPER_LINK | {"name": "b", "frequencies_mhz": [20]}]).links.values()
    links = {}
    for n in range(10_000):
        advice = closed if n == 777 else ok
        links[f"Л{n}"] = advice._replace(
            recommendation=advice.recommendation.model_copy(update={"link": f"Л{n}"})
        )
    site.snapshot = site.snapshot._replace(links=links, stations={})
    names = list(links)
    assert len(site.get("/").text) < 30_000
    assert site.names() == site.names(links_page="²") == site.names(links_page="-1") == names[:12]
    assert site.names(links_page=2) == names[12:24]
    assert site.names(links_page="9" * 5000) == names[9996:]
    assert site.names(find=" л9999") == ["Л9999"]
    assert site.names(status="no_path") == ["Л777"]
    assert 'href="./?find=%D0%9B1&amp;links_page=2#links"' in site.get("/", find="Л1").text
    assert 'value="&quot;&gt;<script&gt;"' in site.get("/", find='"><script>').text
    assert [link["link"] for link in site.json()["links"]] == names


def test_a_picture_is_drawn_again_only_when_it_changes_or_has_made_room(site, easel):
    for fof2_mhz, count in ((6, 1), (6, 1), (7, 2), (6, 2), (8, 3), (9, 4), (6, 4), (7, 5)):
        site.snapshot = noon_of(fof2_mhz=fof2_mhz)
        site.get("/plot.svg", link="east")
        assert easel.count == count


def test_the_advice_does_not_wait_for_pictures_whose_queue_is_bounded(site, easel, monkeypatch):
    monkeypatch.setattr(worker, "_MOST_WAITING", 1)
    easel.free.clear()
    waiting = site.ask("/plot.svg", link="east")
    wait_for(lambda: easel.count)
    assert site.get("/plot.svg", station="P").status == 503
    assert site.names() == ["east", "P"]
    easel.free.set()
    with waiting.getresponse() as response:
        assert (response.status, easel.count) == (200, 1)
