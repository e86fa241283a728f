"""Memory, idle processor time and start-up, of a small daemon and of one at the limit."""

import html
import re
import statistics
import subprocess
import sys
import time

from tests.benchmarks import workloads
from tests.support.broker import Broker, Client
from tests.support.processes import SKYPICK
from tests.support.station import SOUNDING, Daemon, ago

IDLE_S = 65  # spans one pass for the sun


def look_at_the_page(daemon):
    pictures = re.findall(r'src="\.(/plot[^"]*)', daemon.get("/")[1])
    assert {daemon.get(html.unescape(route))[0] for route in ("/status.json", *pictures)} == {200}
    assert pictures


def feed(daemon, port, count, last_link, watched=False):
    with Client(port, f"skypick/link/{last_link}/recommendation") as client:
        for sounding in workloads.simulated(count):
            fields = workloads.as_fields(sounding) | {"time": ago()}
            client.publish(SOUNDING, fields)
            client.wait_for_json(f"skypick/link/{last_link}/recommendation", sounding_time=fields["time"])
            assert daemon.get("/metrics")[0] == 200
            if watched:
                look_at_the_page(daemon)


def small(folder):
    day = workloads.simulated(96)
    links = workloads.placed_links(10, 100, day[0])
    with Broker(folder) as broker, Daemon(folder / "small", broker.port, links=links) as daemon:
        workloads.feed_a_week(daemon.wait_ready(), broker.port, day)
        feed(daemon, broker.port, 50, "link9")
        before_s = workloads.cpu_s(daemon.popen.pid)
        time.sleep(IDLE_S)
        idle = (workloads.cpu_s(daemon.popen.pid) - before_s) / IDLE_S
        workloads.report("Ten links: resident MiB", workloads.memory_mib(daemon.popen.pid), 160, ".0f")
        workloads.report("Ten links: idle, % of a core", 100 * idle, 0.5, ".2f")
        feed(daemon, broker.port, 50, "link9", watched=True)
        peak_mib = workloads.memory_mib(daemon.popen.pid, "VmHWM")
        workloads.report("Ten links: peak MiB with the status page open", peak_mib, 160, ".0f")


def at_the_limit(folder, links, candidates):
    tables = {"links": workloads.links(links, candidates)}
    with Broker(folder) as broker, Daemon(folder / f"limit{links}", broker.port, **tables) as daemon:
        feed(daemon.wait_ready(), broker.port, 3, f"link{links - 1}")
        what, metrics = f"{links:,} links of {candidates:,} candidates", daemon.metrics()
        print(f"{what}: {metrics['skypick_processing_seconds_sum'] / 3:.1f} s a sounding")
        workloads.report(f"{what}: peak MiB", workloads.memory_mib(daemon.popen.pid, "VmHWM"), 1024, ".0f")
        workloads.report(f"{what}: reconnections", metrics["skypick_mqtt_connects_total"] - 1, 0, ".0f")


def start_up():
    def seconds(command):
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start

    pairs = [
        (seconds([*SKYPICK, "--help"]), seconds([sys.executable, "-c", "import scipy.optimize"]))
        for _ in range(11)
    ]
    own_s, scipy_s = map(statistics.median, zip(*pairs, strict=True))
    print(f"skypick --help: {own_s * 1e3:.0f} ms; importing scipy.optimize {scipy_s * 1e3:.0f} ms")
    workloads.report("--help, as a share of importing scipy.optimize", own_s / scipy_s, 0.333, ".2f")


def measure(folder):
    start_up()
    small(folder)
    at_the_limit(folder, 10_000, 1000)
    at_the_limit(folder, 1000, 10_000)
