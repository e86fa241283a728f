"""The commands of docs/getting-started.md, on a broker, a feed and a radio that the test starts."""

import contextlib
import json
import re
import shlex
import sys

import pytest

from tests.deploy.site import PROJECT, Server, Site, succeed
from tests.support.broker import Client
from tests.support.needs import program
from tests.support.processes import SKYPICK, Process, free_port, wait_for
from tests.support.rig import Rigctld
from tests.support.station import EAST, ago

PAGE = (PROJECT / "docs/getting-started.md").read_text(encoding="utf-8")
LINES = "".join(re.findall(r"^```sh\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)).splitlines()
CONFIG, LOGIN = re.findall(r"^```toml\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)
SAMPLES = PROJECT / "tests/formats/samples"


def typed(start, **ours):
    """The arguments of the page's one command that starts so, with our places for the page's."""
    (line,) = (each for each in LINES if each.startswith(start))
    places = {"folder": "/srv/ionograms", "feed": "https://feed.example", "rig": "127.0.0.1:4532"}
    for name, place in ours.items():
        assert places[name] in line
        line = line.replace(places[name], str(place))
    return shlex.split(line)[1:]


@pytest.fixture(autouse=True)
def _in_the_projects_folder(tmp_path, monkeypatch):
    for folder in ("deploy", "tests"):
        (tmp_path / folder).symlink_to(PROJECT / folder)
    (tmp_path / "skypick.toml").write_text(CONFIG, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


def test_by_hand_from_the_config_to_a_tuned_radio(cli, broker, tmp_path, monkeypatch):
    for key, value in (("MQTT__PORT", broker.port), ("HTTP__PORT", 0), ("STATE__DIR", tmp_path / "state")):
        monkeypatch.setenv(f"SKYPICK_{key}", str(value))
    folder, feed, feed_port = tmp_path / "ionograms", tmp_path / "feed", free_port()
    folder.mkdir(), feed.mkdir()
    record = json.loads((SAMPLES / "simulated.json").read_text())[0]
    (folder / "noon.json").write_text(json.dumps(record | {"station": None, "time": ago()}))
    row = json.loads((SAMPLES / "simulated_kc2g.json").read_text())[0]
    row |= {"time": ago(), "station": row["station"] | {"code": "JR055"}}
    (feed / "stations.json").write_text(json.dumps([row]))
    web = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", "--directory", feed, feed_port]

    checked = cli(*typed("skypick check"))
    assert (checked.status, checked.err) == (0, "")
    assert "the monthly maps alone" in cli(*typed("skypick plan")).out
    assert cli(*typed("skypick fit", folder=folder)).status == 0

    with contextlib.ExitStack() as running:

        def start(arguments):
            log_path = tmp_path / f"{'-'.join(arguments[:2])}.log"
            return running.enter_context(Process([*SKYPICK, *arguments], log_path))

        client = running.enter_context(Client(broker.port, "skypick/#"))
        start(typed("skypick run"))
        client.wait_for_json(EAST, basis="climatology")
        assert cli(*typed("skypick send tests")).status == 0
        client.wait_for_json(EAST, basis="sounding", status="ok")
        assert "  ok  " in cli(*typed("skypick status")).out

        running.enter_context(Server(web, tmp_path / "web.log", feed_port))
        start(typed("skypick send --watch", folder=folder))
        start(typed("skypick send --poll", feed=f"http://127.0.0.1:{feed_port}"))
        wait_for(lambda: client.latest("skypick/layer/HOME") and client.latest("skypick/layer/JR055"))

        rig = running.enter_context(Rigctld(tmp_path, *typed("rigctld")[:4]))
        start(typed("skypick follow", rig=rig.address)).wait_for_log("retuned")
        wait_for(lambda: rig.frequency_hz == json.loads(client.latest(EAST))["frequency_hz"] - 1500)


def test_the_files_of_the_service_and_of_prometheus_go_where_they_are_looked_for(cli, tmp_path):
    site = Site(tmp_path / "root")
    for made_by_debian in ("mosquitto/conf.d", "systemd/system", "prometheus"):
        (site.root / "etc" / made_by_debian).mkdir(parents=True)
    program("mosquitto_passwd")
    for line in LINES:
        if line.startswith(("install ", "deploy/", "sed ")):
            succeed("sh", "-c", line.replace(" /etc/", f" {site.root}/etc/"))
    site.config.write_text(CONFIG + site.rooted(LOGIN), encoding="utf-8")
    assert cli("check", "--config", site.config).status == 0

    for name in typed("systemctl enable")[2:]:
        stem, at, instance = name.partition("@")
        unit = (site.root / f"etc/systemd/system/{stem}{at}.service").read_text()
        unit = re.sub("#.*", "", unit).replace("%i", instance).replace("%N", name)
        needed = re.findall(r"/etc/skypick/[\w/.-]*\w", unit)
        assert needed
        assert [path for path in needed if not (site.root / path[1:]).is_file()] == []

    prometheus = site.root / "etc/prometheus/prometheus.yml"
    assert "rules found" in succeed(program("promtool"), "check", "config", prometheus)
    assert '["127.0.0.1:9533"]' in prometheus.read_text()
