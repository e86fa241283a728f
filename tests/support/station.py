"""Configs, soundings and a real daemon process."""

import asyncio
import json
import subprocess
import threading
import urllib.error
import urllib.request
from datetime import UTC, datetime, timedelta
from signal import SIGHUP

from structlog.testing import capture_logs

from skypick.settings import Settings
from skypick_adapters.live import daemon as live
from skypick_adapters.live.clock import system_clock
from tests.support.needs import program
from tests.support.processes import SKYPICK, Process, free_port, wait_for

SOUNDING = "skypick/sounding/MO155"
EAST, FREQUENCY = "skypick/link/east/recommendation", "skypick/link/east/frequency"
OUTLOOK, REPORT = "skypick/link/east/outlook", "skypick/report/east"
PAPER_LAYER = {"fof2_mhz": 5.7, "h0_km": 300, "zm_km": 200}
PAPER_LINK = {"name": "east", "distance_km": 3000, "frequencies_mhz": [6.18, 7.42, 8.66, 9.89, 11.13, 12.3]}
RADIO_LINK = {
    "name": "east",
    "tx": [48, 5],
    "rx": [52, 15],
    "bands": [{"from_mhz": 2, "to_mhz": 20, "step_khz": 500}],
    "radio": {"power_w": 10_000, "noise": "quiet_rural"},
}


def ago(seconds=0):
    return (datetime.now(UTC) - timedelta(seconds=seconds)).isoformat().replace("+00:00", "Z")


def sounding(age_s=0, **fields):
    """The paper's layer, unless the fields say otherwise."""
    return {"time": ago(age_s), **PAPER_LAYER, **fields}


def placed_sounding(age_s=0, fof2_mhz=7):
    """Under the middle of `RADIO_LINK`. It opens that link at any hour of any day."""
    return sounding(age_s, fof2_mhz=fof2_mhz, h0_km=220, zm_km=90, latitude_deg=50, longitude_deg=10)


def sound_briefly(client, make=sounding, life_s=3600):
    """Sends soundings with 1.5 s left to live until one gives advice, however busy the machine."""

    def fresh():
        client.publish(SOUNDING, make(life_s - 1.5))
        advice = map(json.loads, client.payloads(EAST))
        return next((each for each in advice if (each["status"], each["basis"]) == ("ok", "sounding")), None)

    return wait_for(fresh, "fresh advice", pause_s=0.3)


def saved_state(daemon):
    path = daemon.state_dir / "state.json"
    return json.loads(path.read_text()) if path.exists() else {"soundings": [], "links": {}}


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str)


def write_config(path, links=(PAPER_LINK,), **tables):
    lines = [f"{name} = {_toml(value)}" for name, value in {**tables, "links": links}.items()]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


class _Served:
    """What a daemon answers on its `http_port`."""

    def get(self, route):
        """The status and the body; 0 if nothing listens."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://127.0.0.1:{self.http_port}{route}", timeout=60) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()
        except OSError:
            return 0, ""

    def wait_ready(self):
        wait_for(lambda: not self.running or self.get("/readyz")[0] == 200, lambda: f"/readyz:\n{self.log}")
        assert self.running, self.log
        return self

    def metrics(self):
        """By series, as written: `name{label="value"}`."""
        lines = (line.rpartition(" ") for line in self.get("/metrics")[1].splitlines() if line[:1] != "#")
        return {series: float(value) for series, _, value in lines}

    def check_metrics(self):
        lint = [program("promtool"), "check", "metrics"]
        checked = subprocess.run(lint, input=self.get("/metrics")[1], text=True, capture_output=True)
        assert checked.returncode == 0, checked.stderr


class Daemon(Process, _Served):
    """`skypick run` on the broker at `port`. The keywords are tables of its config."""

    def __init__(self, folder, port, env=None, **tables):
        folder.mkdir(exist_ok=True)
        self.http_port, self.config, self.state_dir = free_port(), folder / "station.toml", folder / "state"
        self._base = {
            "mqtt": {"port": port},
            "http": {"port": self.http_port},
            "state": {"dir": self.state_dir},
        }
        self.configure(**tables)
        super().__init__([*SKYPICK, "run", "--config", self.config], folder / "daemon.log", env)

    def configure(self, **tables):
        write_config(
            self.config, **tables | {name: own | tables.get(name, {}) for name, own in self._base.items()}
        )

    def reload(self):
        self.signal(SIGHUP)


class DaemonThread(_Served):
    """In this process, for tests that set its clock or patch it. One at a time: it takes over the log."""

    def __init__(self, folder, port, clock=system_clock, links=(PAPER_LINK,), **tables):
        self.http_port, self.state_dir = free_port(), folder / "state"
        base = {"mqtt": {"port": port}, "http": {"port": self.http_port}, "state": {"dir": self.state_dir}}
        tables |= {name: own | tables.get(name, {}) for name, own in base.items()}
        self._settings, self._clock = Settings(links=links, **tables), clock

    def __enter__(self):
        self._capture = capture_logs()
        self.events = self._capture.__enter__()
        self.daemon, self.loop = live.Daemon(self._settings, clock=self._clock), asyncio.new_event_loop()
        self._thread = threading.Thread(target=self.loop.run_until_complete, args=[self.daemon.run()])
        self._thread.start()
        return self

    def __exit__(self, *_):
        if self.running:
            self.loop.call_soon_threadsafe(self.daemon.stop)
            self._thread.join()
            self.loop.close()
        self._capture.__exit__(None, None, None)

    @property
    def running(self):
        return self._thread.is_alive()

    @property
    def log(self):
        return "\n".join(json.dumps(each, default=str, ensure_ascii=False) for each in list(self.events))

    wait_for_log = Process.wait_for_log
