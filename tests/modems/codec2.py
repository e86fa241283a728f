"""The real libcodec2's data modes, through ctypes."""

import contextlib
import ctypes
import ctypes.util
from functools import cache

import numpy as np

from tests.modems.channel import SAMPLE_RATE_HZ, faded, noise
from tests.support.needs import missing

MODES = {"datac0": 14, "datac1": 10, "datac3": 12}  # of freedv_api.h; all that version 1.0.5 has
_CRC_BYTES = 2
_TUNING_HZ = 5  # both ends are on frequency; the usual search over 50 Hz would take most of the time
_RECEIVED_RMS = 4000  # well inside 16 bits


@cache
def _library():
    library = ctypes.CDLL(ctypes.util.find_library("codec2") or missing("libcodec2"))
    library.freedv_open.restype = ctypes.c_void_p
    library.freedv_gen_crc16.restype = ctypes.c_ushort
    return library


@contextlib.contextmanager
def _modem(mode):
    modem = ctypes.c_void_p(_library().freedv_open(MODES[mode]))
    try:
        yield modem
    finally:
        _library().freedv_close(modem)


def _burst(modem, payload):
    """A preamble, one frame and a postamble."""
    library = _library()
    frame = payload + library.freedv_gen_crc16(payload, len(payload)).to_bytes(_CRC_BYTES)
    preamble = np.zeros(library.freedv_get_n_tx_preamble_modem_samples(modem), np.int16)
    data = np.zeros(library.freedv_get_n_tx_modem_samples(modem), np.int16)
    postamble = np.zeros(library.freedv_get_n_tx_postamble_modem_samples(modem), np.int16)
    library.freedv_rawdatapreambletx(modem, preamble.ctypes)
    library.freedv_rawdatatx(modem, data.ctypes, frame)
    library.freedv_rawdatapostambletx(modem, postamble.ctypes)
    return np.concatenate([preamble, data, postamble]).astype(float)


def _received(mode, audio):
    """The payloads that the modem decodes."""
    library = _library()
    samples = (audio * _RECEIVED_RMS / audio.std()).clip(-32767, 32767).astype(np.int16)
    payloads = set()
    with _modem(mode) as modem:
        library.freedv_set_frames_per_burst(modem, 1)
        library.freedv_set_tuning_range(modem, ctypes.c_float(-_TUNING_HZ), ctypes.c_float(_TUNING_HZ))
        frame = ctypes.create_string_buffer(library.freedv_get_bits_per_modem_frame(modem) // 8)
        at = 0
        while at + (wanted := library.freedv_nin(modem)) <= samples.size:
            if library.freedv_rawdatarx(modem, frame, samples[at:].ctypes):
                payloads.add(frame.raw[:-_CRC_BYTES])
            at += wanted
    return payloads


def delivered_share(mode, snr_db, rays, frames, seed=0):
    """The share of so many random frames that arrives whole. `snr_db` is that of a ray of level 0."""
    rng = np.random.default_rng(seed)
    with _modem(mode) as modem:
        size = _library().freedv_get_bits_per_modem_frame(modem) // 8 - _CRC_BYTES
        payloads = [rng.bytes(size) for _ in range(frames)]
        bursts = [_burst(modem, payload) for payload in payloads]
    pause = np.zeros(SAMPLE_RATE_HZ // 4)
    arrived = faded(np.concatenate([part for burst in bursts for part in (pause, burst)]), rays, rng)
    arrived += noise(arrived.size, np.mean(np.square(bursts)), snr_db, rng)
    return len(_received(mode, arrived).intersection(payloads)) / frames
