"""The ionosphere over one link at one time: all that the selection needs to know of it."""

from dataclasses import dataclass
from datetime import datetime

from skypick.messages import Basis, BetaSource, FittedLayer
from skypick.physics import Irregularities, Layer
from skypick.physics.profile import Profile


@dataclass(frozen=True)
class Origin:
    """Where a sky came from. The recommendation repeats these fields."""

    basis: Basis
    station: str | None
    stations: tuple[str, ...]
    sounding_time: datetime | None
    valid_until: datetime
    layer: FittedLayer | None
    beta_source: BetaSource
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Sky:
    """Links whose skies hold the same `profile` object share the cost of tracing it."""

    profile: Profile | Layer
    """At the mid-point. A `Layer` is the paper's bare parabola, for when nothing tells foE."""
    spread: float
    """One sigma of the logarithm of the MUF, between this sky and the true one while the advice stands."""
    irregularities: Irregularities
    foe_mhz: tuple[float, ...]
    """For absorption: at the mid-point, then at any other control points. Empty if unknown."""
    darkness: float
    """At the receiver, from 0 by day to 1 by night. NaN if unknown."""
    origin: Origin
    hop_scales: tuple[float, ...] = ()
    """For 1, 2, ... hops: the MUF over the weakest hop's mid-point, as a share of `profile`'s. Absent: 1."""
