"""What the channel carries on each frequency: uncoded FSK, and the modes of the link's modem."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skypick.messages import BitRateLimit
from skypick.physics import noise, signalling
from skypick.physics.arrays import Array, Index, floats
from skypick.selection.case import Case, column, groups
from skypick.selection.channel import Channel
from skypick.selection.frequencies import Frequencies
from skypick.settings import RadioSettings
from skypick.settings.modem import ModemMode

LIMITS: tuple[BitRateLimit, ...] = ("coherence", "channel", "snr", "multipath")
_DEFAULT_BER: float = RadioSettings.model_fields["target_ber"].default
_ECHOES_BIND = 0.9  # of the rate that the noise allows
_ECHO_UNDER_NOISE_DB = 3  # an echo this far under the noise that a mode bears does not matter to it


class Rates(NamedTuple):
    """A value for each frequency."""

    bit_rate_bps: Array
    """0 without a main ray."""
    limit: Index
    """Of LIMITS."""
    all_rays_bps: Array
    """With the echoes counted, whether or not the link's antennas are said to isolate the main ray."""
    in_hand_db: Array
    """A row for each mode of a link's modem: the SNR to spare. -inf if the delays are too long for it."""


def _in_hand_db(mode: ModemMode, channel: Channel) -> Array:
    """A late echo is noise to a modem, but only within its own bandwidth."""
    needed_db = mode.snr_db + 10 * np.log10(noise.REFERENCE_BANDWIDTH_HZ / mode.bandwidth_hz)
    echoes = channel.echoes
    matters = (echoes.level_db >= -needed_db - _ECHO_UNDER_NOISE_DB) & ~channel.isolated[echoes.row]
    fits = echoes.span_s(matters, channel.main.size) <= mode.max_delay_ms / 1e3
    return np.where(fits & (channel.main >= 0), channel.snr_db - mode.snr_db, -np.inf)


def _modem_db(cases: Sequence[Case], frequencies: Frequencies, channel: Channel) -> Array:
    in_hand_db = np.full((max(len(case.link.modes) for case in cases), channel.main.size), -np.inf)
    for modes, has_them in groups(cases, lambda case: case.link.modes or None):
        for at, mode in enumerate(modes):
            np.copyto(in_hand_db[at], _in_hand_db(mode, channel), where=has_them[frequencies.case])
    return in_hand_db


def rates_of(cases: Sequence[Case], frequencies: Frequencies, channel: Channel) -> Rates:
    def target_ber(case: Case) -> float:
        return case.link.settings.radio.target_ber if case.link.settings.radio else _DEFAULT_BER

    (heard,) = (channel.main >= 0).nonzero()
    case, echoes, rows = frequencies.case[heard], channel.echoes, channel.main.size
    power = noise.as_power(echoes.level_db)
    moment_s4 = power * np.square(np.square(echoes.delay_s))
    echo_sums = (floats(np.bincount(echoes.row, each, rows))[heard] for each in (power, moment_s4))
    main_ray = channel.snr_db[heard], channel.rice_factor[heard], column(cases, target_ber)[case]
    with_echoes, isolated = signalling.fsk_rate(*main_ray, *echo_sums), channel.isolated[heard]
    by_errors = with_echoes.bit_rate_bps.copy()
    by_errors[isolated] = signalling.fsk_rate(*(each[isolated] for each in main_ray)).bit_rate_bps
    by_coherence = (
        channel.ray_bandwidth_hz[heard] / column(cases, lambda c: c.link.settings.coherence_margin)[case]
    )
    by_channel = column(cases, lambda case: case.link.settings.channel_bandwidth_hz or np.inf)[case]

    limits = np.array([by_coherence, by_channel, by_errors])
    least = limits.argmin(axis=0)
    echoes_bind = (
        (least == LIMITS.index("snr")) & ~isolated & (by_errors < _ECHOES_BIND * with_echoes.by_noise_bps)
    )
    rate_bps, all_rays_bps, limit = np.zeros(rows), np.zeros(rows), np.zeros(rows, dtype=np.intp)
    rate_bps[heard] = limits.min(axis=0)
    all_rays_bps[heard] = np.minimum(rate_bps[heard], with_echoes.bit_rate_bps)
    limit[heard] = np.where(echoes_bind, LIMITS.index("multipath"), least)
    return Rates(rate_bps, limit, all_rays_bps, _modem_db(cases, frequencies, channel))
