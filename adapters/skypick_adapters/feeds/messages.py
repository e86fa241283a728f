"""A sounding made ready for the broker, and the rule for which one the broker retains."""

from datetime import datetime, timedelta
from typing import NamedTuple

from skypick import limits
from skypick.fitting import fit_layer
from skypick.forecast.heights import needs_map
from skypick.settings import ClientSettings
from skypick.sounding import Refusal, Sounding
from skypick.validation import iso

AHEAD = timedelta(seconds=limits.CLOCK_AHEAD_S)
_USUAL_PEAK_KM = 300
_RESTAMP_STEP = timedelta(milliseconds=1)


class Message(NamedTuple):
    station: str
    time: datetime
    payload: bytes
    retain: bool = False

    @property
    def sounding(self) -> Sounding:
        return Sounding.model_validate_json(self.payload)


def message_of(sounding: Sounding) -> Message:
    """Raises Refusal."""
    if sounding.station is None:
        raise Refusal("invalid", "station: the record names none; set --station", time=sounding.time)
    payload = sounding.model_dump_json(exclude_defaults=True).encode()
    if len(payload) > limits.MESSAGE_BYTES:
        detail = f"a message may take at most {limits.MESSAGE_BYTES >> 20} MiB"
        raise Refusal("too_large", detail, station=sounding.station, time=sounding.time)
    return Message(sounding.station, sounding.time, payload)


def restamped(message: Message, now: datetime, newer: int) -> Message:
    """Dated now, less one step for each `newer` message, so that the order stays and all are fresh."""
    return message_of(message.sounding.model_copy(update={"time": now - newer * _RESTAMP_STEP}))


def _fit(sounding: Sounding, min_confidence: float) -> None:
    """Raises Refusal. Where the daemon's maps would give the height, a usual one does here."""
    try:
        fit_layer(sounding, min_confidence=min_confidence)
    except Refusal as refusal:
        if not needs_map(sounding, refusal):
            raise
        fit_layer(sounding.model_copy(update={"hmf2_km": _USUAL_PEAK_KM}), min_confidence=min_confidence)


def why_unusable(message: Message, now: datetime, settings: ClientSettings) -> Refusal | None:
    """Why the daemon would refuse it. Retained, such a message would hide the last good one."""
    if message.time > now + AHEAD:
        detail = f"time: over 5 minutes ahead of this clock, which reads {iso(now)}"
        return Refusal("future", detail, station=message.station, time=message.time)
    try:
        _fit(settings.located(message.sounding), settings.soundings.min_confidence)
    except Refusal as refusal:
        return refusal
    except Exception as error:  # One record must not stop a feed that others depend on.
        detail = f"the fit failed: {type(error).__name__}: {error}"
        return Refusal("internal_error", detail, station=message.station, time=message.time)
    return None
