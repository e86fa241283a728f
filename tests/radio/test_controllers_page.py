"""The examples of docs/controllers.md, taken from the page and run. Only the port is changed."""

import json
import re
import shlex
import sys
from pathlib import Path

from skypick.report import Report
from tests.radio.messages import TOPIC, advice, unusable
from tests.support.broker import Client
from tests.support.needs import program
from tests.support.processes import Process
from tests.support.station import Daemon, sounding

PAGE = Path(__file__).parents[2] / "docs" / "controllers.md"


def example(opening, port):
    (block,) = re.findall(rf"```\w+\n({opening}.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert block.count("1883") == 1
    return block.replace("1883", str(port))


def test_both_examples_hear_the_daemon_and_the_consumer_keeps_the_rules(tmp_path, broker):
    name, *arguments = shlex.split(example("mosquitto_sub", broker.port))
    link = {"name": "east", "distance_km": 3000, "frequencies_mhz": [8.66]}
    with Client(broker.port, TOPIC) as client:
        client.publish("skypick/sounding/A", sounding(), retain=True)
        with Daemon(tmp_path, broker.port, links=[link]):
            client.wait_for_json(TOPIC, status="ok")
        with Process([program(name), *arguments], tmp_path / "sub.log") as subscriber:
            subscriber.wait_for_log("\n")
        assert json.loads(subscriber.log)["frequency_hz"] == 8_660_000

        refused = [message for cause, message in unusable().items() if cause != "schema"]
        with Process(
            [sys.executable, "-c", example("import json[^`]*loop_forever", broker.port)], tmp_path / "py.log"
        ) as consumer:
            consumer.wait_for_log("\n")
            for message in (*refused, advice(7_420_000)):
                client.publish(TOPIC, message)
            consumer.wait_for_log("\n", len(refused) + 2)
    expected = ["tune to 8660000 Hz", *["no advice"] * len(refused), "tune to 7420000 Hz"]
    assert consumer.log.splitlines() == expected


def test_the_example_of_a_report_is_one_that_the_daemon_reads(broker):
    topic = "skypick/report/east"
    with Client(broker.port, topic) as client:
        exec(example("import json[^`]*def report", broker.port), {})
        report = Report.model_validate(client.wait_for_json(topic) | {"link": "east"})
    assert (report.frequency_hz, report.snr_db) == (7_420_000, 14.5)
