"""When advice becomes stale. The service, the live daemon, the page and `status` all ask here."""

from datetime import datetime
from typing import Literal

from skypick.messages import Recommendation
from skypick.validation import iso

Staleness = Literal["sounding_too_old", "clock_behind"]

_CAUSES: dict[Staleness, str] = {
    "sounding_too_old": "is older than max_age_s",
    "clock_behind": "is ahead of the daemon's clock",
}


def has_run_out(valid_until: datetime | None, now: datetime) -> bool:
    return valid_until is not None and now > valid_until


def as_of(advice: Recommendation, now: datetime) -> Recommendation:
    """The advice as it stands at `now`: stale past its `valid_until`, and else the same object."""
    if advice.status == "stale" or not has_run_out(advice.valid_until, now):
        return advice
    return as_stale(advice, "sounding_too_old")


def as_stale(advice: Recommendation, reason: Staleness) -> Recommendation:
    """The last figures stay. Advice that never had any is left as it is."""
    if advice.status == "no_data" or advice.valid_until is None:
        return advice
    if advice.sounding_time and advice.basis in (None, "sounding"):
        detail = f"the last usable sounding, of {iso(advice.sounding_time)}, {_CAUSES[reason]}"
    else:
        detail = f"the forecast ran out at {iso(advice.valid_until)} and was not renewed"
    return advice.model_copy(update={"status": "stale", "reason": reason, "detail": detail})
