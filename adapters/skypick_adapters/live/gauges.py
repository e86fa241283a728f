"""The metrics that tell the present state. Each is read from a snapshot, so none outlives its advice."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, get_args

import numpy as np
from prometheus_client.core import GaugeMetricFamily, Metric

from skypick import __version__, words
from skypick.learning import ReportSummary
from skypick.messages import Basis, Recommendation, Status
from skypick.physics.layer import Layer
from skypick.physics.profile import Profile
from skypick.service.snapshot import Health, Snapshot, StationView

# Field of the recommendation: metric and help.
_OF_A_CHOICE = {
    "frequency_hz": ("recommended_frequency_hertz", "The recommended frequency."),
    "coherence_bandwidth_hz": ("coherence_bandwidth_hertz", "F_k of the recommended frequency."),
    "worst_coherence_bandwidth_hz": ("worst_coherence_bandwidth_hertz", "The least F_k within the margin."),
    "bit_rate_bps": ("bit_rate_bps", "The recommended bit rate of uncoded FSK."),
    "modem_bit_rate_bps": ("modem_bit_rate_bps", "The rate of the modem's fastest open mode."),
    "margin": ("margin_ratio", "The change of the ionosphere that the advice allows for."),
    "luf_hz": ("luf_hertz", "The lowest usable candidate."),
    "hops": ("hops", "Hops of the main ray."),
    "elevation_deg": ("elevation_degrees", "Elevation of the main ray."),
    "snr_db": ("snr_decibels", "SNR in 3 kHz of the recommended frequency."),
    "snr_correction_db": ("snr_correction_decibels", "What reports have added to that SNR."),
}
# Field of the recommendation: metric, the label that holds the field, and help.
_NAMED_OF_A_CHOICE = {
    "ray_kind": ("main_ray_info", "kind", "The kind of the main ray."),
    "bit_rate_limit": ("bit_rate_limit_info", "limit", "What limits the bit rate."),
    "modem_mode": ("modem_mode_info", "mode", "The modem's fastest open mode."),
}
# Field of the spectrum: metric and help.
_OF_A_CANDIDATE = {
    "coherence_bandwidth_hz": ("candidate_coherence_bandwidth_hertz", "F_k of some usable candidates."),
    "worst_coherence_bandwidth_hz": (
        "candidate_worst_coherence_bandwidth_hertz",
        "The least F_k within the margin of the same candidates.",
    ),
}
# Field of the layer: metric, factor to the base unit, and help.
_OF_A_LAYER = {
    "fof2_mhz": ("critical_frequency_hertz", 1e6, "foF2 of the last good sounding."),
    "h0_km": ("base_height_meters", 1e3, "h0 of the last good sounding."),
    "zm_km": ("half_thickness_meters", 1e3, "Zm of the last good sounding."),
    "residual_km": ("fit_residual_meters", 1e3, "Scatter of the trace about the fitted curve."),
}
_PROFILE_HEIGHTS_KM = np.arange(90, 500, 20)


def gauges(snapshot: Snapshot, health: Health, now: datetime) -> Iterator[Metric]:
    advice = [each.recommendation for each in snapshot.links.values()]
    yield from _of_links(advice)
    yield from _of_choices([each for each in advice if each.status == "ok"])
    yield from _of_candidates(snapshot)
    yield from _of_reports(snapshot.reports)
    yield from _of_stations(snapshot.stations, now)
    yield from _of_daemon(health)


def _gauge(name: str, documentation: str, labels: list[str], rows: Iterable[tuple[Any, ...]]) -> Metric:
    """Each row is the labels and then the value. A row with a None in it gives no series."""
    family = GaugeMetricFamily(f"skypick_{name}", documentation, labels=labels)
    for *names, value in rows:
        if value is not None and None not in names:
            family.add_metric(names, float(value))
    return family


def _of_links(advice: list[Recommendation]) -> Iterator[Metric]:
    statuses = ((each.link, status, each.status == status) for each in advice for status in get_args(Status))
    yield _gauge("link_status", "1 for the link's present status.", ["link", "status"], statuses)
    sounders = ((each.link, each.station, 1) for each in advice)
    yield _gauge("link_sounder_info", "The sounder that counts most.", ["link", "station"], sounders)
    fresh = [each for each in advice if each.status in ("ok", "no_path")]
    bases = ((each.link, basis, each.basis == basis) for each in fresh for basis in get_args(Basis))
    yield _gauge("link_basis", "1 for what the advice rests on.", ["link", "basis"], bases)
    mufs = ((each.link, each.muf_hz) for each in fresh)
    yield _gauge("muf_hertz", "The highest frequency that arrives.", ["link"], mufs)
    peaks = ((each.link, round(each.path_fof2_mhz * 1e6)) for each in fresh if each.path_fof2_mhz)
    yield _gauge("path_critical_frequency_hertz", "foF2 at the path's mid-point.", ["link"], peaks)


def _of_choices(chosen: list[Recommendation]) -> Iterator[Metric]:
    for field, (name, documentation) in _OF_A_CHOICE.items():
        yield _gauge(name, documentation, ["link"], ((each.link, getattr(each, field)) for each in chosen))
    for field, (name, label, documentation) in _NAMED_OF_A_CHOICE.items():
        named = ((each.link, getattr(each, field), 1) for each in chosen)
        yield _gauge(name, documentation, ["link", label], named)
    rays = [(each.link, *ray) for each in chosen for ray in _rays(each)]
    levels = ((link, ray, level_db) for link, ray, level_db, _ in rays)
    yield _gauge("ray_level_decibels", "Each arriving ray against the main one.", ["link", "ray"], levels)
    delays = ((link, ray, delay_s) for link, ray, _, delay_s in rays)
    yield _gauge("ray_delay_seconds", "How long after the main one it arrives.", ["link", "ray"], delays)


def _rays(advice: Recommendation) -> Iterator[tuple[str, float, float]]:
    """Name, level and delay. Of rays that share a name, the strongest stands for all."""
    weakest_first = sorted(advice.other_rays, key=lambda ray: ray.level_db)
    rays = {words.ray_name(ray.kind, ray.hops): (ray.level_db, ray.delay_s) for ray in weakest_first}
    if advice.ray_kind and advice.hops:
        rays[words.ray_name(advice.ray_kind, advice.hops)] = (0, 0)
    return ((name, *figures) for name, figures in rays.items())


def _of_candidates(snapshot: Snapshot) -> Iterator[Metric]:
    for field, (name, documentation) in _OF_A_CANDIDATE.items():
        yield _gauge(name, documentation, ["link", "frequency_hz"], _candidate_rows(snapshot, field))


def _candidate_rows(snapshot: Snapshot, field: str) -> Iterator[tuple[str, str, float]]:
    """Each link gets an equal share of the cap, spread over its list, so the set of labels never changes."""
    cap = snapshot.settings.http.max_candidate_series
    share = max(cap // len(snapshot.links), 1)
    for name, advice in list(snapshot.links.items())[:cap]:
        if advice.spectrum and advice.recommendation.status == "ok":
            frequency_hz, values = advice.spectrum.frequency_hz, getattr(advice.spectrum, field)
            shown = np.linspace(0, frequency_hz.size - 1, min(share, frequency_hz.size)).round().astype(int)
            for at in shown[advice.spectrum.usable[shown] & np.isfinite(values[shown])]:
                yield name, str(frequency_hz[at]), float(f"{values[at]:.6g}")


def _of_reports(summaries: Mapping[str, ReportSummary]) -> Iterator[Metric]:
    latest = [(link, report) for link, each in summaries.items() if (report := each.latest)]
    reported = ((link, report.reported_snr_db) for link, report in latest)
    yield _gauge("reported_snr_decibels", "SNR in 3 kHz of the last recent report.", ["link"], reported)
    predicted = ((link, report.predicted_snr_db) for link, report in latest)
    yield _gauge("predicted_snr_decibels", "What the model alone gave for it.", ["link"], predicted)
    gaps = ((link, each.gap_db) for link, each in summaries.items())
    yield _gauge("snr_gap_decibels", "Recent median of reported less predicted SNR.", ["link"], gaps)
    aside = ((link, len(each.set_aside)) for link, each in summaries.items())
    yield _gauge("channels_set_aside", "Frequencies that reports have set aside.", ["link"], aside)


def _of_stations(views: Mapping[str, StationView], now: datetime) -> Iterator[Metric]:
    stations = views.items()
    for field, (name, factor, documentation) in _OF_A_LAYER.items():
        values = ((station, getattr(view.observation.layer, field)) for station, view in stations)
        rows = ((station, round(value * factor, 3)) for station, value in values if value is not None)
        yield _gauge(name, documentation, ["station"], rows)
    times = [(station, view.observation.sounding.time.timestamp()) for station, view in stations]
    yield _gauge("sounding_timestamp_seconds", "Time of the last good sounding.", ["station"], times)
    ages = ((station, max(now.timestamp() - time_s, 0)) for station, time_s in times)
    yield _gauge("sounding_age_seconds", "Its age by the daemon's clock.", ["station"], ages)
    fresh = ((station, view.fresh) for station, view in stations)
    yield _gauge("sounding_fresh", "1 while that sounding is within max_age_s.", ["station"], fresh)
    errors = ((station, view.forecast_error) for station, view in stations)
    yield _gauge("forecast_error_ratio", "Recent median error of foF2 an hour ahead.", ["station"], errors)
    yield _gauge(
        "profile_plasma_frequency_hertz",
        "The ionosphere over a fresh sounder, up to its peak.",
        ["station", "height_km"],
        (
            (station, *point)
            for station, view in stations
            if view.fresh and view.profile
            for point in _profile_points(view.profile)
        ),
    )


def _profile_points(profile: Profile | Layer) -> Iterator[tuple[str, int]]:
    if isinstance(profile, Profile):
        density = np.interp(_PROFILE_HEIGHTS_KM, profile.height_km, profile.plasma_frequency_mhz**2, left=0)
        peak_km = profile.peak_km
    else:
        peak_km = float(profile.h0_km + profile.zm_km)
        depth = (peak_km - _PROFILE_HEIGHTS_KM) / profile.zm_km
        density = np.square(profile.fof2_mhz) * np.maximum(1 - depth**2, 0)
    for height_km, plasma_mhz in zip(_PROFILE_HEIGHTS_KM, np.sqrt(density), strict=True):
        if height_km <= peak_km:
            yield str(height_km), round(plasma_mhz * 1e6)


def _of_daemon(health: Health) -> Iterator[Metric]:
    for name, documentation, value in (
        ("mqtt_connected", "1 while connected to the broker and heard by it.", not health.broker_problem),
        ("mqtt_outlook_denied", "1 while the broker does not take outlooks.", bool(health.outlook_problem)),
        ("healthy", "1 while the computation makes progress.", not health.work_problem),
        ("state_ok", "0 while the state cannot be saved.", not health.state_problem),
        ("config_ok", "0 after a reload was refused.", not health.config_problem),
        ("maps_ok", "0 while the monthly maps cannot be computed.", not health.maps_problem),
    ):
        yield _gauge(name, documentation, [], [(value,)])
    refused = [("soundings", bool(health.subscription_problem)), ("reports", bool(health.reports_problem))]
    yield _gauge("mqtt_subscription_refused", "1 while the broker refuses it.", ["subject"], refused)
    yield _gauge("build_info", "The version of skypick.", ["version"], [(__version__, 1)])
