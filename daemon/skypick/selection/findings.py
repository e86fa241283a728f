"""What the stages found for a batch of cases, and the figures of each candidate that follow from it."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from skypick.physics import fading
from skypick.physics.arrays import Array, Mask
from skypick.selection.case import Case
from skypick.selection.channel import Channel, of_main
from skypick.selection.frequencies import Frequencies
from skypick.selection.margin import Assured
from skypick.selection.rate import Rates
from skypick.selection.rays import Arrivals
from skypick.selection.verdict import Verdict, Verdicts

_SIGNIFICANT_DB = -10.0


class Figures(NamedTuple):
    """Of some candidates, under the names that they are published by. NaN is unknown."""

    coherence_bandwidth_hz: Array
    worst_coherence_bandwidth_hz: Array
    bit_rate_bps: Array
    all_rays_bit_rate_bps: Array
    modem_bit_rate_bps: Array
    elevation_deg: Array
    group_delay_s: Array
    delay_spread_s: Array
    rice_factor: Array
    snr_db: Array
    snr_correction_db: Array
    multipath_bandwidth_hz: Array

    def without_modes(self, unsafe: Mask) -> Self:
        """A mode that could not win, as its ray may be lost, is not published as open."""
        return self._replace(modem_bit_rate_bps=np.where(unsafe, np.nan, self.modem_bit_rate_bps))


class Findings(NamedTuple):
    cases: Sequence[Case]
    frequencies: Frequencies
    arrivals: Arrivals
    channel: Channel
    rates: Rates
    assured: Assured
    verdicts: Verdicts

    @np.errstate(divide="ignore")
    def figures(self) -> Figures:
        """Of every candidate."""
        rows, channel, assured, rays = (
            self.frequencies.candidates,
            self.channel,
            self.assured,
            self.arrivals.rays,
        )
        main, echoes = channel.main[rows], channel.echoes
        heard = np.where(main >= 0, 1, np.nan)
        usable = np.where(self.verdicts.verdict == Verdict.USABLE, 1, np.nan)
        span_s = echoes.span_s(echoes.level_db >= _SIGNIFICANT_DB, channel.main.size)[rows]
        return Figures(
            coherence_bandwidth_hz=channel.bandwidth_hz[rows] * heard,
            worst_coherence_bandwidth_hz=assured.bandwidth_hz * heard,
            bit_rate_bps=assured.bit_rate_bps * usable,
            all_rays_bit_rate_bps=np.where(channel.isolated[rows], self.rates.all_rays_bps[rows], np.nan)
            * usable,
            modem_bit_rate_bps=np.where(assured.mode >= 0, assured.modem_bps, np.nan) * usable,
            elevation_deg=np.degrees(of_main(main, rays.elevation_rad)),
            group_delay_s=of_main(main, rays.delay_s),
            delay_spread_s=fading.delay_spread_s(channel.bandwidth_hz[rows]) * heard,
            rice_factor=channel.rice_factor[rows],
            snr_db=np.where(np.isinf(channel.snr_db[rows]), np.nan, channel.snr_db[rows]),
            snr_correction_db=np.where(np.isinf(channel.snr_db[rows]), np.nan, channel.correction_db[rows]),
            multipath_bandwidth_hz=np.where(span_s > 0, 1 / span_s, np.nan),
        )
