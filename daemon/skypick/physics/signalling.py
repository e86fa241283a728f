"""The rate of unequalised, uncoded binary signalling."""

import numpy as np

from skypick.physics.arrays import Array, Values, floats
from skypick.physics.noise import REFERENCE_BANDWIDTH_HZ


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


@np.errstate(divide="ignore", invalid="ignore")
def fsk_rate_bps(
    snr_db: Array, rice_factor: Array, target_ber: Values, echo_power: Values = 0, echo_moment_s4: Values = 0
) -> Array:
    """The highest rate that meets the error rate, from the main ray's SNR in 3 kHz, which may be infinite.

    With the echoes' powers p relative to the main ray and their delays τ, `echo_power` is Σ p and
    `echo_moment_s4` is Σ p τ⁴. Echoes deepen the fading. Weak ones then count as noise at any rate;
    strong ones need bits so long that they overlap little.
    """
    fading = rice_factor / (1 + echo_power * (rice_factor + 1))
    energy = required_eb_n0(fading, target_ber) / (1 + echo_power)
    by_noise = 10 ** (snr_db / 10) * REFERENCE_BANDWIDTH_HZ / energy
    by_overlap = (10 * energy * echo_moment_s4) ** -0.25
    return floats(
        np.fmax(by_noise * (1 - echo_power * energy / 2), 1 / np.hypot(1 / by_noise, 1 / by_overlap))
    )
