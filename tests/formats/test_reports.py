"""Reports as controllers send them and as people save them."""

import json
from datetime import UTC, datetime

import pytest

from skypick.report import Report
from skypick_adapters.formats.reports import read_report_file, read_report_message

TIME = datetime(2026, 3, 15, 12, tzinfo=UTC)
HEARD = {"time": "2026-03-15T12:00:00Z", "frequency_hz": 7_420_000, "snr_db": 14.5}
SILENT = {"time": "2026-03-15T12:00:00Z", "frequency_hz": 7_420_000, "heard": False}
READ = Report(link="east", time=TIME, frequency_hz=7_420_000, snr_db=14.5)


def message(payload, link="east"):
    return read_report_message(payload if isinstance(payload, bytes) else json.dumps(payload).encode(), link)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"link": "west"},
        {"heard": True, "power_w": None, "bandwidth_hz": None, "operator": "unknown fields are ignored"},
        {"time": "2026-03-15 15:00:00+03:00"},
        {"time": TIME.timestamp()},
        {"frequency_hz": "7420000", "snr_db": "14.5"},
    ],
)
def test_a_message_is_of_its_topics_link_however_it_is_written(change):
    assert message(HEARD | change) == [READ]


def test_silence_may_carry_a_null_snr():
    assert message(SILENT | {"snr_db": None}) == [READ.model_copy(update={"snr_db": None, "heard": False})]


@pytest.mark.parametrize(
    ("payload", "reason", "words"),
    [
        (HEARD | {"snr_db": None}, "invalid", '"heard": false'),
        (HEARD | SILENT, "invalid", "not both"),
        (HEARD | {"time": None}, "invalid", "time: is missing"),
        (HEARD | {"time": "noon"}, "invalid", "time:"),
        (HEARD | {"frequency_hz": 7.42}, "invalid", "in hertz"),
        (HEARD | {"frequency_hz": 7420}, "invalid", "in hertz"),
        (HEARD | {"snr_db": float("nan")}, "invalid", "snr_db:"),
        (HEARD | {"snr_db": -999}, "invalid", "snr_db:"),
        (HEARD | {"snr_db": True}, "invalid", "snr_db:"),
        (HEARD | {"snr_db": [14.5]}, "invalid", "snr_db:"),
        (HEARD | {"bandwidth_hz": 0}, "invalid", "bandwidth_hz:"),
        (HEARD | {"power_w": 0}, "invalid", "power_w:"),
        (HEARD | {"SNR_dB": 3}, "ambiguous", "snr_db: is given twice"),
        (b"14.5", "unreadable", "JSON object"),
        (b"[]", "unreadable", "no reports"),
        (b'{"time": "2026', "unreadable", "cut off"),
        (bytes(range(256)), "unreadable", "binary"),
        ([SILENT] * 101, "too_large", "100 reports"),
        (b" " * 20_000, "too_large", "16 KiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_gets_one_refusal_that_names_the_cause(payload, reason, words):
    [refusal] = message(payload)
    assert refusal.reason == reason
    assert words in refusal.detail


def test_a_topic_without_a_name_is_refused():
    [refusal] = message(HEARD, link=" ")
    assert "the topic must end in the link's name" in refusal.detail


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", ["{0}\r\n\r\n{0}\r\n", "[\n{0},\n{0}]"])
def test_a_file_reads_the_same_however_it_is_saved(tmp_path, encoding, layout):
    path = tmp_path / "reports.json"
    path.write_bytes(layout.format(json.dumps(HEARD | {"link": "east"})).encode(encoding))
    assert list(read_report_file(path)) == [READ, READ]


def test_a_bad_line_of_a_file_costs_only_itself(tmp_path):
    path = tmp_path / "reports.jsonl"
    path.write_text("\n".join(map(json.dumps, [HEARD, HEARD | {"link": 40}, HEARD | {"link": "east"}])))
    unnamed, numbered, named = read_report_file(path)
    assert unnamed.detail.startswith("line 1: link: is missing")
    assert (numbered.link, named) == ("40", READ)


def test_a_missing_file_is_a_refusal(tmp_path):
    [refusal] = read_report_file(tmp_path / "absent")
    assert "cannot be read" in refusal.detail
