"""`skypick schedule`, from files, from the running daemon and from the maps alone."""

import json
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from skypick.schedule.plan import read_plans
from skypick.simulation import simulate_sounding
from tests.support.broker import Client
from tests.support.processes import free_port
from tests.support.station import (
    EAST,
    PAPER_LINK,
    RADIO_LINK,
    SOUNDING,
    Daemon,
    placed_sounding,
    write_config,
)

START = datetime(2026, 3, 15, 18, tzinfo=UTC)


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path / "station.toml", [RADIO_LINK], http={"port": free_port()})


@pytest.fixture
def day(tmp_path):
    rng = np.random.default_rng(0)
    soundings = [simulate_sounding(START - timedelta(hours=ago), rng) for ago in range(24, -1, -1)]
    (path := tmp_path / "day.jsonl").write_text("\n".join(each.model_dump_json() for each in soundings))
    return path


def test_a_days_soundings_give_few_changes_that_follow_the_sun_and_a_short_plan(cli, config, day, tmp_path):
    plan, picture = tmp_path / "plan.txt", tmp_path / "day.png"
    (made,) = cli("schedule", day, "--config", config, "--json", "--out", plan, "--plot", picture).objects
    slots = made["slots"]
    assert (made["basis"], made["stations"]) == ("forecast", ["SIM"])
    assert (slots[0]["start"], slots[-1]["until"]) == ("2026-03-15T18:00:00Z", "2026-03-16T18:00:00Z")
    assert all(one["until"] == other["start"] for one, other in pairwise(slots))
    assert 2 <= len(slots) <= 8
    assert plan.stat().st_size <= 300
    assert picture.read_bytes().startswith(b"\x89PNG")

    (read,) = read_plans(plan.read_text())
    assert [each.frequency_hz for each in read.changes] == [each["frequency_hz"] for each in slots]
    night, noon = (read.change_at(START + timedelta(hours=later)).frequency_hz for later in (8, 18))
    assert night < noon
    assert night < 3.6e6 * 1.6  # the simulated night's foF2, times the most that 830 km adds to it


def test_the_table_and_the_options(cli, config, day):
    ran = cli("schedule", day, "--config", config, "--start", "06:00", "--max-changes", 1)
    assert "24 hours from 2026-03-16 06:00 UTC" in ran.out
    assert sum(line.lstrip()[:2].isdigit() and "none" not in line for line in ran.out.splitlines()) <= 2
    assert cli("schedule", day, "--config", config, "--start", "tomorrow").status == 2


def test_out_replaces_only_a_plan(cli, config, day):
    before = day.read_text()
    ran = cli("schedule", day, "--config", config, "--out", day)
    assert (ran.status, day.read_text()) == (2, before)


def test_with_no_daemon_it_says_that_it_goes_by_the_maps(cli, config, tmp_path):
    ran = cli("schedule", "--config", config, "--json")
    assert ran.objects[0]["basis"] == "climatology"
    assert "no daemon answers" in ran.err
    unplaced = write_config(tmp_path / "unplaced.toml", [PAPER_LINK], http={"port": free_port()})
    ran = cli("schedule", "--config", unplaced)
    assert (ran.status, "no schedule for 'east'" in ran.err) == (1, True)


def test_the_running_daemon_gives_one_from_its_soundings(cli, broker, tmp_path):
    with (
        Daemon(tmp_path / "daemon", broker.port, links=[RADIO_LINK]) as daemon,
        Client(broker.port, EAST) as client,
    ):
        daemon.wait_ready()
        client.publish(SOUNDING, placed_sounding())
        client.wait_for_json(EAST, status="ok")
        ran = cli("schedule", "--config", daemon.config, "--json")
        assert daemon.get("/schedule.json?link=west")[0] == 422
    assert json.loads(ran.out)["stations"] == ["MO155"]


def test_a_modem_that_cannot_work_is_warned_of(cli, day, tmp_path):
    deaf = [{"name": "deaf", "bit_rate_bps": 9600, "snr_db": 95, "max_delay_ms": 1}]
    link = RADIO_LINK | {"modem": deaf, "radio": RADIO_LINK["radio"] | {"min_snr_db": 10}}
    assert (
        "no mode of the modem" in cli("schedule", day, "--config", write_config(tmp_path / "c", [link])).out
    )
