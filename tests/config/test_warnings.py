from pathlib import Path

import pytest

from skypick_adapters.config import load_settings
from tests.support.station import PAPER_LINK, write_config

ROOT = Path(__file__).parents[2]
MODE = {"name": "slow", "bit_rate_bps": 75, "snr_db": 2, "max_delay_ms": 5}


def warnings_of(path):
    heard = []
    load_settings(path, warn=heard.append)
    return heard


@pytest.fixture
def typed(tmp_path):
    def load(frequencies, distance="3000"):
        path = tmp_path / "c.toml"
        path.write_text(f'[[links]]\nname = "a"\ndistance_km = {distance}\nfrequencies_mhz = [{frequencies}]')
        return warnings_of(path)

    return load


@pytest.mark.parametrize(
    ("frequencies", "meant"),
    [
        ("7,35, 10,15, 14,25", "7.35"),
        ("\n  5.2,  # night\n  10,15,\n", "10.15"),
        ("14,1", "14.1"),
        ("3,5", "3.5"),
        ("7,35", "7.35"),
        ("7,1,14,2", "7.1"),
    ],
)
def test_a_decimal_comma_is_named(typed, frequencies, meant):
    (warning,) = typed(frequencies)
    assert "line 4" in warning
    assert warning.endswith(f"decimal comma, write {meant}")


@pytest.mark.parametrize(
    "frequencies", ["14, 1", "7,14", "3,5,7,10,14", "21,14,7", "3.5,5,7", "7.1,13", "7, # not 7,35\n 14"]
)
def test_an_ordinary_list_passes_in_silence(typed, frequencies):
    assert typed(frequencies) == []


def test_a_point_that_may_mark_thousands_is_named(typed):
    assert typed("7", distance="1.500")[0].endswith("write 1500")
    assert typed("7", distance="1500.125") == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"switch_gain": 5}, "link east: switch_gain 5 is 500 %; for 5 % write 0.05"),
        ({"channel_bandwidth_hz": 2.7}, "2.7 looks like kHz; for 2.7 kHz write 2700"),
        ({"min_dwell_s": 15}, "for 15 minutes write 900"),
        ({"coherence_margin": 0.1}, "exceed F_k"),
        ({"bands": [{"from_mhz": 7, "to_mhz": 7.5, "step_khz": 0.1}]}, "for 0.1 MHz write 100"),
        ({"bands": [{"from_mhz": 7, "to_mhz": 7.5, "step_khz": 3000}]}, "wider than its band"),
        ({"radio": {"power_w": 1, "target_ber": 0.1}}, "for 0.1 % write 0.001"),
        (
            {"radio": {"power_w": 1}, "modem": "mil-110", "channel_bandwidth_hz": 2700},
            "no mode of the modem fits",
        ),
        ({"radio": {"power_w": 1}, "modem": [MODE | {"bandwidth_hz": 3}]}, "for 3 kHz write 3000"),
        ({"radio": {"power_w": 1}, "modem": [MODE | {"max_delay_ms": 0.002}]}, "seconds write 2"),
    ],
)
def test_a_links_number_in_the_wrong_unit(tmp_path, keys, words):
    (warning,) = warnings_of(write_config(tmp_path / "c.toml", [PAPER_LINK | keys]))
    assert words in warning


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"soundings": {"max_age_s": 60}}, "for 60 minutes write 3600"),
        ({"soundings": {"min_confidence": 0.5}}, "out of 100"),
        ({"irregularities": {"beta": 1}}, "for 1 % write 0.01"),
        ({"mqtt": {"tls_verify": False}}, "pose as the broker"),
    ],
)
def test_other_doubtful_values(tmp_path, tables, words):
    (warning,) = warnings_of(write_config(tmp_path / "c.toml", **tables))
    assert words in warning


def test_many_warnings_are_cut_short(tmp_path):
    links = [PAPER_LINK | {"name": str(n), "switch_gain": 5} for n in range(50)]
    assert len(warnings_of(write_config(tmp_path / "c.toml", links))) == 11


@pytest.mark.parametrize("path", [*ROOT.glob("config/*.toml"), *ROOT.glob("adapters/**/starter.toml")])
def test_the_shipped_configs_give_no_warning(path):
    assert warnings_of(path) == []
