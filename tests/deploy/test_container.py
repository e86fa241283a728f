"""No Docker engine runs here: the files are read, and the commands in them are run outside a container."""

import getpass
import json
import os
import re
import shutil
import sys
from pathlib import PurePosixPath

import pytest

from skypick_adapters.config import load_settings
from tests.deploy.site import DEPLOY, PROJECT, Server, Site, manual, read_yaml, run
from tests.support.needs import program
from tests.support.processes import SKYPICK, wait_for
from tests.support.station import Daemon

COMPOSE = read_yaml("compose.yaml")
SERVICES = COMPOSE["services"]
DOCKERFILE = re.findall(r"^([A-Z]+) (.*)", (DEPLOY / "Dockerfile").read_text().replace("\\\n", ""), re.M)
LAST = dict(DOCKERFILE)
IMAGE_ENV = dict(each.split("=") for each in LAST["ENV"].split() if each.startswith(("SKYPICK_", "CACHE_")))


def source_of(service, path):
    """The file of ours that the service sees at this path."""
    for source, target, *_ in (volume.split(":") for volume in SERVICES[service]["volumes"]):
        if PurePosixPath(path).is_relative_to(target):
            return DEPLOY / source / PurePosixPath(path).relative_to(target)
    raise AssertionError(f"{service} mounts nothing at {path}")


def test_every_image_is_pinned_to_a_release():
    images = [service["image"] for service in SERVICES.values() if "build" not in service]
    images += [value.split()[0] for instruction, value in DOCKERFILE if instruction == "FROM"]
    assert len(images) == 5
    assert [image for image in images if not re.search(r":v?\d+\.\d+\.\d+", image)] == []


def test_the_image_runs_as_the_owner_of_its_state_folder_who_is_not_root():
    user = LAST["USER"].partition(":")[0]
    assert int(user) > 0
    assert f"useradd --uid {user} " in LAST["RUN"]
    assert f"install -d -o skypick -g skypick {IMAGE_ENV['SKYPICK_STATE__DIR']}" in LAST["RUN"]
    assert PurePosixPath(IMAGE_ENV["CACHE_DIRECTORY"]).is_relative_to(IMAGE_ENV["SKYPICK_STATE__DIR"])
    assert f"state:{IMAGE_ENV['SKYPICK_STATE__DIR']}" in SERVICES["skypick"]["volumes"]


def test_the_build_is_given_what_it_copies_and_nothing_else():
    build = SERVICES["skypick"]["build"]
    assert (DEPLOY / build["context"]).resolve() == PROJECT.resolve()
    patterns = (PROJECT / f"{build['dockerfile']}.dockerignore").read_text().splitlines()
    copies = (value.split() for instruction, value in DOCKERFILE if instruction == "COPY")
    copied = {source for words in copies if not words[0].startswith("--from") for source in words[:-1]}
    assert "*" in patterns
    assert {pattern[1:] for pattern in patterns if pattern.startswith("!")} == copied
    assert all((PROJECT / source).exists() for source in copied)


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_confined_and_has_its_files(name):
    service = SERVICES[name]
    assert all(port.startswith("127.0.0.1:") for port in service["ports"])
    assert (service["read_only"], service["cap_drop"], service["restart"]) == (
        True,
        ["ALL"],
        "unless-stopped",
    )
    for source, _, *flags in (volume.split(":") for volume in service["volumes"]):
        assert source in COMPOSE["volumes"] or ((DEPLOY / source).exists() and flags == ["ro"])
    assert set(service.get("secrets", ())) <= COMPOSE["secrets"].keys()
    for key, value in service.get("environment", {}).items():
        if "PASSWORD" in key:
            assert key.endswith("_FILE")
            assert value.removeprefix("/run/secrets/") in service["secrets"]


def test_the_manual_makes_every_secret_and_git_takes_none():
    assert f"./make-passwords.sh secrets {' '.join(COMPOSE['secrets'])}\n" in manual()
    assert COMPOSE["secrets"] == {name: {"file": f"./secrets/{name}"} for name in COMPOSE["secrets"]}
    assert "secrets/" in (DEPLOY / ".gitignore").read_text().split()


def test_the_services_find_each_other():
    addresses = {f"{name}:{port.split(':')[2]}" for name, each in SERVICES.items() for port in each["ports"]}
    env = SERVICES["skypick"]["environment"]
    config = source_of("prometheus", SERVICES["prometheus"]["command"][0].removeprefix("--config.file="))
    (job,) = read_yaml(config)["scrape_configs"]
    (datasource,) = read_yaml("grafana/provisioning/datasources/prometheus.yaml")["datasources"]
    assert job["static_configs"] == [{"targets": [f"skypick:{IMAGE_ENV['SKYPICK_HTTP__PORT']}"]}]
    assert addresses >= {
        f"{env['SKYPICK_MQTT__HOST']}:{env['SKYPICK_MQTT__PORT']}",
        job["static_configs"][0]["targets"][0],
        datasource["url"].removeprefix("http://"),
    }
    assert datasource["jsonData"]["timeInterval"] == read_yaml(config)["global"]["scrape_interval"]


def test_grafana_is_pointed_at_the_dashboard():
    (provider,) = read_yaml(source_of("grafana", "/etc/grafana/provisioning/dashboards/skypick.yaml"))[
        "providers"
    ]
    home = source_of(
        "grafana", SERVICES["grafana"]["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    )
    assert list(source_of("grafana", provider["options"]["path"]).iterdir()) == [home]
    assert source_of("grafana", "/etc/grafana/provisioning/datasources/prometheus.yaml").is_file()


def test_the_shipped_config_loads_with_the_containers_environment(monkeypatch):
    for key, value in (IMAGE_ENV | SERVICES["skypick"]["environment"]).items():
        monkeypatch.setenv(key, value)
    settings = load_settings(source_of("skypick", json.loads(LAST["CMD"])[-1]))
    assert (settings.mqtt.host, settings.mqtt.username, settings.mqtt.prefix) == (
        "mosquitto",
        "skypick",
        "skypick",
    )


def container_broker(site):
    """The service's own command and mounts, under the site's root."""
    service = SERVICES["mosquitto"]
    for path in ("/deploy/container.conf", "/etc/mosquitto/conf.d/skypick.conf"):
        site.put(path[1:], source_of("mosquitto", path).read_text())
    site.put("etc/mosquitto/conf.d/user.conf", f"user {getpass.getuser()}\n")
    for path in ("/deploy/install-logins.sh", "/deploy/skypick.acl"):
        shutil.copy(source_of("mosquitto", path), site.root / "deploy")
    (site.root / "mosquitto/data").mkdir(parents=True)
    site.secrets = site.root / "run/secrets"
    site.make_passwords(*service["secrets"])
    path = os.pathsep.join([os.environ["PATH"], str(PurePosixPath(program("mosquitto")).parent)])
    command = [*service["entrypoint"], *map(site.rooted, service["command"])]
    return Server(command, site.root / "mosquitto.log", site.port, {"PATH": path})


def test_the_containers_commands_work_and_keep_the_maps_and_the_health_check_tells(tmp_path):
    site = Site(tmp_path)
    env = {key: site.rooted(value) for key, value in (IMAGE_ENV | SERVICES["skypick"]["environment"]).items()}
    daemon = Daemon(tmp_path / "daemon", site.port, env)
    env |= {"SKYPICK_MQTT__HOST": "127.0.0.1", "SKYPICK_MQTT__PORT": str(site.port)}
    env |= {"SKYPICK_HTTP__HOST": "127.0.0.1", "SKYPICK_HTTP__PORT": str(daemon.http_port)}
    site.put("etc/skypick/station.toml", "").write_bytes((PROJECT / "config/station.toml").read_bytes())
    assert json.loads(LAST["ENTRYPOINT"]) == ["skypick"]
    daemon.command = [*SKYPICK, *map(site.rooted, json.loads(LAST["CMD"]))]
    _, *check = json.loads(LAST["HEALTHCHECK"].partition(" CMD ")[2])

    def health():
        return run(sys.executable, *check, env=os.environ | env).returncode

    with container_broker(site), daemon:
        daemon.wait_ready()
        assert health() == 0
        wait_for(lambda: any((tmp_path / "var/lib/skypick/cache").glob("*.npz")), lambda: daemon.log, 200)
    assert health() == 1
