"""The page's routes on a server of their own, with a snapshot and a clock that the caller sets."""

import asyncio
import contextlib
import html
import json
import re
import threading
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest
from aiohttp import web

from skypick.service.snapshot import Health
from skypick_adapters.web.status import add_status_routes


class Site:
    def __init__(self, snapshot, now):
        self.snapshot, self.now, self.health, self.port = snapshot, now, Health(), None

    def ask(self, route, method="GET", **query):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, f"{route}?{urlencode(query)}", headers={"Connection": "close"})
        return connection

    def get(self, route, method="GET", **query):
        with self.ask(route, method, **query).getresponse() as response:
            response.text = response.read().decode()
        return response

    def json(self, **query):
        return json.loads(self.get("/status.json", **query).text, parse_constant=pytest.fail)

    def names(self, **query):
        return [html.unescape(name) for name in re.findall("<h3>(.*?)</h3>", self.get("/", **query).text)]


@contextlib.contextmanager
def serve(snapshot, now):
    site, app, loop = Site(snapshot, now), web.Application(), asyncio.new_event_loop()
    add_status_routes(app, lambda: site.snapshot, lambda: site.health, lambda: site.now)
    runner = web.AppRunner(app)
    loop.run_until_complete(runner.setup())
    loop.run_until_complete(web.TCPSite(runner, "127.0.0.1", 0).start())
    site.port = runner.addresses[0][1]
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield site
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.run_until_complete(runner.cleanup())
        loop.close()
