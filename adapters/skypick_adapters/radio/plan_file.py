"""A link's frequencies from a PLAN file, which is read again whenever it changes."""

import asyncio
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

import structlog

from skypick.schedule.plan import BadPlan, Plan, read_plans
from skypick.sounding import Refusal
from skypick.validation import iso, printable
from skypick_adapters.formats import decode_text
from skypick_adapters.radio.dial import Dial, NoAdvice, Target

LOOK_S = 0.25
_MOST_BYTES = 64 * 2**10

log = structlog.get_logger()


def read_plan_file(path: Path) -> list[Plan]:
    """Raises BadPlan."""
    try:
        if path.exists() and not path.is_file():  # a pipe cannot be read again, and might never answer
            raise BadPlan("it is not an ordinary file")
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise BadPlan(f"a file of plans may take at most {_MOST_BYTES >> 10} KiB")
        return read_plans(decode_text(data))
    except OSError as error:
        raise BadPlan(f"it cannot be read: {error.strerror}") from None
    except Refusal as refusal:
        raise BadPlan(refusal.detail) from None


class PlanSource:
    """The file's last plan that covers the present holds, or else the one that was in force before.

    So tomorrow's plan may replace today's early, and one that arrives damaged does not part the two ends.
    """

    def __init__(
        self, path: Path, link: str, dial: Dial, clock: Callable[[], datetime] = lambda: datetime.now(UTC)
    ) -> None:
        """Raises BadPlan."""
        self._path, self.link, self._dial, self._clock = path, link, dial, clock
        self._plans: list[Plan] = []
        self._version = self._file_version()
        self._load()

    def __str__(self) -> str:
        return str(self._path)

    def target(self) -> Target:
        now = self._clock()
        for plan in reversed(self._plans):
            if change := plan.change_at(now):
                if change.frequency_hz is None:
                    raise NoAdvice(f"the plan has no frequency from {iso(change.time)}")
                return self._dial.target(change.frequency_hz, "plan")
        if starts := [plan.start for plan in self._plans if now < plan.start]:
            raise NoAdvice(f"the plan begins at {iso(min(starts))}")
        raise NoAdvice(f"the plan expired at {iso(max(plan.until for plan in self._plans))}")

    async def watch(self, on_news: Callable[[], object]) -> None:
        while True:
            on_news()
            await asyncio.sleep(LOOK_S)
            if (version := self._file_version()) != self._version:
                self._version = version
                try:
                    self._load()
                    log.info("plan read", until=iso(self._plans[-1].until))
                except BadPlan as why:
                    log.warning("plan refused; keeping to the one before", cause=str(why))

    def _file_version(self) -> tuple[int, int, int] | None:
        try:
            status = self._path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_ctime_ns

    def _load(self) -> None:
        now, read = self._clock(), read_plan_file(self._path)
        fresh = [plan for plan in read if now < plan.until]
        if not fresh:
            raise BadPlan(f"it expired at {iso(read[-1].until)}, and this clock says {iso(now)}")
        for plan in fresh:
            self._check(plan)
        self._plans = [plan for plan in self._plans if plan.change_at(now) and plan not in fresh] + fresh

    def _check(self, plan: Plan) -> None:
        if not plan.is_for(self.link):
            raise BadPlan(f"it is for the link '{printable(plan.link, 64)}', not '{self.link}'")
        try:
            for change in plan.changes:
                if change.frequency_hz is not None:
                    self._dial.target(change.frequency_hz, "plan")
        except NoAdvice as why:
            raise BadPlan(str(why)) from None
