"""The dashboard, the alerts and the manual, against a real Prometheus that scrapes a real daemon."""

import http.client
import json
import math
import re
from datetime import timedelta
from urllib.parse import urlencode

import pytest
import yaml

from skypick_adapters.live.clock import system_clock
from tests.deploy.site import DEPLOY, PROJECT, Server, alerts, manual, read_yaml, run
from tests.support.broker import Broker, Client
from tests.support.needs import program
from tests.support.processes import free_port, wait_for
from tests.support.station import PAPER_LINK, DaemonThread, ago, sounding

DASHBOARD = json.loads((DEPLOY / "grafana/dashboards/skypick.json").read_text())
PANELS = DASHBOARD["panels"]
SIMULATED = json.loads((PROJECT / "tests/formats/samples/simulated.json").read_text())[0]
RADIO = {"power_w": 1000, "min_snr_db": -200}
MODEM = [{"name": "slow", "bit_rate_bps": 75, "snr_db": -20, "max_delay_ms": 10, "bandwidth_hz": 3000}]
AHEAD_S = 86_400  # the daemon's clock is ahead of Prometheus's, as under `skypick demo`
LINKS = [
    PAPER_LINK | {"name": "east", "sounders": ["MO155"], "radio": RADIO, "modem": MODEM},
    PAPER_LINK | {"name": "west", "sounders": ["OLD"], "radio": RADIO},
    PAPER_LINK | {"name": "north", "sounders": ["TRACE"]},
]


class Prometheus(Server):
    def __init__(self, folder, daemon):
        config, port = read_yaml("prometheus/prometheus.yml"), free_port()
        config["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
        config["rule_files"] = [str(DEPLOY / "prometheus" / name) for name in config["rule_files"]]
        config["scrape_configs"][0]["static_configs"] = [{"targets": [f"127.0.0.1:{daemon.http_port}"]}]
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
        options = [f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/tsdb"]
        command = [program("prometheus"), *options, f"--web.listen-address=127.0.0.1:{port}"]
        super().__init__(command, folder / "prometheus.log", port)
        self.daemon = daemon

    def api(self, route, **parameters):
        """None while Prometheus is starting."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request("GET", f"/api/v1/{route}?{urlencode(parameters)}")
        with connection.getresponse() as response:
            body = response.read()
        connection.close()
        assert response.status in (200, 503), body
        return json.loads(body)["data"] if response.status == 200 else None

    def query(self, expression, link="east", **when):
        data = self.api("query", query=expression.replace("$link", link), **when)
        return [(each["metric"], float(each["value"][1])) for each in data["result"]] if data else []

    def panel(self, title, kind, link="east", **when):
        (panel,) = (each for each in PANELS if (each["title"], each["type"]) == (title, kind))
        return [row for target in panel["targets"] for row in self.query(target["expr"], link, **when)]


def fast_clock():
    now = system_clock()
    return now._replace(utc=now.utc + timedelta(seconds=AHEAD_S))


def feed(prometheus, client):
    def wait_for_series(expression):
        return wait_for(lambda: prometheus.query(expression), expression)

    wait_for_series("skypick_rejections_total")  # an increase needs a scrape from before it
    for age_s in range(6 * 3600, -1, -1800):  # the forecast's error takes some hours of soundings
        dated = sounding(age_s - AHEAD_S)
        client.publish("skypick/sounding/MO155", dated)
        client.wait_for_json("skypick/layer/MO155", time=dated["time"])
    client.publish("skypick/sounding/TRACE", SIMULATED | {"time": ago(-AHEAD_S)})
    client.publish("skypick/sounding/OLD", sounding(3598 - AHEAD_S, fof2_mhz=6))
    client.publish("skypick/sounding/MO155", "not a sounding")
    for age_s in (600, 300, 0):
        report = {"time": ago(age_s - AHEAD_S), "frequency_hz": 7_420_000, "snr_db": 15}
        client.publish("skypick/report/east", report)
    wait_for_series('skypick_link_status{link="west", status="stale"} == 1')
    wait_for_series("skypick_rejections_total > 0")
    wait_for_series("skypick_snr_gap_decibels")


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    """At `down_s` the daemon was not there. Now east is ok, west is stale, and one sounding was refused."""
    folder = tmp_path_factory.mktemp("monitoring")
    with Broker(folder) as broker:
        daemon = DaemonThread(folder, broker.port, fast_clock, LINKS)
        with Prometheus(folder, daemon) as prometheus:
            ((_, prometheus.down_s),) = wait_for(lambda: prometheus.query("timestamp(up)"), "a scrape")
            with daemon, Client(broker.port, "skypick/layer/+") as client:
                daemon.wait_ready()
                feed(prometheus, client)
                yield prometheus


def test_every_query_of_the_dashboard_returns_numbers(prometheus):
    for target in (target for panel in PANELS for target in panel["targets"]):
        rows = prometheus.query(target["expr"])
        assert rows, target["expr"]
        for labels, value in rows:
            assert math.isfinite(value), target["expr"]
            assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= labels.keys(), target["expr"]


def test_the_selector_offers_every_link(prometheus):
    datasource, link = DASHBOARD["templating"]["list"]
    assert (datasource["name"], datasource["query"], link["name"]) == ("datasource", "prometheus", "link")
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", link["query"]).groups()
    assert prometheus.api(f"label/{label}/values", **{"match[]": metric}) == ["east", "north", "west"]


def test_the_panels_show_the_selected_link_and_its_own_sounder(prometheus):
    def values(title, kind="timeseries"):
        return [value for _, value in prometheus.panel(title, kind)]

    muf, chosen, lowest = values("Frequency between the lowest usable and the MUF")
    assert muf > chosen >= lowest
    assert values("Frequency", "stat") == [chosen]
    assert values("Layer: foF2") == pytest.approx([5.7e6, 5.7e6], rel=1e-3)
    assert values("Layer: base and half-thickness") == [300e3, 200e3]
    assert 0 < values("Sounding age", "stat")[0] < 240
    assert values("Modem rate", "stat") == [75]
    predicted, reported = values("Predicted and reported SNR")
    assert values("Reported less predicted SNR")[0] == pytest.approx(15 - predicted, abs=0.5)
    assert reported == 15


def test_the_charts_of_the_present_show_the_choice_its_rays_and_the_profile(prometheus):
    def curves(word, label):
        (panel,) = (each for each in PANELS if word in each["title"] and each["type"] == "trend")
        rows = [prometheus.query(target["expr"]) for target in panel["targets"]]
        assert all(labels.keys() == {label} for each in rows for labels, _ in each)  # Grafana merges by it
        return [{labels[label]: value for labels, value in each} for each in rows]

    ((_, chosen),) = prometheus.panel("Frequency", "stat")
    drawn = [curve[f"{chosen:.0f}"] for curve in curves("Why", "frequency_hz")]
    assert drawn == pytest.approx([value for _, value in prometheus.panel("F_k", "timeseries")], rel=1e-3)
    delays, levels = curves("rays", "ray")
    assert delays.keys() == levels.keys()
    assert (0, 0) in {(delays[ray], levels[ray]) for ray in delays}
    (profile,) = curves("Profile", "height_km")
    assert profile["410"] == pytest.approx(5.7e6 * math.sqrt(1 - (90 / 200) ** 2), rel=0.01)


def test_the_panels_of_words_are_never_blank_and_say_when_the_daemon_is_down(prometheus):
    """Such a panel shows the name of its series, so without a series it would show nothing."""

    def words(link="east", **when):
        panels = (each for each in PANELS if each["options"].get("textMode") == "name")
        targets = {each["title"]: each["targets"][0] for each in panels}
        return {
            title: [
                labels[target["legendFormat"].strip("{}")]
                for labels, _ in prometheus.query(target["expr"], link, **when)
            ]
            for title, target in targets.items()
        }

    live = words()
    assert (live["Status"], live["Rests on"], live["Modem mode"]) == (["ok"], ["sounding"], ["slow"])
    nothing = {title: ["none"] for title in live}
    assert words("west") == nothing | {"Status": ["stale"]}
    assert words("gone") == nothing | {"Status": ["unknown link"]}
    for time_s in (prometheus.down_s + 0.01, prometheus.down_s - 3600):  # it does not answer; it is no target
        assert words(time=time_s) == nothing | {"Status": ["daemon down"]}


def test_a_stale_link_shows_its_age_and_no_old_figure(prometheus):
    figures = (each for each in PANELS if each["options"].get("textMode") != "name")
    shown = {each["title"] for each in figures if prometheus.panel(each["title"], each["type"], "west")}
    assert shown == {
        "Sounding age",
        "Health",
        "Soundings in the hour before",
        "Refusals in the hour before",
    }


def test_every_selector_of_an_alert_finds_a_series(prometheus):
    for name, rule in alerts().items():
        selectors = re.findall(r"\b(?:skypick_\w+|up\b)(?:{.*?})?", rule["expr"])
        assert selectors, name
        assert [selector for selector in selectors if not prometheus.query(selector)] == []


def test_the_stale_link_raises_its_alert(prometheus):
    rows = wait_for(lambda: prometheus.query('ALERTS{alertname="SkypickStaleSounding"}'), "the alert")
    assert [labels["link"] for labels, _ in rows] == ["west"]


def test_the_manual_lists_the_metrics_with_their_labels(prometheus):
    page = prometheus.daemon.get("/metrics")[1]
    served = set()
    for name in re.findall(r"^# TYPE (skypick_\w+)", page, re.MULTILINE):
        labels = re.search(rf"^{name}(?:_count)?(?:{{(.*)}})? ", page, re.MULTILINE)[1] or ""
        served.add((name, frozenset(re.findall(r'(\w+)="', labels))))
    rows = re.findall(r"^\| `(skypick_\w+)(?:{(.*?)})?` \|", manual(), re.MULTILINE)
    assert {(name, frozenset(re.findall(r"\w+", labels))) for name, labels in rows} == served
    lint = run(program("promtool"), "check", "metrics", input=page)
    assert lint.returncode == 0, lint.stderr
