import logging
import sys

import structlog

from skypick_adapters.live.logs import configure_logging
from skypick_adapters.system.allowance import Allowance
from tests.support.processes import json_lines


def test_a_flood_is_cut_short_and_hides_nothing_else(capsys):
    configure_logging()
    for _ in range(1000):
        structlog.get_logger().warning("sounding rejected", reason="invalid")
    structlog.get_logger().warning("sounding rejected", reason="future")
    logging.getLogger("asyncio").error("from a library")
    lines = json_lines(capsys.readouterr().err)
    assert 10 < len(lines) < 50
    assert [line["reason"] for line in lines[-2:]] == ["future", "asyncio"]


def test_a_terminal_gets_one_readable_line_and_no_local_variables(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    configure_logging()
    structlog.get_logger().info("heard", topic="a\nforged line\x1b[2J")
    line = capsys.readouterr().err
    assert (line.count("\n"), "\x1b[2J" in line, line.startswith("{")) == (1, False, False)

    password = "".join(["s3", "cr3t"])
    try:
        raise ValueError(len(password))
    except ValueError:
        structlog.get_logger().exception("failed")
    trace = capsys.readouterr().err
    assert "ValueError: 6" in trace
    assert password not in trace


def test_an_allowance_gives_a_burst_and_then_one_at_a_time():
    now = [0.0]
    allowance = Allowance(3, 10, lambda: now[0])
    assert [allowance.take() for _ in range(4)] == [True, True, True, False]
    assert allowance.wait_s == 10
    now[0] = 10
    assert [allowance.take() for _ in range(2)] == [True, False]
    now[0] = 1000
    assert sum(allowance.take() for _ in range(9)) == 3
