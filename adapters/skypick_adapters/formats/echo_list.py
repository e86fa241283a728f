"""The raw echo list of a Digisonde DPS: every echo heard, from which the vertical O traces are picked.

2026.03.15 (074) 00:00:00.000
Station name: Testville
URSI code: TST03
  Freq  Range Pol MPA Amp Doppler    Az    Zn  PGH
 2.000  245.0  90  45  66   0.781   0.0   0.0  245
"""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.decoding import numbered_lines
from skypick_adapters.formats.numbers import to_number
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.records import located, stated_sounding
from skypick_adapters.formats.times import parse_time

MOST_ECHOES = 100_000

_COLUMNS = ("freq", "range", "pol", "mpa", "amp")  # MPA, the most probable amplitude, is the noise level
_HEADER = re.compile(
    r"^[ \t\xa0\"]{0,40}" + r"[ \t\xa0,;\"]{1,40}".join(_COLUMNS) + r"\b", re.IGNORECASE | re.MULTILINE
)
_STAMP = re.compile(r"(\d{4})\.(\d\d)\.(\d\d)\W{1,9}\d{1,3}\W{1,9}(\d\d?:\d\d:\d\d)")
_STATION = re.compile(r"(ursi[\s,;\"]+code|station[\s,;\"]+name)\s*:(.*)", re.IGNORECASE)
_PADDING = ' \t\xa0\r\n,;"'
_ORDINARY, _EXTRAORDINARY = 90, -90


def looks_like_echo_list(head: str) -> bool:
    return _HEADER.search(head) is not None


class _List:
    """One ionogram, as its lines arrive."""

    def __init__(self, line: int, origin: Origin) -> None:
        self._line, self._origin = line, origin
        self._station: str | None = None
        self._time: datetime | None = None
        self._simulated = False
        self._delimiter: str | None = None
        self._width = 0
        self._rows: list[tuple[float, float, float]] = []
        self._refusal: Refusal | None = None

    @property
    def has_header(self) -> bool:
        return self._width > 0

    def read(self, number: int, line: str) -> None:
        try:
            if not self.has_header:
                self._read_heading(line)
            elif self._refusal is None:
                self._read_echo(line)
        except Refusal as refusal:
            self._refusal = self._refusal or located(f"line {number}", refusal)

    def _cells(self, line: str) -> list[str]:
        return line.replace('"', "").strip(_PADDING).split(self._delimiter)

    def _read_heading(self, line: str) -> None:
        self._simulated |= "simulated" in line.lower()
        if _HEADER.match(line):
            self._delimiter = next((mark for mark in ";," if mark in line.strip(_PADDING)), None)
            self._width = len(self._cells(line))
        elif stamp := _STAMP.search(line):
            self._time = parse_time("{}-{}-{} {}".format(*stamp.groups()), self._origin.options, "UTC")
        elif (named := _STATION.search(line)) and (named[1].lower().startswith("ursi") or not self._station):
            self._station = named[2].strip(_PADDING) or self._station

    def _read_echo(self, line: str) -> None:
        cells = self._cells(line)
        numbers = [number for cell in cells[: len(_COLUMNS)] if (number := to_number(cell)) is not None]
        if len(cells) != self._width or len(numbers) != len(_COLUMNS):
            raise Refusal("invalid", f"an echo must be {self._width} numbers (got {line.strip()[:60]!r})")
        frequency_mhz, range_km, polarization, noise_db, amplitude_db = numbers
        if polarization not in (_ORDINARY, _EXTRAORDINARY):
            raise Refusal("invalid", f"Pol must be 90 for the O wave or -90 for the X (got {polarization:g})")
        if not (0.1 <= frequency_mhz <= 40 and abs(range_km) <= 10_000):
            raise Refusal("invalid", f"Freq must be in MHz and Range in km (got {line.strip()[:60]!r})")
        if polarization == _ORDINARY and 60 <= range_km <= 3000:
            self._rows.append((frequency_mhz, range_km, amplitude_db - noise_db))
        if len(self._rows) > MOST_ECHOES:
            raise Refusal("too_large", f"an echo list may have at most {MOST_ECHOES:,} O echoes")

    def sounding(self) -> Sounding | Refusal:
        where = f"echo list from line {self._line}"
        known = {
            "station": self._station or self._origin.station,
            "time": self._time or self._origin.options.time,
        }
        if self._refusal:
            return located(where, self._refusal, known)
        if known["time"] is None:
            example = "2026.03.15 (074) 12:00:00"
            return located(where, Refusal("invalid", f"no line such as {example} gives its time; use --time"))
        try:
            found = _traces(self._rows)
        except Refusal as refusal:
            return located(where, refusal, known)
        return stated_sounding(where, known | found | {"simulated": self._simulated})


def _traces(rows: list[tuple[float, float, float]]) -> dict[str, object]:
    """The numerics are loaded only here, so that other formats and the config do not wait for them."""
    import numpy as np

    from skypick.fitting.echoes.cloud import traces_in
    from skypick.fitting.echoes.points import Echoes

    frequency_mhz, range_km, strength_db = np.reshape(sorted(rows), (-1, 3)).T
    traces = traces_in(Echoes(frequency_mhz, range_km, np.zeros_like(range_km)), strength_db)
    return {
        name: {
            "frequency_mhz": each.frequency_mhz.round(4).tolist(),
            "virtual_height_km": each.height_km.tolist(),
        }
        for name, each in (("trace", traces.f), ("e_trace", traces.e))
        if each
    }


def read_echo_list(pieces: Iterable[str], origin: Origin) -> Iterator[Sounding | Refusal]:
    """Several lists may follow each other, each opening with its time."""
    current = _List(1, origin)
    for number, line in numbered_lines(pieces):
        if current.has_header and "(" in line and _STAMP.search(line):
            yield current.sounding()
            current = _List(number, origin)
        if line.strip(_PADDING) and not (current.has_header and line.startswith("#")):
            current.read(number, line)
    yield current.sounding()
