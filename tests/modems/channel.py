"""A fading HF channel after Watterson (ITU-R F.1487): a tap for each ray, and white noise."""

from typing import NamedTuple

import numpy as np
from scipy import fft

SAMPLE_RATE_HZ = 8000
DOPPLER_SPREAD_HZ = 1.0  # two sigma, as on the "poor" channel for which modems state their needs
_NOISE_BANDWIDTH_HZ = 3000


class Ray(NamedTuple):
    delay_s: float = 0.0
    level_db: float = 0.0  # mean power, relative to the ray whose SNR is given
    rice_factor: float = 0.0  # steady over scattered power; 0 is Rayleigh fading


def _complex_noise(rng, size):
    return rng.standard_normal(2 * size).view(complex) / np.sqrt(2)


def _gain(ray, size, rng):
    """The ray's complex amplitude at each sample. Its scattered part has a Gaussian spectrum."""
    sigma_hz = DOPPLER_SPREAD_HZ / 2
    doppler_hz = fft.fftfreq(size, 1 / SAMPLE_RATE_HZ)
    near = np.abs(doppler_hz) < 5 * sigma_hz
    power = np.exp(-0.5 * (doppler_hz[near] / sigma_hz) ** 2)
    spectrum = np.zeros(size, np.complex64)
    spectrum[near] = _complex_noise(rng, near.sum()) * np.sqrt(power / power.sum())
    scattered = 1 / (1 + ray.rice_factor)
    steady = np.sqrt(1 - scattered) * np.exp(2j * np.pi * rng.random())
    return 10 ** (ray.level_db / 20) * (steady + np.sqrt(scattered) * fft.ifft(spectrum, norm="forward"))


def faded(audio, rays, rng):
    """The sum of the rays. It is a second or so longer than the audio, for the latest of them."""
    size = fft.next_fast_len(audio.size + SAMPLE_RATE_HZ)
    analytic, audio_hz = 2 * fft.rfft(audio, size), fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ)
    first_s = min(ray.delay_s for ray in rays)
    arrived = np.zeros(size)
    for ray in rays:
        turned = analytic * np.exp(-2j * np.pi * audio_hz * (ray.delay_s - first_s))
        delayed = fft.ifft(turned.astype(np.complex64), size)
        arrived += (_gain(ray, size, rng) * delayed).real
    return arrived


def noise(size, signal_power, snr_db, rng):
    """So strong that a signal of that power has that SNR in 3 kHz."""
    power = signal_power / 10 ** (snr_db / 10) * (SAMPLE_RATE_HZ / 2) / _NOISE_BANDWIDTH_HZ
    return np.sqrt(power) * rng.standard_normal(size)
