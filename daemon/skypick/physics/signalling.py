"""The rate of unequalised, uncoded binary signalling."""

from typing import NamedTuple

import numpy as np

from skypick.physics.arrays import Array, Values, floats
from skypick.physics.noise import REFERENCE_BANDWIDTH_HZ, as_power


def required_eb_n0(rice_factor: Array, target_ber: Values) -> Array:
    """The Eb/N0, as a ratio, at which non-coherent binary FSK in Rician fading has this bit error rate.

    BER = (γ²+1)/(E + 2(γ²+1)) · exp(−γ² E/(E + 2(γ²+1))). With z = −ln(1 + E/(2γ²+2)) that reads
    z + γ² (e^z − 1) = ln(2 BER), which is convex, so Newton's steps from z = 0 cannot overshoot.
    """
    target = np.log(2 * target_ber)
    z = target / (1 + rice_factor)
    for _ in range(7):
        steady = rice_factor * np.expm1(z)
        z = z - (z + steady - target) / (1 + rice_factor + steady)
    return floats(2 * (rice_factor + 1) * np.expm1(-z))


class FskRate(NamedTuple):
    bit_rate_bps: Array
    by_noise_bps: Array
    """What it would be if the echoes only deepened the fading, and no bit ran into the next."""


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def fsk_rate(
    snr_db: Array, rice_factor: Array, target_ber: Values, echo_power: Values = 0, echo_moment_s4: Values = 0
) -> FskRate:
    """The highest rate that meets the error rate, from the main ray's SNR in 3 kHz, which may be infinite.

    With the echoes' powers p relative to the main ray and their delays τ, `echo_power` is Σ p and
    `echo_moment_s4` is Σ p τ⁴. Echoes deepen the fading. Weak ones then count as noise at any rate;
    strong ones need bits so long that they overlap little.
    """
    fading = rice_factor / (1 + echo_power * (rice_factor + 1))
    energy = required_eb_n0(fading, target_ber) / (1 + echo_power)
    by_noise = as_power(snr_db) * REFERENCE_BANDWIDTH_HZ / energy
    overlap_s2 = np.sqrt(10 * energy * echo_moment_s4)
    with_weak, with_strong = (
        by_noise * (1 - echo_power * energy / 2),
        1 / np.sqrt(1 / by_noise**2 + overlap_s2),
    )
    return FskRate(np.fmax(with_weak, with_strong), by_noise)
