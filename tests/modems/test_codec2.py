"""The advised mode on the real modem, and the trial's channel against what is known of it."""

import numpy as np
import pytest

from tests.modems import trial
from tests.modems.channel import SAMPLE_RATE_HZ, Ray, faded, noise
from tests.modems.codec2 import delivered_share


def two_rays(delay_ms):
    """Of equal power, and together of level 0. At 2 ms this is the channel of codec2's own tests."""
    return [Ray(0, -3.01), Ray(delay_ms / 1e3, -3.01)]


def test_the_advised_mode_delivers_70_percent_of_frames_nine_times_in_ten():
    pieces = list(trial.pieces_of_advice())
    assert len(pieces) >= 20
    assert sum(trial.in_hand_db(each) < trial.MARGINAL_DB for each in pieces) >= 5
    assert {each.modem_mode for each in pieces} >= {"datac1", "datac3"}
    shares = [trial.delivered(each, 14, seed) for seed, each in enumerate(pieces)]
    assert np.mean(np.greater_equal(shares, 0.7)) >= 0.9, shares


@pytest.mark.parametrize(
    ("mode", "snr_db", "published"), [("datac0", 0, 0.7), ("datac1", 5, 0.92), ("datac3", 0, 0.74)]
)
def test_the_trial_gives_codec2s_published_figures(mode, snr_db, published):
    assert delivered_share(mode, snr_db, two_rays(2), 20) == pytest.approx(published, abs=0.2)


@pytest.mark.parametrize(("snr_db", "delay_ms"), [(1, 2), (15, 9)])
def test_a_mode_that_is_not_open_fails_the_trial(snr_db, delay_ms):
    assert delivered_share("datac1", snr_db, two_rays(delay_ms), 6) < 0.7


def test_the_channel_has_the_level_the_fading_and_the_noise_that_it_is_given():
    """A Rayleigh ray is 10 dB under its mean for 1 - exp(-0.1) of the time."""
    rng, size = np.random.default_rng(0), 200 * SAMPLE_RATE_HZ
    tone = np.sqrt(2) * np.cos(2 * np.pi * np.arange(size) / 8)
    power = np.square(faded(tone, [Ray(level_db=-6)], rng)[:size]).reshape(-1, 8).mean(axis=1)
    assert power.mean() == pytest.approx(0.25, rel=0.15)
    assert np.mean(power < 0.025) == pytest.approx(0.095, abs=0.025)
    assert noise(size, 1, 10, rng).var() * 3000 / 4000 == pytest.approx(0.1, rel=0.01)
