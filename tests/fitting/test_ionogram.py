import numpy as np
import pytest

from skypick.fitting.ionogram.geomagnetic import NO_FIELD, MagneticField
from skypick.fitting.ionogram.parabola import e_layer_delay_km, virtual_height_km
from tests.fitting.ionosphere import sweep, virtual_heights

LAYER = np.array([6.01, 200.0, 100.0])
F = sweep(6.01)


def test_without_a_field_the_heights_are_the_closed_form():
    x = F / 6.01
    assert virtual_height_km(F, LAYER, NO_FIELD) == pytest.approx(
        200 + 50 * x * np.log((1 + x) / (1 - x)), abs=0.01
    )


@pytest.mark.parametrize("dip_deg", [0, 10, -45, 70, 80, 85])
def test_with_a_field_the_heights_are_the_derivative_of_the_phase_path(dip_deg):
    assert virtual_height_km(F, LAYER, MagneticField(1.4, dip_deg)) == pytest.approx(
        virtual_heights(F, LAYER, 1.4, dip_deg), rel=2e-3
    )


def test_at_the_magnetic_pole_the_delay_is_kept():
    at_pole, near_pole = (virtual_height_km(F, LAYER, MagneticField(1.4, dip)) for dip in (90, 84))
    assert at_pole == pytest.approx(near_pole, rel=0.05)


def test_the_delay_of_an_e_layer():
    f = F[F > 3.2]
    assert e_layer_delay_km(f, 3.0) == pytest.approx(
        virtual_heights(f, LAYER, foe_mhz=3.0) - virtual_heights(f, LAYER), abs=0.01
    )
