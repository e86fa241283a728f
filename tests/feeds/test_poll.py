"""The poller against a web server on loopback."""

import asyncio
import contextlib
import gzip
import json
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from skypick_adapters.feeds import fetch
from skypick_adapters.feeds.fetch import Address
from skypick_adapters.feeds.poll import Poller
from skypick_adapters.formats import ReadOptions
from tests.feeds.in_process import events, exit_status, offline_sender
from tests.support.broker import Client
from tests.support.processes import SKYPICK, Process, free_port, wait_for
from tests.support.station import ago, write_config

INTERVAL_S = 300
SECRET_URL = "http://user:hunter2@127.0.0.1:{}/swordfish/feed?key=tiger%2Blily"
GIRO_HEAD = "# Location: GEO 55.5N 37.3E, URSI-Code SIM01 NOWHERE\n#Time CS foF2 QD hmF2 QD\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        feed = self.server
        feed.requests.append(self)
        status, body, headers = feed.answer
        with contextlib.suppress(OSError):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name.replace("_", "-"), value)
            self.end_headers()
            self.wfile.write(body.encode() if isinstance(body, str) else body)
            feed.may_finish.wait(60)

    def log_message(self, *_):
        pass


class Feed(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.requests, self.may_finish = [], threading.Event()
        self.may_finish.set()
        self.url = SECRET_URL.format(self.server_port)

    def serve(self, body=b"", status=200, **headers):
        self.answer = (status, body, headers)


@pytest.fixture
def feed():
    with Feed() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.may_finish.set()
        server.shutdown()


@pytest.fixture
def poller(tmp_path, feed, logs):
    """Makes a function that polls once, and returns the wait and the foF2 of each sounding sent."""

    def make(*stations, url=feed.url):
        sender = offline_sender(tmp_path)
        made = Poller(Address(url), stations, INTERVAL_S, ReadOptions(), sender)
        return lambda: (asyncio.run(made.poll()), sender.outbox.take())

    yield make
    assert_no_secret(str(logs))


def assert_no_secret(text):
    assert [secret for secret in ("hunter2", "swordfish", "tiger") if secret in text] == []


def row(code, fof2, age_s=60):
    return {"station": {"code": code}, "time": ago(age_s), "fof2": fof2, "hmf2": 300, "yf2": 90, "cs": 90}


def test_only_fresh_new_rows_of_the_chosen_stations_are_sent_even_after_a_restart(feed, poller, logs):
    rows = [row("AA", 5), row("BB", 6), row("CC", 7, age_s=3700), row("DD", 8)]
    feed.serve(json.dumps(rows))
    poll = poller("aa", "BB", "CC", "EE")
    assert [poll(), poll()] == [(INTERVAL_S, [5, 6]), (INTERVAL_S, [])]
    assert [line["station"] for line in events(logs, "no fresh row in the feed")] == ["CC", "EE"]
    feed.serve(json.dumps([row("AA", 9), *rows[1:]]))
    assert poller("AA", "BB")() == (INTERVAL_S, [9])
    assert poller()() == (INTERVAL_S, [8])


def test_a_giro_table_is_asked_for_the_last_hour_and_may_be_empty(feed, poller):
    poll = poller(url=feed.url + "&fromDate={from}&toDate={to}")
    feed.serve(GIRO_HEAD)
    assert poll() == poll() == (INTERVAL_S, [])
    rows = [
        f"{ago(age_s)} 90 {fof2} // 300 //\n" for fof2, age_s in ((4, 9000), (5, 900), ("x", 600), (6, 300))
    ]
    feed.serve(gzip.compress((GIRO_HEAD + "".join(rows)).encode()), Content_Encoding="gzip")
    assert poll() == (INTERVAL_S, [5, 6])
    query = parse_qs(urlsplit(feed.requests[-1].path).query)
    start, end = (datetime.strptime(f"{query[k][0]}Z", "%Y/%m/%d %H:%M:%S%z") for k in ("fromDate", "toDate"))
    assert end - start == timedelta(hours=1)
    assert abs(datetime.now(UTC) - end) < timedelta(minutes=1)


@pytest.mark.parametrize("status", [200, 400])
def test_the_reason_that_giro_gives_for_a_failure_is_logged(feed, poller, logs, status):
    feed.serve("# GIRO\nSTATUS: ERROR (unknown station code)\n", status)
    assert poller("SIM01")()[1] == []
    assert "STATUS: ERROR (unknown station code)" in str(logs)


def test_requests_say_who_asks_and_are_conditional(feed, poller):
    poll, date = poller(), "Sun, 15 Mar 2026 12:00:00 GMT"
    feed.serve("<html>busy</html>", ETag='"junk"')
    poll()
    feed.serve(json.dumps([row("AA", 5)]), ETag='"v1"', Last_Modified=date)
    assert poll() == (INTERVAL_S, [5])
    feed.serve(status=304)
    assert poll() == poll() == (INTERVAL_S, [])
    headers = [request.headers for request in feed.requests]
    assert [each["If-None-Match"] for each in headers] == [None, None, '"v1"', '"v1"']
    assert headers[3]["If-Modified-Since"] == date
    assert headers[0]["User-Agent"].startswith("skypick/")
    assert headers[0]["Authorization"] == "Basic dXNlcjpodW50ZXIy"


def test_failures_back_off_to_an_hour_and_a_success_ends_that(feed, poller):
    poll = poller()
    feed.serve(status=500)
    assert [poll()[0] for _ in range(6)] == [300, 600, 1200, 2400, 3600, 3600]
    feed.serve(json.dumps([row("AA", 5)]))
    assert poll() == (INTERVAL_S, [5])
    feed.serve(status=500)
    assert poll()[0] == 300


def test_a_server_that_was_not_reached_is_tried_again_sooner(poller, logs):
    poll = poller(url=SECRET_URL.format(free_port()))
    assert [poll()[0] for _ in range(3)] == [15, 30, 60]
    assert events(logs, "feed failed")[0]["cause"] == "cannot connect: Connection refused"


@pytest.mark.parametrize(
    ("header", "wait_s"), [("7200", 7200), ("date", 7200), ("1", 300), ("9" * 400, 86_400), ("soon", 300)]
)
def test_retry_after_is_honoured(feed, poller, header, wait_s):
    date = format_datetime(datetime.now(UTC) + timedelta(hours=2), usegmt=True)
    feed.serve(status=429, Retry_After=date if header == "date" else header)
    assert poller()()[0] == pytest.approx(wait_s, abs=60)


BAD_ANSWERS = {
    "declared large": ({"Content_Length": str(2**30)}, "at most 4 MiB"),
    "large": ({"body": b" " * (4 * 2**20 + 1)}, "at most 4 MiB"),
    "large unpacked": (
        {"body": gzip.compress(bytes(5 * 2**20)), "Content_Encoding": "gzip"},
        "at most 4 MiB",
    ),
    "cut off": ({"body": "[", "Content_Length": "100"}, "cut off"),
    "cut gzip": ({"body": gzip.compress(GIRO_HEAD.encode())[:-9], "Content_Encoding": "gzip"}, "cut off"),
    "not gzip": ({"body": "[{}]", "Content_Encoding": "br"}, "compressed"),
    "empty": ({}, "no soundings"),
    "echo": ({"body": '["swordfish"]\n{"time": "tiger+lily"}'}, "no soundings"),
    "redirect loop": ({"status": 302, "Location": "/swordfish"}, "TooManyRedirects"),
    "not found": ({"status": 404}, "HTTP 404"),
}


@pytest.mark.parametrize("name", BAD_ANSWERS)
def test_a_bad_answer_is_named_without_the_urls_secrets(feed, poller, logs, name):
    answer, cause = BAD_ANSWERS[name]
    feed.serve(**answer)
    assert poller()() == (INTERVAL_S, [])
    (failure,) = events(logs, "feed failed")
    assert cause in failure["cause"]
    assert failure["feed"] == f"http://127.0.0.1:{feed.server_port}"


def test_an_answer_that_never_ends_times_out(feed, poller, logs, monkeypatch):
    monkeypatch.setattr(fetch, "TIMEOUT_S", 0.2)
    feed.serve(json.dumps([row("AA", 5)]))
    feed.may_finish.clear()
    assert poller()()[1] == []
    assert "no whole answer" in events(logs, "feed failed")[0]["cause"]


@pytest.mark.parametrize(
    ("host", "local"), [("localhost", True), ("[::1]", True), ("192.0.2.1", False), ("feed.example", False)]
)
def test_which_hosts_are_this_machine(host, local):
    assert Address(f"http://{host}/").is_local == local


def test_another_machine_is_reached_through_the_systems_proxy(feed, poller, monkeypatch):
    monkeypatch.setattr(Address, "is_local", False)
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{feed.server_port}")
    monkeypatch.setenv("no_proxy", "")
    feed.serve(json.dumps([row("AA", 5)]))
    url = f"http://127.0.0.1:{free_port()}/feed"
    assert poller(url=url)() == (INTERVAL_S, [5])
    assert feed.requests[0].path == url


def test_another_machine_may_be_asked_once_a_minute_at_most(tmp_path, feed, monkeypatch, capsys):
    monkeypatch.setattr(Address, "is_local", False)
    config = write_config(tmp_path / "send.toml", mqtt={"port": free_port()}, state={"dir": "state"})
    assert exit_status("send", "--config", config, "--poll", feed.url, "--interval", 59) == 2
    assert "must be from 60" in capsys.readouterr().err


def test_the_command_polls_until_it_is_stopped(tmp_path, feed, broker):
    config = write_config(
        tmp_path / "send.toml", links=(), mqtt={"port": broker.port}, state={"dir": "state"}
    )
    command = [*SKYPICK, "send", "--config", config, "--poll", feed.url, "--station", "AA", "--interval", 0.1]
    feed.serve(json.dumps([row("AA", 5), row("BB", 6)]))
    with Client(broker.port, "#") as client, Process(command, tmp_path / "send.log") as sender:
        client.wait_for_json("skypick/sounding/AA", fof2_mhz=5)
        wait_for(lambda: len(feed.requests) > 2)
        feed.serve(json.dumps([row("AA", 7)]))
        client.wait_for_json("skypick/sounding/AA", fof2_mhz=7)
        assert sender.stop() == 0
    assert len(client.messages) == 2
    assert_no_secret(sender.log)
