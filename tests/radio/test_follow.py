"""The follower between a real broker and the real rigctld, with a tap on the line to the radio."""

import signal

import pytest

from skypick_adapters.radio import rigctld
from skypick_adapters.radio.rigctld import RigAddress
from tests.feeds.in_process import events, exit_status
from tests.radio.messages import TOPIC, advice, unusable
from tests.support.broker import Client
from tests.support.processes import SKYPICK, Process, free_port, json_lines, wait_for
from tests.support.rig import AT_START_HZ, DummyRig
from tests.support.station import write_config


def test_it_follows_the_advice_tuning_once_for_each_change(station):
    rig, tap = station.start(first=advice(6_180_000))
    rig.wait_for_frequency(6_180_000)
    station.publish(advice(6_180_000))
    tap.wait_for_checks()
    station.publish(advice(7_420_000))
    rig.wait_for_frequency(7_420_000)
    assert tap.tunings == [6_180_000, 7_420_000]


def test_advice_from_a_simulated_sounding_is_logged_as_a_warning(station, logs):
    rig, _ = station.start(first=advice(6_180_000, warnings=["the sounding is simulated"]))
    rig.wait_for_frequency(6_180_000)
    assert [(each["log_level"], each["simulated"]) for each in events(logs, "advice")] == [("warning", True)]


@pytest.mark.parametrize("receiver", [False, True])
def test_it_waits_for_ptt_and_then_takes_the_newest_advice(station, receiver):
    rig, tap = station.start(receiver=receiver)
    rig.set("T 1")
    station.publish(advice(6_180_000))
    station.logged("PTT is on; waiting")
    station.publish(advice(7_420_000))
    tap.wait_for_checks()
    assert tap.tunings == []
    rig.set("T 0")
    rig.wait_for_frequency(7_420_000)


@pytest.mark.parametrize("ending", ["expired", "no_path (above_muf)"])
def test_advice_that_ends_during_a_transmission_is_dropped(station, ending):
    rig, tap = station.start()
    rig.set("T 1")
    station.publish(advice())
    station.logged("PTT is on; waiting")
    station.publish(advice(valid_s=0.5) if ending == "expired" else unusable()[ending])
    station.logged("advice ignored", ending)
    rig.set("T 0")
    tap.wait_for_checks()
    assert tap.tunings == []


@pytest.mark.parametrize("change", ["ptt", "advice"])
def test_a_change_at_the_last_moment_counts(station, change):
    rig, tap = station.start()

    def at_the_second_look(command):
        if "get_ptt" in command and tap.count("get_ptt") == 2:
            if change == "ptt":
                rig.set("T 1")
            else:
                station.publish(unusable()["stale"])
                station.logged("advice ignored")
        return command

    tap.on_command = at_the_second_look
    station.publish(advice())
    wait_for(lambda: tap.count("get_ptt") >= 2)
    tap.wait_for_checks()
    assert tap.tunings == []


def test_unusable_messages_never_move_the_radio(station):
    rig, tap = station.start()
    for cause, message in unusable().items():
        station.publish(message)
        station.logged("advice ignored", cause)
        tap.wait_for_checks(2)
    assert (tap.tunings, rig.frequency_hz) == ([], AT_START_HZ)


def test_a_receiver_needs_no_ptt(station, tmp_path):
    rig, tap = station.start(DummyRig(tmp_path, ptt=False), receiver=True)
    tap.on_answer = lambda answer: answer.replace("PTT: 0\nRPRT 0", "RPRT -11")
    station.publish(advice())
    rig.wait_for_frequency(7_420_000)


def test_a_radio_that_rounds_to_its_step_is_left_in_peace(station, logs):
    _, tap = station.start()
    tap.on_command = lambda command: command.replace("7420000", "7420010")
    station.publish(advice())
    station.logged("retuned")
    tap.wait_for_checks()
    assert (tap.tunings, events(logs, "retuned")[0]["read_back_hz"]) == ([7_420_000], 7_420_010)


def test_a_radio_that_does_not_obey_is_reported_and_not_hammered(station, logs):
    _, tap = station.start()
    tap.on_command = lambda command: command.replace("7420000", "7000000")
    station.publish(advice())
    station.logged("radio failed", "reads back 7000000")
    station.logged("radio does not stay on the advice")
    tap.wait_for_checks()
    assert (len(tap.tunings), events(logs, "retuned")) == (5, [])


@pytest.mark.parametrize("offset_hz", [-1500, 1500])
def test_the_dial_is_the_advice_plus_the_offset(station, offset_hz):
    rig, tap = station.start(first=advice(7_420_000), offset_hz=offset_hz)
    station.logged("retuned")
    tap.wait_for_checks()
    assert tap.tunings == [rig.frequency_hz] == [7_420_000 + offset_hz]


def test_a_turned_dial_or_a_restarted_rigctld_is_put_back(station):
    rig, _ = station.start(first=advice())
    rig.wait_for_frequency(7_420_000)
    rig.set("F 14000000")
    rig.wait_for_frequency(7_420_000)
    rig.kill()
    station.logged("rigctld unreachable")
    rig.start().wait_for_frequency(7_420_000)


def test_a_frozen_rigctld_times_out_and_is_taken_up_again(station, monkeypatch):
    monkeypatch.setattr(rigctld, "TIMEOUT_S", 0.5)
    rig, _ = station.start()
    rig.signal(signal.SIGSTOP)
    station.publish(advice())
    station.logged("rigctld unreachable", "no answer")
    rig.signal(signal.SIGCONT)
    rig.wait_for_frequency(7_420_000)


@pytest.mark.parametrize(
    ("answer", "event"),
    [
        ("get_ptt:\nPTT: 3\nRPRT 0\n", "PTT is on; waiting"),
        ("get_ptt:\nPTT:\nRPRT 0\n", "PTT is unknown; not retuning"),
        ("get_ptt:\nPTT: 0\nRPRT -5\n", "PTT is unknown; not retuning"),
        ("get_freq:\nPTT: 0\nRPRT 0\n", "rigctld unreachable"),
        ("x" * 100_000, "rigctld unreachable"),
    ],
    ids=["by data", "no value", "failed", "out of step", "no line end"],
)
def test_an_odd_answer_is_not_taken_for_ptt_off(station, answer, event):
    _, tap = station.start()
    tap.on_answer = lambda true: answer if true.startswith("get_ptt") else true
    station.publish(advice())
    station.logged(event)
    assert tap.tunings == []


def test_it_subscribes_again_when_the_broker_comes_back(station, broker):
    rig, _ = station.start(first=advice(6_180_000))
    rig.wait_for_frequency(6_180_000)
    broker.kill()
    broker.start()
    station.publish(advice(7_420_000))
    rig.wait_for_frequency(7_420_000)


def test_a_dry_run_only_says_what_it_would_do(tmp_path, broker):
    config = write_config(tmp_path / "follow.toml", mqtt={"port": broker.port})
    with Client(broker.port) as client, DummyRig(tmp_path) as rig:
        client.publish(TOPIC, advice(), retain=True)
        options = ["--config", config, "--link", "east", "--rigctld", rig.address]
        with Process(
            [*SKYPICK, "follow", *options, "--dry-run", "--offset-hz", "-1500"], tmp_path / "follow.log"
        ) as process:
            process.wait_for_log("would retune")
            assert process.stop(signal.SIGINT) == 0
        assert rig.frequency_hz == AT_START_HZ
    said = json_lines(process.log)[-1]
    assert (said["link"], said["frequency_hz"]) == ("east", 7_418_500)


@pytest.mark.parametrize(
    ("link", "address", "cause"),
    [
        ("west", "127.0.0.1:1", "no link 'west'"),
        ("east", "127.0.0.1", "HOST:PORT"),
        ("east", "127.0.0.1:65536", "HOST:PORT"),
    ],
)
def test_wrong_usage(tmp_path, capsys, link, address, cause):
    config = write_config(tmp_path / "follow.toml", mqtt={"port": free_port()})
    assert exit_status("follow", "--config", config, "--link", link, "--rigctld", address) == 2
    assert cause in capsys.readouterr().err


def test_an_ipv6_address_goes_in_brackets():
    assert RigAddress.parse("[::1]:4532") == ("::1", 4532)
