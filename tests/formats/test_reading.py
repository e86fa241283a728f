import subprocess
import sys
from datetime import timedelta
from itertools import islice

import pytest

from skypick_adapters.formats import read_file
from skypick_adapters.formats.table import scanner
from skypick_adapters.formats.table.layout import parse_header
from tests.formats.outcomes import NOON, SAMPLE_NAMES, SAMPLES, read, refusal, sample, soundings


@pytest.mark.parametrize("name", sorted(set(SAMPLE_NAMES) - {"simulated_trace.txt"}))
def test_a_long_file_is_streamed_whatever_its_name(name, tmp_path):
    copies = 150_000 // len(sample(name))
    path = tmp_path / "misnamed.csv"
    path.write_text(sample(name) * copies)
    progress = []
    records = read_file(path, on_progress=progress.append)
    first = list(islice(records, 1))
    assert progress[-1] < path.stat().st_size
    assert first + list(records) == soundings(sample(name), time=NOON) * copies
    assert progress[-1] == path.stat().st_size


def test_a_file_that_cannot_be_opened_is_a_refusal(tmp_path):
    assert [record.detail for path in (tmp_path / "absent", tmp_path) for record in read_file(path)] == [
        "cannot be read: No such file or directory",
        "cannot be read: Is a directory",
    ]


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge"
    with path.open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    progress = []
    (record,) = read_file(path, on_progress=progress.append)
    assert (record.reason, record.detail, progress) == ("too_large", "a file may take at most 256 MiB", [])


def test_endless_junk_is_given_up():
    *refused, last = read("{}\n" * 20_000)
    assert len(refused) == 10_000
    assert "the rest is not read" in last.detail


@pytest.mark.parametrize("header", ["", "frequency_mhz,virtual_height_km\n"])
def test_a_trace_of_a_million_points_is_refused_without_reading_it_all(tmp_path, header):
    path = tmp_path / "long.csv"
    path.write_text(header + "3.125,250.5\n" * 1_000_000)
    progress = []
    (record,) = read_file(path, on_progress=progress.append)
    assert record.reason == "too_large"
    assert "at most 10,000 points" in record.detail
    assert progress[-1] < path.stat().st_size / 20


@pytest.mark.parametrize("gap", [",", " "])
def test_the_rows_under_an_unknown_time_header_are_not_each_tried_as_a_header(monkeypatch, gap):
    tried = []
    monkeypatch.setattr(scanner, "parse_header", lambda *line: tried.append(line) or parse_header(*line))
    rows = (f"{NOON + timedelta(minutes=row):%Y.%m.%d (%j) %H:%M},5.7,300\n" for row in range(8900))
    message = refusal(f"Zeitpunkt,foF2,hmF2\n{''.join(rows)}".replace(",", gap))
    assert "time: no such column; add one, or set --time; columns not recognised: 'Zeitpunkt'" in message
    assert len(tried) < 30


def test_neither_reading_nor_starting_fit_loads_scipy():
    script = (
        "import sys, pathlib, skypick_adapters.cli.fit; from skypick_adapters.formats import read_file;"
        "[list(read_file(path)) for path in pathlib.Path(sys.argv[1]).glob('simulated*')];"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, SAMPLES], check=False).returncode == 0
