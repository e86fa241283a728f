"""Real files through a real broker, with the daemon's clock set to their day."""

from datetime import datetime

from skypick.service import Moment
from tests.support.station import RADIO_LINK, write_config

DIPOLE = {"kind": "dipole", "height_m": 12}
RADIO = {"power_w": 400, "tx_antenna": DIPOLE, "rx_antenna": {"kind": "vertical"}}
LINKS = [
    RADIO_LINK | {"tx": [78.2, 15.6], "rx": [63.4, 10.4], "radio": RADIO, "modem": "mil-110"},
    {"name": "near", "distance_km": 400, "bands": RADIO_LINK["bands"], "radio": RADIO},
]


def test_sao_files_give_the_advice_that_replay_gives(tmp_path, broker, client, launch, cli, soundings):
    files = sorted((soundings / "sao" / "tromso").glob("TR169_20200951[0-3]*.SAO"))
    config = write_config(tmp_path / "replayed.toml", LINKS)
    replayed = cli("replay", *files, "--config", config, "--json").objects
    assert (len(files), len(replayed)) == (16, 32)
    assert {(each["status"], each["basis"]) for each in replayed} == {("ok", "sounding")}
    assert all(each["margin"] > 0 and each["layer"]["profile_source"] != "parabola" for each in replayed)

    times = [Moment.at(datetime.fromisoformat(each["sounding_time"])) for each in replayed[::2]]
    now = times[0]
    daemon = launch(broker.port, links=LINKS, clock=lambda: now).wait_ready()
    for at, file in enumerate(files):
        now = times[at]
        client.publish("skypick/sounding/TR169", file.read_bytes())
        for expected in replayed[2 * at : 2 * at + 2]:
            topic = f"skypick/link/{expected['link']}/recommendation"
            advice = client.wait_for_json(topic, sounding_time=expected["sounding_time"])
            assert advice == expected | {"daemon": advice["daemon"]}

    metrics, east = daemon.metrics(), replayed[-2]
    assert metrics['skypick_margin_ratio{link="east"}'] == east["margin"]
    assert metrics['skypick_modem_bit_rate_bps{link="east"}'] == east["modem_bit_rate_bps"]
    assert 0 < metrics['skypick_forecast_error_ratio{station="TR169"}'] < 0.25
    profile = [value for name, value in metrics.items() if "profile_plasma_frequency" in name]
    assert 0.9 < max(profile) / metrics['skypick_critical_frequency_hertz{station="TR169"}'] <= 1.01
    levels = {value for name, value in metrics.items() if 'ray_level_decibels{link="east"' in name}
    assert max(levels) == 0
    assert levels <= {0, *(ray["level_db"] for ray in east["other_rays"])}
    daemon.check_metrics()
