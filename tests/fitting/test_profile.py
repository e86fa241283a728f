"""The whole profile from each kind of sounding, against true heights that the fit never sees."""

import numpy as np
import pytest

from skypick.fitting import choose_profile, fit_layer
from skypick.physics import Layer
from skypick.sounding import Sounding, TrueProfile
from tests.fitting import measures
from tests.fitting.ionosphere import TIME, sounding_of, sweep, trace_of, virtual_heights
from tests.fitting.iri import iri_records

LAYER = {"fof2_mhz": 8, "h0_km": 200, "zm_km": 100}


def chosen(sounding=None, model_foe_mhz=None, **fields):
    sounding = (sounding or Sounding(time=TIME)).model_copy(update=fields)
    return choose_profile(sounding, fit_layer(sounding), sounding.foe_mhz or model_foe_mhz)


def plasma_at(profile, height_km):
    return np.sqrt(np.interp(height_km, profile.height_km, profile.plasma_frequency_mhz**2))


def sent(height_km, plasma_mhz):
    return TrueProfile(height_km=list(height_km), plasma_frequency_mhz=list(plasma_mhz))


@pytest.fixture(scope="module")
def by_day():
    """A sounding of the reference ionosphere, with its true profile."""
    return next(each for each in iri_records(places=25, seed=2) if each.sounding.foe_mhz > 3)


def test_traces_of_the_reference_ionosphere_give_its_true_heights():
    records = iri_records(places=25, seed=2)
    errors_km = measures.height_errors_km(records)
    assert len(errors_km) >= 0.95 * len(records)
    assert np.all(measures.median_and_p90(errors_km) <= [7, 20])


@pytest.mark.parametrize("name", ["tromso", "jicamarca", "boulder-2013"])
def test_real_traces_give_the_sounders_own_heights(soundings, name):
    records = measures.day_records(soundings, name)[:200]
    errors_km = measures.height_errors_km(records)
    assert len(errors_km) >= 0.95 * len(records)
    assert np.median(np.abs(errors_km)) <= 7


@pytest.mark.parametrize("apart", [True, False], ids=["sent apart", "in one trace"])
def test_an_e_trace_gives_foe_and_the_height_of_the_e_layer(apart):
    e_mhz, f_mhz = sweep(3.02), sweep(8, first_mhz=3.3)
    e_km, f_km = virtual_heights(e_mhz, (3.02, 98, 14)), virtual_heights(f_mhz, (8, 200, 100), foe_mhz=3.02)
    if apart:
        sounding = sounding_of(f_mhz, f_km, e_trace=trace_of(e_mhz, e_km))
    else:
        sounding = sounding_of([*e_mhz, *f_mhz], [*e_km, *f_km])
    profile, source, warnings = chosen(sounding, model_foe_mhz=2)
    assert (source, warnings) == ("trace", ())
    assert profile.foe_mhz == pytest.approx(3.02, abs=0.03)
    assert profile.height_km[0] == pytest.approx(98, abs=3)


def test_sporadic_e_is_not_taken_for_the_e_layer(by_day):
    level = trace_of(np.arange(1.5, 7, 0.1), np.full(55, 105))
    assert chosen(by_day.sounding, e_trace=level).profile.foe_mhz == pytest.approx(by_day.sounding.foe_mhz)


def test_a_foe_above_the_first_f_echo_is_passed_over(by_day):
    profile, _, (warning,) = chosen(by_day.sounding, foe_mhz=6)
    assert "foE of 6 MHz is not used" in warning
    assert profile.foe_mhz < min(by_day.sounding.trace.frequency_mhz)


def test_a_trace_with_nothing_to_tell_foe_says_so(by_day):
    assert "nothing tells foE" in chosen(by_day.sounding, foe_mhz=None).warnings[0]


def test_the_sounders_profile_is_used_up_to_its_peak_and_is_enough_alone(by_day):
    height_km, plasma_mhz = by_day.profile
    for sounding in (by_day.sounding, None):
        profile, source, _ = chosen(sounding, profile=sent(height_km[::-1], plasma_mhz[::-1]))
        assert (source, profile.peak_km) == ("sounder", height_km[plasma_mhz.argmax()])
        assert plasma_at(profile, 200) == pytest.approx(np.interp(200, height_km, plasma_mhz), rel=0.005)
    alone = by_day._replace(sounding=Sounding(time=TIME, profile=sent(height_km, plasma_mhz)))
    assert abs(measures.errors([alone]).muf_percent[0]) < 3


@pytest.mark.parametrize(
    ("higher_km", "denser", "points", "cause"),
    [(60, 1, None, "km from the trace"), (0, 1.2, None, "but foF2 is"), (0, 1, 3, "it needs 5")],
)
def test_a_profile_that_is_unsound_or_not_the_traces_gives_way(by_day, higher_km, denser, points, cause):
    height_km, plasma_mhz = (each[:points] for each in by_day.profile)
    _, source, (warning,) = chosen(by_day.sounding, profile=sent(height_km + higher_km, plasma_mhz * denser))
    assert source == "trace"
    assert cause in warning


def test_a_layer_with_foe_is_bradley_and_dudeneys_profile():
    profile, source, _ = chosen(**LAYER, foe_mhz=3)
    junction_km = 300 - 100 * np.sqrt(1 - (1.7 * 3 / 8) ** 2)
    expected = {
        100: 3 * np.sqrt(0.75),
        110: 3,
        (110 + junction_km) / 2: 3 * np.sqrt((1 + 1.7**2) / 2),
        250: 8 * np.sqrt(0.75),
        300: 8,
    }
    assert source == "layer"
    assert plasma_at(profile, list(expected)) == pytest.approx(list(expected.values()), rel=0.003)


def test_b0_and_b1_shape_the_bottom_side():
    profile = chosen(fof2_mhz=8, hmf2_km=300, b0_km=100, b1=3, foe_mhz=1).profile
    x = np.array([0.3, 0.7, 1])
    assert plasma_at(profile, 300 - 100 * x) == pytest.approx(
        8 * np.sqrt(np.exp(-(x**3)) / np.cosh(x)), rel=0.005
    )


def test_a_layer_with_nothing_to_tell_foe_stays_the_papers_parabola():
    assert chosen(**LAYER) == (Layer(8, 200, 100), "parabola", ())
