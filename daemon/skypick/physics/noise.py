"""Radio noise at the receiver as Fa, in dB above kT0b (ITU-R P.372), and the SNR that follows."""

from collections.abc import Sequence

import numpy as np

from skypick.physics.arrays import Array, Values, floats

REFERENCE_BANDWIDTH_HZ = 3000.0
_KT0_DBW = -204.0

# Fa = c − d log10(f), as (c, d).
MAN_MADE = {
    "city": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet_rural": (53.6, 28.6),
}
_GALACTIC = (52.0, 23.0)

# Medians of P.372's maps over 35-55° N and the four seasons. The tropics are louder.
_ATMOSPHERIC_LOG_MHZ = np.log10([2, 3, 5, 7, 10, 15, 20, 25])
_ATMOSPHERIC_NOON_DB = np.array([25.0, 23, 24, 28, 33, 32, 21, 4])
_ATMOSPHERIC_MIDNIGHT_DB = np.array([59.0, 56, 51, 45, 36, 19, 4, -10])


def as_power(level_db: Array) -> Array:
    return floats(np.exp(level_db * (np.log(10) / 10)))


def darkness(zenith_deg: Values) -> Array:
    """0 by day and 1 by night, passing evenly through the twilight."""
    return floats(np.minimum(np.maximum((zenith_deg - 80) / 20, 0), 1))


def modelled_noise_db(
    frequency_mhz: Array, man_made: tuple[Values, Values], dark: Values, fof2_mhz: Values
) -> Array:
    """Man-made, galactic and atmospheric noise together.

    `man_made` is a pair from MAN_MADE. Where `dark` is NaN the louder of noon and midnight is taken.
    Galactic noise does not come through the layer under foF2.
    """
    log_f = np.log10(frequency_mhz)
    noon = np.interp(log_f, _ATMOSPHERIC_LOG_MHZ, _ATMOSPHERIC_NOON_DB)
    midnight = np.interp(log_f, _ATMOSPHERIC_LOG_MHZ, _ATMOSPHERIC_MIDNIGHT_DB)
    atmospheric = np.where(np.isnan(dark), np.maximum(noon, midnight), noon + dark * (midnight - noon))
    galactic = as_power(_GALACTIC[0] - _GALACTIC[1] * log_f) * (frequency_mhz > fof2_mhz)
    return floats(
        10 * np.log10(as_power(man_made[0] - man_made[1] * log_f) + galactic + as_power(atmospheric))
    )


def measured_noise_db(frequency_mhz: Array, points: Sequence[tuple[float, float]]) -> Array:
    """Fa between measured (MHz, dB) points, linear in log f. Beyond them it slopes as man-made noise does."""
    known_mhz, known_db = np.array(sorted(points)).T
    log_f, known_log = np.log10(frequency_mhz), np.log10(known_mhz)
    beyond = log_f - np.clip(log_f, known_log[0], known_log[-1])
    return floats(np.interp(log_f, known_log, known_db) - MAN_MADE["residential"][1] * beyond)


def snr_db(received_dbw: Values, noise_db: Values) -> Array:
    """In the reference bandwidth of 3 kHz."""
    return floats(received_dbw - noise_db - (_KT0_DBW + 10 * np.log10(REFERENCE_BANDWIDTH_HZ)))
