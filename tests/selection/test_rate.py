"""The bit rate against a simulated modem, the margin that guards it, and the modes of a real modem."""

import math

import numpy as np
import pytest

from skypick.physics import signalling
from skypick.selection.case import Tuning
from tests.selection import modem
from tests.selection.scene import DAY, HF, NIGHT, STRONG, advice, link, recommend, scaled, sky

MODES = [
    {"name": "slow", "bit_rate_bps": 300, "snr_db": 5, "max_delay_ms": 5, "bandwidth_hz": 3000},
    {"name": "fast", "bit_rate_bps": 4800, "snr_db": 25, "max_delay_ms": 0.3, "bandwidth_hz": 3000},
]


def rays_of(said):
    return [(0, 0, said.rice_factor), *((ray.delay_s, ray.level_db, 0) for ray in said.other_rays)]


def test_the_simulated_modem_has_the_textbooks_error_ratios():
    assert modem.error_ratio(3000, 8, [(0, 0, 1e9)]) == pytest.approx(math.exp(-(10**0.8) / 2) / 2, rel=0.1)
    assert modem.error_ratio(3000, 15, [(0, 0, 0)]) == pytest.approx(1 / (2 + 10**1.5), rel=0.1)


def test_the_modem_meets_the_target_at_the_rate_and_misses_it_well_above():
    rng, at_rate, above = np.random.default_rng(0), [], []
    for _ in range(25):
        count, snr_db, rice = rng.integers(4), rng.uniform(10, 50), 10 ** rng.uniform(-2, 1.3)
        delay_s, level_db = rng.uniform(1e-4, 3e-3, count), rng.uniform(-30, -1, count)
        power = 10 ** (level_db / 10)
        rate = signalling.fsk_rate(snr_db, np.array(rice), 1e-2, power.sum(), (power * delay_s**4).sum())
        rays = [(0, 0, rice), *zip(delay_s, level_db, [0] * count, strict=True)]
        at_rate.append(modem.error_ratio(rate.bit_rate_bps, snr_db, rays))
        above.append(modem.error_ratio(2.5 * rate.bit_rate_bps, snr_db, rays))
    assert max(at_rate) < 1.5e-2
    assert np.percentile(above, 20) > 1e-2


@pytest.mark.parametrize("profile", [DAY, NIGHT])
@pytest.mark.parametrize("distance_km", [250, 1500, 3000])
def test_the_advised_rate_is_carried_also_when_the_layer_moves_within_the_margin(profile, distance_km):
    keys = {"distance_km": distance_km, "radio": {"power_w": 1000, "target_ber": 1e-2}}
    said = recommend(link(bands=HF, **keys), sky(profile))
    assert said.margin == pytest.approx(math.expm1(0.8416 * 0.05), abs=1e-4)
    tuned = link(frequencies_mhz=[said.frequency_hz / 1e6], **keys)
    for factor in (0.965, 1, 1.035):
        later = recommend(tuned, sky(scaled(profile, factor), foe_mhz=(profile.foe_mhz,)))
        assert modem.error_ratio(said.bit_rate_bps, later.snr_db, rays_of(later)) < 1.5e-2
        assert later.coherence_bandwidth_hz > 0.9 * said.worst_coherence_bandwidth_hz


def test_a_wider_margin_keeps_further_from_the_muf_and_promises_less():
    keys = {"distance_km": 250, "bands": [{**HF[0], "step_khz": 20}], "radio": STRONG}
    advised = [recommend(link(**keys, reliability=each), sky(NIGHT)) for each in (0.5, 0.8, 0.95)]
    assert advised[0].margin == 0
    assert advised[0].worst_coherence_bandwidth_hz == advised[0].coherence_bandwidth_hz
    widths_hz = [each.worst_coherence_bandwidth_hz for each in advised]
    assert widths_hz[0] > widths_hz[1] > widths_hz[2] > 0
    assert all(each.frequency_hz * (1 + each.margin) < 1.006 * each.muf_hz for each in advised)


def test_a_ray_that_may_be_lost_is_taken_last_and_with_a_warning():
    keys = {"distance_km": 1500, "radio": STRONG}
    edge_mhz = 0.99 * recommend(link(**keys), sky(NIGHT)).muf_hz / 1e6
    assert recommend(link(frequencies_mhz=[3, edge_mhz], **keys), sky(NIGHT)).frequency_hz == 3_000_000
    said = recommend(link(frequencies_mhz=[edge_mhz], **keys), sky(NIGHT))
    assert (said.status, said.worst_coherence_bandwidth_hz) == ("ok", 0)
    assert any("may be lost" in each for each in said.warnings)
    assert said.why.startswith("No candidate is safe")


@pytest.mark.parametrize(
    ("keys", "rate_bps", "limit"),
    [
        ({"coherence_margin": 20}, 714.2, "coherence"),
        ({"channel_bandwidth_hz": 3000}, 1428.4, "coherence"),
        ({"channel_bandwidth_hz": 500}, 500, "channel"),
        ({"channel_bandwidth_hz": 500, "radio": {"power_w": 1e6}, "ray_isolation": True}, 500, "channel"),
    ],
)
def test_the_rate_is_the_least_of_its_limits(keys, rate_bps, limit):
    said = recommend(link(**keys))
    assert (said.bit_rate_bps, said.bit_rate_limit) == (pytest.approx(rate_bps, abs=0.05), limit)


def test_echoes_are_named_as_the_limit_where_more_power_would_not_help():
    strong, stronger = (recommend(link(frequencies_mhz=[6.18], radio={"power_w": w})) for w in (1e6, 1e7))
    assert strong.bit_rate_limit == "multipath"
    assert stronger.bit_rate_bps == pytest.approx(strong.bit_rate_bps, rel=0.01)


@pytest.mark.parametrize("target", [1e-3, 1e-5])
def test_a_rate_limited_by_snr_meets_the_target_error_rate(target):
    said = recommend(link(radio={"power_w": 100, "min_snr_db": 0, "target_ber": target}, ray_isolation=True))
    energy, rice = 10 ** (said.snr_db / 10) * 3000 / said.bit_rate_bps, said.rice_factor
    total = energy + 2 * (rice + 1)
    assert said.bit_rate_limit == "snr"
    assert (rice + 1) / total * math.exp(-rice * energy / total) == pytest.approx(target, rel=1e-4)


def with_modem(power_w, **keys):
    keys = {"distance_km": 3000, "bands": HF, "modem": MODES, "reliability": 0.5, **keys}
    return advice(link(radio={"power_w": power_w}, **keys), sky(NIGHT))


def test_a_modem_takes_its_fastest_open_mode_and_then_the_most_snr():
    result = with_modem(1e4)
    said, rows = result.recommendation, [row for row in result.candidates if row["usable"]]
    assert (said.modem_mode, said.modem_bit_rate_bps) == ("fast", 4800)
    assert said.snr_db == max(row["snr_db"] for row in rows if row["modem_mode"] == "fast")
    slowed = [
        row for row in rows if row["snr_db"] > 25 and (row["multipath_bandwidth_hz"] or 1e9) < 1 / 0.3e-3
    ]
    assert {row["modem_mode"] for row in slowed} == {"slow"}
    assert with_modem(1e4 / 10 ** ((said.snr_db - 24) / 10)).recommendation.modem_mode == "slow"


@pytest.mark.parametrize(("louder_db", "held"), [(5, True), (15, False)])
def test_at_the_same_rate_a_steady_link_moves_only_for_much_more_snr(louder_db, held):
    radio = {**STRONG, "measured_noise_db": [[5, 40 + louder_db], [5.1, 40]]}
    keys = {"modem": MODES[:1], "switch_gain": 0.05, "reliability": 0.5}
    steady = link(distance_km=1500, frequencies_mhz=[5, 5.1], radio=radio, **keys)
    assert recommend(steady, sky(NIGHT), tuning=Tuning(5_000_000, 0)).held == held


def test_a_modems_sturdiest_mode_sets_the_least_snr():
    rows = [row for row in with_modem(30).candidates if row["snr_db"] is not None]
    assert {(row["snr_db"] >= 5, row["usable"]) for row in rows} == {(True, True), (False, False)}


def test_with_no_mode_open_the_link_goes_on_and_says_so():
    said = with_modem(1e4, bands=[], frequencies_mhz=[4], modem=MODES[1:]).recommendation
    assert (said.status, said.modem_mode, said.modem_bit_rate_bps) == ("ok", None, None)
    assert any("no mode" in each for each in said.warnings)


def test_an_unsafe_candidate_wins_only_if_the_modem_has_no_mode_on_a_safe_one():
    """4 MHz has late echoes. Just under the MUF there are none, but the ray may be lost."""
    edge_mhz = round(with_modem(1e5).recommendation.muf_hz / 1e6 * 0.99, 2)
    keys = {"bands": [], "frequencies_mhz": [4, edge_mhz], "reliability": 0.8}
    fast = MODES[1] | {"max_delay_ms": 1}
    either, only_fast = (with_modem(1e5, modem=modes, **keys) for modes in ([MODES[0], fast], [fast]))
    assert [row["modem_mode"] for row in either.candidates] == ["slow", None]
    assert either.recommendation.frequency_hz == 4_000_000
    assert "as echoes shut faster modes" in either.recommendation.why
    said = only_fast.recommendation
    assert (said.frequency_hz, said.modem_mode) == (edge_mhz * 1e6, "fast")
    assert ["may be lost" in each for each in said.warnings] == [True]
