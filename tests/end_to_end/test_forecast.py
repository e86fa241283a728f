"""The real daemon with its monthly maps: outlooks, schedules, and advice without a sounder."""

import json
import os
from datetime import datetime, timedelta
from pathlib import Path

from tests.support.broker import retained
from tests.support.processes import wait_for
from tests.support.station import (
    EAST,
    FREQUENCY,
    OUTLOOK,
    RADIO_LINK,
    SOUNDING,
    placed_sounding,
    saved_state,
    sound_briefly,
)

FORECAST = {"links": [RADIO_LINK], "soundings": {"fallback": "forecast"}}
BASIS = 'skypick_link_basis{{basis="{}",link="east"}}'


def test_the_advice_outlasts_the_sounder_and_a_kill_and_the_sounder_is_taken_back(
    broker, client, launch, maps
):
    daemon = launch(broker.port, **FORECAST)
    usual_mhz = client.wait_for_json(EAST, status="ok", basis="climatology", station=None)["path_fof2_mhz"]
    first = len(client.payloads(FREQUENCY)) - 1

    # The forecast takes over 30 s before a sounding runs out.
    sound_briefly(client, lambda age_s: placed_sounding(age_s, usual_mhz), life_s=3570)
    wait_for(lambda: daemon.metrics()['skypick_sounding_age_seconds{station="MO155"}'] > 3570)
    client.wait_for_json(EAST, status="ok", basis="forecast", stations=["MO155"])
    assert all(client.payloads(FREQUENCY)[first:])
    assert daemon.metrics()[BASIS.format("forecast")] == 1
    wait_for(lambda: saved_state(daemon).get("histories"))

    daemon.kill()
    client.wait_for_payload("skypick/status", b"offline")
    client.messages.clear()
    daemon.start()
    client.wait_for_payload("skypick/status", b"online")
    again = json.loads(client.payloads(EAST)[0])
    assert (again["status"], again["basis"], again["stations"]) == ("ok", "forecast", ["MO155"])

    client.publish(SOUNDING, placed_sounding(0, usual_mhz))
    back = client.wait_for_json(EAST, status="ok", basis="sounding")
    assert back["margin"] < again["margin"]
    assert daemon.metrics()[BASIS.format("sounding")] == 1
    wait_for(lambda: len(saved_state(daemon)["histories"]["MO155"]["rows"]) >= 2)


def test_each_link_has_a_retained_outlook_and_a_schedule_until_it_is_removed(broker, client, launch, maps):
    west = "skypick/link/west/outlook"
    daemon = launch(broker.port, links=[RADIO_LINK, RADIO_LINK | {"name": "west"}])
    client.wait_for_json(west, basis="climatology", stations=[])
    client.publish(SOUNDING, placed_sounding())
    client.wait_for_json(west, basis="forecast")
    outlook = client.wait_for_json(OUTLOOK, link="east", basis="forecast", stations=["MO155"])

    hour = datetime.fromisoformat(outlook["issued"]).replace(minute=0, second=0)
    steps = outlook["outlook"]
    assert [datetime.fromisoformat(each["time"]) - hour for each in steps] == [
        timedelta(hours=n) for n in range(1, 25)
    ]
    assert all(each["fof2_range_mhz"][0] < each["fof2_mhz"] < each["fof2_range_mhz"][1] for each in steps)
    assert all(each["frequency_hz"] < each["muf_hz"] for each in steps if each["status"] == "ok")
    status, schedule = daemon.get("/schedule.json?link=east")
    assert (status, json.loads(schedule)["link"]) == (200, "east")
    assert retained(broker.port, "skypick/link/+/outlook").keys() == {OUTLOOK, west}

    daemon.configure(links=[RADIO_LINK])
    daemon.reload()
    client.wait_for_payload(west, b"")
    assert retained(broker.port, "skypick/link/+/outlook").keys() == {OUTLOOK}


def with_pyiri(folder, source):
    """The environment of a daemon that has an empty cache, and whose child runs this in place of PyIRI."""
    (folder / "PyIRI.py").write_text(source)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return {"CACHE_DIRECTORY": str(folder / "cache"), "PYTHONPATH": path}


def test_without_maps_the_daemon_warns_and_advises_from_the_sounding(tmp_path, broker, client, launch):
    daemon = launch(broker.port, env=with_pyiri(tmp_path, "raise MemoryError('no room')"), **FORECAST)
    daemon.wait_for_log("going on without the monthly maps")
    assert "no room" in daemon.log
    assert "monthly maps" in client.wait_for_json(EAST, status="no_data")["detail"]
    client.publish(SOUNDING, placed_sounding())
    client.wait_for_json(EAST, status="ok", basis="sounding")
    assert daemon.wait_ready().metrics()["skypick_maps_ok"] == 0


def test_maps_that_take_long_hold_up_neither_the_advice_nor_a_stop(tmp_path, broker, client, launch):
    pid = tmp_path / "pid"
    slow = f"import os, pathlib, time; pathlib.Path('{pid}').write_text(str(os.getpid())); time.sleep(200)"
    daemon = launch(broker.port, env=with_pyiri(tmp_path, slow), links=[RADIO_LINK])
    child = Path("/proc", wait_for(lambda: pid.exists() and pid.read_text()))
    client.publish(SOUNDING, placed_sounding())
    client.wait_for_json(EAST, status="ok")
    assert (child / "cwd").exists()
    assert daemon.stop() == 0
    wait_for(lambda: not (child / "cwd").exists(), "the child to end")
