"""Controllers' reports, as JSON: one object, an array of them, or one a line."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from skypick.report import Report, parse_report
from skypick.sounding import Refusal
from skypick.validation import check_name
from skypick_adapters.formats.decoding import decode_pieces
from skypick_adapters.formats.files import file_pieces
from skypick_adapters.formats.json_stream import Conflict, JsonObject, json_objects
from skypick_adapters.formats.options import ReadOptions
from skypick_adapters.formats.times import parse_time

REPORT_MESSAGE_BYTES = 2**14
REPORTS_A_MESSAGE = 100
_NO_OPTIONS = ReadOptions()


def _report(record: JsonObject, link: str | None, options: ReadOptions) -> Report | Refusal:
    fields = {name: record[name] for name in Report.model_fields if record.get(name) not in (None, "")}
    if link is not None:
        fields["link"] = link
    for name, value in fields.items():
        if isinstance(value, Conflict):
            return Refusal("ambiguous", f"{name}: is given twice; remove one")
    if "link" not in fields:
        return Refusal("invalid", "link: is missing; in a file, each report must name its link")
    if isinstance(fields["link"], float):
        fields["link"] = f"{fields['link']:.15g}"
    try:
        if "time" in fields:
            fields["time"] = parse_time(fields["time"], options)
    except Refusal as refusal:
        return refusal
    return parse_report(fields)


def _reports(data: Iterable[bytes], link: str | None, options: ReadOptions) -> Iterator[Report | Refusal]:
    empty = True
    try:
        for item in json_objects(decode_pieces(data, options.encoding)):
            empty = False
            if isinstance(item, Refusal):
                yield item
                continue
            line, record = item
            result = _report(record, link, options)
            yield (
                result
                if isinstance(result, Report)
                else Refusal(result.reason, f"line {line}: {result.detail}")
            )
    except Refusal as refusal:
        yield refusal
        return
    if empty:
        yield Refusal("unreadable", "the input holds no reports")


def read_report_file(path: Path, options: ReadOptions = _NO_OPTIONS) -> Iterator[Report | Refusal]:
    """Each report of a file or a pipe, or why it is not one. Every report has its `link`."""
    return _reports(file_pieces(path), None, options)


def read_report_message(
    payload: bytes, link: str, options: ReadOptions = _NO_OPTIONS
) -> list[Report | Refusal]:
    """The reports of one MQTT message. `link` is the topic's, and holds whatever the payload says."""
    try:
        link = check_name(link)
    except ValueError as error:
        return [Refusal("invalid", f"link: the topic must end in the link's name, and {error}")]
    if len(payload) > REPORT_MESSAGE_BYTES:
        return [
            Refusal("too_large", f"a message of reports may take at most {REPORT_MESSAGE_BYTES >> 10} KiB")
        ]
    reports = list(islice(_reports([payload], link, options), REPORTS_A_MESSAGE + 1))
    if len(reports) > REPORTS_A_MESSAGE:
        return [Refusal("too_large", f"a message may hold at most {REPORTS_A_MESSAGE} reports")]
    return reports
