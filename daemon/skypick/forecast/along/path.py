"""The places on a link's path whose ionosphere counts."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from skypick.physics.arrays import Array, floats
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.geodesy import Place
from skypick.settings import LinkSettings


@cache
def _hop_middles(most_hops: int) -> Array:
    """As shares of the path: of its one hop, then of each of two, and so on."""
    return np.concatenate([(np.arange(count) + 0.5) / count for count in range(1, most_hops + 1)])


@dataclass(frozen=True, eq=False)
class Path:
    settings: LinkSettings
    places: tuple[Place, ...]
    """The mid-point, the two control points and the receiver; none if the link has no ends."""

    @property
    def midpoint(self) -> Place | None:
        return self.places[0] if self.places else None

    def places_or(self, sounder: Place | None) -> tuple[Place, ...]:
        """A link without ends lies at its sounder."""
        return self.places or ((sounder,) * 4 if sounder else ())

    @cached_property
    def hop_vectors(self) -> Array:
        """Unit vectors to each hop's mid-point, by hop count. The first is the path's mid-point."""
        start, end = floats([place.vector for place in self.settings.ends or ()])
        angle, share = max(self.settings.length_km / R, 1e-6), _hop_middles(self.settings.max_hops)[:, None]
        return floats((np.sin((1 - share) * angle) * start + np.sin(share * angle) * end) / np.sin(angle))
