"""The demo at work: a sounder that sets the daemon's clock, controllers, and a subscriber to the advice."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import chain

from pydantic import ValidationError

from skypick.messages import Recommendation
from skypick.report import Report
from skypick.service import Moment
from skypick.service.snapshot import Snapshot
from skypick.settings import Settings
from skypick.sounding import Sounding
from skypick_adapters.cli.demo.controllers import Controllers
from skypick_adapters.cli.demo.screen import Screen
from skypick_adapters.live.daemon import Daemon
from skypick_adapters.mqtt import Connection, Incoming, Topics, connect

Played = tuple[Sounding, datetime]
_REPORTS_AFTER = timedelta(minutes=5)
_POLL_S, _LONGEST_WAIT_S = 0.01, 2


def _payload(message: Sounding | Report) -> bytes:
    return message.model_dump_json(exclude_defaults=True).encode()


def _last_sounded(known: Snapshot, station: str) -> datetime | None:
    return view.observation.sounding.time if (view := known.stations.get(station)) else None


def _last_reported(known: Snapshot, link: str | None) -> datetime | None:
    return summary.reports[-1].time if (summary := known.reports.get(link or "")) else None


class Stage:
    """Each sounding comes with the time that the clock is set to. Only `simulated` ones get reports."""

    def __init__(self, settings: Settings, soundings: Iterator[Played], *, simulated: bool) -> None:
        first = next(soundings)
        self._settings, self._topics = settings, Topics(settings.mqtt)
        self._soundings, self._time = chain([first], soundings), first[1]
        label = "simulated" if simulated else "recorded"
        self._screen = Screen((link.name for link in settings.links), label, lambda: self._time)
        self._controllers = Controllers(self._time, self._screen.tell) if simulated else None
        self.recommendations = 0
        # The fallback broker does not keep sessions well.
        self._daemon = Daemon(settings, clock=lambda: Moment.at(self._time), persistent_session=False)

    async def run(self, pace_s: float, duration_s: float | None) -> None:
        """Until cancelled, or `duration_s` after the daemon is up. Raises ListenError and BrokerError."""
        daemon = asyncio.create_task(self._daemon.run())
        try:
            while self._daemon.health().broker_problem and not daemon.done():
                await asyncio.wait([daemon], timeout=_POLL_S)
            if not daemon.done():
                self._introduce()
                with contextlib.suppress(TimeoutError), self._screen:
                    async with asyncio.timeout(duration_s):
                        await self._play(pace_s, daemon)
        finally:
            self._daemon.stop()
            await daemon

    def _introduce(self) -> None:
        mqtt, web = self._settings.mqtt, f"http://{self._settings.http.host}:{self._daemon.http_port}"
        print(
            f"Subscribe    mosquitto_sub -h {mqtt.host} -p {mqtt.port} -v -t '{mqtt.prefix}/link/#'\n"
            f"Status page  {web}/\nMetrics      {web}/metrics\nCtrl-C ends the demo.\n",
            flush=True,
        )

    async def _play(self, pace_s: float, daemon: asyncio.Task[None]) -> None:
        async with connect(self._settings.mqtt, on_message=self._hear) as connection:
            await connection.subscribe(self._topics.recommendation("+"))
            for sounding, time in self._soundings:
                self._time = time
                await asyncio.gather(self._step(connection, sounding), asyncio.wait([daemon], timeout=pace_s))
                if daemon.done():
                    return
            await asyncio.wait([daemon])

    async def _step(self, connection: Connection, sounding: Sounding) -> None:
        """One sounding, and the reports on the advice that it gives."""
        station = sounding.station or "unnamed"
        await connection.publish(self._topics.sounding(station), _payload(sounding))
        if self._controllers is None:
            return
        await self._until(lambda known: _last_sounded(known, station) == sounding.time)
        self._time += _REPORTS_AFTER
        reports = list(self._controllers.reports(self._daemon.snapshot, self._time))
        await connection.publish_all(
            (self._topics.report(each.link or ""), _payload(each)) for each in reports
        )
        await self._until(
            lambda known: all(_last_reported(known, each.link) == self._time for each in reports)
        )
        self._controllers.notice(self._daemon.snapshot)

    async def _until(self, has_it: Callable[[Snapshot], bool]) -> None:
        """On a slow machine the clock waits for the daemon, but not for a message that it has refused."""
        for _ in range(round(_LONGEST_WAIT_S / _POLL_S)):
            known = self._daemon.snapshot
            if has_it(known) and all(
                self._screen.shows(each.recommendation) for each in known.links.values()
            ):
                return
            await asyncio.sleep(_POLL_S)

    def _hear(self, message: Incoming) -> None:
        with contextlib.suppress(ValidationError):
            advice = Recommendation.model_validate_json(message.payload)
            self.recommendations += advice.status != "no_data"
            self._screen.show(advice)
