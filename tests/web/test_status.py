"""The routes, over HTTP, on snapshots that the tests choose."""

import html
import json
import re
import threading
from dataclasses import replace
from datetime import timedelta
from typing import get_args
from urllib.parse import parse_qsl

import numpy as np
import pytest

from skypick import words
from skypick.learning import Comparison, ReportSummary
from skypick.messages import Basis, BitRateLimit, LayerSource
from skypick.service.snapshot import Health
from skypick.simulation import simulate_sounding
from skypick_adapters.web import status, worker
from tests.plots.scenes import ALL_RAYS, NOON, ODD_NAME, outlook_of, paper_sounding, snapshot_of, texts
from tests.support.processes import wait_for
from tests.support.station import PAPER_LINK
from tests.web.readme_picture import simulated
from tests.web.site import serve


def noon_of(links=(PAPER_LINK,), tables=None, **fields):
    return snapshot_of(links, paper_sounding(**fields), **tables or {})


@pytest.fixture
def site():
    with serve(noon_of(), NOON) as site:
        yield site


@pytest.fixture
def easel(monkeypatch):
    """Counts the pictures, and draws only while `free` is set."""

    def draw(*_):
        draw.count += 1
        assert draw.free.wait(60)
        return b"<svg/>"

    draw.count, draw.free = 0, threading.Event()
    draw.free.set()
    monkeypatch.setattr(status, "chart_svg", draw)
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
    assert site.json(link=ODD_NAME)["spectrum"].items() >= spectrum.items()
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


def test_a_link_shows_its_modem_its_reasons_its_outlook_and_what_it_has_learnt(site):
    mode = {"name": ODD_NAME, "bit_rate_bps": 2400, "snr_db": -20, "max_delay_ms": 10, "bandwidth_hz": 3000}
    snapshot = noon_of([ALL_RAYS | {"modem": [mode]}], foe_mhz=1.5)
    advice = snapshot.links["near"]
    link = advice.recommendation.model_copy(update={"basis": "forecast", "snr_correction_db": -6.5})
    reports = tuple(
        Comparison(time=NOON, frequency_hz=7_000_000, predicted_snr_db=30, reported_snr_db=snr_db)
        for snr_db in (17, 18, 21)
    )
    site.snapshot = snapshot._replace(
        links={"near": advice._replace(recommendation=link)},
        stations={"P": snapshot.stations["P"]._replace(forecast_error=0.062)},
        outlooks={"near": outlook_of(["ok"] * 24)},
        reports={"near": ReportSummary(NOON, reports, {7_100_000: NOON + timedelta(minutes=40)})},
    )
    page = site.get("/").text
    shown = html.unescape(" ".join(re.sub("<.*?>", " ", page).split()))
    for phrase in (
        f"2.4 kbit/s in modem mode {ODD_NAME}",
        link.why,
        "forecast ok",
        "Rests on a forecast from older soundings: P",
        "dB, with -6.5 from reports",
        "21 dB, against 30 dB predicted",
        "12 dB under the prediction",
        "7.100 MHz until 12:40 UTC",
        "typically 6 % off",
    ):
        assert phrase in shown
    assert "<b>" not in page
    charts = re.findall('<picture class="(.*?)"', page)
    assert charts == ["modem", "bandwidth", "rays", "profile", "outlook", "reports", "ionogram"]
    titles = [texts(site.get("/plot.svg", link="near", chart=chart).text)[0] for chart in charts[:-1]]
    assert len(set(titles)) == 6
    document = site.json(link="near")
    assert [each["reported_snr_db"] for each in document["reports"]] == [17, 18, 21]
    assert document["set_aside"] == [{"frequency_hz": 7_100_000, "until": "2026-03-15T12:40:00Z"}]
    assert (len(document["outlook"]), document["profile"]["height_km"][-1]) == (24, pytest.approx(500))
    assert site.json()["stations"][0]["forecast_error"] == 0.062


def test_the_services_own_outlook_and_reports_reach_the_page_as_in_the_readmes_picture(site):
    site.snapshot = simulated(NOON)
    charts = re.findall('<picture class="(.*?)"', site.get("/").text)
    assert charts == ["modem", "bandwidth", "rays", "profile", "outlook", "reports", "ionogram"]
    document = site.json(link="north")
    assert [step["status"] for step in document["outlook"]] == ["ok"] * 24
    gaps_db = [each["reported_snr_db"] - each["predicted_snr_db"] for each in document["reports"]]
    assert np.mean(gaps_db) == pytest.approx(-3, abs=1)


def test_every_limit_basis_and_source_has_words(site):
    assert (set(words.LIMITS), set(words.BASES)) == (set(get_args(BitRateLimit)), set(get_args(Basis)))
    view = site.snapshot.stations["P"]
    for source in get_args(LayerSource):
        observation = replace(
            view.observation, layer=view.observation.layer.model_copy(update={"source": source})
        )
        site.snapshot = site.snapshot._replace(stations={"P": view._replace(observation=observation)})
        assert site.get("/").status == 200


def test_health_problems_come_first_and_as_text(site):
    site.health = Health(*(f"<i>problem {n}" for n in range(len(Health._fields))))
    top = site.get("/").text.partition("<h1>")[0]
    assert re.findall(r"&lt;i&gt;problem (\d)", top) == [str(n) for n in range(len(Health._fields))]
    assert 'class="stalled"' in top


def test_every_route_only_reads_has_a_strict_policy_and_shows_no_secret(site):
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
    assert len(site.get("/").text) < 60_000
    assert site.names() == site.names(links_page="²") == site.names(links_page="-1") == names[:12]
    assert site.names(links_page=2) == names[12:24]
    assert site.names(links_page="9" * 5000) == names[9996:]
    assert site.names(find=" л9999") == ["Л9999"]
    assert site.names(status="no_path") == ["Л777"]
    assert 'href="./?find=%D0%9B1&amp;links_page=2#links"' in site.get("/", find="Л1").text
    assert 'value="&#34;&gt;&lt;script&gt;"' in site.get("/", find='"><script>').text
    assert [link["link"] for link in site.json()["links"]] == names


def test_a_picture_keeps_its_address_until_its_figures_change_and_only_then_may_be_kept(site):
    def address():
        return dict(parse_qsl(html.unescape(re.search(r'src="./plot.svg\?(.*?)"', site.get("/").text)[1])))

    first = address()
    site.snapshot = noon_of()
    assert address() == first
    assert "max-age" in site.get("/plot.svg", **first).headers["Cache-Control"]
    site.snapshot = noon_of(fof2_mhz=7)
    assert address() != first
    assert site.get("/plot.svg", **first).headers["Cache-Control"] == "no-store"
    site.snapshot = snapshot_of([PAPER_LINK])
    assert texts(site.get("/plot.svg", **first).text) == ["nothing to draw"]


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
