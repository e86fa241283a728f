"""A sampled binary FSK modem over fading rays. Shares no code with skypick.

The two tones are one bit rate apart. The receiver is timed on the first ray given, and takes the tone with
more energy. The fading is slow: it holds for a frame, and each frame meets a fresh draw.
"""

import numpy as np

_SAMPLES = 32  # in a bit
_FRAME = 4  # bits


def _gaussian(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def error_ratio(rate_bps, snr_db, rays, frames=6000):
    """`rays` are (delay in s, level in dB, Rice factor); `snr_db` is that of a ray of 0 dB, in 3 kHz."""
    rng = np.random.default_rng(0)
    bits = rng.integers(2, size=frames * _FRAME)
    in_bits = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    tones = np.exp(2j * np.pi * np.outer([0, 1], in_bits))
    energy = 10 ** (snr_db / 10) * 3000 / rate_bps
    outputs = _gaussian(rng, bits.size, 2) / np.sqrt(energy)
    for delay_s, level_db, rice in rays:
        late, phase = np.divmod(in_bits - (delay_s - rays[0][0]) * rate_bps, 1)
        steady = np.sqrt(rice) * np.exp(2j * np.pi * rng.random(frames))
        fade = (10 ** (level_db / 20) * (steady + _gaussian(rng, frames)) / np.sqrt(1 + rice)).repeat(_FRAME)
        for bit in np.unique(late):  # which of the sent bits these samples hold
            held = late == bit
            correlation = np.exp(2j * np.pi * np.outer([0, 1], phase[held])) @ tones[:, held].conj().T
            outputs += fade[:, None] * correlation[np.roll(bits, -int(bit))] / _SAMPLES
    return np.mean(np.abs(outputs).argmax(axis=1) != bits)
