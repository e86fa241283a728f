"""The one place that wires the adapters to the service, for `run` and `demo`."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import structlog

from skypick import __version__
from skypick.service import Moment, Service
from skypick.service.snapshot import Health, Snapshot
from skypick.settings import Settings
from skypick_adapters.climate import CachedMaps
from skypick_adapters.config import ConfigError
from skypick_adapters.live import systemd
from skypick_adapters.live.bulk import BulkReader
from skypick_adapters.live.clock import Clock, step_s, system_clock
from skypick_adapters.live.engine import Engine, link_messages
from skypick_adapters.live.inbox import Inbox
from skypick_adapters.live.intake import Intake
from skypick_adapters.live.metrics import Metrics
from skypick_adapters.live.pacer import Pacer
from skypick_adapters.live.payloads import Record
from skypick_adapters.live.reports import ReportQueue
from skypick_adapters.live.saver import Saver
from skypick_adapters.live.slices import next_slice
from skypick_adapters.live.state import StateFile
from skypick_adapters.live.tally import Tally
from skypick_adapters.live.withdrawal import Withdrawal
from skypick_adapters.mqtt import Incoming
from skypick_adapters.mqtt.session import Session
from skypick_adapters.system.files import state_dir
from skypick_adapters.web.schedule import schedule_routes
from skypick_adapters.web.server import serving

_TICK_S = 1
_STUCK_S = 60
_RENEWAL_S = 0.3  # the engine has this long to replace advice that runs out, before it is withdrawn
_CLOCK_STEP_S = 30
_GIVE_WAY_S = 0.02  # between pieces of lesser work, so that the loop can take in and publish
_FLOOD = 800  # messages at once; near the default length of mosquitto's queue
_FLOOD_RISK = "a broker drops the newest when its queue is full; in mosquitto, raise max_queued_messages"

_Result = TypeVar("_Result")

log = structlog.get_logger()


class Daemon:
    def __init__(
        self,
        settings: Settings,
        *,
        clock: Clock = system_clock,
        persistent_session: bool = True,
    ) -> None:
        self._first_settings, self._clock = settings, clock
        self._persistent, self._named_stations = persistent_session, settings.station_names
        self._state = StateFile(state_dir(settings))
        memory = self._state.load()
        self._maps = CachedMaps(wait=False)
        self._engine = Engine(settings, memory, self._maps, clock())
        self._withdrawal = Withdrawal(self._engine.snapshot)
        self.metrics = Metrics(lambda: self.snapshot, self.health, clock)
        self.http_port: int | None = None
        self._worker = ThreadPoolExecutor(1, "engine")
        self._saver = Saver(self._state, lambda: self._compute(self._engine.memory))
        self._inbox = Inbox(clock, self._is_wanted)
        self._bulk = BulkReader(self._engine, Inbox(clock, self._is_wanted), self._add, self._wake)
        self._reports = ReportQueue(self._is_of_a_link)
        self._session = self._new_session(settings)
        self._retire_links(memory.links.keys() - self.snapshot.links.keys() if memory else set())
        self._pacer = Pacer(self._inbox, lambda: self._bulk.is_busy, min(_TICK_S, systemd.feeding_s()))
        self._stopping = asyncio.Event()
        self._load: Callable[[], Settings] | None = None
        self._config_problem: str | None = None

    @property
    def snapshot(self) -> Snapshot:
        return self._withdrawal.shown

    def stop(self) -> None:
        self._stopping.set()

    def reload(self, load: Callable[[], Settings]) -> None:
        """If `load` raises ConfigError, the old config stays."""
        self._load = load
        self._pacer.wake()

    def health(self) -> Health:
        idle_s = time.monotonic() - self._engine.progress_s
        stuck = f"the computation has made no progress for {idle_s:.0f} s" if idle_s > _STUCK_S else None
        return Health(
            work_problem=stuck,
            broker_problem=self._session.problem,
            state_problem=self._state.problem,
            config_problem=self._config_problem,
            subscription_problem=self._session.soundings_problem,
            reports_problem=self._session.reports_problem,
            outlook_problem=self._session.outlook_problem,
            maps_problem=self._maps.problem,
        )

    async def ask(self, question: Callable[[Service, Moment], _Result]) -> _Result:
        return await self._compute(self._engine.ask, question, self._clock)

    async def run(self) -> None:
        """Until `stop`. Raises ListenError."""
        try:
            await self._serve()
        finally:
            self._maps.close()
            self._worker.shutdown(wait=False)
        log.info("stopped")

    async def _serve(self) -> None:
        http, loop = self._first_settings.http, asyncio.get_running_loop()
        self.metrics.tasks.set_function(lambda: len(asyncio.all_tasks(loop)))
        routes = schedule_routes(self.ask)
        server = serving(http, self.metrics, lambda: self.snapshot, self.health, self._clock, routes)
        async with server as self.http_port, asyncio.TaskGroup() as group:
            address = f"{http.host}:{self.http_port}"
            log.info("started", version=__version__, links=len(self.snapshot.links), http=address)
            watchdog = systemd.keep_informed(lambda: self._engine.progress_s, self.health)
            jobs = (self._bulk.run, self._learn, self._look_ahead, self._watch_expiry, self._saver.run)
            tasks = [
                group.create_task(each) for each in (self._work(group), watchdog, *(job() for job in jobs))
            ]
            await self._stopping.wait()
            self._engine.abandon = True
            for task in tasks:
                task.cancel()
            await asyncio.gather(self._session.leave(), self._saver.finish())

    def _new_session(self, settings: Settings) -> Session:
        return Session(
            settings.mqtt, self._receive, self._reports.put, self._catch_up, persistent=self._persistent
        )

    def _receive(self, message: Incoming) -> None:
        self._inbox.put(message)
        self._pacer.wake()

    def _wake(self) -> None:
        self._pacer.wake()

    async def _add(self, intake: Intake, records: list[Record | None]) -> None:
        await self._compute(intake.add, records, self._clock())

    def _is_of_a_link(self, topic: str) -> bool:
        return self._session.topics.reported_link(topic) in self.snapshot.links

    def _is_wanted(self, topic: str) -> bool:
        station = self._session.topics.station_of(topic)
        return station in self.snapshot.stations or station in self._named_stations

    async def _catch_up(self) -> None:
        self.metrics.connects.inc()
        await self._pacer.caught_up()

    async def _compute(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        return await asyncio.get_running_loop().run_in_executor(self._worker, function, *arguments)

    async def _work(self, group: asyncio.TaskGroup) -> None:
        await self._round()
        self._session.start(group)
        before = self._clock()
        while True:
            await self._pacer.next_round()
            now = self._clock()
            if abs(step_s(before, now)) > _CLOCK_STEP_S:
                log.warning("the clock was set", by_s=round(step_s(before, now)))
                self._session.refetch(["#"])  # what was refused as dated ahead may be good now
            before = now
            if load := self._load:
                self._load = None
                await self._reload(load, group)
            await self._round()

    async def _learn(self) -> None:
        """In a flood of reports, the links are advised anew only at each tick."""
        while True:
            await self._reports.has_any.wait()
            messages, dropped = self._reports.take()
            tally = Tally(reports=Counter(superseded=dropped))
            steps = self._engine.learn(messages, tally, self._clock)
            while await self._compute(next_slice, steps):
                pass
            self._account(tally)
            if tally.reports["accepted"]:
                self._saver.changed.set()
                if not self._reports.has_any.is_set():
                    self._pacer.wake()
            await asyncio.sleep(_GIVE_WAY_S)

    async def _look_ahead(self) -> None:
        while True:
            await asyncio.sleep(_TICK_S)
            while progress := await self._compute(self._engine.look_ahead, self._clock):
                if progress == "made":
                    self._pacer.wake()
                await asyncio.sleep(_GIVE_WAY_S)

    async def _watch_expiry(self) -> None:
        while True:
            left_s = self._withdrawal.time_left_s(self._clock().utc)
            await asyncio.sleep(min(max(left_s, 0.01), _TICK_S))
            if self._withdrawal.time_left_s(self._clock().utc) < 0:
                self._pacer.wake()
                await asyncio.sleep(_RENEWAL_S)
            self._expire()

    def _expire(self, computed: Snapshot | None = None) -> None:
        withdrawn = self._withdrawal.check(self._clock().utc, computed)
        self._session.outbox.put(link_messages(self._session.topics, withdrawn))

    async def _round(self) -> None:
        arrived, dropped = self._inbox.take(), self._inbox.take_dropped()
        read_aside, dropped_aside = self._bulk.collect()
        messages, started_s = self._bulk.divert(arrived), time.perf_counter()
        done = await self._compute(self._engine.work, read_aside, messages, self._clock)
        self._retire_links(done.gone_links)
        self._session.outbox.retire(map(self._session.topics.layer, done.gone_stations))
        self._session.outbox.put(done.retained)
        self._session.outlooks.put(done.outlooks)
        self._expire(done.snapshot)
        if dropped + len(arrived) > _FLOOD:
            log.warning("flood of messages", count=dropped + len(arrived), risk=_FLOOD_RISK)
            self._session.refetch(self._named_stations | self.snapshot.stations.keys())
        done.tallies[-1].soundings["superseded"] += dropped + dropped_aside
        for tally in done.tallies:
            self._account(tally)
        self.metrics.count_changes(done.advice)
        if messages or read_aside:
            self.metrics.processing.observe(time.perf_counter() - started_s)
        if messages or read_aside or done.advice:
            self._saver.changed.set()

    def _account(self, tally: Tally) -> None:
        self._session.outbox.put({}, ((self._session.topics.rejected, each) for each in tally.rejected))
        self.metrics.count(tally)

    def _retire_links(self, links: set[str]) -> None:
        for link in links:
            self._session.retire_link(link)
        self.metrics.forget(links)

    async def _reload(self, load: Callable[[], Settings], group: asyncio.TaskGroup) -> None:
        try:
            settings = await self._compute(load)
        except ConfigError as error:
            self._config_problem = "the last reload was refused, and the old config stays; see the log"
            log.error("config not reloaded", cause=str(error))
            return
        await self._compute(self._engine.configure, settings)
        self._config_problem, self._named_stations, first = None, settings.station_names, self._first_settings
        log.info("config reloaded", links=len(settings.links))
        if len({(each.http.host, each.http.port, each.state) for each in (first, settings)}) > 1:
            log.warning("http.host, http.port and state.dir change only at a restart")
        if settings.mqtt != self._session.settings:
            if settings.mqtt.prefix != self._session.settings.prefix:
                self._session.retire_all()
            await self._session.leave()
            before, self._session = self._session, self._new_session(settings)
            self._session.succeed(before)
            await self._round()
            self._session.start(group)
