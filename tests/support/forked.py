"""skypick in a real process, forked from one that has done the imports. That saves two seconds a start."""

import atexit
import multiprocessing
import os
import subprocess

from skypick_adapters.cli import main

_CONTEXT = multiprocessing.get_context("forkserver")
_COMMANDS = [f"skypick_adapters.cli.{name}" for name in ("run", "send", "follow", "demo")]
_CONTEXT.set_forkserver_preload(["pytest", *_COMMANDS, __name__])


def _run(arguments, log_path, env):
    with log_path.open("ab") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    os.environ.clear()
    os.environ.update(env)
    try:
        main(arguments)
    finally:
        atexit._run_exitfuncs()  # multiprocessing would skip them, and lose the log's last lines


class Forked:
    """Stands in for the `subprocess.Popen` of a skypick command."""

    def __init__(self, arguments, log_path, env):
        log_path.touch()
        self._process = _CONTEXT.Process(target=_run, args=(arguments, log_path, env))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("skypick", timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)
