"""The watcher on a real folder, with its clock in the test's hands."""

import asyncio
import json
import os
import shutil
import time
from datetime import UTC, datetime, timedelta

import pytest
import structlog

from skypick.settings import ClientSettings
from skypick_adapters.feeds import watch
from skypick_adapters.feeds.sent_list import SentListFile
from skypick_adapters.feeds.watch import PATIENCE_S, QUIET_S, Watcher
from skypick_adapters.formats import ReadOptions, read_file
from tests.feeds.in_process import events, offline_sender
from tests.formats.outcomes import SAMPLES
from tests.formats.sao_writer import sao_record
from tests.support.station import ago, sounding

DAY_S = 86_400


class Site:
    def __init__(self, root):
        self.root, self.folder, self.now_s = root, root / "in", 0.0
        self.folder.mkdir()
        self.runner = asyncio.Runner()
        self.restart()

    def restart(self, restamp=False):
        self.sender = offline_sender(self.root, restamp)
        self.outbox = self.sender.outbox
        self.watcher = Watcher(self.folder, ReadOptions(station="A"), self.sender)

    def look(self, wait_s=QUIET_S):
        """Twice, that long apart."""
        self.runner.run(self.watcher.look(self.now_s))
        self.now_s += wait_s
        self.runner.run(self.watcher.look(self.now_s))

    def sent(self, wait_s=QUIET_S, field="fof2_mhz"):
        self.look(wait_s)
        return self.outbox.take(field)

    def append(self, name, data):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.write(data.encode() if isinstance(data, str) else data)
        return path

    def drop(self, name, fof2_mhz, age_s=0):
        return self.append(name, line(fof2_mhz, age_s))


def line(fof2_mhz, age_s=0):
    return json.dumps(sounding(age_s, fof2_mhz=fof2_mhz)) + "\n"


@pytest.fixture
def unwatched(tmp_path):
    site = Site(tmp_path)
    with site.runner:
        yield site


@pytest.fixture
def site(unwatched):
    assert unwatched.sent() == []
    return unwatched


def test_new_files_go_once_and_oldest_first_once_they_rest(site):
    site.drop("a.json", 7, age_s=10)
    site.drop("2026/074/b.json", 6, age_s=20)
    assert site.sent(QUIET_S / 2) == []
    assert site.sent() == [6, 7]
    assert site.sent(PATIENCE_S) == []


@pytest.mark.parametrize(
    "name", [".a.json.Xy12", "a.json.tmp", "a.SAO.PART", "a.filepart", "~$a.csv", "a.json~", ".sync/a.json"]
)
def test_a_hidden_or_partial_file_waits_for_its_real_name(site, name):
    path = site.drop(name, 6)
    assert site.sent(PATIENCE_S) == []
    path.rename(site.folder / "a.json")
    assert site.sent() == [6]


def test_a_file_that_is_renamed_or_touched_is_not_sent_again_but_one_that_is_rewritten_is(site):
    path = site.drop("today.json", 6)
    assert site.sent() == [6]
    path.rename(site.folder / "monday.json").touch()
    assert site.sent() == []
    (site.folder / "monday.json").write_text(line(7))
    assert site.sent() == [7]


def day_file(form):
    times = [datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=m) for m in (15, 10, 5)]
    layers = list(zip([f"{time:%Y-%m-%dT%H:%M:%SZ}" for time in times], (5.25, 6.25, 7.25), strict=True))
    objects = [{"time": time, "fof2_mhz": fof2, "h0_km": 300, "zm_km": 125} for time, fof2 in layers]
    table = "time;foF2;h0;Zm\r\n" + "".join(f"{time};{fof2};300;125\r\n" for time, fof2 in layers)
    rows = [f"{time},{name},{f},{100 * f}\n" for time, _ in layers for f in (2, 3, 4) for name in "AB"]
    return {
        "sao": "".join(sao_record(time, fof2=6, hmf2=300, trace=([3, 4], [250, 275])) for time in times),
        "jsonl": "".join(json.dumps(each) + "\n" for each in objects),
        "json": json.dumps(objects, indent=1),
        "csv": table,
        "utf16": table.encode("utf-16"),
        "traces": "time,station,frequency_mhz,virtual_height_km\n" + "".join(rows),
    }[form]


@pytest.mark.parametrize(
    ("form", "step"), [("sao", 37), ("jsonl", 5), ("json", 5), ("csv", 1), ("utf16", 3), ("traces", 7)]
)
def test_a_slow_writer_gives_each_record_once_and_whole(site, logs, form, step):
    data = day_file(form)
    for start in range(0, len(data), step):
        path = site.append("day.txt", data[start : start + step])
        site.look()
    early = len(site.outbox.messages)
    site.look(PATIENCE_S)
    whole = list(read_file(path, ReadOptions(station="A")))
    assert [message.sounding for message in site.outbox.messages] == whole
    assert (early, len(whole)) == ((4, 6) if form == "traces" else (3, 3))
    assert events(logs, "record passed over") == []


def test_the_unended_line_of_a_growing_file_waits_for_ever(site, logs):
    site.append("day.csv", f"time,foF2,h0,Zm\n{ago(20)},5,300,90\n")
    assert site.sent(field="zm_km") == [90]
    site.append("day.csv", f"{ago(10)},6,300,31")
    assert site.sent(PATIENCE_S) == site.sent(DAY_S) == []
    assert "no line end" in events(logs, "record passed over")[0]["detail"]
    site.append("day.csv", "0\n")
    assert site.sent(field="zm_km") == [310]


def test_a_file_saved_whole_without_a_last_line_end_is_only_delayed(site):
    site.append("typed.csv", f"time,foF2,h0,Zm\n{ago(20)},5,300,200\n{ago(10)},6,300,200")
    assert site.sent() == [5]
    assert site.sent(PATIENCE_S) == [6]


def test_a_file_that_never_rests_is_still_read(site):
    for _ in range(round(PATIENCE_S / (QUIET_S / 2)) + 1):
        site.drop("busy.jsonl", 6)
        site.look(QUIET_S / 2)
    assert site.outbox.messages


def test_junk_is_reported_once_and_stops_nothing(site, logs):
    site.append("picture.png", bytes(range(256)))
    site.append("day.jsonl", '{"time": oops}\n')
    os.mkfifo(site.folder / "pipe")
    (site.folder / "loop").symlink_to(site.folder)
    (site.folder / "dangling").symlink_to("nowhere")
    for fof2_mhz in (5, 6):
        site.drop("day.jsonl", fof2_mhz)
        site.drop(os.fsdecode(b"\xe4\xe5\xed\xfc.json"), fof2_mhz + 2)
        assert site.sent(PATIENCE_S) == [fof2_mhz, fof2_mhz + 2]
    assert len(events(logs, "record passed over")) == 2


def test_a_file_that_cannot_be_read_yet_is_tried_again(site, logs, monkeypatch):
    def failing(path):
        raise OSError(5, "Input/output error")

    site.drop("a.json", 6)
    with monkeypatch.context() as patch:
        patch.setattr(watch, "FileEnd", failing)
        assert site.sent() == []
    assert "Input/output error" in events(logs, "record passed over")[0]["detail"]
    assert site.sent(PATIENCE_S) == [6]


def test_the_archive_of_a_first_start_stays_where_it_is(unwatched):
    for day in range(1, 30):
        os.utime(unwatched.drop(f"{day}.json", 3, day * DAY_S), (0, time.time() - day * DAY_S))
    for fof2_mhz, age_s in ((4, 9000), (5, 8000), (6, 600), (7, 300)):
        unwatched.drop("today.jsonl", fof2_mhz, age_s)
    assert unwatched.sent() == [6, 7]
    unwatched.restart()
    assert unwatched.sent(PATIENCE_S) == []


def test_an_archive_that_is_copied_in_is_rationed_and_a_fresh_file_is_not(site):
    site.append("year.jsonl", "".join(line(3 + n / 1000, 400 * DAY_S - n * 300) for n in range(1500)))
    sent = site.sent()
    assert 300 <= len(sent) < 310
    assert sent == sorted(sent)
    assert sent[-1] == 3 + 1499 / 1000
    site.drop("year.jsonl", 6, age_s=1)
    site.drop("new.json", 7)
    assert site.sent() == [6, 7]


def test_a_restart_sends_what_came_meanwhile_and_nothing_twice(site):
    site.drop("day.jsonl", 5, age_s=9000)
    assert site.sent() == [5]
    site.drop("day.jsonl", 6, age_s=8000)
    os.utime(site.drop("copied.json", 7, age_s=7000), (0, 0))
    site.restart()
    assert site.sent() == [6, 7]


def test_what_the_first_release_sent_is_not_sent_again(site):
    """Its list was written for these files. It did not read E traces or profiles."""
    written = (SAMPLES.parents[1] / "samples" / "send-format-1.json").read_text()
    site.sender.file.path.write_text(written)
    site.restart()
    before = json.loads(written)
    loaded = json.loads(site.sender.sent_list.model_dump_json())
    assert loaded | {"files": sorted(loaded["files"])} == before | {"files": sorted(before["files"])}
    for ending in (".sao", ".jsonl", "_giro.txt", "_kc2g.json", "_sao.xml", "_scaled.csv"):
        shutil.copy(SAMPLES / f"simulated{ending}", site.folder)
    parts = {"e_trace": ([2, 2.5], [105, 117.5]), "profile": ([110, 200, 300], [2.5, 3, 5])}
    site.append("day.sao", sao_record(station="SIM03", fof2=5, hmf2=300, **parts))
    site.drop("new.json", 9)
    assert site.sent() == [9]


def test_the_list_has_the_name_that_the_first_release_gave_it():
    assert SentListFile(ClientSettings(), "/srv/ionosonde").path.name == "send-06cd43cd12b58ee3.json"


def test_what_the_broker_never_took_is_sent_after_a_restart(site):
    site.outbox.down = True
    site.drop("a.json", 6, age_s=9000)
    site.drop("b.json", 7, age_s=8000)
    site.look()
    site.restart()
    assert site.sent() == [6, 7]


def test_a_late_older_file_does_not_replace_the_retained_one_even_after_a_restart(site):
    site.drop("new.json", 7, age_s=10)
    site.append("blank.json", json.dumps({"time": ago(5)}))
    site.look()
    assert [message.retain for message in site.outbox.messages] == [True, False]
    site.restart()
    site.drop("old.json", 6, age_s=20)
    site.look()
    assert [message.retain for message in site.outbox.messages] == [False]


def test_a_folder_may_come_late_and_be_replaced(unwatched, logs):
    unwatched.folder.rmdir()
    assert unwatched.sent() == []
    assert len(events(logs, "folder cannot be read; still trying")) == 1
    for fof2_mhz in (6, 7):
        unwatched.drop("a.json", fof2_mhz)
        assert unwatched.sent() == [fof2_mhz]
        shutil.rmtree(unwatched.folder)


def test_old_files_are_forgotten_without_being_read_again(site, monkeypatch):
    monkeypatch.setattr(watch, "_MEMORY_S", 0)
    for fof2_mhz in range(3, 9):
        site.drop(f"{fof2_mhz}.json", fof2_mhz)
        assert site.sent() == [fof2_mhz]
        time.sleep(0.02)  # file dates tick coarsely
    site.sender.sent_list.stations.clear()
    assert site.sent() == []
    assert len(site.sender.sent_list.files) == 1


def test_its_own_list_may_lie_in_the_folder(site, logs):
    site.folder = site.root
    site.restart()
    site.drop("a.json", 6)
    assert site.sent() + site.sent(PATIENCE_S) == [6]
    assert events(logs, "record passed over") == []


@pytest.mark.parametrize("fault", ["damaged", "not a folder"])
def test_a_broken_state_folder_stops_nothing(site, logs, fault):
    if fault == "damaged":
        site.sender.file.path.write_text('{"format": 1, "stat')
    else:
        shutil.rmtree(site.root / "state")
        (site.root / "state").touch()
    site.restart()
    site.drop("a.json", 6)
    assert site.sent() == [6]
    assert len([line for line in logs if line["event"].startswith("list of sent soundings not")]) == 1


def test_now_restamps_each_new_record_once(site):
    site.restart(restamp=True)
    for fof2_mhz, age_s in ((6, 100 * DAY_S), (7, 200 * DAY_S)):
        before = datetime.now(UTC)
        site.drop("day.jsonl", fof2_mhz, age_s)
        site.look()
        (message,) = site.outbox.messages
        assert message.retain
        assert message.sounding.time >= before
        assert site.outbox.take() == [fof2_mhz]


def test_a_station_or_a_time_taken_from_the_file_is_warned_of_once(site):
    site.watcher = Watcher(site.folder, ReadOptions(), site.sender)
    for name in ("one.txt", "two.txt"):
        site.append(name, "frequency_mhz virtual_height_km\n2 326\n3 362\n4 422\n5 539\n5.6 764\n")
    with structlog.testing.capture_logs() as logged:
        site.look(PATIENCE_S)
    warnings = [each["event"] for each in logged]
    assert sum("give --station" in each for each in warnings) == 1
    assert sum("a copy looks new" in each for each in warnings) == 1
