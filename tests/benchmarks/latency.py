"""From publishing a trace to the last of ten recommendations, against a bare echo through the same broker."""

import asyncio
import json
import queue
import socket
import statistics
import sys
import time

import aiomqtt

from tests.benchmarks import workloads
from tests.support.broker import Broker, Client
from tests.support.processes import Process
from tests.support.station import SOUNDING, Daemon, ago

LINKS, CANDIDATES, ROUNDS, WARM_UP = 10, 100, 200, 10
PAUSES_S = {"back to back": 0, "50 ms apart": 0.05}


async def echo(port):
    nodelay = [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]
    async with aiomqtt.Client("127.0.0.1", port, socket_options=nodelay) as client:
        await client.subscribe("ping", qos=1)
        print("ready", flush=True)
        async for message in client.messages:
            await client.publish("pong", message.payload, qos=1)


def measure(folder):
    soundings, source = workloads.traces(ROUNDS)
    print(f"Latency, on {source}")
    compare(folder, "at the sounder", workloads.links(LINKS, CANDIDATES), soundings)
    compare(folder, "with ends", workloads.placed_links(LINKS, CANDIDATES, soundings[0]), soundings)


def compare(folder, kind, links, soundings):
    (folder := folder / kind).mkdir()
    with (
        Broker(folder) as broker,
        Daemon(folder / "latency", broker.port, links=links) as daemon,
        Process([sys.executable, "-m", __name__, broker.port], folder / "echo.log") as echoer,
    ):
        workloads.feed_a_week(daemon.wait_ready(), broker.port, soundings)
        echoer.wait_for_log("ready")
        with Client(broker.port, "pong", "skypick/link/+/recommendation") as client:
            heard = queue.SimpleQueue()
            client.paho.on_message = lambda c, u, message: message.retain or heard.put(time.perf_counter())

            def median_s(topic, answers, pause_s):
                times = []
                for sounding in soundings:
                    payload = json.dumps(workloads.as_fields(sounding) | {"time": ago()})
                    time.sleep(pause_s)
                    start = time.perf_counter()
                    client.paho.publish(topic, payload, qos=1)
                    times.append(max(heard.get(timeout=30) for _ in range(answers)) - start)
                return statistics.median(times[WARM_UP:])

            for pace, pause_s in PAUSES_S.items():
                bare_s, own_s = median_s("ping", 1, pause_s), median_s(SOUNDING, LINKS, pause_s)
                print(f"Ten links' advice: {own_s * 1e3:.2f} ms; a bare echo {bare_s * 1e3:.2f} ms")
                workloads.report(f"Links {kind}, {pace}: times a bare echo", own_s / bare_s, 40)


if __name__ == "__main__":
    asyncio.run(echo(int(sys.argv[1])))
