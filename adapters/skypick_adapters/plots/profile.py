"""The ionosphere that the rays went through."""

import numpy as np

from skypick.physics import Layer
from skypick.physics.arrays import Array
from skypick.physics.profile import Profile
from skypick_adapters.plots.chart import Chart, Line, Note, linear_axis

_PARABOLA_POINTS = 40


def profile_curve(profile: Profile | Layer) -> tuple[Array, Array]:
    """Plasma frequencies in MHz and true heights in km, up to the peak."""
    if isinstance(profile, Profile):
        return profile.plasma_frequency_mhz, profile.height_km
    angle = np.linspace(0, np.pi / 2, _PARABOLA_POINTS)
    return profile.fof2_mhz * np.sin(angle), profile.h0_km + profile.zm_km * (1 - np.cos(angle))


def profile_chart(profile: Profile | Layer) -> Chart:
    plasma_mhz, height_km = profile_curve(profile)
    fof2_mhz, peak_km = float(plasma_mhz[-1]), float(height_km[-1])
    return Chart(
        "Ionosphere at mid-path",
        linear_axis("Plasma frequency (MHz)", 0, 1.3 * fof2_mhz),
        linear_axis("Height (km)", 0, 1.2 * peak_km),
        lines=[
            Line(
                "" if isinstance(profile, Profile) else "F layer alone",
                plasma_mhz,
                height_km,
                "second",
                2.2,
            )
        ],
        notes=[Note(f"foF2 {fof2_mhz:.2f} MHz", fof2_mhz, peak_km)],
    )
