from pathlib import Path

import pytest

from skypick_adapters.config import ConfigError, load_client_settings, load_settings
from skypick_adapters.mqtt.credentials import load_credentials
from tests.support.station import PAPER_LINK, write_config

LINK = '[[links]]\nname = "восток"  # линия на восток\ndistance_km = 3000\nfrequencies_mhz = [6.18]\n'
WIDE = {"distance_km": 100, "bands": [{"from_mhz": 3, "to_mhz": 12.999, "step_khz": 1}]}
RADIO = PAPER_LINK | {"radio": {"power_w": 100}}
MODE = {"name": "slow", "bit_rate_bps": 75, "snr_db": 2, "max_delay_ms": 5}


def antenna(table):
    return {"links": [PAPER_LINK | {"radio": {"power_w": 100, "tx_antenna": table}}]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "station.toml"


def complaint(path):
    with pytest.raises(ConfigError) as raised:
        load_credentials(load_settings(path).mqtt)
    return str(raised.value)


def test_the_defaults_are_those_of_the_contract(path):
    settings = load_settings(write_config(path))
    link = settings.links[0]
    assert (settings.mqtt.host, settings.mqtt.port, settings.mqtt.prefix) == ("127.0.0.1", 1883, "skypick")
    assert (settings.http.host, settings.http.port) == ("127.0.0.1", 9533)
    assert (settings.soundings.max_age_s, settings.soundings.confirm_jumps) == (3600, False)
    assert (link.max_hops, link.min_elevation_deg, link.ray_isolation, link.coherence_margin) == (
        4,
        3,
        True,
        10,
    )
    assert (link.switch_gain, link.min_dwell_s, link.radio, settings.mqtt.tls_verify) == (0, 0, None, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1251", "koi8-r", "cp866"])
def test_a_file_saved_on_windows_loads_alike(path, encoding):
    path.write_text(LINK, encoding="utf-8")
    clean = load_settings(path)
    path.write_bytes(LINK.replace("\n", "\r\n").encode(encoding))
    assert load_settings(path) == clean
    assert clean.links[0].name == "восток"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"mqtt": {"prot": 1}}, "mqtt: unknown key 'prot'; did you mean 'port'?"),
        ({"radio": {"power_w": 1}}, "write it as [links.radio]"),
        ({"mqqt": {}}, "did you mean 'mqtt'?"),
        ({"mqtt": {"prefix": "a/#"}}, "mqtt.prefix: must be topic levels"),
        ({"mqtt": {"port": True}}, "mqtt.port: must be a number"),
        ({"mqtt": {"username": "u", "password_file": "absent"}}, "mqtt.password_file: "),
        ({"mqtt": {"ca_file": "station.toml"}}, "mqtt.ca_file: "),
        ({"mqtt": {"ca_file": "a\0"}}, "NUL"),
        ({"mqtt": {"username": "u" * 70_000}}, "mqtt.username"),
        ({"links": []}, "at least one [[links]]"),
        ({"links": PAPER_LINK}, "double brackets"),
        ({"links": [PAPER_LINK, PAPER_LINK]}, "'east' is used 2 times"),
        ({"links": [PAPER_LINK | {"name": "a/b"}]}, "links[0].name: a name must not contain"),
        ({"links": [PAPER_LINK | {"distance_km": -1}]}, "links[0].distance_km: must be greater"),
        ({"links": [PAPER_LINK | {"tx": "KO85", "rx": "JO62"}]}, "either distance_km, or both tx and rx"),
        ({"links": [PAPER_LINK | {"frequencies_mhz": [6180]}]}, "must be in MHz"),
        ({"links": [PAPER_LINK | {"radio": {"power": 1}}]}, "did you mean 'power_w'? (link 'east')"),
        ({"links": [PAPER_LINK | {"radio": {"switch_gain": 1}}]}, "move it above [links.radio]"),
        ({"links": [PAPER_LINK | {"sounders": "A"}]}, "links[0].sounders: must be a list"),
        ({"links": [PAPER_LINK | {"exclude_mhz": [[7000, 7300]]}]}, "exclude_mhz[0]: must be in MHz"),
        ({"links": [PAPER_LINK | {"exclude_mhz": [[7, 0, 7, 3]]}]}, "not a decimal comma"),
        ({"links": [PAPER_LINK | {"distance_km": "1,5"}]}, "not a decimal comma"),
        ({"links": [PAPER_LINK | {"distance_km": "3000 km"}]}, "a number alone"),
        ({"links": [PAPER_LINK | {"reliability": 90}]}, "for 90 % write 0.9"),
        ({"links": [PAPER_LINK | {"reliability": 1}]}, "reliability: must be less than or equal to 0.99"),
        ({"links": [PAPER_LINK | {"modem": "codec2"}]}, "a modem needs a [links.radio] table"),
        ({"links": [RADIO | {"modem": "STANAG 4539"}]}, "modem: unknown family; did you mean 'stanag-4539'?"),
        ({"links": [RADIO | {"modem": "vara"}]}, "must be one of mil-110, stanag-4539, codec2"),
        ({"links": [RADIO | {"modem": [MODE | {"snr": 1}]}]}, "links[0].modem[0]: unknown key 'snr'"),
        ({"links": [RADIO | {"modem": [MODE | {"snr_db": "low"}]}]}, "links[0].modem[0].snr_db: must be a"),
        ({"links": [RADIO | {"modem": MODE}]}, "links[0].modem: must be a list"),
        ({"links": [RADIO | {"modem": []}]}, "links[0].modem: must not be empty"),
        ({"links": [RADIO | {"tx_antenna": {}}]}, "it belongs under [links.radio]"),
        ({"links": [RADIO | {"fallback": "forecast"}]}, "it belongs under [soundings]"),
        (antenna({"kind": "dipol", "height_m": 10}), "tx_antenna.kind: did you mean 'dipole'?"),
        (antenna({"kind": "yagi"}), "must be one of dipole, vertical"),
        (antenna({"kind": "dipole"}), "a dipole needs height_m"),
        (antenna("vertical"), '{ kind = "vertical" }'),
        (antenna({"gain_dbi": [[10, 2, 5]]}), "not a decimal comma"),
        (antenna({"gain_dbi": [[10, 2], [10, 5]]}), "an elevation twice"),
        ({"soundings": {"fallback": "Forecast"}}, "soundings.fallback: did you mean 'forecast'?"),
        ({"soundings": {"time_zone": "Europe/Moskow"}}, "soundings.time_zone: must be a place such as"),
        ({"soundings": {"fallback": True}}, "must be one of none, forecast"),
        ({"links": [PAPER_LINK | WIDE]}, "the limit is 10,000 a link"),
        ({"links": [WIDE | {"name": str(n)} for n in range(1001)]}, "the limit is 10,000,000"),
        ({"links": [PAPER_LINK | {"name": str(n)} for n in range(10_001)]}, "links; the limit is 10,000"),
    ],
)
def test_a_mistake_is_named_in_one_line(path, tables, words):
    message = complaint(write_config(path, **tables))
    assert words in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[mqtt\n", "line 1"),
        ("```toml\n[mqtt]\n```\n", "copied example"),
        ('[state]\ndir = "C:\\skypick"\n', "single quotes"),
        ("[mqtt]\nport =\u00a01\n", "no-break"),
        ("[mqtt]\nhost = «a»\n", "typographic"),
        ("[irregularities]\nbeta = 0,01\n", "decimal comma"),
        ("frequencies_mhz = [7,05]\n", "decimal comma"),
        ("power_w = 1 000\n", "thousands"),
        ("power_w = 100 W\n", "the number alone"),
        ("reliability = 90%\n", "0.05 for 5 %"),
        ("tls = True\n", "lower case"),
        ("modem = codec2\n", "quotes"),
        ("tx = [40.0, −105.3]\n", "plain minus"),
        ("""tx = "55°45'21"N 37°37'04"E"\n""", "three single quotes"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="nested"),
        pytest.param("\n" + "a." * 50_000 + "a = 1", "32 dotted parts (at line 2)", id="dotted"),
        pytest.param("[" + '"a" . ' * 50_000 + "a]", "32 dotted parts", id="quoted heading"),
        pytest.param("a = {" + "'#'." * 50_000 + "a = 1}", "32 dotted parts", id="inline"),
    ],
)
def test_bad_toml_is_located(path, text, words):
    path.write_text(text)
    assert words in complaint(path)


@pytest.mark.parametrize(
    "mqtt",
    [
        {"password": 31337},
        {"password": "31337"},
        {"pasword": "31337"},
        {"host": "mqtt://u:31337@h"},
        "u:31337@h",
    ],
)
def test_no_complaint_shows_a_password(path, mqtt):
    assert "31337" not in complaint(write_config(path, mqtt=mqtt)).removeprefix(str(path))


def test_dots_in_a_string_or_a_comment_are_no_key(path):
    dots = "a." * 100
    path.write_text(f'# {dots}\n[mqtt]\nusername = \'{dots}\'\npassword = """\n"{dots}"""\n{LINK}')
    assert load_settings(path).mqtt.username == dots


def test_the_environment_overrides_the_file(path, monkeypatch):
    monkeypatch.setenv("SKYPICK_MQTT__PORT", "8883")
    monkeypatch.setenv("SKYPICK_MQTT__PASSWORD", "0123")
    monkeypatch.setenv("SKYPICK_SOUNDINGS__CONFIRM_JUMPS", "true")
    monkeypatch.setenv("SKYPICK_SOUNDINGS", "/the/folder/of/the/tests")
    settings = load_settings(write_config(path, mqtt={"port": 1, "username": "u", "password_file": "absent"}))
    assert (settings.mqtt.port, settings.mqtt.username, settings.soundings.confirm_jumps) == (8883, "u", True)
    assert load_credentials(settings.mqtt).password == "0123"

    monkeypatch.setenv("SKYPICK_MQTT__PORT", "many")
    assert "SKYPICK_MQTT__PORT" in complaint(path)


def test_relative_paths_go_by_the_file(path):
    settings = load_settings(write_config(path, state={"dir": "state"}, mqtt={"ca_file": "/etc/ca.pem"}))
    assert (settings.state.dir, settings.mqtt.ca_file) == (path.parent / "state", Path("/etc/ca.pem"))


def test_a_sounders_computer_needs_no_links(path):
    path.write_text("[mqtt]\nport = 1884\n")
    assert load_client_settings(path).mqtt.port == 1884
    assert "at least one [[links]]" in complaint(path)
