"""`skypick send FILE...`, through a real broker."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

from skypick import limits
from skypick.sounding import Sounding
from skypick_adapters.formats import read_bytes, read_file
from tests.feeds.in_process import exit_status
from tests.support.broker import Broker, Client, retained
from tests.support.processes import free_port, json_lines
from tests.support.station import PAPER_LAYER, ago, sounding, write_config

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"
TOPIC = "skypick/sounding/A"


@pytest.fixture
def send(tmp_path, broker):
    """Each list of records becomes a file. Returns the exit status and the messages that were heard."""
    config = write_config(tmp_path / "send.toml", links=(), mqtt={"port": broker.port})

    def run(*parts):
        arguments = list(parts)
        for index, part in enumerate(parts):
            if isinstance(part, list):
                arguments[index] = tmp_path / f"file{index}.jsonl"
                lines = [each if isinstance(each, str) else json.dumps(each) for each in part]
                arguments[index].write_text("\n".join(lines))
        with Client(broker.port, "#") as client:
            status = exit_status("send", "--config", config, *arguments)
            client.publish("end", "end")
            client.wait_for_payload("end", b"end")
        return status, [message for message in client.messages[:-1] if not message.retain]

    return run


def of_a(age_s, fof2_mhz):
    return sounding(age_s, station="A", fof2_mhz=fof2_mhz)


def values(messages, field="fof2_mhz"):
    return [json.loads(message.payload).get(field) for message in messages]


def test_files_in_any_order_go_out_oldest_first_and_the_newest_is_retained(send, broker, capsys):
    status, heard = send([of_a(10, 7), of_a(30, 5)], [of_a(20, 6), sounding(99, station="B")], "--json")
    assert status == 0
    assert [(m.topic[-1], m.qos) for m in heard] == [("B", 1), ("A", 1), ("A", 1), ("A", 1)]
    assert values(heard) == [5.7, 5, 6, 7]
    assert retained(broker.port) == {"skypick/sounding/B": heard[0].payload, TOPIC: heard[3].payload}
    printed = json_lines(capsys.readouterr().out)
    assert [line["retained"] for line in printed] == [True, False, False, True]
    assert printed[3] == {"station": "A", "time": values(heard, "time")[3], "topic": TOPIC, "retained": True}


@pytest.mark.parametrize("name", sorted(path.name for path in SAMPLES.glob("simulated*")))
def test_the_daemon_reads_from_the_message_what_it_would_read_from_the_file(send, name):
    status, heard = send(SAMPLES / name)
    in_file = [record for record in read_file(SAMPLES / name) if isinstance(record, Sounding)]
    assert status == 0
    assert [next(read_bytes(m.payload)) for m in heard] == sorted(in_file, key=lambda record: record.time)


def test_a_real_day_survives_the_trip(send, soundings):
    path = soundings / "sao" / "JI91J_20240511(132).SAO"
    status, heard = send(path)
    assert status == 0
    assert [next(read_bytes(m.payload)) for m in heard] == [
        record for record in read_file(path) if isinstance(record, Sounding)
    ]


def test_records_without_a_trace_share_one_line(send, capsys):
    assert send([of_a(99, 6), *({"station": "A", "time": ago(age_s)} for age_s in range(30))])[0] == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("A: 30 records from ")


def test_a_record_without_a_layer_or_from_the_future_does_not_hide_the_last_good_one(send, broker, capsys):
    status, heard = send([of_a(20, 6), {"station": "A", "time": ago(10)}, of_a(-9000, 8)])
    assert (status, values(heard)) == (0, [6, None, 8])
    assert retained(broker.port) == {TOPIC: heard[0].payload}
    assert capsys.readouterr().err.count("not retained") == 2


def test_a_giro_export_of_fof2_alone_is_sent_and_retained_for_the_daemons_maps(send, broker):
    head = ["# Location: GEO 55.5N 37.3E, URSI-Code A NOWHERE", "#Time CS foF2 QD"]
    status, heard = send([*head, f"{ago(20)} 90 5.700 //", f"{ago(10)} 90 5.850 //", ""])
    assert (status, values(heard), values(heard, "latitude_deg")) == (0, [5.7, 5.85], [55.5, 55.5])
    assert retained(broker.port) == {TOPIC: heard[1].payload}


def test_a_damaged_record_costs_only_itself(send, capsys):
    status, heard = send([of_a(30, 5), '{"time": oops}', of_a(20, -1), of_a(10, 7)], "no-such-file")
    assert (status, values(heard)) == (0, [5, 7])
    broken, negative, absent = capsys.readouterr().err.splitlines()
    assert "line 2" in broken
    assert "fof2_mhz" in negative
    assert "no-such-file: cannot be read" in absent


@pytest.mark.parametrize(
    ("record", "cause"), [("{", "nothing was sent"), ({"time": "2026-03-15T12:00:00Z"}, "gives a layer")]
)
def test_nothing_usable_is_a_failure(send, broker, capsys, record, cause):
    assert send([record])[0] == 1
    assert cause in capsys.readouterr().err
    assert retained(broker.port) == {}


def test_now_keeps_the_order_and_makes_each_stations_newest_now(send):
    twin = of_a(9e6, 6)
    records = [of_a(-9e6, 8), twin, twin | {"fof2_mhz": 7}, of_a(9e7, 5), sounding(9e8, station="B")]
    before = datetime.now(UTC)
    status, heard = send(records, "--now")
    of_b, *times = map(datetime.fromisoformat, values(heard, "time"))
    assert (status, values(heard)) == (0, [5.7, 5, 6, 7, 8])
    assert times == sorted(set(times))
    assert before <= of_b == times[-1] <= datetime.now(UTC)
    assert (times[-1] - times[0]).total_seconds() < 1


def test_now_dates_a_record_that_has_no_time(send):
    assert send([PAPER_LAYER])[0] == 1
    assert values(send([PAPER_LAYER], "--now")[1]) == [5.7]


def test_station_names_only_records_that_have_none(send, capsys):
    _, heard = send([of_a(20, 6), sounding(10)], "--station", "Троицк")
    assert [message.topic for message in heard] == [TOPIC, "skypick/sounding/Троицк"]
    assert "kept: A" in capsys.readouterr().err


def test_the_readers_options_reach_the_reader(send):
    table = ["date;foF2;h0;Zm", "03/04/2020 12:00;5700;300;200", ""]
    assert send(table)[0] == 1
    _, heard = send(table, "--date-order", "dmy", "--frequency-unit", "khz")
    assert (values(heard), values(heard, "time")) == ([5.7], ["2020-04-03T12:00:00Z"])


def test_a_message_over_the_limit_is_not_published(send, monkeypatch, capsys):
    monkeypatch.setattr(limits, "MESSAGE_BYTES", 200)
    long = of_a(10, 7) | {"trace": {"frequency_mhz": [3] * 50, "virtual_height_km": [300] * 50}}
    assert values(send([of_a(20, 6), long])[1]) == [6]
    assert "a message may take at most" in capsys.readouterr().err


def test_an_unreachable_or_refusing_broker_is_named(tmp_path, capsys):
    with Broker(tmp_path, "allow_anonymous false") as closed:
        for port, cause in ((free_port(), "refused"), (closed.port, "not authorized")):
            config = write_config(tmp_path / "send.toml", mqtt={"port": port})
            assert exit_status("send", SAMPLES / "simulated.json", "--config", config) == 1
            error = capsys.readouterr().err
            assert f"127.0.0.1:{port}" in error
            assert cause in error


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "give one of"),
        ("a --watch b", "give one of"),
        ("a --interval 60", "--interval"),
        ("a --station A --station B", "repeated"),
        ("a --station A/B", "'/'"),
        ("a --config absent.toml", "cannot be read"),
        ("a --config login.toml", "password_file"),
        ("--watch send.toml", "is a file"),
        ("--poll http://127.0.0.1:1/ --now", "--now"),
        ("--poll http://127.0.0.1:1/ --interval nan", "--interval"),
        ("--poll http://127.0.0.1:1/ --interval 0", "--interval"),
        ("--poll stations.json?key=hunter2", "http://"),
        ("--poll http://127.0.0.1:hunter2/", "http://"),
    ],
)
def test_wrong_usage(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    mqtt = {"port": free_port()}
    write_config(tmp_path / "send.toml", mqtt=mqtt, state={"dir": "state"})
    write_config(tmp_path / "login.toml", mqtt=mqtt | {"username": "u", "password_file": "absent"})
    assert exit_status("send", "--config", "send.toml", *arguments.split()) == 2
    error = capsys.readouterr().err
    assert cause in error
    assert "hunter2" not in error
