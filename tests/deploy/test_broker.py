"""The shipped mosquitto config, run for real."""

import contextlib
import re
import tomllib

import pytest

from skypick import limits
from tests.deploy.site import ACL, ROLES, manual, run
from tests.support.needs import program
from tests.support.station import Daemon, sounding

SOUNDING, REJECTED = "skypick/sounding/MO155", "skypick/rejected"
ADVICE = {
    "skypick/status",
    "skypick/link/east/recommendation",
    "skypick/link/east/frequency",
    "skypick/link/east/outlook",
    "skypick/link/west/recommendation",
    "skypick/layer/MO155",
}
REPORT = "skypick/report/east"
TOPICS = {SOUNDING, REJECTED, *ADVICE, REPORT, f"{REPORT}/more", "skypick/report/west", "elsewhere"}


def daemon_of(site, user="skypick", **mqtt):
    login = {"username": user, "password_file": site.secrets / user}
    return Daemon(site.root / user, site.port, mqtt=login | mqtt)


@pytest.mark.parametrize("login", [[], ["-u", "skypick", "-P", "wrong"]])
def test_nobody_gets_in_without_a_password(site, login):
    with site.broker():
        done = run(program("mosquitto_pub"), "-h", "127.0.0.1", "-p", site.port, *login, "-t", SOUNDING, "-n")
    assert done.returncode
    assert "not authorised" in done.stderr


def test_what_each_role_can_write_and_read(site):
    """Each role writes its name to every topic. Messages come in order, so "end" comes last."""
    site.make_passwords("east")
    assert site.install_logins(site.put("east.acl", f"{ACL.read_text()}user east\n")).returncode == 0
    with site.broker(), contextlib.ExitStack() as stack:
        clients = {role: stack.enter_context(site.client(role, "#")) for role in (*ROLES, "east")}
        for role, client in clients.items():
            for topic in TOPICS:
                client.publish(topic, role)
        clients["skypick"].publish(REJECTED, "end")
        for client in clients.values():
            client.wait_for_payload(REJECTED, b"end")
    heard = {
        role: {(each.topic, each.payload.decode()) for each in client.messages if each.payload != b"end"}
        for role, client in clients.items()
    }
    everything = {
        (SOUNDING, "sounder"),
        (REPORT, "east"),
        *((each, "skypick") for each in (*ADVICE, REJECTED)),
    }
    for_all = {(REJECTED, "skypick"), ("skypick/status", "skypick")}
    assert heard == {
        "skypick": everything,
        "sounder": for_all,
        "controller": everything,
        "east": for_all | {(topic, "skypick") for topic in ADVICE if "/east/" in topic},
    }


def test_a_message_over_skypicks_limit_gets_a_refusal_and_one_far_over_is_cut_off(site):
    big = site.root / "big"
    big.write_bytes(b" " * (limits.MESSAGE_BYTES + 2**17))
    user, password = site.login("sounder")
    with site.broker() as broker, daemon_of(site) as daemon, site.client("sounder", REJECTED) as sounder:
        daemon.wait_ready()
        sounder.publish(SOUNDING, b" " * (limits.MESSAGE_BYTES + 1))
        sounder.wait_for_json(REJECTED, reason="too_large")
        address = ["-h", "127.0.0.1", "-p", site.port, "-u", user, "-P", password]
        run(program("mosquitto_pub"), *address, "-t", SOUNDING, "-f", big)
        broker.wait_for_log("oversize packet")


def test_the_newest_of_a_long_queue_survives_a_restart_of_the_broker(site):
    count = 10_001
    address = ["-h", "127.0.0.1", "-p", site.port, "-q", 1, "-t", SOUNDING]

    def as_user(role, tool, *arguments, **options):
        user, password = site.login(role)
        return run(program(tool), *address, "-u", user, "-P", password, *arguments, **options).stdout

    with site.broker() as broker:
        as_user("skypick", "mosquitto_sub", "-c", "-i", "away", "-E")
        as_user("sounder", "mosquitto_pub", "-l", input="".join(f"{n}\n" for n in range(count)))
        broker.stop()
        broker.start()
        queued = as_user("skypick", "mosquitto_sub", "-c", "-i", "away", "-C", count, "-W", 60)
    assert queued.split() == [str(n) for n in range(count)]


def test_the_manuals_second_daemon_shares_the_sounder(site):
    section = manual().partition("## Several daemons")[2]
    config, acl = (re.search(rf"```{kind}\n(.*?)```", section, re.DOTALL)[1] for kind in ("toml", "text"))
    site.make_passwords("skypick-west")
    assert site.install_logins(site.put("both.acl", f"{ACL.read_text()}\n{acl}")).returncode == 0
    mqtt = tomllib.loads(site.rooted(config))["mqtt"]
    with (
        site.broker(),
        daemon_of(site) as first,
        daemon_of(site, "skypick-west", **mqtt) as second,
        site.client("sounder") as sounder,
        site.client("controller", "#") as controller,
    ):
        first.wait_ready()
        second.wait_ready()
        sounder.publish(SOUNDING, sounding())
        for prefix in ("skypick", mqtt["prefix"]):
            controller.wait_for_json(f"{prefix}/link/east/recommendation", status="ok")
        second.stop()
        controller.wait_for_payload(f"{mqtt['prefix']}/status", b"offline")
        assert controller.latest("skypick/status") == b"online"
