"""The choice among usable candidates, its reason, and that any input gives advice that agrees with itself."""

import numpy as np
import pytest

from skypick.physics import Layer
from skypick.physics.profile import Profile
from skypick.selection.advice import advise
from skypick.selection.case import Case, Tuning
from tests.physics import stepping
from tests.selection.scene import DAY, ERRORS, HF, NIGHT, STRONG, advice, link, recommend, sky


def test_bands_and_lists_merge_into_ascending_whole_hertz():
    bands = [{"from_mhz": 7.0, "to_mhz": 7.2, "step_khz": 100}]
    spectrum = advice(link(bands=bands, frequencies_mhz=[9, 7.1, 4.1])).spectrum
    assert spectrum.frequency_hz.tolist() == [4_100_000, 7_000_000, 7_100_000, 7_200_000, 9_000_000]


# In Table 1, F_k at 6.18 MHz is 4.9 % wider than at 7.42 MHz.
@pytest.mark.parametrize(
    ("keys", "tuning", "held"),
    [
        ({}, Tuning(7_420_000, 0), False),
        ({"switch_gain": 0.05}, Tuning(7_420_000, 0), True),
        ({"switch_gain": 0.045}, Tuning(7_420_000, 0), False),
        ({"min_dwell_s": 600}, Tuning(12_300_000, 599), True),
        ({"min_dwell_s": 600}, Tuning(12_300_000, 600), False),
        ({"min_dwell_s": 600, "switch_gain": 0.05}, Tuning(7_420_000, 601), True),
        ({"min_dwell_s": 600}, Tuning(6_180_000, 0), False),
        ({"min_dwell_s": 600}, Tuning(7_000_000, 0), False),  # not a candidate
        ({"min_dwell_s": 600, "switch_gain": 9, "exclude_mhz": [[7, 8]]}, Tuning(7_420_000, 0), False),
        ({"min_dwell_s": 600, "switch_gain": 9, "frequencies_mhz": [6.18, 13]}, Tuning(13_000_000, 0), False),
        ({"switch_gain": 9, "reliability": 0.8}, Tuning(12_300_000, 0), False),  # its ray may be lost
    ],
)
def test_steadiness(keys, tuning, held):
    said = recommend(link(**keys), tuning=tuning)
    assert (said.held, said.frequency_hz) == (held, tuning.frequency_hz if held else 6_180_000)
    assert ("is held" in said.why) == held
    if held:
        assert (len(said.alternatives), said.alternatives[0].frequency_hz) == (3, 6_180_000)
        assert said.coherence_bandwidth_hz < said.alternatives[0].coherence_bandwidth_hz


def test_the_reason_names_what_holds_each_neighbour_back():
    said = recommend(link(frequencies_mhz=[6.18, 9.5, 13], radio=STRONG))
    rule, chosen, below, above = said.why.split(". ")
    assert rule == "The widest F_k wins"
    assert chosen.startswith("9.5 MHz is sure of an F_k of")
    assert below.startswith("6.18 MHz")
    assert "-hop F ray" in below
    assert above == "13 MHz is above the MUF."


def varied_links(rng, count):
    antennas = [None, {"kind": "vertical"}, {"kind": "dipole", "height_m": 10}]
    for n in range(count):
        radio = {
            "power_w": 10 ** rng.uniform(0, 5),
            "measured_noise_db": [[5, 40], [15, 30]] if n % 4 == 1 else [],
            "tx_antenna": rng.choice(antennas),
        }
        yield link(
            f"link{n}",
            distance_km=rng.choice([0, 300, 1500, 3000, 5000, 12_000]) * rng.uniform(0.7, 1),
            bands=[{**HF[0], "from_mhz": rng.uniform(1, 12), "step_khz": rng.uniform(500, 5000)}],
            max_hops=int(rng.integers(1, 11)),
            min_elevation_deg=rng.choice([0, 3, 20]),
            ray_isolation=bool(rng.integers(2)),
            reliability=rng.choice([None, 0.5, 0.99]),
            **{"radio": radio, "modem": rng.choice([None, "codec2", "mil-110"])} if n % 2 else {},
        )


def test_a_links_advice_does_not_depend_on_the_others_in_its_batch():
    skies = [sky(errors=ERRORS), sky(DAY, beta=0.03, foe_mhz=(3, 2, 3.2)), sky(NIGHT, hop_scales=(1, 0.9))]
    cases = [Case(each, skies[n % 3]) for n, each in enumerate(varied_links(np.random.default_rng(2), 60))]
    together = advise(cases, "test", with_candidates=True)
    assert {each.recommendation.reason for each in together} >= {None, "above_muf", "out_of_reach", "low_snr"}
    assert {each.recommendation.hops for each in together} >= {1, 2, 3}
    for case, shared in zip(cases, together, strict=True):
        alone = advice(case.link, case.sky)
        assert (alone.recommendation, alone.candidates) == (shared.recommendation, shared.candidates)


def any_sky(rng):
    spread, fof2_mhz, h0_km = rng.uniform(0, 0.4), rng.uniform(1, 20), rng.uniform(100, 700)
    if rng.integers(3):
        lower = [
            (fof2_mhz * rng.uniform(0.05, 0.9), km, rng.uniform(5, 30)) for km in (110, rng.uniform(130, 200))
        ]
        ionosphere = stepping.Ionosphere((*lower, (fof2_mhz, h0_km + 120, rng.uniform(20, 90))))
        return sky(Profile(*ionosphere.table()), spread=spread)
    errors = {**ERRORS, "fof2_sigma_mhz": rng.uniform(0, 2), "h0_sigma_km": rng.uniform(0, 80)}
    return sky(Layer(fof2_mhz, h0_km, rng.uniform(20, min(3 * h0_km, 600))), errors=errors, spread=spread)


@pytest.mark.parametrize("seed", range(60))
def test_any_sky_and_link_give_advice_that_agrees_with_itself(seed):
    rng = np.random.default_rng(seed)
    over = any_sky(rng)
    cases = [Case(each, over) for each in varied_links(rng, 12)]
    for case, result in zip(cases, advise(cases, "test", with_candidates=True), strict=True):
        said, usable = result.recommendation, [row for row in result.candidates if row["usable"]]
        assert said.status == ("ok" if usable else "no_path")
        assert "nan" not in (said.why or said.detail)
        if not usable:
            assert said.reason in {row["reason"] for row in result.candidates}
            continue
        assert usable[0]["frequency_hz"] == said.luf_hz <= said.frequency_hz <= said.muf_hz
        assert said.worst_coherence_bandwidth_hz <= said.coherence_bandwidth_hz
        assert said.bit_rate_bps > 0
        assert said.elevation_deg >= case.link.settings.min_elevation_deg
        assert said.hops <= case.link.settings.max_hops
        if not case.link.modes:
            widest_hz = max(row["worst_coherence_bandwidth_hz"] for row in usable)
            assert said.worst_coherence_bandwidth_hz == widest_hz
