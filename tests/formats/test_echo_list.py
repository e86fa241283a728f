"""Raw echo lists: the trace among everything else that a receiver hears, or a refusal."""

import numpy as np
import pytest

from skypick.fitting import fit_layer
from skypick.sounding import Refusal
from skypick_adapters.formats import echo_list, read_file
from tests.fitting import echo_lists as lists
from tests.fitting.measures import fit_or_none
from tests.formats.outcomes import NOON, read, refusal, sounding
from tests.formats.test_cases import CASES

HISS = (lists.noise, lists.interference)
OTHER_TRACES = (lists.e_layer, lists.sporadic_e, lists.oblique)


def simulated(*sources, count=1):
    rng = np.random.default_rng(5)
    return [lists.echo_list(rng, *sources) for _ in range(count)]


def fof2_mhz(text):
    (record,) = read(text)
    layer = None if isinstance(record, Refusal) else fit_or_none(record)
    return layer.fof2_mhz if layer else np.nan


@pytest.mark.parametrize(("name", "expected_mhz"), [("night.txt", 3.1), ("day-with-oblique.txt", 7.35)])
def test_real_lists(soundings, name, expected_mhz):
    """The expected values are model-labelled, from plots."""
    (record,) = read_file(soundings / "echoes" / name)
    assert fit_layer(record).fof2_mhz == pytest.approx(expected_mhz, abs=0.15)


@pytest.mark.parametrize(("name", "expected_mhz"), [("dps-echo-list.txt", 4.6), ("echo-cloud.txt", 3.12)])
def test_made_up_lists(name, expected_mhz):
    (record,) = read_file(CASES / name)
    assert fit_layer(record).fof2_mhz == pytest.approx(expected_mhz, abs=0.05)


@pytest.mark.parametrize(("clutter", "found"), [(HISS, 0.9), (HISS + OTHER_TRACES, 0.7)], ids=["hiss", "all"])
def test_the_trace_is_found_or_else_the_list_is_refused(clutter, found):
    cases = simulated(lists.f_layer, *clutter, count=40)
    errors_mhz = np.abs([fof2_mhz(echoes.text()) - true_mhz for true_mhz, echoes in cases])
    assert np.mean(errors_mhz <= 0.15) >= found
    assert not np.any(errors_mhz > 0.5)


@pytest.mark.parametrize("clutter", [HISS, HISS + OTHER_TRACES], ids=["hiss", "other traces"])
def test_a_list_with_no_f_trace_is_never_guessed_at(clutter):
    cases = [echoes for _, echoes in simulated(*clutter, count=25)]
    assert np.isnan([fof2_mhz(echoes.text()) for echoes in cases]).all()
    assert not any(fit_or_none(echoes.sounding()) for echoes in cases)


def test_lists_follow_each_other_and_a_damaged_one_costs_only_itself():
    ((_, echoes),) = simulated(lists.f_layer)
    text = echoes.text()
    first, damaged, last = read(text + text.replace("0.781", "", 1) + text.replace("12:00", "12:15"))
    assert (first.station, first.time, first.simulated) == ("SIM00", NOON, True)
    assert "an echo must be 9 numbers" in damaged.detail
    assert (last.time.minute, last.trace) == (15, first.trace)


@pytest.mark.parametrize(("gap", "point"), [(",", "."), (";", ","), ("\t", ","), ("\xa0 ", ".")])
def test_a_list_from_a_spreadsheet_or_a_web_page_gives_the_same_trace(gap, point):
    ((_, echoes),) = simulated(lists.f_layer)
    lines = echoes.text().splitlines()
    rows = [gap.join(line.replace(".", point).split()) for line in lines[4:]]
    assert sounding("\r\n".join([*(line + gap * 8 for line in lines[:4]), *rows])) == sounding(echoes.text())


def test_a_list_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(echo_list, "MOST_ECHOES", 50)
    assert "at most 50 O echoes" in refusal(simulated(lists.f_layer)[0][1].text())
