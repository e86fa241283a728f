"""The demo at work: a sounder that sets the daemon's clock, and a subscriber that shows the advice."""

import asyncio
import contextlib
import sys
from collections.abc import Iterator
from datetime import datetime
from itertools import chain

from pydantic import ValidationError
from rich.console import Console
from rich.live import Live
from rich.text import Text

from skypick.messages import Recommendation
from skypick.service import Moment
from skypick.settings import Settings
from skypick.sounding import Sounding
from skypick_adapters.cli.display import advice_table, advice_words, clock, layer_words
from skypick_adapters.live.daemon import Daemon
from skypick_adapters.mqtt import Incoming, Topics, connect

Played = tuple[Sounding, datetime]


class Stage:
    """`label` says where the soundings come from. Each comes with the time that the clock is set to."""

    def __init__(self, settings: Settings, soundings: Iterator[Played], label: str) -> None:
        first = next(soundings)
        self._settings, self._label = settings, label
        self._soundings, self._time = chain([first], soundings), first[1]
        self._advice: dict[str, Recommendation] = {}
        self._live: Live | None = None
        self.recommendations = 0
        # The fallback broker does not keep sessions well.
        self._daemon = Daemon(settings, clock=lambda: Moment.at(self._time), persistent_session=False)

    async def run(self, pace_s: float, duration_s: float | None) -> None:
        """Until cancelled, or `duration_s` after the daemon is up. Raises ListenError and BrokerError."""
        daemon = asyncio.create_task(self._daemon.run())
        try:
            while self._daemon.health().broker_problem and not daemon.done():
                await asyncio.wait([daemon], timeout=0.02)
            if not daemon.done():
                self._introduce()
                with contextlib.suppress(TimeoutError), self._screen() as self._live:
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

    @staticmethod
    def _screen() -> contextlib.AbstractContextManager[Live | None]:
        return (
            Live(console=Console(), auto_refresh=False) if sys.stdout.isatty() else contextlib.nullcontext()
        )

    async def _play(self, pace_s: float, daemon: asyncio.Task[None]) -> None:
        topics = Topics(self._settings.mqtt)
        async with connect(self._settings.mqtt, on_message=self._show) as connection:
            await connection.subscribe(topics.recommendation("+"))
            for sounding, time in self._soundings:
                self._time = time
                payload = sounding.model_dump_json(exclude_defaults=True).encode()
                await asyncio.gather(
                    connection.publish(topics.sounding(sounding.station or "unnamed"), payload),
                    asyncio.wait([daemon], timeout=pace_s),
                )
                if daemon.done():
                    return
            await asyncio.wait([daemon])

    def _show(self, message: Incoming) -> None:
        try:
            advice = Recommendation.model_validate_json(message.payload)
        except ValidationError:
            return
        before, self._advice[advice.link] = self._advice.get(advice.link), advice
        self.recommendations += advice.status != "no_data"
        if self._live:
            heading = [
                f"{clock(self._time)} ({self._label})",
                layer_words(advice.layer) if advice.layer else "",
            ]
            table = advice_table(
                [self._advice[name] for name in self._daemon.snapshot.links if name in self._advice]
            )
            self._live.update(Text("\n".join([*heading, "", *table]), no_wrap=True), refresh=True)
        elif not before or (before.status, before.frequency_hz) != (advice.status, advice.frequency_hz):
            with contextlib.suppress(BrokenPipeError):
                print(
                    f"{clock(self._time)} ({self._label}) {advice.link}: {advice_words(advice)}", flush=True
                )
