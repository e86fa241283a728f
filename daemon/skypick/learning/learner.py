"""One link's reports over time."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from skypick.learning.comparing import channel_width_hz, compare
from skypick.learning.correction import Correction
from skypick.learning.failures import set_aside_until
from skypick.learning.lessons import Lessons
from skypick.learning.memory import CLOCK_AHEAD, KEPT_FOR, Comparison, LearningMemory, worth_keeping
from skypick.learning.summary import ReportSummary
from skypick.report import Report
from skypick.selection.advice import Advice
from skypick.selection.link import Link
from skypick.sounding import Refusal
from skypick.validation import iso

OLDEST_REPORT = timedelta(hours=1)  # it is compared with the present prediction
_FADING_STEP = timedelta(minutes=10)  # the correction fades by at most 0.6 dB in this time
_NO_CORRECTION = Correction.fitted_to(())


def _check_time(report: Report, now: datetime) -> None:
    if report.time > now + CLOCK_AHEAD:
        fault = f"is over {CLOCK_AHEAD.seconds // 60} minutes ahead of the daemon's clock, {iso(now)}"
        raise Refusal("future", f"time: {iso(report.time)} {fault}; is it in UTC?", time=report.time)
    if report.time < now - OLDEST_REPORT:
        fault = f"is over {OLDEST_REPORT.seconds // 60} minutes behind the daemon's clock, {iso(now)}"
        raise Refusal("out_of_order", f"time: {iso(report.time)} {fault}; is it in UTC?", time=report.time)


class Learner:
    """Call `learn` for each report. Advise the link anew after it, and at `next_change`, with `lessons`."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._reports: tuple[Comparison, ...] = ()
        self._correction = _NO_CORRECTION
        self._set_aside_until: dict[int, datetime] = {}

    def learn(self, report: Report, advice: Advice, now: datetime) -> None:
        """Take a report; `advice` is the link's present one. Raises Refusal, and has then learnt nothing."""
        _check_time(report, now)
        new = compare(report, self._link, advice)
        if any((each.time, each.frequency_hz) == (new.time, new.frequency_hz) for each in self._reports):
            detail = f"there is already a report of {iso(new.time)} on {new.frequency_hz} Hz"
            raise Refusal("duplicate", detail, time=new.time)
        self._keep(worth_keeping([*self._reports, self._correction.credited(new, self._reports)], now))

    def lessons(self, time: datetime) -> Lessons | None:
        """What the reports so far say of `time`, which may lie ahead. None if they say nothing."""
        if not self._has_reports(time):
            return None
        return Lessons(time, self._correction, tuple(self._set_aside(time)), channel_width_hz(self._link))

    def next_change(self, now: datetime) -> datetime | None:
        """When time alone will have changed the lessons: a channel comes back, or the correction fades."""
        if not self._has_reports(now):
            return None
        return min([now + _FADING_STEP, *self._set_aside(now).values()])

    def summary(self, now: datetime) -> ReportSummary | None:
        """None for a link that has had no report in the last day."""
        if not self._has_reports(now):
            return None
        return ReportSummary(now, worth_keeping(self._reports, now), self._set_aside(now))

    def memory(self) -> LearningMemory | None:
        return LearningMemory(reports=self._reports) if self._reports else None

    def restore(self, memory: LearningMemory | None, now: datetime) -> None:
        self._keep(worth_keeping(memory.reports if memory else (), now))

    def succeed(self, before: "Learner") -> None:
        """Carry on from the link of the same name in the config before."""
        self._keep(before._reports)

    def _keep(self, reports: Iterable[Comparison]) -> None:
        self._reports = tuple(reports)
        self._correction = Correction.fitted_to(self._reports) if self._reports else _NO_CORRECTION
        self._set_aside_until = set_aside_until(self._reports, channel_width_hz(self._link))

    def _has_reports(self, time: datetime) -> bool:
        return bool(self._reports) and time - KEPT_FOR < self._reports[-1].time <= time + CLOCK_AHEAD

    def _set_aside(self, time: datetime) -> dict[int, datetime]:
        return {frequency_hz: until for frequency_hz, until in self._set_aside_until.items() if until > time}
