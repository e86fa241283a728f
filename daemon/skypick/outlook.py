"""What goes out about the day ahead."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from skypick.messages import Basis, Output, Status

HOURS = 24


class OutlookStep(Output):
    """The advice expected at one whole UTC hour."""

    time: datetime
    status: Status
    """`ok`; `no_path`; or `no_data` if neither a sounder's history nor the maps tell this hour."""
    frequency_hz: int | None = None
    coherence_bandwidth_hz: float | None = None
    bit_rate_bps: float | None = None
    modem_mode: str | None = None
    modem_bit_rate_bps: float | None = None
    muf_hz: int | None = None
    luf_hz: int | None = None
    fof2_mhz: float | None = None
    """At the path's mid-point."""
    fof2_range_mhz: tuple[float, float] | None = None
    """foF2 should fall in this range four times in five."""


class Outlook(Output):
    """The payload of `link/<name>/outlook`."""

    link: str
    issued: datetime
    basis: Basis | None = None
    """`forecast` from soundings, or `climatology` from the maps alone; null if there are neither."""
    stations: tuple[str, ...] = ()
    """The sounders that counted."""
    outlook: tuple[OutlookStep, ...]
    """The 24 whole UTC hours after `issued`."""
    daemon: str | None = None
    """The MQTT client id of the daemon that published this."""
    schema_version: Literal[1] = Field(default=1, alias="schema")
