import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest

from skypick.messages import Recommendation
from skypick_adapters.cli.display import advice_table
from tests.support.broker import Client
from tests.support.processes import free_port
from tests.support.station import EAST, PAPER_LINK, ago, write_config

COMMANDS = ("run", "demo", "plan", "fit", "replay", "send", "status", "schedule", "follow", "check", "init")


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_listed_and_has_help(cli, command):
    assert f"\n  {command} " in cli("--help").out
    assert cli(command, "--help").out.startswith(f"Usage: skypick {command}")


def test_help_imports_no_numerics():
    command = [sys.executable, "-X", "importtime", "-m", "skypick_adapters", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported
    assert not any(heavy in imported for heavy in ("numpy", "scipy", "pydantic"))


@pytest.mark.parametrize(("redirection", "status"), [(">/dev/full", 1), (">&-", 0)])
def test_output_that_goes_nowhere_gives_no_traceback(redirection, status):
    command = ["sh", "-c", f'"$0" -m skypick_adapters --version {redirection}', sys.executable]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr.count("\n")) == (status, status)


def test_init_writes_a_config_that_passes_and_replaces_nothing(cli, tmp_path):
    path = tmp_path / "new.toml"
    assert cli("init", path).status == 0
    assert [each["link"] for each in cli("check", "--config", path, "--json").objects] == ["east"]
    path.write_text("mine")
    assert (cli("init", path).status, path.read_text()) == (2, "mine")


def test_skypick_toml_is_the_default_config(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "skypick init" in cli("check").err
    cli("init")
    assert cli("check").out.startswith("skypick.toml: ok")


def test_check_names_each_links_mode_and_warns(cli, tmp_path):
    radio = {"radio": {"power_w": 100}}
    links = [
        PAPER_LINK | {"switch_gain": 5},
        PAPER_LINK | radio | {"name": "b", "modem": "codec2", "reliability": 0.9},
        PAPER_LINK | radio | {"name": "c", "ray_isolation": True, "exclude_mhz": [[1, 30]]},
    ]
    config = write_config(tmp_path / "c.toml", links)
    assert [each["mode"] for each in cli("check", "-c", config, "--json").objects] == [
        "paper",
        "all_rays",
        "paper",
    ]
    ran = cli("check", "-c", config)
    assert ran.status == 0
    assert "all-rays mode; 100 W; reliability 0.9; modem codec2" in ran.out
    assert "500 %" in ran.err
    assert "link c: exclude_mhz covers every candidate" in ran.err


def test_check_says_that_a_modem_needs_a_radio_table(cli, tmp_path):
    ran = cli("check", "-c", write_config(tmp_path / "c.toml", [PAPER_LINK | {"modem": "codec2"}]))
    assert ran.status == 2
    assert "a modem needs a [links.radio] table" in ran.err


def test_the_status_table_dates_an_old_sounding_and_names_modem_and_basis():
    now = datetime(2026, 3, 15, 0, 10, tzinfo=UTC)
    plain = Recommendation(link="a", status="ok", distance_km=1, sounding_time=now, basis="sounding")
    heads, row = advice_table([plain], now)
    assert row.endswith("  00:10Z")
    assert not {"modem", "basis"} & set(heads.split())
    changes = {"sounding_time": now - timedelta(hours=2), "basis": "forecast", "modem_mode": "datac1"}
    changes |= {"bit_rate_bps": 27, "modem_bit_rate_bps": 980}
    row = advice_table([plain.model_copy(update=changes)], now)[1]
    assert row.endswith("2026-03-14 22:10Z")
    assert {"980", "datac1", "forecast"} <= set(row.split())


@pytest.mark.parametrize("command", ["check", "run", "status"])
def test_a_bad_config_is_status_2(cli, tmp_path, command):
    ran = cli(command, "--config", write_config(tmp_path / "c.toml", http={"prot": 1}))
    assert ran.status == 2
    assert "did you mean 'port'" in ran.err


def test_status_without_a_broker_names_it(cli, tmp_path):
    port = free_port()
    ran = cli("status", "--config", write_config(tmp_path / "c.toml", mqtt={"port": port}))
    assert ran.status == 1
    assert f"127.0.0.1:{port}" in ran.err


def test_status_does_not_show_the_expired_advice_of_a_dead_daemon_as_ok(cli, tmp_path, broker):
    config = write_config(tmp_path / "c.toml", mqtt={"port": broker.port})
    assert "no daemon" in cli("status", "--config", config).err
    with Client(broker.port) as client:
        advice = {"link": "east", "status": "ok", "distance_km": 1, "valid_until": ago(1)}
        client.publish(EAST, advice, retain=True)
        client.publish("skypick/status", "offline", retain=True)
    ran = cli("status", "--config", config, "--json")
    assert (ran.status, ran.objects[0]["status"]) == (1, "stale")
    with Client(broker.port) as client:
        client.publish(EAST, advice | {"valid_until": ago(60)}, retain=True)
        client.publish("skypick/status", "online", retain=True)
    assert "the daemon is gone" in cli("status", "--config", config).err
