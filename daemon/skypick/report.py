"""What a controller says that it heard on a link, or that it heard nothing."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from skypick.sounding import Refusal, UtcTime
from skypick.validation import Name, NotBoolean, describe

SNR_BANDWIDTH_HZ = 3000
"""The bandwidth of the noise in every SNR that skypick gives."""


def _in_hertz(frequency_hz: float) -> float:
    if not 0.4e6 <= frequency_hz <= 101e6:
        raise ValueError("must be in hertz, such as 7100000 for 7.1 MHz")
    return frequency_hz


class Report(BaseModel):
    """The payload of `report/<link>`: `snr_db`, or else `"heard": false`. Unknown fields are ignored."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    link: Name | None = None
    """In a file. On MQTT the topic names the link instead."""
    time: UtcTime
    """When the controller listened. ISO 8601; UTC if it has no offset."""
    frequency_hz: Annotated[float, NotBoolean, AfterValidator(_in_hertz)]
    """The frequency as it was advised."""
    snr_db: Annotated[float, Field(ge=-100, le=200), NotBoolean] | None = None
    heard: bool = True
    """False if the other end sent, and nothing came through."""
    bandwidth_hz: Annotated[float, Field(ge=1, le=1e6), NotBoolean] = SNR_BANDWIDTH_HZ
    """The bandwidth in which the noise of `snr_db` was taken."""
    power_w: Annotated[float, Field(ge=1e-6, le=1e7), NotBoolean] | None = None
    """What the other end sent with. Unset: the link's `power_w`."""

    @model_validator(mode="after")
    def _snr_or_silence(self) -> Self:
        if self.heard and self.snr_db is None:
            raise ValueError('give snr_db, or "heard": false if nothing was heard')
        if not self.heard and self.snr_db is not None:
            raise ValueError('give snr_db or "heard": false, but not both')
        return self


def parse_report(fields: Mapping[str, object]) -> Report | Refusal:
    """A report from plain values, or a refusal that names each wrong field and the cause."""
    try:
        return Report.model_validate(fields)
    except ValidationError as error:
        return Refusal("invalid", describe(error))
