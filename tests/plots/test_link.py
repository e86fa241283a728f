"""The charts behind a link's advice."""

from functools import partial
from typing import get_args

import numpy as np
import pytest

from skypick.messages import CandidateReason, OtherRay, Recommendation
from skypick.selection.verdict import Verdict
from skypick_adapters.plots import link, save_spectra, spectrum
from skypick_adapters.plots.chart import LIGHT
from skypick_adapters.plots.link import advice_charts
from skypick_adapters.plots.rays import rays_chart
from skypick_adapters.web.svg import chart_svg
from tests.plots.scenes import all_rays_advice, drawn, paper_advice, shaded, snapshot_of, texts, words_of
from tests.support.station import PAPER_LINK


def chart_of(advice, name="bandwidth"):
    return advice_charts(advice)[name]()


def test_the_papers_table_is_drawn_in_megahertz_and_kilohertz():
    chart = chart_of(paper_advice())
    assert (chart.x.label, chart.y.label, chart.y.low) == ("Frequency (MHz)", "Fₖ (kHz)", 0)
    curve, chosen = drawn(chart, "Fₖ"), drawn(chart, "chosen")
    assert list(curve.x) == PAPER_LINK["frequencies_mhz"]
    assert [curve.y[0], curve.y[-1]] == pytest.approx([14.28, 6.84], rel=0.01)
    assert [*chosen.x, *chosen.y] == pytest.approx([6.18, 14.28], rel=0.01)
    assert "worst within margin" not in words_of(chart)


def test_with_a_margin_the_choice_is_at_the_top_of_the_worst_case_and_the_chart_ends_soon_after_the_muf():
    advice = all_rays_advice()
    chart = chart_of(advice)
    worst, chosen = drawn(chart, "worst within margin"), drawn(chart, "chosen")
    assert [*chosen.y, *worst.y[worst.x == chosen.x]] == pytest.approx([np.nanmax(worst.y)] * 2, rel=1e-3)
    assert not (worst.y > 1.0001 * drawn(chart, "Fₖ").y).any()
    assert 1 < chart.x.high * 1e6 / advice.recommendation.muf_hz < 1.25


def test_with_a_modem_its_rate_comes_first_and_the_choice_has_the_highest():
    charts = advice_charts(all_rays_advice(modem="mil-110"))
    assert list(charts) == ["modem", "bandwidth", "rays", "profile"]
    chart = charts["modem"]()
    assert np.nanmax(drawn(chart, "fastest open mode").y) == pytest.approx(drawn(chart, "chosen").y[0])


def test_refused_ranges_are_shaded_by_reason_and_the_last_starts_at_the_muf():
    chart = chart_of(
        paper_advice(frequencies_mhz=[7, 8, 9, 10, 11, 12, 15], exclude_mhz=[[8, 9], [11, 11.1]])
    )
    assert shaded(chart, "excluded") == pytest.approx([7.5, 9.5, 10.5, 11.5])
    assert shaded(chart, "above MUF") == pytest.approx([12.36, chart.x.high], abs=0.01)
    assert list(np.isfinite(drawn(chart, "Fₖ").y)) == [1, 0, 0, 1, 0, 1, 0]


def test_every_refusal_has_a_tint():
    assert set(spectrum._TINTS) == set(get_args(CandidateReason))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (partial(paper_advice, later_s=3601), {"STALE", "old choice"}),
        (partial(paper_advice, frequencies_mhz=[20]), {"no candidate has a ray", "above MUF"}),
    ],
    ids=["stale", "no_path"],
)
def test_a_link_without_advice_says_so_and_marks_no_choice(make, words):
    shown = set(words_of(chart_of(make())))
    assert words <= shown
    assert "chosen" not in shown


def test_ten_thousand_candidates_of_alternating_verdicts_make_a_small_picture():
    advice = paper_advice(frequencies_mhz=[], bands=[{"from_mhz": 2.001, "to_mhz": 12, "step_khz": 1}])
    assert advice.spectrum.verdict.size == 10_000
    advice.spectrum.verdict[::2] = Verdict.EXCLUDED
    svg = chart_svg(chart_of(advice), LIGHT)
    assert {"excluded", "Fₖ", "chosen"} <= set(texts(svg))
    assert len(svg) < 60_000


ONE_HOP = {"link": "a", "status": "ok", "distance_km": 1, "frequency_hz": 7e6, "ray_kind": "low", "hops": 1}


def test_an_echo_that_limits_the_rate_only_within_the_margin_is_not_denied():
    charts = (rays_chart(Recommendation(**ONE_HOP, bit_rate_limit=each)) for each in ("snr", "multipath"))
    assert [each.message for each in charts] == ["no echo", "no echo now, but the rate allows for one"]


def test_rays_stand_at_their_delays_and_of_two_close_ones_the_stronger_is_named():
    rays = [("e", 2, -4e-4, -12), ("high", 2, 2e-3, -21), ("low", 2, 1.95e-3, -20)]
    others = [OtherRay(kind=k, hops=n, delay_s=s, level_db=db) for k, n, s, db in rays]
    chart = rays_chart(Recommendation(**ONE_HOP, other_rays=others))
    echoes = drawn(chart, "echoes")
    assert (list(echoes.x), list(echoes.y)) == (pytest.approx([-0.4, 2, 1.95]), [-12, -21, -20])
    assert chart.x.low < -0.4 < 2 < chart.x.high
    assert [note.text for note in chart.notes] == ["1F", "2E", "2F"]


def test_the_papers_mode_says_that_it_does_not_count_the_echoes():
    assert "echoes, not counted" in words_of(chart_of(paper_advice(), "rays"))


def test_a_bare_layer_is_drawn_as_its_parabola_and_a_profile_down_to_the_e_layer():
    bare = drawn(chart_of(paper_advice(), "profile"), "F layer alone")
    assert bare.x**2 == pytest.approx(5.7**2 * (1 - ((500 - bare.y) / 200) ** 2), abs=1e-9)
    assert [bare.y[0], bare.y[-1]] == pytest.approx([300, 500])
    whole = chart_of(all_rays_advice(), "profile").lines[0]
    assert np.interp([110, 500], whole.y, whole.x) == pytest.approx([1.5, 5.7], rel=0.02)


def test_the_picture_says_why_a_link_has_no_charts_and_how_many_links_it_shows(tmp_path, monkeypatch):
    monkeypatch.setattr(link, "MOST_PANELS", 2)
    waiting = snapshot_of([PAPER_LINK]).links["east"]
    save_spectra(tmp_path / "a.svg", [waiting, paper_advice(name="b"), paper_advice(name="c")])
    shown = "\n".join(texts((tmp_path / "a.svg").read_bytes()))
    for words in (
        "The first 2 of 3 links.",
        "no usable sounding has come",
        "b, 3000 km",
        "Rays on 6.180 MHz",
    ):
        assert words in shown
    assert "c, 3000 km" not in shown
