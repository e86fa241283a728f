import numpy as np
import PyIRI
import pytest
from PyIRI.igrf_library import inclination

from skypick.fitting.ionogram.geomagnetic import NO_FIELD, field_at, field_of
from skypick.sounding import Sounding
from tests.fitting.ionosphere import TIME


def test_the_field_follows_the_full_igrf_all_over_the_globe():
    east, north = (a.ravel() for a in np.meshgrid(np.arange(-180.0, 180, 20), np.arange(-80.0, 81, 10)))
    dip_deg, *_, field_nt = inclination(PyIRI.coeff_dir, 2020.0, east, north, 300.0, only_inc=False)
    ours = np.array([field_at(*place) for place in zip(north, east, strict=True)])
    assert ours[:, 0] == pytest.approx(2.8e-5 * field_nt, rel=0.05)
    assert ours[:, 1] == pytest.approx(dip_deg, abs=3)


@pytest.mark.parametrize("latitude_deg", [90, -90])
def test_the_poles_have_a_steep_field(latitude_deg):
    assert field_at(latitude_deg, 0).dip_deg * np.sign(latitude_deg) > 70


def test_the_soundings_own_field_comes_before_its_place():
    place = {"latitude_deg": 50, "longitude_deg": 10}
    local = field_at(50, 10)
    assert field_of(Sounding(time=TIME, **place)) == local
    assert field_of(Sounding(time=TIME, gyrofrequency_mhz=0.7, dip_deg=0, **place)) == (0.7, 0)
    assert field_of(Sounding(time=TIME, dip_deg=0, **place)) == (local.gyrofrequency_mhz, 0)
    assert field_of(Sounding(time=TIME, gyrofrequency_mhz=0, **place)) == NO_FIELD
    assert field_of(Sounding(time=TIME, gyrofrequency_mhz=1.2)) is None
