"""What the service must remember over a restart. Layers and advice are computed anew from it."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field

from skypick.forecast.ahead.history import LONGEST, History
from skypick.learning import LearningMemory
from skypick.physics.arrays import floats
from skypick.sounding import Sounding, UtcTime
from skypick.validation import Name

_UnixTime = Annotated[int, Field(ge=-(10**10), le=10**10)]
_Fof2Mhz = Annotated[float, Field(ge=0.1, le=100)]
_PeakKm = Annotated[float, Field(ge=50, le=2000)]


class LinkMemory(BaseModel):
    model_config = ConfigDict(frozen=True)

    station: str | None = None
    frequency_hz: int | None = None
    tuned_at: UtcTime | None = None
    learning: LearningMemory | None = None


class HistoryMemory(BaseModel):
    model_config = ConfigDict(frozen=True)

    rows: tuple[tuple[_UnixTime, _Fof2Mhz, _PeakKm], ...] = Field(max_length=LONGEST)

    @classmethod
    def of(cls, history: History) -> Self:
        return cls(rows=history.rows.tolist())

    @property
    def history(self) -> History:
        return History(floats(self.rows).reshape(-1, 3))


class Memory(BaseModel):
    model_config = ConfigDict(frozen=True)

    soundings: list[Sounding]
    """The last good one of each station."""
    unconfirmed: list[Sounding]
    """Jumps that wait for the next sounding."""
    links: dict[Name, LinkMemory]
    histories: dict[Name, HistoryMemory] = {}
    """By station. One that has none starts from its last sounding."""
