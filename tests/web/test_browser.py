"""The page in Chromium, from a real daemon behind a reverse proxy's sub-path."""

from datetime import UTC, datetime

import numpy as np
import pytest

from skypick.simulation import simulate_sounding
from tests.plots.scenes import ODD_NAME
from tests.support.broker import Client
from tests.support.processes import wait_for
from tests.support.station import PAPER_LINK, Daemon, sounding
from tests.web.browser import Browser, proxy

MARKUP_NAME = "<img src=x onerror=alert(1)>"
LINKS = [
    PAPER_LINK | {"sounders": ["P"]},
    PAPER_LINK | {"name": ODD_NAME, "frequencies_mhz": [39], "sounders": [MARKUP_NAME]},
    PAPER_LINK | {"name": "W" * 64, "sounders": ["late"]},
]


@pytest.fixture
def browser():
    with Browser() as browser:
        yield browser


def check_content(browser):
    assert browser.each("h3") == ["east", ODD_NAME, "W" * 64, MARKUP_NAME, "P"]
    assert browser.each("article .badge") == ["ok", "no path", "no data", "fresh", "fresh"]
    east, closed, waiting, sounder, _ = browser.each("article")
    for words in ("6.180 MHz", "14.3 kHz", "1.43 kbit/s", "MUF 12.36 MHz", "5 min ago", "foE is unknown"):
        assert words in east
    assert "above_muf every allowed candidate is above" in closed
    assert "no usable sounding has come from late" in waiting
    assert sounder.count("±") == 3
    assert "simulated" in sounder
    pictures = [each for each in browser.each("picture", "e.className") if each != "outlook"]
    assert pictures == ["bandwidth", "rays", "profile", "bandwidth", "profile", "ionogram", "ionogram"]
    assert not browser.each("b, [onerror]")


def check_refresh_in_place(browser, client):
    browser.execute_script("scrollTo(0, 200); window.picture = document.querySelector('img')")
    before = browser.value("picture.currentSrc")
    browser.execute_script("document.querySelectorAll('summary')[1].click()")
    client.publish("skypick/sounding/P", sounding(fof2_mhz=6))
    wait_for(lambda: browser.value("picture.currentSrc") != before, "a new picture")
    assert "6.00 MHz" in browser.each(".sounder")[1]
    assert browser.value("picture.isConnected")
    assert browser.each("details", "e.open") == [True, False, True]
    assert browser.value("scrollY") == 200


def check_loss_and_return(browser, daemon):
    def struck():
        return browser.each(".frequency", "getComputedStyle(e).textDecorationLine") == ["line-through"]

    assert not struck()
    daemon.kill()
    wait_for(lambda: browser.value("!document.getElementById('lost').hidden"), "the alarm")
    assert "does not answer" in browser.each("#lost")[0]
    assert browser.each("#lost", "e.getBoundingClientRect().top") == [0]
    assert browser.each("article .badge")[0] == "unconfirmed"
    assert struck()

    # As after a sleep of the device: only the browser can tell that the advice has expired.
    browser.execute_script("const now = Date.now; Date.now = () => now() + 3601e3")
    wait_for(lambda: browser.each("article .badge")[0] == "stale", "the advice to expire")

    daemon.start()
    wait_for(lambda: browser.each("#lost", "e.hidden") == [True], "the alarm to end")
    assert browser.title == "skypick"


def test_the_page_from_first_advice_to_a_lost_daemon_and_back(browser, broker, tmp_path):
    simulated = simulate_sounding(datetime.now(UTC), np.random.default_rng(0))
    with (
        Daemon(tmp_path / "daemon", broker.port, links=LINKS) as daemon,
        Client(broker.port) as client,
        proxy(daemon.http_port) as url,
    ):
        daemon.wait_ready()
        client.publish("skypick/sounding/P", sounding(age_s=300), retain=True)
        client.publish(f"skypick/sounding/{MARKUP_NAME}", simulated.model_dump_json(exclude={"station"}))
        wait_for(lambda: '"no_path"' in daemon.get("/status.json")[1], "the advice")

        for width, scheme, ink in ((1280, "light", "rgb(28, 36, 48)"), (320, "dark", "rgb(228, 232, 238)")):
            browser.open(url, width, 600, scheme)
            browser.wait_for_pictures()
            check_content(browser)
            assert browser.value("document.documentElement.scrollWidth") <= width
            assert browser.value("getComputedStyle(document.body).color") == ink
            assert set(browser.each("img", "e.currentSrc.includes('theme=dark')")) == {scheme == "dark"}
            if scheme == "dark":
                check_refresh_in_place(browser, client)
            assert browser.complaints() == []
            assert {request[: len(url)] for request in browser.requests()} == {url}

        check_loss_and_return(browser, daemon)
        assert "library message" not in daemon.log
