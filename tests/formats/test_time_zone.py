"""Sounders that log local time. Berlin's clocks changed on 29 March and 25 October 2026, at 01:00 UTC."""

import json

import pytest

from skypick.sounding import Refusal
from tests.formats.outcomes import NOON, read, refusal, sample, sounding, soundings
from tests.support.broker import Client
from tests.support.station import SOUNDING, DaemonThread, write_config

BERLIN = "Europe/Berlin"
LOCAL = "time,foF2,h0,Zm\n2026-03-15 13:00,5.7,300,200\n"
IN_UTC = "2026-03-15T12:00:00Z"


def table(*times):
    return "time,foF2\n" + "".join(f"{time},5.7\n" for time in times)


def clocks(text, zone=BERLIN):
    records = read(text, time_zone=zone)
    return [each.reason if isinstance(each, Refusal) else f"{each.time:%H:%M}" for each in records]


@pytest.mark.parametrize(
    "text",
    [
        LOCAL,
        LOCAL.replace("time", "Local time"),
        LOCAL.replace("13:00", "13:00 CET"),
        "Local time\n" + LOCAL,
        '{"time": "2026-03-15T13:00:00"}',
        "Time: 2026-03-15 13:00\n2 200\n3 220\n",
        table("46096.541666667"),
    ],
)
@pytest.mark.parametrize("zone", [BERLIN, "+01:00", "UTC+1"])
def test_the_option_gives_the_zone_of_a_time_that_states_none(text, zone):
    assert sounding(text, time_zone=zone).time == NOON


@pytest.mark.parametrize(
    "text",
    [
        table(IN_UTC),
        table("1773576000"),
        table("2026-03-15 12:00").replace("time", "time (UT)"),
        table("2026-03-15 08:00").replace("time", "time (America/New_York)"),
        "Time zone: America/New_York\n" + table("2026-03-15 08:00"),
        "# All times are America/New_York time\n" + table("2026-03-15 08:00"),
        '{"time": "2026-03-15 08:00", "tz": "America/New_York"}',
        *map(sample, ("simulated.sao", "simulated_sao.xml", "simulated_kc2g.json")),
        sample("simulated_giro.txt").replace("Z ", "  "),
    ],
    ids=lambda text: text[:40],
)
def test_a_zone_that_the_file_or_its_format_states_goes_first(text):
    assert soundings(text, time_zone=BERLIN)[0].time == NOON


def test_summer_time_is_followed_and_its_missing_hour_is_refused():
    text = table("2026-03-29 01:45", "2026-03-29 02:30", "2026-03-29 03:00")
    assert clocks(text) == ["00:45", "invalid", "01:00"]
    assert "there was no 2026-03-29 02:30 in Europe/Berlin" in read(text, time_zone=BERLIN)[1].detail
    assert clocks(text, "+01:00") == ["00:45", "01:30", "02:00"]


def test_the_repeated_hour_is_told_from_the_rows_before_it():
    walls = ["01:00", "01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    text = table(*(f"2026-10-25 {wall}" for wall in walls))
    assert clocks(text) == ["23:00", "23:30", "00:00", "00:30", "01:00", "01:30", "02:00"]


def test_a_lone_time_in_the_repeated_hour_needs_its_offset_or_its_abbreviation():
    assert "came twice in Europe/Berlin" in refusal('{"time": "2026-10-25 02:30"}', time_zone=BERLIN)
    for ending, clock in ((" CEST", "00:30"), (" CET", "01:30"), ("+01:00", "01:30")):
        assert clocks(table(f"2026-10-25 02:30{ending}")) == [clock]


def test_an_abbreviation_that_is_not_the_zones_is_refused():
    assert "was not on EST" in refusal(table("2026-03-15 13:00 EST"), time_zone=BERLIN)


@pytest.fixture
def local_file(tmp_path):
    (path := tmp_path / "local.csv").write_text(LOCAL)
    return path


@pytest.mark.parametrize("command", ["fit", "plan", "replay", "send"])
def test_a_command_takes_the_zone_from_the_option_or_else_the_config(cli, request, local_file, command):
    port = request.getfixturevalue("broker").port if command == "send" else 1
    for key, option in ((BERLIN, ()), ("Asia/Tokyo", ("--time-zone", BERLIN))):
        tables = {"mqtt": {"port": port}, "soundings": {"time_zone": key}}
        config = write_config(local_file.with_name("station.toml"), **tables)
        (answer,) = cli(command, local_file, "--config", config, "--json", *option).objects
        assert answer.get("sounding_time", answer.get("time")) == IN_UTC


def test_the_time_option_is_in_that_zone_too(cli, tmp_path):
    (path := tmp_path / "undated.json").write_text('{"foF2": 5.7, "hmF2": 300}')
    (answer,) = cli("fit", path, "--time", "2026-03-15T13:00", "--time-zone", BERLIN, "--json").objects
    assert answer["time"] == IN_UTC


@pytest.mark.parametrize("zone", ["CET", "Europe/Berlim", "+25"])
def test_a_zone_that_is_unknown_or_has_two_meanings_is_wrong_usage(cli, local_file, zone):
    ran = cli("fit", local_file, "--time-zone", zone)
    assert ran.status == 2
    assert "a place such as Europe/Berlin" in ran.err


def test_the_daemon_reads_messages_in_the_configs_zone(tmp_path, broker):
    with DaemonThread(tmp_path, broker.port, soundings={"time_zone": BERLIN}) as daemon:
        daemon.wait_ready()
        with Client(broker.port, "skypick/#") as client:
            client.publish(SOUNDING, json.dumps({"time": "2020-07-15 14:00", "foF2": 5.7, "hmF2": 300}))
            client.wait_for_json("skypick/link/east/recommendation", sounding_time="2020-07-15T12:00:00Z")
