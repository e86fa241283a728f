"""What a feed has sent, kept across its restarts in one small file."""

import hashlib
import zlib
from bisect import bisect_left
from datetime import datetime
from pathlib import Path
from typing import Literal

import structlog
from pydantic import AwareDatetime, BaseModel, ValidationError

from skypick import limits
from skypick.settings import ClientSettings
from skypick_adapters.feeds.messages import Message
from skypick_adapters.feeds.outbox import MOST_MESSAGES
from skypick_adapters.mqtt import Topics
from skypick_adapters.system.files import state_dir, write_atomically

_LATER_FIELDS = {"e_trace", "profile", "hpf2_km", "b0_km", "b1"}

log = structlog.get_logger()


def _checksum(message: Message) -> int:
    """Of the fields that format 1 began with, so that an upgrade which reads more sends nothing again."""
    if not any(f'"{name}":'.encode() in message.payload for name in _LATER_FIELDS):
        return zlib.crc32(message.payload)
    return zlib.crc32(message.sounding.model_dump_json(exclude_defaults=True, exclude=_LATER_FIELDS).encode())


class StationEntry(BaseModel):
    sent: list[tuple[float, int]] = []
    """The time and the checksum of the newest messages, ascending."""
    retained: AwareDatetime | None = None
    """The time of the message that the broker retains."""


class SentList(BaseModel):
    format: Literal[1] = 1
    stations: dict[str, StationEntry] = {}
    """The one heard longest ago comes first."""
    files: set[str] = set()
    """The versions of files that are done with, for those changed since the horizon."""
    horizon_s: float | None = None
    """Files last changed before this are done with. None until the folder has been seen."""

    def station(self, name: str) -> StationEntry:
        self.stations[name] = entry = self.stations.pop(name, None) or StationEntry()
        if len(self.stations) > limits.STATIONS:
            del self.stations[next(iter(self.stations))]
        return entry

    def enter(self, message: Message, now: datetime) -> bool:
        """False if it was entered before, or is older than all that a full list remembers."""
        sent = self.station(message.station).sent
        key = (message.time.timestamp(), _checksum(message))
        if key in sent[(at := bisect_left(sent, key)) : at + 1]:
            return False
        if len(sent) >= MOST_MESSAGES:
            # Messages from a clock that ran ahead go first, lest they shut out the present.
            ahead = sent[-1][0] > now.timestamp() + limits.CLOCK_AHEAD_S and key < sent[-1]
            if at == 0 and not ahead:
                return False
            del sent[-1 if ahead else 0]
        sent.insert(bisect_left(sent, key), key)
        return True


class SentListFile:
    """Never raises: without the file a feed still works, and sends fresh soundings again after a restart."""

    def __init__(self, settings: ClientSettings, source: str) -> None:
        identity = (source, settings.mqtt.host, settings.mqtt.port, Topics(settings.mqtt).sounding(""))
        name = hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]
        self.path: Path = state_dir(settings) / f"send-{name}.json"
        self._failing = False

    def load(self) -> SentList:
        try:
            return SentList.model_validate_json(self.path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValidationError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is damaged, or of another version"
            log.warning("list of sent soundings not used", path=str(self.path), cause=cause)
        return SentList()

    def save(self, data: bytes) -> None:
        try:
            write_atomically(self.path, data)
        except OSError as error:
            if not self._failing:
                log.warning("list of sent soundings not saved", path=str(self.path), cause=error.strerror)
            self._failing = True
        else:
            self._failing = False
