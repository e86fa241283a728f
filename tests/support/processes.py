"""Real programs on free loopback ports, and waiting for them without fixed sleeps."""

import json
import os
import socket
import subprocess
import sys
import time
from signal import SIGKILL, SIGTERM

from tests.support.forked import Forked

SKYPICK = [sys.executable, "-m", "skypick_adapters"]
_PORTS_A_PROCESS = 280
_taken = 0


def free_port():
    """From under the ephemeral range, so that no outgoing connection takes it while a server restarts."""
    global _taken
    while True:
        _taken += 1
        port = 10_000 + (os.getpid() * _PORTS_A_PROCESS + _taken) % 20_000
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def wait_for(condition, what="the condition", timeout_s=60, pause_s=0.02):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what() if callable(what) else what}"
        time.sleep(pause_s)
    return value


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def skypick(*arguments, **options):
    """Run a command to its end."""
    return subprocess.run([*SKYPICK, *map(str, arguments)], capture_output=True, text=True, **options)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


class Process:
    """A program in the background, with its stdout and stderr in one file. It can be started again.

    In a test, skypick is forked, which is much quicker. A benchmark starts it whole, to measure its memory.
    """

    def __init__(self, command, log_path, env=None):
        self.command, self.log_path, self.env = [str(part) for part in command], log_path, env or {}
        self.popen = None

    def start(self):
        if self.command[: len(SKYPICK)] == SKYPICK and "PYTEST_CURRENT_TEST" in os.environ:
            self.popen = Forked(self.command[len(SKYPICK) :], self.log_path, os.environ | self.env)
            return self
        with self.log_path.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=os.environ | self.env
            )
        return self

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    @property
    def running(self):
        return self.popen is not None and self.popen.poll() is None

    def wait_for_log(self, text, count=1):
        wait_for(lambda: self.log.count(text) >= count, lambda: f"{text!r} in the log:\n{self.log[-3000:]}")

    def signal(self, number):
        self.popen.send_signal(number)

    def stop(self, number=SIGTERM):
        """Returns the exit status."""
        self.signal(number)
        return self.popen.wait(60)

    def kill(self):
        if self.running:
            self.stop(SIGKILL)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
