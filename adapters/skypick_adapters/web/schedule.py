"""GET /schedule.json: a day's schedule from the running daemon's soundings. Both ends of that exchange."""

import asyncio
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import partial

import aiohttp
from aiohttp import web
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from skypick.schedule.day import MAX_CHANGES, MOST_CHANGES, Schedule, make_schedule
from skypick.schedule.prospects import NoForecast, NoSchedule, start_of_step, times_from
from skypick.selection.advice import Advice
from skypick.selection.link import Link
from skypick.service import Moment, Service
from skypick.service.snapshot import Ask
from skypick.settings import HttpSettings
from skypick.validation import describe, printable

_PATH = "/schedule.json"
_FURTHEST = timedelta(days=7)  # also keeps callers from making the daemon compute the maps of any month
_TIMES_AT_ONCE = 7  # soundings wait while the service answers
_TIMEOUT_S = 120
_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class _Query(BaseModel):
    model_config = ConfigDict(extra="forbid")

    link: str
    start: AwareDatetime | None = None
    max_changes: int = Field(default=MAX_CHANGES, ge=0, le=MOST_CHANGES)


def _link(name: str, service: Service, _: Moment) -> Link:
    if name not in service.links:
        raise NoSchedule(f"the daemon has no link '{printable(name, 64)}'; reload its config")
    return service.links[name].link


def _advice_ahead(link: Link, times: Sequence[datetime], service: Service, now: Moment) -> list[Advice]:
    if _link(link.name, service, now).settings != link.settings:
        raise NoSchedule("the daemon's config has just changed; ask again")
    return service.ahead(link.name, times, now)


async def _schedule(ask: Ask, query: _Query) -> Schedule:
    link, now = await ask(partial(_link, query.link)), await ask(lambda _, now: now.utc)
    if query.start and abs(query.start - now) > _FURTHEST:
        raise NoForecast(f"the daemon plans only within {_FURTHEST.days} days of today")
    start = (
        query.start.astimezone(UTC).replace(second=0, microsecond=0) if query.start else start_of_step(now)
    )
    times = times_from(start)
    advice: list[Advice] = []
    for at in range(0, len(times), _TIMES_AT_ONCE):
        advice += await ask(partial(_advice_ahead, link, times[at : at + _TIMES_AT_ONCE]))
    return await asyncio.to_thread(make_schedule, link, times, advice, query.max_changes)


def schedule_routes(ask: Ask) -> list[web.RouteDef]:
    one_at_a_time = asyncio.Lock()

    async def answer(request: web.Request) -> web.Response:
        try:
            query = _Query.model_validate(dict(request.query))
            async with one_at_a_time:
                schedule = await _schedule(ask, query)
        except ValidationError as error:
            return web.Response(status=400, text=f"{describe(error)}\n")
        except NoSchedule as why:
            return web.Response(status=503 if isinstance(why, NoForecast) else 422, text=f"{why}\n")
        return web.json_response(text=schedule.model_dump_json())

    return [web.get(_PATH, answer)]


async def fetch_schedule(http: HttpSettings, link: str, start: datetime, max_changes: int) -> Schedule:
    """Raises NoForecast if no daemon is there or it knows nothing of that day, or else NoSchedule."""
    if not http.port:
        raise NoForecast("the daemon cannot be found, as http.port is 0")
    host = _LOOPBACK.get(http.host, http.host)
    url = f"http://{f'[{host}]' if ':' in host else host}:{http.port}{_PATH}"
    query = {"link": link, "start": start.isoformat(), "max_changes": str(max_changes)}
    try:
        async with (
            aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(_TIMEOUT_S, connect=5)) as session,
            session.get(url, params=query, allow_redirects=False) as response,
        ):
            text = await response.text(errors="replace")
        if response.status == 200:
            return Schedule.model_validate_json(text)
    except (aiohttp.ClientError, TimeoutError):
        raise NoForecast(f"no daemon answers at {url}") from None
    except ValidationError as error:
        raise NoSchedule(f"{url} gave no schedule: {describe(error)}") from None
    if response.status == 422:
        raise NoSchedule(printable(text.strip(), 600))
    raise NoForecast(f"{url} says: {printable(text.strip())}")
