import json
import re

import pytest

from tests.support.station import PAPER_LAYER, PAPER_LINK, write_config

LAYER = ("--fof2", 5.7, "--h0", 300, "--zm", 200)
LINK = ("--distance", 3000, "--frequencies", "6.18,9.89,13")
ENDS = ("--tx", "52.5,13.4", "--rx", "KO85")


def by_first_word(ran):
    return {line.split()[0]: line for line in ran.out.splitlines() if line}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_table_leads_with_the_bandwidth_and_the_rate_and_has_a_legend(cli):
    ran = cli("plan", *LAYER, "--distance", 3000, "--frequencies", "6.18,40:50:1")
    rows = by_first_word(ran)
    assert rows["f"].split()[:5] == ["f", "MHz", "F_k", "kHz", "bit/s"]
    assert rows["6.180"].split()[:3] == ["6.180", "14.28", "1428"]
    assert rows["40.000"] == "40.000 to 50.000: 11 candidates, above_muf"
    assert "coherence bandwidth" in rows["F_k"]
    assert "too high" in rows["above_muf"]
    assert max(map(len, ran.out.splitlines())) <= 80


def test_the_table_can_be_held_beside_the_papers(cli):
    ran = cli("plan", *LAYER, *LINK, "--paper-columns")
    rows = by_first_word(ran)
    assert ran.status == 0
    assert rows["6.180"].split()[:8] == ["6.180", "72.03", "0.968", "156", "151", "0.983", "102", "1490"]
    assert "14.28" in rows["6.180"]
    assert rows["6.180"].endswith("chosen")
    assert "11.63" in rows["9.890"]
    assert rows["13.000"].endswith("above_muf")


def test_json_has_the_recommendation_with_its_candidates(cli):
    (advice,) = cli("plan", *LAYER, "--distance", 3000, "--frequencies", "12:13:0.5", "--json").objects
    assert advice["frequency_hz"] == 12_000_000
    assert [(row["frequency_hz"], row["usable"], row["reason"]) for row in advice["candidates"]] == [
        (12_000_000, True, None),
        (12_500_000, False, "above_muf"),
        (13_000_000, False, "above_muf"),
    ]


def test_a_layer_given_by_hand_feeds_links_that_list_sounders(cli, tmp_path):
    config = write_config(tmp_path / "c.toml", [PAPER_LINK | {"sounders": ["MO155"]}])
    (advice,) = cli("plan", *LAYER, "--beta", 0.02, "--config", config, "--json").objects
    assert advice["coherence_bandwidth_hz"] == pytest.approx(14_280 / 2, rel=0.002)


def test_the_rays_and_the_profile_are_drawn_and_the_choice_is_explained(cli):
    bare = cli("plan", *LAYER, *LINK).out
    (advice,) = cli("plan", *LAYER, *LINK, "--json").objects
    assert advice["why"] in " ".join(bare.split())
    assert f"do not isolate that ray, {advice['all_rays_bit_rate_bps']:.0f} bit/s is left" in bare
    rays = re.findall(r"^  (\dF(?: high)?) +(main|\S+ ms) +(\S+) dB  (#+)$", bare, re.MULTILINE)
    assert len(rays) == 1 + len(advice["other_rays"])
    assert rays[0] == ("1F", "main", "0", "#" * 30)
    assert all(abs(len(bar) - 30 - int(level_db)) <= 1 for *_, level_db, bar in rays)
    assert "Plasma frequency" not in bare

    by_day = cli("plan", *LAYER, "--foe", 3, *LINK, "--power", 1000).out
    heights = re.findall(r"^  (\d+) km  (\S+) MHz  #+$", by_day, re.MULTILINE)
    assert (heights[0], heights[-1]) == (("500", "5.70"), ("110", "3.00"))
    assert "do not isolate" not in by_day


def test_a_modems_rate_leads_and_a_link_without_power_is_told_what_it_lacks(cli, tmp_path):
    mode = {"name": "slow", "bit_rate_bps": 75, "snr_db": -20, "max_delay_ms": 20}
    write_config(tmp_path / "skypick.toml", [PAPER_LINK | {"radio": {"power_w": 1000}, "modem": [mode]}])
    assert re.match(r"east, 3000 km: [\d.]+ MHz, 75 bit/s in modem mode slow; F_k", cli("plan", *LAYER).out)
    assert "Without --power" in cli("plan", *LAYER, *ENDS).err
    assert "Without --power" not in cli("plan", *LAYER, *ENDS, "--power", 100).err


def test_a_channel_whose_edge_enters_an_excluded_range_is_passed_over(cli, tmp_path):
    edge = {"frequencies_mhz": [6.999, 9.1], "exclude_mhz": [[7.0, 7.3]], "channel_bandwidth_hz": 3000}
    write_config(tmp_path / "skypick.toml", [PAPER_LINK | edge])
    (advice,) = cli("plan", *LAYER, "--json").objects
    assert (advice["frequency_hz"], advice["candidates"][0]["reason"]) == (9_100_000, "excluded")


def test_a_sounder_that_is_listed_in_the_wrong_case_is_named(cli, tmp_path):
    write_config(tmp_path / "skypick.toml", [PAPER_LINK | {"sounders": ["jr055"]}])
    (tmp_path / "a.json").write_text(
        json.dumps({"station": "JR055", "time": "2020-01-01T10:00Z", **PAPER_LAYER})
    )
    ran = cli("plan", "a.json", "--json")
    assert (ran.status, ran.objects[0]["status"]) == (1, "no_data")
    assert "JR055" in ran.objects[0]["detail"]


def test_a_link_by_its_ends_and_power(cli):
    ends = ("--tx", "0,0", "--rx", "0°N 9°E", "--frequencies", 6, "--time", "2026-03-15T00:00Z", "--json")
    weak, strong = (cli("plan", *LAYER, *ends, "--power", watts).objects[0] for watts in (100, 1000))
    assert weak["distance_km"] == pytest.approx(1000.6, abs=0.1)
    assert strong["candidates"][0]["snr_db"] - weak["candidates"][0]["snr_db"] == pytest.approx(10, abs=0.01)


def test_a_layer_by_its_peak_or_its_muf_factor(cli):
    layer = cli("plan", "--fof2", 6, "--hmf2", 320, *LINK, "--json").objects[0]["layer"]
    assert layer["h0_km"] + layer["zm_km"] == pytest.approx(320)
    (advice,) = cli("plan", "--fof2", 6, "--m3000", 3, "--distance", 3000, "--json").objects
    assert advice["muf_hz"] == pytest.approx(18e6, rel=0.05)
    assert [advice["candidates"][at]["frequency_hz"] for at in (0, -1)] == [2_000_000, 30_000_000]


def test_without_a_sounding_the_monthly_maps_answer(cli):
    def fof2_mhz(time, sunspots):
        (advice,) = cli("plan", *ENDS, "--time", time, "--sunspots", sunspots, "--json").objects
        assert (advice["status"], advice["basis"], advice["station"]) == ("ok", "climatology", None)
        return advice["path_fof2_mhz"]

    # Europe in winter: about 3 MHz at night; at noon 5-6 MHz under a quiet sun, and 9-11 under an active one.
    assert 2 < fof2_mhz("2026-01-15T00:00Z", 10) < 4
    assert 4.5 < fof2_mhz("2026-01-15T11:00Z", 10) < 6.5
    assert 8.5 < fof2_mhz("2026-01-15T11:00Z", 140) < 11.5
    ran = cli("plan", *ENDS, "--power", 400)
    assert "Basis: the monthly maps alone" in ran.out
    assert "None" not in ran.out
    assert "--sunspots" in ran.err


def test_fof2_alone_takes_the_maps_height(cli):
    (advice,) = cli("plan", *ENDS, "--fof2", 7, "--time", "2026-01-15T11:00Z", "--json").objects
    assert (advice["layer"]["source"], advice["path_fof2_mhz"]) == ("map", pytest.approx(7, rel=0.02))


def test_the_default_config_and_what_overrides_it(cli, tmp_path):
    west = PAPER_LINK | {"name": "west", "distance_km": 2000, "radio": {"power_w": 100, "tx_gain_dbi": 9}}
    write_config(tmp_path / "skypick.toml", [PAPER_LINK, west])
    plan = ("plan", *LAYER, "--foe", 1, "--json")
    assert [each["link"] for each in cli(*plan).objects] == ["east", "west"]
    assert [each["link"] for each in cli(*plan, *LINK).objects] == ["link"]
    (before,) = cli(*plan, "--link", "west").objects
    (after,) = cli(*plan, "--link", "west", "--power", 10, "--frequencies", 6.18).objects
    assert len(after["candidates"]) == 1
    assert before["candidates"][0]["snr_db"] - after["candidates"][0]["snr_db"] == pytest.approx(10, abs=0.01)
    assert "did you mean 'west'?" in cli(*plan, "--link", "West").err


@pytest.mark.parametrize(
    ("typed", "meant"), [("14,1", "14.1"), ("7,35;10,15", "7.35"), ("6,5:13:1", "6.5"), ("7,14", None)]
)
def test_a_decimal_comma_in_the_frequencies_is_named(cli, typed, meant):
    ran = cli("plan", *LAYER, "--distance", 3000, "--frequencies", typed)
    assert ran.err.endswith(f"decimal comma, write {meant}\n") if meant else not ran.err


def test_of_a_file_the_newest_usable_sounding_counts(cli, tmp_path):
    records = [
        {"time": "2020-01-01T10:00:00Z", **PAPER_LAYER, "fof2_mhz": 9},
        {"time": "2020-01-01T11:00:00Z", **PAPER_LAYER},
        {"time": "2020-01-01T18:00:00Z"},
    ]
    (tmp_path / "day.json").write_text(json.dumps(records))
    ran = cli("plan", tmp_path / "day.json", *LINK, "--json", "--plot", tmp_path / "plan.png")
    assert (ran.objects[0]["status"], ran.objects[0]["sounding_time"]) == ("ok", "2020-01-01T11:00:00Z")
    assert "18:00:00Z" in ran.err
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_station_picks_one_of_a_feed(cli, tmp_path):
    rows = [
        {"station": name, "time": f"2020-01-01T1{n}:00:00Z", **PAPER_LAYER} for n, name in enumerate("ABCD")
    ]
    (tmp_path / "feed.json").write_text(json.dumps(rows))
    (advice,) = cli("plan", tmp_path / "feed.json", *LINK, "--station", "A", "--json").objects
    assert (advice["station"], advice["status"]) == ("A", "ok")
    assert "A, B, C, D" in cli("plan", tmp_path / "feed.json", *LINK, "--station", "E").err


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (LINK, 2, "--fof2"),
        (LAYER, 2, "--distance"),
        ((*LAYER[:2], *LINK), 2, "needs a height"),
        ((*LAYER[2:], *LINK), 2, "needs --fof2"),
        ((*ENDS, "--sunspots", -1), 2, "--sunspots"),
        ((*LAYER[:4], *LINK), 2, "--hmf2"),
        ((*LAYER, "--tx", "JO62"), 2, "both --tx and --rx"),
        ((*LAYER, *LINK, "--tx", "JO62", "--rx", "KO85"), 2, "either --distance"),
        ((*LAYER, *LINK, "--config", "c.toml"), 2, "in place of --config"),
        ((*LAYER, "--tx", "Berlin", "--rx", "KO85"), 2, "write a place as"),
        ((*LAYER, *LINK, "--power", 0), 2, "power_w"),
        ((*LAYER, *LINK, "7.42"), 2, "commas"),
        ((*LAYER, "--distance", 3000, "--frequencies", "six"), 2, "'six'"),
        ((*LAYER, "--distance", -1, "--frequencies", "6"), 2, "distance_km"),
        (("--fof2", "nan", *LAYER[2:], *LINK), 2, "fof2_mhz"),
        ((*LAYER, *LINK, "--plot", "plan.doc"), 2, "--plot"),
        (("absent.json", *LINK), 1, "absent.json"),
    ],
)
def test_mistakes(cli, arguments, status, words):
    ran = cli("plan", *arguments)
    assert (ran.status, ran.out) == (status, "")
    assert words in ran.err


def test_a_place_typed_with_a_space_and_frequencies_in_khz_get_the_right_hint(cli):
    assert "as 52.5,13.4" in cli("plan", "--tx", "52.5", "13.4", "--rx", "KO85").err
    assert (
        "decimal comma" not in cli("plan", "--tx", "JO62", "--rx", "KO85", "--frequencies", "7100,10100").err
    )
