"""A snapshot is as old as the last computation. If that hangs, what expired since must not look fresh."""

from datetime import datetime

from skypick.messages import Recommendation, Status
from skypick.selection.advice import Advice
from skypick.service.snapshot import Snapshot

_EXPIRED = {
    "status": "stale",
    "reason": "sounding_too_old",
    "detail": "the last usable sounding is older than max_age_s",
}


def status_at(recommendation: Recommendation, now: datetime) -> Status:
    until = recommendation.valid_until
    return "stale" if until is not None and now > until else recommendation.status


def advice_at(advice: Advice, now: datetime) -> Advice:
    if status_at(advice.recommendation, now) == advice.recommendation.status:
        return advice
    return advice._replace(recommendation=advice.recommendation.model_copy(update=_EXPIRED))


def station_valid_until(snapshot: Snapshot, name: str) -> datetime:
    return snapshot.stations[name].observation.valid_until(snapshot.settings.soundings.max_age_s)


def station_is_fresh(snapshot: Snapshot, name: str, now: datetime) -> bool:
    return snapshot.stations[name].fresh and now <= station_valid_until(snapshot, name)
