import csv
import json

import pytest

from tests.support.station import PAPER_LAYER, PAPER_LINK, write_config


def at(clock, day="2020-01-01", **fields):
    return {"station": "A", "time": f"{day}T{clock}:00Z", **PAPER_LAYER, **fields}


@pytest.fixture
def replay(cli, tmp_path):
    """Each list of records is one file."""

    def run(*files, links=(PAPER_LINK,), options=("--json",)):
        paths = [tmp_path / f"{n}.json" for n in range(len(files))]
        for path, records in zip(paths, files, strict=True):
            path.write_text(json.dumps(records))
        config = write_config(tmp_path / "c.toml", links, state={"dir": tmp_path / "state"})
        return cli("replay", *paths, "--config", config, *options)

    return run


def clocks(ran):
    return [each["sounding_time"][11:16] for each in ran.objects]


def test_each_sounding_gives_the_links_that_it_feeds(replay, tmp_path):
    links = [PAPER_LINK | {"name": name.lower(), "sounders": [name]} for name in "AB"]
    ran = replay([at("10:00"), at("10:15", station="B"), at("10:30"), at("10:40", station="C")], links=links)
    assert [(each["link"], each["status"]) for each in ran.objects] == [("a", "ok"), ("b", "ok"), ("a", "ok")]
    assert not (tmp_path / "state").exists()


def test_files_are_merged_by_time_whatever_their_order(replay):
    ran = replay([at("12:00")], [at("10:15"), at("10:45")], [at("10:00"), at("10:30")])
    assert clocks(ran) == ["10:00", "10:15", "10:30", "10:45", "12:00"]


def test_bad_old_and_misdated_records_are_reported_and_cost_nothing(replay):
    records = [at("10:00"), at("09:00"), at("10:10", zm_km=0), at("10:20", day="2090-01-01"), at("10:30")]
    ran = replay([*records, at("08:00", day="2020-03-01"), at("08:15", day="2020-03-01")])
    assert clocks(ran) == ["10:00", "10:30", "08:00", "08:15"]
    assert {each["status"] for each in ran.objects} == {"ok"}
    assert all(words in ran.err for words in ("is older", "zm_km", "ahead"))


def test_a_file_sorted_by_station_is_not_replayed_in_silence(replay):
    ran = replay([at("10:00"), at("14:00"), at("10:00", station="B"), at("14:00", station="B")])
    assert ran.err.count("sort the file by time") == 1


def test_candidates(replay):
    (advice,) = replay([at("10:00")], options=["--json", "--candidates"]).objects
    row = advice["candidates"][0]
    assert (row["frequency_hz"], row["usable"], row["reason"]) == (6_180_000, True, None)
    assert (row["incidence_deg"], row["elevation_deg"]) == pytest.approx((72.03, 5.11), abs=0.01)
    assert "candidates" not in replay([at("10:00")]).objects[0]


def test_the_outlook_is_the_next_24_whole_hours(replay):
    link = {
        "name": "a",
        "tx": "JO62",
        "rx": "KO85",
        "bands": [{"from_mhz": 3, "to_mhz": 25, "step_khz": 2000}],
    }
    sounding = at("10:20", latitude_deg=54, longitude_deg=25, h0_km=170, zm_km=80)
    (advice,) = replay([sounding], links=[link], options=["--json", "--outlook"]).objects
    steps = advice["outlook"]
    assert (len(steps), steps[0]["time"], steps[-1]["time"]) == (
        24,
        "2020-01-01T11:00:00Z",
        "2020-01-02T10:00:00Z",
    )
    assert steps[13]["fof2_mhz"] < 0.7 * steps[0]["fof2_mhz"]  # a winter's midnight against its noon
    table = replay([sounding], links=[link], options=["--outlook"]).out.splitlines()
    assert [line.split()[0] for line in table[2:]] == [step["time"][11:16] + "Z" for step in steps]


def test_reports_correct_the_advice_after_them_and_bad_ones_are_named(replay, tmp_path):
    link = PAPER_LINK | {"frequencies_mhz": [9.89], "radio": {"power_w": 10_000}, "modem": "mil-110"}
    soundings = [at(clock, foe_mhz=1) for clock in ("10:00", "10:15")]
    plain = replay(soundings, links=[link]).objects
    heard = {"link": "east", "frequency_hz": 9_890_000, "snr_db": plain[0]["snr_db"] - 6}
    reports = [heard | {"time": f"2020-01-01T10:0{minute}:00Z"} for minute in (3, 1, 2)]
    (tmp_path / "r.json").write_text(json.dumps([*reports, reports[0] | {"link": "west"}, heard]))
    options = ["--json", "--reports", tmp_path / "r.json", "--csv", tmp_path / "day.csv"]
    ran = replay(soundings, links=[link], options=options)
    assert ran.objects[0] == plain[0]
    assert -6 <= ran.objects[1]["snr_correction_db"] < -2
    assert ran.err.count("r.json") == 2
    assert "west" in ran.err
    _, row = csv.DictReader((tmp_path / "day.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["basis"], row["modem_mode"]) == ("sounding", ran.objects[1]["modem_mode"])
    assert replay(soundings, options=["--reports", tmp_path / "absent.json"]).status == 1


def test_each_minute_shows_the_advice_running_out(replay):
    ran = replay([at("10:00"), at("14:00")], options=["--json", "--each-minute"])
    assert [each["status"] for each in ran.objects] == ["ok", "stale", "ok"]


def test_the_summary_the_table_and_the_picture(replay, tmp_path):
    options = ["--csv", tmp_path / "day.csv", "--plot", tmp_path / "day.png"]
    ran = replay([at("10:00"), at("11:00"), at("12:00", fof2_mhz=2), at("13:00")], options=options)
    assert ran.err.splitlines()[-1].split()[:5] == ["east", "75", "%", "0.0", "14.28"]
    assert "not a measurement" in ran.err
    rows = csv.DictReader((tmp_path / "day.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["frequency_hz"] for row in rows] == ["6180000", "6180000", "", "6180000"]
    assert (tmp_path / "day.png").read_bytes().startswith(b"\x89PNG")


def test_nothing_usable_is_status_1(replay):
    assert replay([{"time": "2020-01-01T00:00:00Z"}]).status == 1
