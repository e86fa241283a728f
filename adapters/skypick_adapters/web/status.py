"""The routes of the status page. They only read."""

import contextlib
from collections.abc import Callable
from datetime import UTC, datetime
from importlib.resources import files

from aiohttp import web

from skypick.service.snapshot import Health, Snapshot
from skypick_adapters.plots.chart import DARK, LIGHT, blank_chart
from skypick_adapters.web.document import StatusDocument, link_json, station_json
from skypick_adapters.web.page import render_page
from skypick_adapters.web.pictures import link_pictures, station_pictures
from skypick_adapters.web.svg import chart_svg
from skypick_adapters.web.worker import Worker

_SVG = "image/svg+xml"
_ASSETS = {"status.css": "text/css", "status.js": "text/javascript", "icon.svg": _SVG}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def _response(body: bytes, content_type: str) -> web.Response:
    return web.Response(body=body, content_type=content_type, charset="utf-8", headers=_HEADERS)


def _subject(request: web.Request, snapshot: Snapshot) -> tuple[str, str]:
    """Which of `link` and `station` the query has, and the name."""
    for kind, known in (("link", snapshot.links), ("station", snapshot.stations)):
        if (name := request.query.get(kind)) is not None:
            if name not in known:
                raise web.HTTPNotFound(text=f"there is no {kind} of that name\n", headers=_HEADERS)
            return kind, name
    raise web.HTTPBadRequest(text="add ?link=NAME or ?station=NAME\n", headers=_HEADERS)


class _Routes:
    def __init__(
        self, snapshot: Callable[[], Snapshot], health: Callable[[], Health], now: Callable[[], datetime]
    ) -> None:
        self._snapshot, self._health, self._now = snapshot, health, now
        self._document = StatusDocument()
        # Apart, so that the advice never waits behind a queue of pictures.
        self.writer, self.painter = Worker("page"), Worker("plots")

    async def page(self, request: web.Request) -> web.Response:
        snapshot, health, now = self._snapshot(), self._health(), self._now()
        page = await self.writer.run(
            request, lambda: render_page(snapshot.as_of(now), health, now, request.query)
        )
        return _response(page, "text/html")

    async def data(self, request: web.Request) -> web.StreamResponse:
        snapshot, health, now = self._snapshot(), self._health(), self._now()
        if "link" in request.query or "station" in request.query:
            kind, name = _subject(request, snapshot)
            write = link_json if kind == "link" else station_json
            pieces = [await self.writer.run(request, lambda: write(snapshot.as_of(now), name))]
        else:
            pieces = await self.writer.run(
                request, lambda: self._document.pieces(snapshot.as_of(now), health, now)
            )
        response = web.StreamResponse(headers=_HEADERS | {"Content-Type": "application/json"})
        response.content_length = sum(map(len, pieces))
        with contextlib.suppress(ConnectionError):
            await response.prepare(request)
            for piece in pieces if request.method == "GET" else ():
                await response.write(piece)
        return response

    async def picture(self, request: web.Request) -> web.Response:
        snapshot, now = self._snapshot(), self._now()
        kind, name = _subject(request, snapshot)
        theme = DARK if request.query.get("theme") == "dark" else LIGHT
        pictures_of, usual = (
            (link_pictures, "bandwidth") if kind == "link" else (station_pictures, "ionogram")
        )

        def paint() -> tuple[str, bytes]:
            """The figures may have gone since the page asked for their chart."""
            picture = pictures_of(snapshot.as_of(now), name).get(request.query.get("chart", usual))
            if picture is None:
                return "none", chart_svg(blank_chart("nothing to draw"), theme)
            return picture.version, chart_svg(picture.chart(), theme)

        version, svg = await self.painter.run(request, paint)
        response = _response(svg, _SVG)
        if request.query.get("v") == version:
            response.headers["Cache-Control"] = "private, max-age=600"
        return response


def add_status_routes(
    app: web.Application,
    snapshot: Callable[[], Snapshot],
    health: Callable[[], Health],
    now: Callable[[], datetime] = lambda: datetime.now(UTC),
) -> None:
    """Add the page at `/`, its data at `/status.json`, and its pictures and assets.

    `now` is the daemon's clock, by which ages and expiry are judged.
    """
    routes = _Routes(snapshot, health, now)
    assets = {name: (files(__package__) / "assets" / name).read_bytes() for name in _ASSETS}

    async def asset(request: web.Request) -> web.Response:
        name = request.path.rpartition("/")[2]
        return _response(assets[name], _ASSETS[name])

    app.router.add_get("/", routes.page)
    app.router.add_get("/status.json", routes.data)
    app.router.add_get("/plot.svg", routes.picture)
    app.add_routes(web.get(f"/{name}", asset) for name in assets)
    app.on_cleanup.extend([routes.writer.close, routes.painter.close])
