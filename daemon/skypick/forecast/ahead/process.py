"""A station's anomaly in time, as a Gaussian process: what it was lately, and at this hour on other days."""

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri

from skypick.physics.arrays import Array, Mask, floats

# One sigma in the logarithm of foF2, and a time in hours. They are the likeliest for two months of three
# American sounders; see docs/forecast.md.
_PASSING = (0.1, 1.8)
_LASTING = (0.06, 35.0)
_DAILY = (0.12, 320.0)
_DAILY_WIDTH_H = 1.1
_STEADY = 0.07
_NOISE = 0.05
_DAY_AND_NIGHT = (0.35, 6.0)  # the broad daily curve, where no map has taken it out

_USUAL_SCALES = np.array([1, 0.55])  # the height varies less than foF2
_USUAL_WEIGHT = 12  # in soundings
_WILD_SIGMAS = 4.5
_CALMEST = 0.5  # of the usual scales: over the calmest station, too, a storm can begin
_LEADS_H = np.concatenate([[0, 0.5], np.arange(1, 49), [72, 168, 1000]])


def _covariance(lag_h: Array, *, mapped: bool) -> Array:
    lag_h = np.abs(lag_h).astype(np.float32)  # whose sines and exponentials are several times quicker
    apart_h2 = (np.sin(np.pi / 24 * lag_h) * (24 / np.pi)) ** 2  # in the time of day
    covariance = (
        _PASSING[0] ** 2 * np.exp(-lag_h / _PASSING[1])
        + _LASTING[0] ** 2 * np.exp(-lag_h / _LASTING[1])
        + _DAILY[0] ** 2 * np.exp(-lag_h / _DAILY[1] - apart_h2 / (2 * _DAILY_WIDTH_H**2))
        + _STEADY**2
    )
    if not mapped:
        covariance += _DAY_AND_NIGHT[0] ** 2 * np.exp(-apart_h2 / (2 * _DAY_AND_NIGHT[1] ** 2))
    return floats(covariance)


def _scales(sigmas: Array, count: int) -> Array:
    """How restless the station is: as its soundings say, and as usual while they are few."""
    return floats((count * sigmas + _USUAL_WEIGHT * _USUAL_SCALES) / (count + _USUAL_WEIGHT))


def _without_wild(precision: Array, anomalies: Array) -> tuple[Array, Array]:
    """The inverse covariance as if the wild soundings had never come, and the station's scales.

    A sounding is wild if all the others together make it most unlikely. The wildest goes first.
    """
    tame: Mask = np.ones(len(anomalies), dtype=np.bool_)

    def surprises() -> Array:
        return floats(np.abs(precision @ anomalies)[tame] / np.sqrt(precision.diagonal()[tame, None]))

    surprise = surprises()
    scales = np.maximum(_scales(1.48 * np.median(surprise, axis=0), tame.size), _CALMEST * _USUAL_SCALES)
    for _ in range(tame.size // 3):
        worst, quantity = divmod(int((surprise / scales).argmax()), 2)
        if surprise[worst, quantity] < _WILD_SIGMAS * scales[quantity]:
            break
        worst = int(tame.nonzero()[0][worst])
        precision -= precision[worst, :, None] * (precision[worst] / precision[worst, worst])
        tame[worst] = False
        surprise = surprises()
    return precision, _scales(1.25 * surprise.mean(axis=0), len(surprise))


class Forecast:
    """The anomalies of soundings at rising times, carried to any time. `mapped`: they are from a map."""

    def __init__(self, time_s: Array, anomalies: Array, *, mapped: bool) -> None:
        self._last_s, self._mapped = time_s[-1], mapped
        self._hours = hours = (time_s - self._last_s) / 3600
        covariance = _covariance(hours[:, None] - hours, mapped=mapped) + _NOISE**2 * np.eye(hours.size)
        whitening, _ = dtrtri(cholesky(covariance, lower=True), lower=True)  # the inverse of the factor
        precision, scales = _without_wild(whitening.T @ whitening, anomalies)
        self._weights = precision @ anomalies

        shared = _covariance(_LEADS_H[:, None] - hours, mapped=mapped)
        whole = _covariance(np.zeros(1), mapped=mapped) + _NOISE**2
        self._sigmas = np.sqrt(whole - (shared @ precision * shared).sum(axis=1))[:, None] * scales

        # Each sounding less its forecast from those before it.
        missed = whitening @ anomalies[:, 0] / whitening.diagonal()
        an_hour_ahead = (np.abs(np.diff(hours, prepend=-np.inf) - 1) <= 0.25) & (hours > -24)
        errors = np.abs(np.expm1(-missed[an_hour_ahead]))
        self.recent_error: float | None = float(np.median(errors)) if errors.size >= 3 else None
        """The median share by which foF2 was missed an hour ahead, over the last day of soundings."""

    def anomaly(self, time_s: Array) -> Array:
        hours = (time_s - self._last_s) / 3600
        return floats(_covariance(hours[:, None] - self._hours, mapped=self._mapped) @ self._weights)

    def sigma(self, time_s: float) -> Array:
        lead_h = abs(time_s - self._last_s) / 3600
        return floats([np.interp(lead_h, _LEADS_H, sigmas) for sigmas in self._sigmas.T])
