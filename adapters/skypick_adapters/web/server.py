"""The HTTP server, with the routes that machines read."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable, Sequence
from typing import Protocol

from aiohttp import web

from skypick.service import Moment
from skypick.service.snapshot import Health, Snapshot
from skypick.settings import HttpSettings
from skypick_adapters.web.status import add_status_routes

_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Metrics(Protocol):
    def exposition(self) -> bytes: ...


class ListenError(Exception):
    """The port cannot be opened. The message names the cause."""


def _verdict(problem: str | None) -> web.Response:
    return web.Response(status=503 if problem else 200, text=f"{problem or 'ok'}\n")


def _application(
    metrics: Metrics,
    snapshot: Callable[[], Snapshot],
    health: Callable[[], Health],
    clock: Callable[[], Moment],
) -> web.Application:
    one_at_a_time = asyncio.Lock()

    async def scrape(_: web.Request) -> web.Response:
        async with one_at_a_time:
            body = await asyncio.to_thread(metrics.exposition)
        return web.Response(body=body, headers={"Content-Type": _METRICS_TYPE})

    async def alive(_: web.Request) -> web.Response:
        return _verdict(health().work_problem)

    async def ready(_: web.Request) -> web.Response:
        return _verdict(health().work_problem or health().broker_problem)

    app = web.Application()
    app.add_routes([web.get("/metrics", scrape), web.get("/healthz", alive), web.get("/readyz", ready)])
    add_status_routes(app, snapshot, health, lambda: clock().utc)
    return app


@contextlib.asynccontextmanager
async def serving(
    settings: HttpSettings,
    metrics: Metrics,
    snapshot: Callable[[], Snapshot],
    health: Callable[[], Health],
    clock: Callable[[], Moment],
    routes: Sequence[web.RouteDef] = (),
) -> AsyncIterator[int]:
    """Serves any `routes` beside its own, and gives the port. Raises ListenError."""
    app = _application(metrics, snapshot, health, clock)
    app.add_routes(routes)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, settings.host, settings.port).start()
        except OSError as error:
            raise ListenError(
                f"cannot listen on {settings.host}:{settings.port}: {error.strerror or error}"
            ) from None
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()
