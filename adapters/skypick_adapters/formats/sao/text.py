"""SAO 4.x, the text output of Digisondes and other ionosondes."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from skypick.sounding import Refusal, Sounding, Trace, TrueProfile
from skypick_adapters.formats.decoding import numbered_lines
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.records import located, scaled_sounding
from skypick_adapters.formats.sao.layout import WIDTHS, Line, blocks, take_groups
from skypick_adapters.formats.sao.traces import (
    FOE_PREDICTED,
    Numbers,
    artist_confidence,
    f_traces,
    plasma_frequencies_mhz,
    says_simulated,
    scaled_trace,
    true_profile,
    unless_damaged,
)
from skypick_adapters.formats.values import BOUND_LETTERS, m3000_from

_Groups = dict[int, str]

_PLACE, _DESCRIPTION, _TIME, _CHARACTERISTICS, _FLAGS, _EDITS, _QUALIFIERS = 1, 2, 3, 4, 5, 41, 54
# Ordinary wave: heights, amplitudes, frequencies.
_F2_GROUPS, _F1_GROUPS, _E_GROUPS = (7, 9, 11), (12, 14, 16), (17, 19, 21)
_TRUE_HEIGHTS, _PLASMA_FREQUENCIES, _DENSITIES = 51, 52, 53
_PLACE_FIELDS = ("gyrofrequency_mhz", "dip_deg", "latitude_deg", "longitude_deg")
_SLOTS = {"fof2_mhz": 1, "foe_mhz": 9, "spread_f_mhz": 22, "hmf2_km": 32, "yf2_km": 37, "b0_km": 41, "b1": 42}
_MD_SLOT, _MUFD_SLOT, _D_SLOT = 3, 4, 24
_PREDICTED = ("2", "3", "6", "7")
_CELLS = {width: re.compile("." * width) for width in set(WIDTHS.values())}
_PLAIN = re.compile(r"[ 0-9.-]*")
_NUMBER = re.compile(r" *-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][+-][0-9])?")
_STAMP = re.compile(r"[A-Za-z]{2}" + "".join(rf"([0-9]{{{width}}})" for width in (4, 3, 2, 2, 2, 2, 2)))
_URSI_CODE = re.compile(r"[^,/]*/ ?([\w\ufffd]*) *(?:[,|]|$)")
_CONVERTED = re.compile(r"(?:IONFM|UFOFH) CONVERTED TO SAO")


def _number(cell: str, group: int, position: int) -> float | None:
    """Fortran writes stars for a value too wide for its field."""
    if _NUMBER.fullmatch(cell):
        return float(cell)
    if cell.strip("* ").lower() in ("", "nan"):
        return None
    raise Refusal("unreadable", f"group {group}, value {position}: {cell.strip()!r} is not a number")


def _numbers(groups: _Groups, group: int) -> Numbers:
    text = groups.get(group, "")
    cells = _CELLS[WIDTHS[group]].findall(text)
    if _PLAIN.fullmatch(text):
        with suppress(ValueError):
            return list(map(float, cells))
    return [_number(cell, group, position) for position, cell in enumerate(cells, 1)]


def _cell(groups: _Groups, group: int, position: int) -> str:
    width = WIDTHS[group]
    return groups.get(group, "")[(position - 1) * width : position * width]


def _station(description: str) -> str | None:
    found = _URSI_CODE.match(description.partition("\n")[0])
    return (found[1].strip("_") or None) if found else None


def _time(groups: _Groups, origin: Origin) -> datetime:
    text = groups[_TIME]
    if not (stamp := _STAMP.match(text)):
        raise Refusal("unreadable", f"time: group 3 does not begin with a time (got {text[:19]!r})")
    year, day_of_year, month, day, hour, minute, second = map(int, stamp.groups())
    if year == 0 or _CONVERTED.search(groups[_DESCRIPTION].upper()):
        if origin.year is None:
            doubt = "the year is 0000" if year == 0 else "converted records often have the wrong decade"
            raise Refusal("ambiguous", f"time: {doubt}; set --time to any time in the right year")
        year = origin.year
    try:
        time = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
    except ValueError as error:
        raise Refusal("invalid", f"time: {error} (got {stamp[0]!r})") from None
    if day_of_year not in (0, time.timetuple().tm_yday):
        raise Refusal("invalid", f"time: {time:%Y-%m-%d} is not day {day_of_year} of the year")
    return time


def _measured(groups: _Groups, slot: int) -> float | None:
    """A characteristic, unless it is a prediction or a mere bound."""
    if _cell(groups, _EDITS, slot) in _PREDICTED or _cell(groups, _QUALIFIERS, slot) in BOUND_LETTERS:
        return None
    return _number(_cell(groups, _CHARACTERISTICS, slot), _CHARACTERISTICS, slot)


def _characteristics(groups: _Groups) -> dict[str, float | None]:
    fields = {name: _measured(groups, slot) for name, slot in _SLOTS.items()}
    if _cell(groups, _FLAGS, 1).strip() == FOE_PREDICTED:
        fields["foe_mhz"] = None
    md, mufd_mhz = _measured(groups, _MD_SLOT), _measured(groups, _MUFD_SLOT)
    d_km = _number(_cell(groups, _CHARACTERISTICS, _D_SLOT), _CHARACTERISTICS, _D_SLOT)
    return fields | {"m3000": m3000_from(fields["fof2_mhz"], md, mufd_mhz, d_km)}


def _trace(groups: _Groups, heights: int, amplitudes: int, frequencies: int) -> Trace | None:
    """Amplitude 0 marks a filled-in point, unless the sounder gives no amplitudes at all."""
    if heights not in groups and frequencies not in groups:
        return None
    levels = _numbers(groups, amplitudes)
    filled = [level == 0 for level in levels] if any(levels) else None
    return scaled_trace(_numbers(groups, frequencies), _numbers(groups, heights), filled)


def _profile(groups: _Groups) -> TrueProfile | None:
    plasma_mhz = _numbers(groups, _PLASMA_FREQUENCIES) or plasma_frequencies_mhz(_numbers(groups, _DENSITIES))
    return true_profile(_numbers(groups, _TRUE_HEIGHTS), plasma_mhz, _cell(groups, _FLAGS, 2))


def _read_record(where: str, counts: list[int], lines: deque[Line], origin: Origin) -> Sounding | Refusal:
    groups: _Groups = {_DESCRIPTION: ""}
    fields: dict[str, Any] = {}
    try:
        for group, text in take_groups(counts, lines):
            groups[group] = text
            if group == _TIME:
                fields["station"] = _station(groups[_DESCRIPTION]) or origin.station
                fields["time"] = _time(groups, origin)
        if _TIME not in groups or _CHARACTERISTICS not in groups:
            raise Refusal("unreadable", "the index lacks group 3 (time) or group 4 (characteristics)")
        description = groups[_DESCRIPTION]
        fields |= dict(zip(_PLACE_FIELDS, _numbers(groups, _PLACE), strict=False))
        fields["gyrofrequency_mhz"] = fields.get("gyrofrequency_mhz") or None
        fields |= _characteristics(groups)
        fields |= f_traces(_trace(groups, *_F2_GROUPS), _trace(groups, *_F1_GROUPS), fields)
        fields["e_trace"] = unless_damaged(lambda: _trace(groups, *_E_GROUPS))
        fields["profile"] = unless_damaged(lambda: _profile(groups))
        fields["confidence"] = artist_confidence(description, _cell(groups, _FLAGS, 10))
        fields["simulated"] = says_simulated(description)
    except Refusal as refusal:
        lines.clear()
        return located(where, refusal, fields)
    return scaled_sounding(where, fields)


def read_sao(pieces: Iterable[str], origin: Origin) -> Iterator[Sounding | Refusal]:
    for first_line, counts, lines in blocks(numbered_lines(pieces)):
        if counts:
            yield _read_record(f"SAO record at line {first_line}", counts, lines, origin)
        if lines:
            cause = "text outside any SAO record, or a record whose index is damaged or cut off"
            yield Refusal("unreadable", f"line {lines[0][0]}: {cause}")
