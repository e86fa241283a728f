"""What a reader knows besides the bytes: the operator's options, and the file they came from."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from skypick import limits

DateOrder = Literal["dmy", "mdy"]
FrequencyUnit = Literal["mhz", "khz", "hz"]

_ARCHIVE_NAME = re.compile(r"(?P<code>[A-Z]{2}[A-Z0-9]{3})_(?P<year>(?:19|20)\d\d)\d{3}")


@dataclass(frozen=True)
class ReadOptions:
    """Settles what the input leaves open. Whatever a record states itself goes first."""

    station: str | None = None
    """For records that name none."""
    time: datetime | None = None
    """For records that have none."""
    date_order: DateOrder | None = None
    """For dates such as 03/04/2026."""
    frequency_unit: FrequencyUnit | None = None
    """For frequencies without a unit."""
    encoding: str | None = None
    """For text that is not marked as Unicode."""
    time_zone: str | None = None
    """For times that state no zone: a place such as Europe/Berlin, or an offset. Without it they are UTC."""


@dataclass(frozen=True)
class Origin:
    """The options, with the file's name (less its extension) and date where there is a file."""

    options: ReadOptions
    file_name: str | None = None
    file_time: datetime | None = None

    @property
    def station(self) -> str | None:
        """The station of a record that names none. Archives call their files CODE_YYYYDDD..."""
        if self.options.station is not None or self.file_name is None:
            return self.options.station
        if archived := _ARCHIVE_NAME.match(self.file_name):
            return archived["code"]
        safe = "".join(c if c.isprintable() and c not in "/+#\ufffd" else "_" for c in self.file_name)
        return safe.strip()[: limits.NAME_CHARACTERS] or None

    @property
    def year(self) -> int | None:
        """The year of a record whose own cannot be trusted."""
        if self.options.time is not None:
            return self.options.time.year
        archived = _ARCHIVE_NAME.match(self.file_name or "")
        return int(archived["year"]) if archived else None
