"""Where beta comes from."""

from skypick.forecast.observation import Observation
from skypick.messages import BetaSource
from skypick.physics import Irregularities
from skypick.settings import Settings

_LEAST_BETA, _MOST_BETA = 0.001, 0.1  # the paper's range


def irregularities_of(
    observation: Observation | None, settings: Settings
) -> tuple[Irregularities, BetaSource]:
    configured = settings.irregularities
    sizes = configured.outer_scale_m, configured.inner_scale_m
    if observation and observation.sounding.beta is not None:
        return Irregularities(observation.sounding.beta, *sizes), "sounding"
    if observation and configured.beta_from_spread_f and observation.sounding.spread_f_mhz:
        estimate = 2 * observation.sounding.spread_f_mhz / observation.layer.fof2_mhz
        return Irregularities(
            round(min(max(estimate, _LEAST_BETA), _MOST_BETA), 5), *sizes
        ), "spread_f_estimate"
    return Irregularities(configured.beta, *sizes), "config"
