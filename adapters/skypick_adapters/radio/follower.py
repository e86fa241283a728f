"""Compares the radio with the advice, again and again, and retunes it when that is safe."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import NoReturn, Protocol

import structlog

from skypick_adapters.radio.dial import NoAdvice, Target
from skypick_adapters.radio.guards import LONGEST_CACHE_S, Guards, Hold
from skypick_adapters.radio.rigctld import (
    Rig,
    RigAddress,
    RigctldLost,
    RigOff,
    RigRefused,
    connect_rig,
)
from skypick_adapters.system.allowance import Allowance

CHECK_S = 1.0
IDLE_S = 0.6
"""The least wait for a fresh reading. Some backends keep one for 0.5 s, whatever Hamlib's cache is set to."""
_STEP_HZ = 50  # a radio rounds to its tuning step
_TRIES, _RETRY_S = 5, 30  # spares the relays of a radio that will not stay

log = structlog.get_logger()


class Source(Protocol):
    """Where the frequencies come from: the broker, or a plan."""

    link: str

    def target(self) -> Target | None:
        """Where the radio should be at this moment; None until anything is known. Raises NoAdvice."""

    async def watch(self, on_news: Callable[[], object]) -> None:
        """Keeps the source up to date for ever, and calls `on_news` whenever the target may have changed."""


class Follower:
    def __init__(
        self, source: Source, address: RigAddress, *, receiver: bool = False, dry_run: bool = False
    ) -> None:
        self._source, self._address, self._receiver, self._dry_run = source, address, receiver, dry_run
        self._log = log.bind(link=source.link)
        self._news = asyncio.Event()
        self._tries = Allowance(_TRIES, _RETRY_S)
        self._wanted_before_hz: int | None = None
        self._set_hz: int | None = None
        self._told: dict[str, object] = {}

    async def run(self) -> None:
        self._log.info(
            "following", source=str(self._source), rigctld=str(self._address), dry_run=self._dry_run
        )
        async with asyncio.TaskGroup() as group:
            group.create_task(self._source.watch(self._wanted_hz))
            group.create_task(self._stay_with_rig())

    def _tell(self, subject: str, event: str, *, problem: bool = False, **fields: object) -> None:
        """A line only when there is something new to say of the subject."""
        if self._told.get(subject) != (event, fields):
            self._told[subject] = (event, fields)
            (self._log.warning if problem else self._log.info)(event, **fields)

    def _wanted_hz(self) -> int | None:
        """The dial's frequency. A new one cuts short the wait for the next check."""
        try:
            target = self._source.target()
        except NoAdvice as why:
            target = None
            self._tell("advice", "advice ignored", problem=True, cause=str(why))
        if target is None:
            return None
        self._tell("advice", "advice", problem=target.simulated, **target._asdict())
        if target.dial_hz != self._wanted_before_hz:
            self._wanted_before_hz, self._tries = target.dial_hz, Allowance(_TRIES, _RETRY_S)
            self._news.set()
        return target.dial_hz

    async def _stay_with_rig(self) -> NoReturn:
        while True:
            try:
                async with connect_rig(self._address) as rig:
                    await self._keep_tuned(rig, Guards(rig, await rig.model(), self._receiver))
            except (RigctldLost, RigRefused) as error:
                cause = str(error)
                self._tell(
                    "rig", "rigctld unreachable", problem=True, rigctld=str(self._address), cause=cause
                )
            await asyncio.sleep(CHECK_S)

    async def _keep_tuned(self, rig: Rig, guards: Guards) -> NoReturn:
        introduced = False
        while True:
            self._news.clear()
            try:
                if not introduced:
                    await self._introduce(guards)
                    introduced = True
                await self._check(rig, guards)
            except Hold as hold:
                why = {"cause": hold.cause} if hold.cause else {}
                self._tell("rig", hold.event, problem=bool(why), **why)
            except RigOff as error:
                self._tell("rig", "radio is switched off", problem=True, cause=str(error))
                with contextlib.suppress(RigRefused):
                    await rig.ask_power()
            except RigRefused as error:
                self._tell("rig", "radio failed", problem=True, cause=str(error))
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(CHECK_S):
                    await self._news.wait()

    async def _check(self, rig: Rig, guards: Guards) -> None:
        present_hz = await rig.frequency_hz()
        wanted_hz = self._wanted_hz()
        if wanted_hz is None:
            raise Hold("radio left alone")
        if abs(wanted_hz - present_hz) <= (_STEP_HZ if wanted_hz == self._set_hz else 0):
            await guards.check_transmits_on_dial()
            self._tell("rig", "radio is on the advice", frequency_hz=wanted_hz)
            return
        if self._tries.wait_s > 0:
            raise Hold("radio does not stay on the advice", f"it is now tried only every {_RETRY_S} s")
        # Twice, as Hamlib may answer from its cache, and does so with "off" after a reading that failed.
        await guards.check_all()
        fresh_s = max(IDLE_S, 1.2 * min(await rig.cache_s(), LONGEST_CACHE_S))
        await asyncio.sleep(fresh_s)
        await guards.check_all()
        # Nothing is awaited between the last look at PTT, the last look at the advice and the command.
        if (wanted_hz := self._wanted_hz()) and wanted_hz != present_hz:
            await self._tune(rig, present_hz, wanted_hz, fresh_s)

    async def _introduce(self, guards: Guards) -> None:
        """Says what can be guarded on this radio, before there is any advice to hold back."""
        model, blind = guards.model, await guards.why_ptt_is_unknown()
        reads = {"reads_ptt": not blind, "reads_split": model.tells_split, "reads_xit": model.tells_xit}
        problem = not self._receiver and not all(reads.values())
        self._tell("model", "radio found", problem=problem, model=model.name, **reads)

    async def _tune(self, rig: Rig, present_hz: int, wanted_hz: int, fresh_s: float) -> None:
        if self._dry_run:
            self._tell("rig", "would retune", from_hz=present_hz, frequency_hz=wanted_hz)
            return
        self._tries.take()
        self._log.info("tuning", from_hz=present_hz, frequency_hz=wanted_hz)
        await rig.tune(wanted_hz)
        await asyncio.sleep(fresh_s)  # until then Hamlib repeats what it was told, whatever the radio did
        read_hz = await rig.frequency_hz()
        if abs(read_hz - wanted_hz) > _STEP_HZ:
            raise RigRefused(f"it was set to {wanted_hz} Hz, but reads back {read_hz} Hz")
        self._set_hz = wanted_hz
        self._told["rig"] = ("radio is on the advice", {"frequency_hz": wanted_hz})
        self._log.info("retuned", from_hz=present_hz, frequency_hz=wanted_hz, read_back_hz=read_hz)
