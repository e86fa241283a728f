"""Lists of one station, which their comments name and place: GIRO's tables and SWPC's daily lists."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats.decoding import numbered_lines
from skypick_adapters.formats.numbers import to_number
from skypick_adapters.formats.options import Origin, ReadOptions
from skypick_adapters.formats.records import located, scaled_sounding
from skypick_adapters.formats.table.layout import Header, is_empty, parse_header
from skypick_adapters.formats.table.rows import ROWS_COMPARED, Row, header_fault
from skypick_adapters.formats.table.times import RowTimes

_IN_MHZ = ReadOptions(frequency_unit="mhz")
_GAP = r'[\s,;"]{1,30}'
_HEADER = re.compile(
    rf'^[ \t\xa0"#]{{0,8}}(?:time[^\n]{{0,60}}?\bcs{_GAP}[^\n]{{1,40}}?\bqd|yr{_GAP}mo{_GAP}da{_GAP}hhmm)\b',
    re.IGNORECASE | re.MULTILINE,
)
_CODE = re.compile(rf"URSI-Code{_GAP}([\w\ufffd]+)", re.IGNORECASE)
_DEGREES = r"(-?\d+(?:[.,]\d+)?)\s*"
_PLACE = re.compile(rf"GEO[\s(,;]+{_DEGREES}([NS]){_GAP}{_DEGREES}([EW])", re.IGNORECASE)
_NAME_AND_PLACE = re.compile(
    rf'[ \t"]*#{_GAP}([^\W\d][^/+#\n]{{0,60}}?){_GAP}([NS])(\d\d)([EW])(\d{{3}})\b', re.IGNORECASE
)
_STATUS = re.compile(r'^[ \t"#]{0,8}(STATUS: *ERROR\b.*)', re.IGNORECASE | re.MULTILINE)
_DISTANCE = re.compile(rf"Distance{_GAP}D\b\D{{0,60}}(\d{{1,6}})", re.IGNORECASE)


def stated_error(text: str) -> str | None:
    """GIRO's line that says why it gives no table."""
    return found[1].strip(' \t\r",;') if (found := _STATUS.search(text)) else None


def looks_like_listing(head: str) -> bool:
    failed = _STATUS.search(head) and all(
        line[:1] in "#" or _STATUS.match(line) for line in head.splitlines()
    )
    return bool(failed or _HEADER.search(head) or re.search(r'(?m)^"?#.{0,100}URSI-Code', head))


def _site(comment: str) -> dict[str, Any]:
    site: dict[str, Any] = {}
    if code := _CODE.search(comment):
        site["station"] = code[1]
    if place := _PLACE.search(comment):
        site["latitude_deg"] = (to_number(place[1]) or 0.0) * (-1 if place[2] in "Ss" else 1)
        site["longitude_deg"] = (to_number(place[3]) or 0.0) * (-1 if place[4] in "Ww" else 1)
    elif place := _NAME_AND_PLACE.match(comment):
        site["station"] = " ".join(re.sub('[,;"]', " ", place[1]).split())
        site["latitude_deg"] = float(place[3]) * (-1 if place[2] in "Ss" else 1)
        site["longitude_deg"] = float(place[5]) * (-1 if place[4] in "Ww" else 1)
    return site


def _is_plain_header(line: str) -> bool:
    """As when a spreadsheet's user has dropped or renamed the service's columns."""
    header = parse_header(0, line.replace("#", "", 1))
    return header is not None and header.is_timed and header.is_mostly_known and "fof2_mhz" in header.fields


def _read_row(row: Row, site: dict[str, Any], d_km: float | None, origin: Origin) -> Sounding | Refusal:
    fields = {"station": origin.station} | site
    try:
        row.check()
        fields["time"] = RowTimes(origin).read(row)
        fields |= row.values(_IN_MHZ, d_km)
    except Refusal as refusal:
        return located(f"line {row.line}", refusal, fields)
    return scaled_sounding(f"line {row.line}", fields)


def read_listing(pieces: Iterable[str], origin: Origin) -> Iterator[Sounding | Refusal]:
    """Several tables may follow one another, each under its own comments. Both services keep UT."""
    origin = replace(origin, options=replace(origin.options, time_zone=None))
    header: Header | None = None
    site: dict[str, Any] = {}
    d_km: float | None = None
    earlier: deque[str] = deque(maxlen=ROWS_COMPARED)
    refused = False
    for number, line in numbered_lines(pieces):
        if _HEADER.match(line) or (header is None and not refused and _is_plain_header(line)):
            header = parse_header(number, line.replace("#", "", 1))
            fault = header_fault(header, origin.options) if header else None
            refused = fault is not None
            earlier.clear()
            if fault:
                yield Refusal(fault.reason, fault.detail, station=located("", fault, site).station)
        elif error := stated_error(line):
            yield located(f"line {number}", Refusal("unreadable", f"the service answers {error}"), site)
        elif line.lstrip(' \t"').startswith(("#", ":")):
            if found := _site(" ".join(line.split())):
                header, site, d_km, refused = None, found, None, False
            elif distance := _DISTANCE.search(line):
                d_km = float(distance[1])
        elif refused or is_empty(line):
            continue
        elif header:
            row = Row(number, header, header.cells(line), line.endswith("\n"), earlier)
            yield _read_row(row, site, d_km, origin)
            earlier.extend(row.cells[-1:])
        elif site:
            refused = True
            cause = f"no '#Time CS' line names the columns above {line.strip()[:80]!r}"
            yield located(f"line {number}", Refusal("unreadable", cause), site)
