"""Which candidates are usable, and what would open a closed link."""

import re

import numpy as np
import pytest

from tests.physics import stepping
from tests.selection.scene import DAY, HF, NIGHT, STRONG, advice, link, reasons, recommend, sky


def figures(text):
    return [float(each) for each in re.findall(r"-?\d+\.\d+", text)]


def test_each_candidate_has_the_first_reason_that_applies():
    # By quadrature the rays of 7.42, 8.66 and 9.89 MHz leave at 5.6°, 6.2° and 7.1°.
    keys = {"frequencies_mhz": [6.18, 7.42, 8.66, 9.89, 13, 14], "max_hops": 1, "ray_isolation": True}
    assert reasons(advice(link(**keys))) == [None] * 4 + ["above_muf"] * 2

    keys |= {"radio": {"power_w": 0.001}, "min_elevation_deg": 6, "exclude_mhz": [[6, 6.18], [14, 15]]}
    result = advice(link(**keys))
    everything = ["excluded", "out_of_reach", "low_snr", "low_snr", "above_muf", "excluded"]
    assert reasons(result) == result.spectrum.reasons == everything
    assert (result.recommendation.status, result.recommendation.reason) == ("no_path", "low_snr")
    assert (result.recommendation.frequency_hz, result.recommendation.bit_rate_bps) == (None, None)


def test_the_lowest_usable_frequency_is_the_first_whose_ray_passes_the_e_layer():
    def passes(mhz):
        return any(ray.kind == "low" for ray in stepping.arrivals(stepping.DAY, mhz, 1500, 1))

    said = recommend(link(distance_km=1500, bands=HF, max_hops=1), sky(DAY))
    assert passes(said.luf_hz / 1e6 * 1.05)
    assert not passes(said.luf_hz / 1e6 / 1.05)


@pytest.mark.parametrize(
    ("keys", "usable"),
    [({}, True), ({"channel_bandwidth_hz": 3000}, False), ({"modem": "mil-110", "radio": STRONG}, False)],
)
def test_the_whole_channel_must_lie_outside_an_excluded_range(keys, usable):
    rows = advice(link(frequencies_mhz=[7.001, 7.002], exclude_mhz=[[6.9, 7]], **keys)).candidates
    assert [row["usable"] for row in rows] == [usable, True]


def test_what_opens_a_link_above_the_muf():
    said = recommend(link(frequencies_mhz=[13, 20]))
    assert (said.status, said.reason, figures(said.detail)) == ("no_path", "above_muf", [12.36])
    assert "add a lower frequency" in said.detail


def test_what_opens_an_excluded_link():
    said = recommend(link(exclude_mhz=[[0, 100]]))
    assert (said.reason, said.muf_hz) == ("excluded", pytest.approx(12.359e6, abs=1e3))
    assert "exclude_mhz" in said.detail


def test_what_opens_a_hop_that_is_too_long():
    said = recommend(link(distance_km=7000, max_hops=1))
    assert said.reason == "out_of_reach"
    assert "raise max_hops" in said.detail
    assert recommend(link(distance_km=7000, max_hops=2)).status == "ok"


def test_what_opens_a_link_whose_rays_leave_too_low():
    keys = {"distance_km": 2400, "min_elevation_deg": 15}
    said = recommend(link(frequencies_mhz=[7.4], **keys))
    assert said.reason == "out_of_reach"
    assert "max_hops" not in said.detail  # two hops are allowed, and above their MUF
    assert recommend(link(frequencies_mhz=[figures(said.detail)[-1] - 0.01], **keys)).status == "ok"


def test_what_opens_a_screened_link():
    keys = {"distance_km": 1500, "max_hops": 1}
    said = recommend(link(frequencies_mhz=[4, 5], **keys), sky(DAY))
    assert said.reason == "e_screened"
    assert recommend(link(frequencies_mhz=[figures(said.detail)[-1] - 0.01], **keys), sky(DAY)).status == "ok"


def test_what_opens_a_weak_link():
    said = recommend(link(radio={"power_w": 0.1}))
    lacking_db = figures(said.detail)[-1]
    assert said.reason == "low_snr"
    assert recommend(link(radio={"power_w": 0.1, "tx_gain_dbi": lacking_db})).status == "ok"
    assert recommend(link(radio={"power_w": 0.1, "tx_gain_dbi": lacking_db - 0.2})).status == "no_path"


def test_a_link_that_is_absorbed_far_under_the_muf_is_sent_up():
    said = recommend(link(frequencies_mhz=[9], radio={"power_w": 30}), sky(DAY))
    assert (said.status, said.reason) == ("no_path", "low_snr")
    assert "where less is absorbed" in said.detail
    nearer = link(frequencies_mhz=[figures(said.detail)[-1] - 0.05], radio={"power_w": 30})
    assert recommend(nearer, sky(DAY)).status == "ok"


class Taught:
    """Stands in for a link's reports."""

    def __init__(self, correction_db=0, bad_mhz=()):
        self.correction_db, self.bad_hz = correction_db, np.multiply(bad_mhz, 1e6)

    def snr_correction_db(self, frequency_hz):
        return np.full(frequency_hz.size, float(self.correction_db))

    def set_aside(self, frequency_hz):
        return np.isin(frequency_hz, self.bad_hz)


def taught(*lessons):
    keys = {"distance_km": 1500, "frequencies_mhz": [4, 5, 6, 20], "exclude_mhz": [[4, 4]], "radio": STRONG}
    return advice(link(**keys), sky(NIGHT), lessons=Taught(*lessons))


def test_reports_move_the_snr_and_set_a_channel_aside():
    before, after = taught(), taught(-6, [6])
    assert (reasons(before)[2], reasons(after)[2]) == (None, "reported_bad")
    assert (after.recommendation.frequency_hz, after.recommendation.snr_correction_db) == (5_000_000, -6)
    assert after.recommendation.snr_db == pytest.approx(before.candidates[1]["snr_db"] - 6, abs=1e-3)
    assert after.recommendation.warnings == ("set aside after failed reports: 6 MHz",)


def test_reports_open_no_frequency_that_is_excluded_or_has_no_ray():
    assert reasons(taught(60)) == ["excluded", None, None, "above_muf"]


@pytest.mark.parametrize("lessons", [(-200, []), (0, [5, 6]), (-200, [5, 6])])
def test_reports_never_empty_a_link(lessons):
    said = taught(*lessons).recommendation
    assert said.status == "ok"
    assert any("reports speak against" in each for each in said.warnings)
