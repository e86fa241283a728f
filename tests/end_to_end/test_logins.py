"""Passwords and TLS against a real mosquitto."""

import subprocess

import pytest
import trustme

from tests.support.broker import Broker
from tests.support.needs import program

SECRET, WRONG = "s3cr3t-пароль", "not-the-s3cr3t"


def guarded(folder):
    passwords = folder / "passwords"
    subprocess.run([program("mosquitto_passwd"), "-c", "-b", passwords, "picker", SECRET], check=True)
    return Broker(folder, f"allow_anonymous false\npassword_file {passwords}")


def test_a_refused_login_is_named_and_mending_the_file_is_enough(tmp_path, stack, launch):
    broker, file = stack.enter_context(guarded(tmp_path)), tmp_path / "password"
    file.write_text(WRONG + "\n")
    daemon = launch(broker.port, mqtt={"username": "picker", "password_file": file})
    daemon.wait_for_log("refused the login")
    broker.wait_for_log("not authorised", count=2)
    status, cause = daemon.get("/readyz")
    assert status == 503
    assert "refused the login" in cause

    file.write_bytes(f"{SECRET}\r\n".encode("utf-8-sig"))
    daemon.wait_ready()
    assert daemon.log.count("refused the login") == 1
    assert "s3cr3t" not in daemon.log + cause


def test_the_environment_overrides_the_password_and_nothing_shows_it(tmp_path, stack, launch):
    broker = stack.enter_context(guarded(tmp_path))
    mqtt = {"username": "picker", "password": WRONG}
    daemon = launch(broker.port, mqtt=mqtt, env={"SKYPICK_MQTT__PASSWORD": SECRET}).wait_ready()
    pages = [daemon.get(route) for route in ("/", "/status.json", "/metrics")]
    assert [status for status, _ in pages] == [200] * 3
    assert daemon.stop() == 0
    assert "s3cr3t" not in "".join([daemon.log, *(body for _, body in pages)])


@pytest.fixture
def pem(tmp_path):
    authority = trustme.CA()
    server, client = authority.issue_cert("127.0.0.1"), authority.issue_cert("picker.example")
    parts = {
        "ca": authority.cert_pem,
        "stranger": trustme.CA().cert_pem,
        "server": server.private_key_and_cert_chain_pem,
        "misnamed": authority.issue_cert("elsewhere.example").private_key_and_cert_chain_pem,
        "cert": client.cert_chain_pems[0],
        "key": client.private_key_pem,
    }
    for name, blob in parts.items():
        blob.write_to_path(tmp_path / f"{name}.pem")
    return {name: tmp_path / f"{name}.pem" for name in parts}


@pytest.mark.parametrize(
    ("served", "wants_certificate", "mqtt", "complaint"),
    [
        ("server", True, {"ca_file": "ca", "cert_file": "cert", "key_file": "key"}, None),
        ("server", False, {"tls": True, "tls_verify": False}, None),
        ("server", False, {"tls": True}, "certificate is not trusted"),
        ("server", False, {"ca_file": "stranger"}, "certificate is not trusted"),
        ("misnamed", False, {"ca_file": "ca"}, "mismatch"),
        ("server", True, {"ca_file": "ca"}, "client certificate"),
        ("server", False, {}, "expects TLS"),
    ],
)
def test_tls(tmp_path, stack, launch, pem, served, wants_certificate, mqtt, complaint):
    listener = (
        f"allow_anonymous true\ncafile {pem['ca']}\ncertfile {pem[served]}\nkeyfile {pem[served]}\n"
        f"require_certificate {str(wants_certificate).lower()}"
    )
    broker = stack.enter_context(Broker(tmp_path, listener))
    daemon = launch(broker.port, mqtt={key: pem.get(value, value) for key, value in mqtt.items()})
    if complaint:
        daemon.wait_for_log(complaint)
    else:
        daemon.wait_ready()
    assert daemon.get("/readyz")[0] == (503 if complaint else 200)
    assert daemon.stop() == 0
    assert "Traceback" not in daemon.log
