from datetime import UTC, datetime, timedelta

import pytest

from skypick.replay import Player, Summary
from skypick.settings import Settings
from skypick.sounding import Sounding
from tests.support.station import PAPER_LAYER, PAPER_LINK

START = datetime(2026, 3, 15, tzinfo=UTC)
TWO_CHANNELS = {"frequencies_mhz": [6.18, 11.13], "max_hops": 1}
SCREENED = {"foe_mhz": 1.9}  # which leaves the higher of them


def summary_of(changes_by_hour, shown=lambda advice: advice, **keys):
    settings = Settings(links=[PAPER_LINK | keys])
    player, summary = Player(settings), Summary(settings)
    for hour, fields in changes_by_hour.items():
        time = START + timedelta(hours=hour)
        step = player.play(Sounding(station="A", time=time, **PAPER_LAYER | fields), time)
        summary.add(time, map(shown, step.links))
    return summary.finish()[0]


def test_the_gain_on_the_papers_link():
    """0.85 of the MUF is 10.5 MHz. The channel under that is 9.89 MHz, for which Table 1 has 11.63 kHz."""
    result = summary_of({0: {}})
    assert result.median_coherence_bandwidth_hz == pytest.approx(14_280, rel=0.002)
    assert result.median_gain == pytest.approx(14.28 / 11.63, rel=0.002)
    assert (result.path_share, result.retunes_a_day, result.under_luf_share) == (1, None, 0)
    assert summary_of({0: {}}, lambda advice: advice.recommendation) == result._replace(median_gain=None)


def test_the_gain_counts_the_echoes_on_the_rules_channel():
    """A second hop a millisecond late leaves under 1 kHz at 6.18 MHz, where one ray would have 14 kHz."""
    result = summary_of({0: {}}, frequencies_mhz=[6.18, 11.13], ray_isolation=False, reliability=0.5)
    assert result.median_gain > 2


def test_there_is_no_gain_to_state_where_the_e_layer_screens_the_rules_channel():
    result = summary_of({0: SCREENED}, **TWO_CHANNELS)
    assert (result.median_gain, result.under_luf_share) == (None, 1)


def test_a_link_with_a_modem_has_no_gain_in_bandwidth():
    result = summary_of({0: {}}, modem="mil-110", radio={"power_w": 10_000})
    assert (result.path_share, result.median_gain) == (1, None)


def test_a_gap_in_the_soundings_counts_as_time_without_a_path():
    assert summary_of({0: {}, 6: {}, 7: {}}).path_share == 3 / 8


def test_retunes_go_by_time():
    assert summary_of({0: {}, 0.4: SCREENED, 1: SCREENED}, **TWO_CHANNELS).retunes_a_day == pytest.approx(
        24 / 1.6
    )


def test_the_median_goes_by_time():
    rough = {"beta": 0.02}  # which halves F_k
    result = summary_of({0: {}, 0.1: {}, 0.2: {}, 0.3: {}, 0.4: rough, 1: rough})
    assert result.median_coherence_bandwidth_hz == pytest.approx(14_284 / 2, rel=0.002)
