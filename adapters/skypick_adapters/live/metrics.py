"""The Prometheus metrics: the counters here, and the present state from `gauges`."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args

import prometheus_client as prometheus
from prometheus_client.core import CounterMetricFamily, Metric
from prometheus_client.registry import Collector

from skypick.messages import Recommendation
from skypick.service.snapshot import Health, Snapshot
from skypick.sounding import RefusalReason
from skypick_adapters.live.clock import Clock
from skypick_adapters.live.gauges import gauges
from skypick_adapters.live.tally import Tally

_SOUNDING_OUTCOMES = ("accepted", "unconfirmed", "repeated", "superseded", "rejected")
_REPORT_OUTCOMES = ("accepted", "repeated", "superseded", "rejected")


class Metrics(Collector):
    def __init__(self, snapshot: Callable[[], Snapshot], health: Callable[[], Health], clock: Clock) -> None:
        self._snapshot, self._health, self._clock = snapshot, health, clock
        prometheus.disable_created_metrics()  # type: ignore[no-untyped-call]
        self._registry = prometheus.CollectorRegistry()
        self._registry.register(self)
        prometheus.ProcessCollector(registry=self._registry)
        own: dict[str, Any] = {"namespace": "skypick", "registry": self._registry}
        self._soundings = prometheus.Counter("soundings", "Soundings by outcome.", ["outcome"], **own)
        self._rejections = prometheus.Counter("rejections", "Refused soundings by reason.", ["reason"], **own)
        self._reports = prometheus.Counter("reports", "Reports by outcome.", ["outcome"], **own)
        self.connects = prometheus.Counter("mqtt_connects", "Connections made to the broker.", **own)
        self.tasks = prometheus.Gauge("asyncio_tasks", "Tasks on the event loop.", **own)
        self.processing = prometheus.Histogram(
            "processing_seconds",
            "From taking up a sounding, or all that were waiting, to the advice of every link.",
            buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60),
            **own,
        )
        for outcome in _SOUNDING_OUTCOMES:
            self._soundings.labels(outcome)
        for outcome in _REPORT_OUTCOMES:
            self._reports.labels(outcome)
        for reason in get_args(RefusalReason):
            self._rejections.labels(reason)
        self._frequencies_hz: dict[str, int] = {}
        self._changes: dict[str, int] = {}

    def count(self, tally: Tally) -> None:
        counted = (
            (self._soundings, tally.soundings),
            (self._rejections, tally.reasons),
            (self._reports, tally.reports),
        )
        for counter, counts in counted:
            for label, count in counts.items():
                counter.labels(label).inc(count)

    def count_changes(self, advice: Iterable[Recommendation]) -> None:
        """A change is a recommended frequency that differs from the one recommended before."""
        for each in advice:
            if each.status == "ok" and each.frequency_hz:
                if self._frequencies_hz.get(each.link, each.frequency_hz) != each.frequency_hz:
                    self._changes[each.link] = self._changes.get(each.link, 0) + 1
                self._frequencies_hz[each.link] = each.frequency_hz

    def forget(self, links: Iterable[str]) -> None:
        for link in links:
            self._frequencies_hz.pop(link, None)
            self._changes.pop(link, None)

    def collect(self) -> Iterator[Metric]:
        snapshot = self._snapshot()
        yield from gauges(snapshot, self._health(), self._clock().utc)
        changes = CounterMetricFamily("skypick_frequency_changes", "Retunes of the link.", labels=["link"])
        for link in snapshot.links:
            changes.add_metric([link], self._changes.get(link, 0))
        yield changes

    def exposition(self) -> bytes:
        return prometheus.generate_latest(self._registry)
