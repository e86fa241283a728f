from functools import partial

import numpy as np
import pytest

from skypick.selection.verdict import Verdict
from skypick_adapters.plots import save_spectra, spectrum
from skypick_adapters.plots.canvas import LIGHT, panel_svg
from skypick_adapters.plots.spectrum import draw_spectrum
from tests.plots.scenes import drawn, paper_advice, shaded, snapshot_of, texts
from tests.support.station import PAPER_LINK


def test_the_choice_is_marked_on_the_curve_in_megahertz_and_kilohertz(axes):
    draw_spectrum(paper_advice(), axes, LIGHT)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Frequency (MHz)", "Fₖ (kHz)")
    assert list(drawn(axes, "usable").get_xdata()) == PAPER_LINK["frequencies_mhz"]
    for label in ("chosen", "usable"):
        assert drawn(axes, label).get_xydata()[0] == pytest.approx([6.18, 14.28], rel=0.01)


def test_refused_ranges_are_shaded_by_reason_and_the_last_starts_at_the_muf(axes):
    advice = paper_advice(frequencies_mhz=[7, 8, 9, 10, 11, 12, 15, 17], exclude_mhz=[[8, 9], [11, 11.1]])
    draw_spectrum(advice, axes, LIGHT)
    assert shaded(axes, "excluded") == pytest.approx([7.5, 9.5, 10.5, 11.5])
    assert shaded(axes, "above MUF") == pytest.approx([12.36, axes.get_xlim()[1]], abs=0.01)
    assert list(np.isfinite(drawn(axes, "usable").get_ydata())) == [1, 0, 0, 1, 0, 1, 0, 0]


def test_every_refusal_has_a_shade():
    assert set(spectrum._SHADES) == set(Verdict) - {Verdict.USABLE}


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (partial(paper_advice, later_s=3601), {"STALE", "old choice"}),
        (partial(paper_advice, frequencies_mhz=[20]), {"no candidate has a ray", "above MUF"}),
        (lambda: snapshot_of([PAPER_LINK]).links["east"], {"no usable sounding has come from any"}),
    ],
    ids=["stale", "no_path", "no_data"],
)
def test_a_link_without_advice_says_so_and_marks_no_choice(make, words):
    shown = set(texts(panel_svg(partial(draw_spectrum, make()), LIGHT)))
    assert words <= shown
    assert "chosen" not in shown


def test_ten_thousand_candidates_of_alternating_verdicts_make_a_small_picture():
    advice = paper_advice(frequencies_mhz=[], bands=[{"from_mhz": 2.001, "to_mhz": 12, "step_khz": 1}])
    assert advice.spectrum.verdict.size == 10_000
    advice.spectrum.verdict[::2] = Verdict.EXCLUDED
    svg = panel_svg(partial(draw_spectrum, advice), LIGHT)
    assert {"excluded", "usable", "chosen"} <= set(texts(svg))
    assert len(svg) < 400_000


def test_of_many_links_the_picture_says_how_many_it_shows(tmp_path, monkeypatch):
    monkeypatch.setattr(spectrum, "MOST_PANELS", 2)
    save_spectra(tmp_path / "a.svg", [paper_advice(name=name) for name in "abc"])
    shown = texts((tmp_path / "a.svg").read_bytes())
    assert {"The first 2 of 3 links.", "a: 3000 km", "b: 3000 km"} <= set(shown)
    assert "c: 3000 km" not in shown
