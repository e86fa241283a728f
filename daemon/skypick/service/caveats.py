"""What the service adds to advice, knowing which soundings came and which did not."""

import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from skypick import limits
from skypick.selection.advice import Advice
from skypick.service.stations import Station
from skypick.sounding import Refusal

_LOOKALIKES = str.maketrans("oilаверсхкмнто", "011abepcxkmht0")  # Latin, then Cyrillic


def with_warnings(advice: Advice, warnings: Sequence[str]) -> Advice:
    shown = advice.recommendation
    if not warnings or shown.status == "no_data":
        return advice
    return advice._replace(recommendation=shown.model_copy(update={"warnings": (*shown.warnings, *warnings)}))


def of_jumps(stations: Iterable[Station]) -> list[str]:
    return [
        f"the latest sounding of {each.sounder.name} is a sudden jump, and waits for the next to agree"
        for each in stations
        if each.unconfirmed
    ]


@lru_cache(maxsize=2 * limits.STATIONS)
def _as_it_looks(name: str) -> str:
    letters = filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())
    return "".join(letters).translate(_LOOKALIKES)


class Absences:
    """Why a link's sounders have given it nothing: a name typed otherwise, or soundings that were refused."""

    def __init__(self) -> None:
        # Of each station that the config names, and under None of any station.
        self._reasons: dict[str | None, str] = {}
        self._refusals: dict[str | None, str] = {}
        self._fresh_by_looks: dict[str, str] = {}

    def refused(self, station: str | None, refusal: Refusal, *, named: bool) -> bool:
        """Whether this is news. The same reason again is none, so a run of refusals republishes nothing."""
        keys = [key for key in {None, station if named else None} if self._reasons.get(key) != refusal.reason]
        of = f" of {station}" if station else ""
        for key in keys:
            self._reasons[key] = refusal.reason
            self._refusals[key] = f"the last sounding{of} was refused as {refusal.reason}: {refusal.detail}"
        return bool(keys)

    def hearing(self, fresh: Iterable[str]) -> None:
        self._fresh_by_looks = {_as_it_looks(name): name for name in fresh}

    def causes(self, listed: Sequence[str]) -> tuple[str, ...]:
        alike = {name: self._fresh_by_looks.get(_as_it_looks(name)) for name in listed}
        return (
            *(f"{other} is fresh, but `sounders` says {name}" for name, other in alike.items() if other),
            *(self._refusals[name] for name in listed or (None,) if name in self._refusals),
        )
