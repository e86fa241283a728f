"""SAOXML 5, after its published description. Each record is parsed alone, with entities off."""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element
from xml.parsers.expat import ErrorString

from defusedxml.ElementTree import ParseError, fromstring

from skypick import limits
from skypick.sounding import Refusal, Sounding, Trace, TrueProfile
from skypick_adapters.formats.cursor import Cursor
from skypick_adapters.formats.numbers import is_blank, parse_quantity, to_number
from skypick_adapters.formats.options import Origin
from skypick_adapters.formats.records import located, scaled_sounding, too_many_points
from skypick_adapters.formats.sao.traces import (
    DENSITY_PER_CM3_AT_1_MHZ,
    FOE_PREDICTED,
    artist_confidence,
    f_traces,
    plasma_frequencies_mhz,
    says_simulated,
    scaled_trace,
    true_profile,
    unless_damaged,
)
from skypick_adapters.formats.times import parse_time
from skypick_adapters.formats.values import BOUND_LETTERS, is_nan, is_placeholder, m3000_from

_URSI_IDS = {
    "00": "fof2_mhz", "03": "md", "07": "mufd_mhz", "20": "foe_mhz",
    "86": "spread_f_mhz", "92": "hmf2_km", "94": "yf2_km", "D0": "b0_km", "D1": "b1",
}  # fmt: skip
_DENSITY_UNIT = re.compile(r"(?i)(?:el|e|1)?\W?(?P<centi>c)?m\W{0,3}[3³]\W?")
_MARKUP = re.compile(r"(?=<!--|<!ENTITY|</?SAORecord(?:List)?[\s>/])", re.IGNORECASE)
_TAG = re.compile(r"<(!--|!ENTITY|/?SAORecord(?:List)?)", re.IGNORECASE)
_COMMENT_END = re.compile(r"-->|(?=</SAORecordList>)")
_RECORD_EDGE = re.compile(r"</SAORecord\s*>|(?=<SAORecord[\s>]|</SAORecordList)", re.IGNORECASE)


def _parse(text: str) -> Element:
    """The record's tree, with every name in lower case and without its namespace."""
    try:
        record: Element = fromstring(text, forbid_dtd=True)
    except ParseError as error:
        where = f"on the record's line {error.position[0]}"
        raise Refusal("unreadable", f"broken XML: {ErrorString(error.code)}, {where}") from None
    for element in record.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
        element.attrib = {name.lower(): value.strip() for name, value in element.attrib.items()}
    return record


def _value(field: str, text: str | None, units: str | None = None) -> float | None:
    """A number in the field's unit. The format's defaults are the fields' own units."""
    if (
        text is None
        or is_blank(text)
        or is_nan(text)
        or is_placeholder(field.rpartition(".")[2], to_number(text))
    ):
        return None
    unit = (units or field.rpartition("_")[2]) if field.endswith(("_mhz", "_km")) else None
    if unit == "Mm":
        return 1000 * parse_quantity(field, text, "km", None)
    return parse_quantity(field, text, unit and unit.lower(), None)


def _attribute(record: Element, tag: str) -> str | None:
    return next((element.get("val") for element in record.iter(tag)), None)


def _text(record: Element, tag: str) -> str:
    return " ".join(element.text or "" for element in record.iter(tag))


def _characteristics(record: Element) -> dict[str, float | None]:
    """From URSI elements only, since Modeled ones are predictions."""
    values: dict[str, float | None] = {}
    for element in record.iter("ursi"):
        field = _URSI_IDS.get(element.get("id", "").upper().rjust(2, "0")) if element.get("id") else None
        if field and element.get("ql", "").upper() not in BOUND_LETTERS:
            value = _value(field, element.get("val"), element.get("units"))
            if values.setdefault(field, value) != value:
                raise Refusal("ambiguous", f"{field}: is given twice; remove one")
    names = " ".join(e.get("name", "") for e in record.iter("ursi") if e.get("id") in ("03", "07"))
    distance = re.search(r"\((\d{1,6})\)", names)
    d_km = float(distance[1]) if distance else None
    values["m3000"] = m3000_from(values.get("fof2_mhz"), values.get("md"), values.get("mufd_mhz"), d_km)
    return values


def _words(element: Element) -> list[str]:
    """A list's own numbers, without those of the error bounds inside it."""
    words = " ".join([element.text or "", *(child.tail or "" for child in element)]).split()
    if len(words) > limits.TRACE_POINTS:
        raise too_many_points()
    no_value = to_number(element.get("novalue", ""))
    return ["" if no_value is not None and to_number(word) == no_value else word for word in words]


def _list(element: Element | None, field: str) -> list[float | None]:
    if element is None:
        raise Refusal("invalid", f"trace.{field}: is missing")
    return [_value(f"trace.{field}", word, element.get("units")) for word in _words(element)]


def _filled(trace: Element) -> list[bool] | None:
    for values in trace.iterfind("tracevaluelist"):
        if values.get("name", "").lower() == "amplitude":
            no_echo = (0, to_number(values.get("novalue", "0")))
            filled = [to_number(word) in no_echo for word in (values.text or "").split()]
            return None if all(filled) else filled
    return None


def _trace(record: Element, layers: tuple[str, ...]) -> Trace | None:
    """The first standard one-hop ordinary trace of the first of these layers that has one."""
    for layer in layers:
        for trace in record.iter("trace"):
            kind = [
                trace.get(name, usual).lower()
                for name, usual in (("layer", ""), ("polarization", ""), ("type", "standard"))
            ]
            if kind == [layer, "o", "standard"] and trace.get("multiple", "1") in ("0", "1"):
                frequency_mhz = _list(trace.find("frequencylist"), "frequency_mhz")
                if to_number(trace.get("num", "")) not in (None, len(frequency_mhz)):
                    raise Refusal(
                        "invalid", f"trace: Num is {trace.get('num')}, with {len(frequency_mhz)} frequencies"
                    )
                return scaled_trace(
                    frequency_mhz, _list(trace.find("rangelist"), "virtual_height_km"), _filled(trace)
                )
    return None


def _profile(record: Element, flag_2: str) -> TrueProfile | None:
    """The first vertical one that is tabulated, as plasma frequency or else as density."""
    vertical = (each for each in record.iter("profile") if each.get("type", "vertical").lower() == "vertical")
    table = next((table for profile in vertical for table in profile.iterfind("tabulated")), None)
    if table is None:
        return None
    height_km = _list(table.find("altitudelist"), "height_km")
    lists = {each.get("name", "").lower(): each for each in table.iterfind("profilevaluelist")}
    if "plasmafrequency" in lists:
        return true_profile(height_km, _list(lists["plasmafrequency"], "plasma_frequency_mhz"), flag_2)
    if "plasmadensity" not in lists or not (
        unit := _DENSITY_UNIT.fullmatch(lists["plasmadensity"].get("units", ""))
    ):
        return None
    densities = [_value("density", word) for word in _words(lists["plasmadensity"])]
    at_1_mhz = DENSITY_PER_CM3_AT_1_MHZ * (1 if unit["centi"] else 1e6)
    return true_profile(height_km, plasma_frequencies_mhz(densities, at_1_mhz), flag_2)


def _artist_flags(record: Element) -> list[str]:
    """All 20, an unknown one empty. They are an attribute of AutoScaler, but some write an element."""
    stated = (scaler.get("artistflags") for scaler in record.iter("autoscaler"))
    return [*(next(filter(None, stated), None) or _text(record, "artistflags")).split(), *[""] * 20]


def _read_record(where: str, text: str, origin: Origin) -> Sounding | Refusal:
    fields: dict[str, Any] = {}
    try:
        record = _parse(text)
        fields["station"] = record.get("ursicode", "").strip("_") or origin.station
        if not record.get("starttimeutc"):
            raise Refusal("invalid", "time: StartTimeUTC is missing")
        fields["time"] = parse_time(record.get("starttimeutc"), origin.options, "UTC")
        if any(element.get("pathtype", "").lower() == "oblique" for element in record.iter()):
            raise Refusal(
                "no_layer", "an oblique sounding, whose ranges are not heights; a vertical one is needed"
            )
        fields["latitude_deg"] = _value("latitude_deg", record.get("geolatitude"))
        fields["longitude_deg"] = _value("longitude_deg", record.get("geolongitude"))
        fields["gyrofrequency_mhz"] = _value("gyrofrequency_mhz", _attribute(record, "gyrofrequency")) or None
        fields["dip_deg"] = _value("dip_deg", _attribute(record, "dipangle"))
        fields |= _characteristics(record)
        fields |= f_traces(_trace(record, ("f2", "f")), _trace(record, ("f1",)), fields)
        comments, flags = _text(record, "comments"), _artist_flags(record)
        fields["e_trace"] = unless_damaged(lambda: _trace(record, ("e",)))
        fields["profile"] = unless_damaged(lambda: _profile(record, flags[1]))
        if flags[0] == FOE_PREDICTED:
            fields["foe_mhz"] = None
        fields["confidence"] = artist_confidence(comments, flags[9])
        fields["simulated"] = says_simulated(comments) or record.get("source", "").lower() == "model"
    except Refusal as refusal:
        return located(where, refusal, fields)
    return scaled_sounding(where, fields)


def _take_record(cursor: Cursor, origin: Origin) -> Sounding | Refusal:
    where, size = f"SAOXML record at line {cursor.line}", 2**13
    while not (edge := _RECORD_EDGE.search(window := cursor.ahead(size), 1)):
        if len(window) < size or size >= limits.MESSAGE_BYTES:
            break
        size *= 8
    cursor.advance(edge.end() if edge else len(window))
    if edge and edge[0]:
        return _read_record(where, window[: edge.end()], origin)
    if not edge and len(window) == size:
        return Refusal("too_large", f"{where}: a record may take at most {limits.MESSAGE_BYTES >> 20} MiB")
    return Refusal("unreadable", f"{where}: the record is cut off before </SAORecord>")


def read_saoxml(pieces: Iterable[str], origin: Origin) -> Iterator[Sounding | Refusal]:
    cursor = Cursor(pieces)
    seen = in_list = False
    while cursor.skip_to(_MARKUP) and (found := _TAG.match(cursor.ahead(16))):
        tag = found[1].lower()
        if tag == "!entity":
            raise Refusal("unreadable", f"line {cursor.line}: XML that declares entities is not read")
        seen |= tag != "!--"
        if tag == "saorecord":
            yield (record := _take_record(cursor, origin))
            in_list &= isinstance(record, Sounding) or cursor.skip_blanks() != ""
            continue
        if tag == "/saorecord":
            yield Refusal(
                "unreadable", f"line {cursor.line}: a record ends here whose opening tag is damaged"
            )
        in_list = {"saorecordlist": True, "/saorecordlist": False}.get(tag, in_list)
        cursor.advance(found.end())
        if tag == "!--":
            cursor.skip_to(_COMMENT_END)
    if not seen:
        raise Refusal("unreadable", "line 1: XML or a web page with no SAORecord in it")
    if in_list:
        yield Refusal("unreadable", f"line {cursor.line}: the XML is cut off before </SAORecordList>")
