"""The Prometheus metrics. Gauges are read from a snapshot at each scrape, so none outlives its advice."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args

import numpy as np
import prometheus_client as prometheus
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from skypick import __version__
from skypick.messages import Recommendation, Status
from skypick.service.snapshot import Health, Snapshot
from skypick.sounding import RefusalReason
from skypick_adapters.live.tally import Tally

OUTCOMES = ("accepted", "unconfirmed", "repeated", "superseded", "rejected")

# Field of the recommendation: metric and help.
_OF_A_CHOICE = {
    "frequency_hz": ("recommended_frequency_hertz", "The recommended frequency."),
    "coherence_bandwidth_hz": ("coherence_bandwidth_hertz", "F_k of the recommended frequency."),
    "bit_rate_bps": ("bit_rate_bps", "The recommended bit rate."),
    "luf_hz": ("luf_hertz", "The lowest usable candidate."),
    "hops": ("hops", "Hops of the recommended ray."),
    "snr_db": ("snr_decibels", "SNR in 3 kHz of the recommended frequency."),
}
# Field of the layer: metric, factor to the base unit, and help.
_OF_A_LAYER = {
    "fof2_mhz": ("critical_frequency_hertz", 1e6, "foF2 of the last good sounding."),
    "h0_km": ("base_height_meters", 1e3, "h0 of the last good sounding."),
    "zm_km": ("half_thickness_meters", 1e3, "Zm of the last good sounding."),
    "residual_km": ("fit_residual_meters", 1e3, "Scatter of the trace about the fitted curve."),
}


def _gauge(name: str, documentation: str, labels: list[str], rows: Iterable[tuple[Any, ...]]) -> Metric:
    """Each row is the labels and then the value. A value of None gives no series."""
    family = GaugeMetricFamily(f"skypick_{name}", documentation, labels=labels)
    for *names, value in rows:
        if value is not None:
            family.add_metric(names, float(value))
    return family


def _link_gauges(advice: list[Recommendation]) -> Iterator[Metric]:
    statuses = ((each.link, status, each.status == status) for each in advice for status in get_args(Status))
    yield _gauge("link_status", "1 for the link's present status.", ["link", "status"], statuses)
    chosen = [each for each in advice if each.status == "ok"]
    for field, (name, documentation) in _OF_A_CHOICE.items():
        yield _gauge(name, documentation, ["link"], ((each.link, getattr(each, field)) for each in chosen))
    fresh = [each for each in advice if each.status in ("ok", "no_path")]
    yield _gauge("muf_hertz", "The maximum usable frequency.", ["link"], ((r.link, r.muf_hz) for r in fresh))
    sounders = ((each.link, each.station, 1) for each in advice if each.station)
    yield _gauge("link_sounder_info", "The sounder that the link uses.", ["link", "station"], sounders)


def _candidate_rows(snapshot: Snapshot) -> Iterator[tuple[str, str, float]]:
    """Each link gets an equal share of the cap, spread over its list, so the set of labels never changes."""
    cap = snapshot.settings.http.max_candidate_series
    share = max(cap // len(snapshot.links), 1)
    for name, advice in list(snapshot.links.items())[:cap]:
        if advice.spectrum and advice.recommendation.status == "ok":
            frequency_hz, bandwidth_hz = advice.spectrum.frequency_hz, advice.spectrum.coherence_bandwidth_hz
            shown = np.linspace(0, frequency_hz.size - 1, min(share, frequency_hz.size)).round().astype(int)
            for at in shown[advice.spectrum.usable[shown]]:
                yield name, str(frequency_hz[at]), float(f"{bandwidth_hz[at]:.6g}")


def _station_gauges(snapshot: Snapshot) -> Iterator[Metric]:
    stations = snapshot.stations.items()
    for field, (name, factor, documentation) in _OF_A_LAYER.items():
        values = ((station, getattr(view.observation.layer, field)) for station, view in stations)
        rows = ((station, round(value * factor, 3)) for station, value in values if value is not None)
        yield _gauge(name, documentation, ["station"], rows)
    times = ((station, view.observation.sounding.time.timestamp()) for station, view in stations)
    yield _gauge("sounding_timestamp_seconds", "Time of the last good sounding.", ["station"], times)
    fresh = ((station, view.fresh) for station, view in stations)
    yield _gauge("sounding_fresh", "1 while that sounding is within max_age_s.", ["station"], fresh)


class Metrics(Collector):
    def __init__(self, snapshot: Callable[[], Snapshot], health: Callable[[], Health]) -> None:
        self._snapshot, self._health = snapshot, health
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
        for outcome in OUTCOMES:
            self._soundings.labels(outcome)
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
        snapshot, health = self._snapshot(), self._health()
        yield from _link_gauges([advice.recommendation for advice in snapshot.links.values()])
        yield _gauge(
            "candidate_coherence_bandwidth_hertz",
            "F_k of usable candidates, thinned to http.max_candidate_series.",
            ["link", "frequency_hz"],
            _candidate_rows(snapshot),
        )
        changes = CounterMetricFamily("skypick_frequency_changes", "Retunes of the link.", labels=["link"])
        for link in snapshot.links:
            changes.add_metric([link], self._changes.get(link, 0))
        yield changes
        yield from _station_gauges(snapshot)
        for name, documentation, problem in (
            ("mqtt_connected", "1 while connected to the broker and heard by it.", health.broker_problem),
            ("healthy", "1 while the computation makes progress.", health.work_problem),
            ("state_ok", "0 while the state cannot be saved.", health.state_problem),
            ("config_ok", "0 after a reload was refused.", health.config_problem),
        ):
            yield _gauge(name, documentation, [], [(problem is None,)])
        refused = [
            ("soundings", bool(health.subscription_problem)),
            ("reports", bool(health.reports_problem)),
        ]
        yield _gauge("mqtt_subscription_refused", "1 while the broker refuses it.", ["subject"], refused)
        yield _gauge("build_info", "The version of skypick.", ["version"], [(__version__, 1)])

    def exposition(self) -> bytes:
        return prometheus.generate_latest(self._registry)
