"""The antennas against the figures that handbooks and NEC give for average ground."""

import numpy as np
import pytest

from skypick.physics import antennas

DEGREES = np.arange(0, 90.1, 0.5)
ELEVATIONS = np.radians(DEGREES)
MHZ, WAVELENGTH_M = np.array(14.0), 21.41


@pytest.mark.parametrize(("wavelengths", "peak_deg", "peak_dbi"), [(0.5, 28, 7.3), (1, 14, 7.6), (2, 7, 7.9)])
def test_a_dipoles_main_lobe_sinks_as_it_is_raised(wavelengths, peak_deg, peak_dbi):
    gain_dbi = antennas.dipole_dbi(MHZ, ELEVATIONS, wavelengths * WAVELENGTH_M)
    assert DEGREES[gain_dbi.argmax()] == pytest.approx(peak_deg, abs=1)
    assert gain_dbi.max() == pytest.approx(peak_dbi, abs=0.5)


def test_a_low_dipole_fires_upwards_and_a_higher_one_has_a_null_there():
    low, high = (antennas.dipole_dbi(MHZ, ELEVATIONS, share * WAVELENGTH_M) for share in (0.2, 0.5))
    assert DEGREES[low.argmax()] > 70
    assert low.max() == pytest.approx(6, abs=0.7)
    assert high[-1] < high.max() - 10


def test_a_vertical_has_about_0_dbi_at_25_degrees_and_nothing_overhead_or_at_the_horizon():
    gain_dbi = antennas.vertical_dbi(MHZ, ELEVATIONS)
    assert DEGREES[gain_dbi.argmax()] == pytest.approx(26, abs=2)
    assert gain_dbi.max() == pytest.approx(0, abs=1)
    assert gain_dbi[[0, -1]] == pytest.approx([-20, -20])


def test_a_table_in_any_order_is_linear_between_its_points_and_level_beyond():
    gain_dbi = antennas.tabled_dbi(np.radians([0, 20, 30, 80]), [(30, -4), (10, 8)])
    assert gain_dbi == pytest.approx([8, 2, -4, -4])
