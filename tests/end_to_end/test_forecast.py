"""The real daemon with its monthly maps: outlooks, schedules, and advice without a sounder."""

import json
from datetime import datetime, timedelta

from tests.support.broker import retained
from tests.support.processes import wait_for
from tests.support.station import EAST, FREQUENCY, OUTLOOK, RADIO_LINK, SOUNDING, placed_sounding, saved_state

FORECAST = {"links": [RADIO_LINK], "soundings": {"fallback": "forecast"}}
BASIS = 'skypick_link_basis{{basis="{}",link="east"}}'


def test_the_advice_outlasts_the_sounder_and_a_kill_and_the_sounder_is_taken_back(broker, client, launch):
    daemon = launch(broker.port, **FORECAST)
    usual_mhz = client.wait_for_json(EAST, status="ok", basis="climatology", station=None)["path_fof2_mhz"]
    first = len(client.payloads(FREQUENCY)) - 1

    def is_sounded():
        """The forecast takes over 30 s before a sounding runs out, so each of these lasts 2 s."""
        client.publish(SOUNDING, placed_sounding(3568, usual_mhz))
        return b'"basis":"sounding"' in b"".join(client.payloads(EAST))

    wait_for(is_sounded, pause_s=0.3)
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
    assert back["stations"] == ["MO155"]
    assert daemon.metrics()[BASIS.format("sounding")] == 1
    wait_for(lambda: len(saved_state(daemon)["histories"]["MO155"]["rows"]) >= 2)


def test_each_link_has_a_retained_outlook_and_a_schedule_until_it_is_removed(broker, client, launch):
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
