"""The E layer, loss, noise and bit errors against figures from elsewhere.

The circuit: 3000 km from 30° N to 56.98° N along 20° E, 15 March at 12 UT, R12 100, foF2 8 MHz,
M(3000)F2 3.0, 1 kW, isotropic antennas, one hop off ITU-R P.533's mirror.
"""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy import integrate, stats

from skypick.fitting import fit_layer
from skypick.physics import Layer, e_layer, loss, mirror, muf_mhz, noise, signalling, sun
from skypick.sounding import Sounding

NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)
MIDDLE = (43.49, 20)
MIRROR_KM = 1490 / 3.0 - 176
FREQUENCIES_MHZ = np.array([18.0, 20, 22, 24])
ITURHFPROP_DBW = np.array([-118.1, -116.8, -115.6, -115.1])


def test_geometry_and_e_layer_of_the_circuit():
    elevation, foe = mirror.mirror_elevation_rad(3000, MIRROR_KM), e_layer.foe_mhz(*MIDDLE, NOON, 100)
    assert np.degrees(elevation) == pytest.approx(4.98, abs=0.01)
    assert mirror.mirror_path_km(3000, MIRROR_KM) == pytest.approx(3134, abs=1)
    assert sun.zenith_deg(*MIDDLE, NOON) == pytest.approx(48.4, abs=0.2)
    assert foe == pytest.approx(3.42, abs=0.01)


def test_loss_of_the_circuit_is_near_that_of_iturhfprop():
    """Without focusing, for which P.533 has no term."""
    elevation = np.radians(4.98)
    assert loss.free_space_db(FREQUENCIES_MHZ, 3134) == pytest.approx([127.5, 128.4, 129.2, 130.0], abs=0.06)
    absorbed_db = loss.absorption_db(FREQUENCIES_MHZ, elevation, 3.42, loss.absorption_factor(3.42))
    received_dbw = 30 - loss.path_loss_db(FREQUENCIES_MHZ, 3134, 1, absorbed_db)
    assert received_dbw == pytest.approx(ITURHFPROP_DBW, abs=2)


def test_absorption_just_above_foe_on_a_short_path_is_near_that_of_p533():
    """250 km at 50° N on a June noon, R12 100."""
    foe = e_layer.foe_mhz(50, 0, datetime(2026, 6, 15, 12, tzinfo=UTC), 100)
    elevation = mirror.mirror_elevation_rad(250, 300)
    absorbed_db = loss.absorption_db(np.array([4.4, 5.1, 6.0]), elevation, foe, loss.absorption_factor(foe))
    assert absorbed_db == pytest.approx([29.4, 18.6, 12.3], abs=4)


def test_muf_of_the_circuit_without_the_magnetic_field():
    layer = fit_layer(Sounding(time=NOON, fof2_mhz=8, m3000=3.0, foe_mhz=3.42))
    field_term_mhz = 24.21 - 8 * 3.0081
    assert muf_mhz(Layer(layer.fof2_mhz, layer.h0_km, layer.zm_km), 3000) == pytest.approx(
        24.21 - field_term_mhz, abs=0.2
    )


def test_each_further_hop_adds_its_absorption_and_a_ground_reflection():
    one, three = (loss.path_loss_db(18, 3134, hops, 8.9) for hops in (1, 3))
    assert three - one == pytest.approx(20 * np.log10(3) + 2 * (8.9 + 2))


@pytest.mark.parametrize(("latitude", "sunspots"), [(0, 20), (20, 150), (-35, 70), (55, 100)])
def test_daytime_foe_is_near_the_classical_short_formula(latitude, sunspots):
    longitude = np.array([-45, 0, 30])
    cosine = np.cos(np.radians(sun.zenith_deg(latitude, longitude, NOON)))
    short_form = 0.9 * ((180 + 1.44 * sunspots) * cosine) ** 0.25
    assert e_layer.foe_mhz(latitude, longitude, NOON, sunspots) == pytest.approx(short_form, rel=0.08)


@pytest.mark.parametrize("days", [0, 98, 281])
def test_foe_has_no_step_anywhere_and_a_floor_at_night(days):
    latitude, longitude = np.linspace(-90, 90, 61)[:, None], np.linspace(-180, 180, 1441)
    foe = e_layer.foe_mhz(latitude, longitude, NOON + timedelta(days), 100)
    assert foe.min() == pytest.approx((0.004 * (1 + 0.021 * 145.4) ** 2) ** 0.25)
    assert foe.max() < 4.1
    assert np.abs(np.diff(foe)).max() < 0.1


def test_man_made_and_galactic_noise_add_as_powers_above_fof2():
    frequency = np.array([10.0])
    assert noise.modelled_noise_db(frequency, noise.MAN_MADE["city"], 0, 12) == pytest.approx(
        [49.2], abs=0.05
    )
    # At 25 MHz and midnight a quiet site has 13.6 dB, the galaxy 19.8 dB and the atmosphere −10 dB.
    quiet = [
        noise.modelled_noise_db(frequency * 2.5, noise.MAN_MADE["quiet_rural"], 1, fof2) for fof2 in (26, 8)
    ]
    assert np.ravel(quiet) == pytest.approx([13.64, 20.78], abs=0.02)


def test_atmospheric_noise_follows_the_night_and_is_the_louder_if_the_hour_is_unknown():
    dark = np.array([*noise.darkness(np.array([30, 90, 130])), np.nan, np.nan])
    frequency = np.array([3, 3, 3, 3, 15.0])
    assert noise.modelled_noise_db(frequency, (-99, 0), dark, 30) == pytest.approx([23, 39.5, 56, 56, 32])


def test_measured_noise_between_and_beyond_its_points():
    measured = noise.measured_noise_db(np.array([0.4, 4, 8, 16, 160]), [(16, 30), (4, 50)])
    assert measured == pytest.approx([77.7, 50, 40, 30, 2.3])


def test_snr_against_boltzmanns_constant():
    noise_w = 1.380649e-23 * 290 * 3000 * 10**4.0
    assert noise.snr_db(10 * np.log10(100 * noise_w), 40) == pytest.approx(20, abs=0.03)


@pytest.mark.parametrize("rice", [1e-300, 0.04, 2.6, 9, 25, 300])
@pytest.mark.parametrize("target", [0.4, 1e-3, 1e-6, 1e-12])
def test_the_energy_a_bit_meets_the_error_rate_averaged_over_rician_fading(rice, target):
    energy = float(signalling.required_eb_n0(np.array(rice), target))
    power = stats.ncx2(df=2, nc=2 * rice, scale=1 / (2 + 2 * rice))
    shares = np.linspace(0, min(25, 150 / energy), 20_001)
    shares[0] = 1e-30
    assert integrate.simpson(np.exp(-energy * shares / 2) / 2 * power.pdf(shares), x=shares) == pytest.approx(
        target, 1e-4, 0
    )


def test_the_rate_lies_between_those_of_rayleigh_fading_and_of_no_fading():
    rates = signalling.fsk_rate(np.array([20.0, 20]), np.array([0, 1e12]), 1e-3).bit_rate_bps
    assert rates == pytest.approx([300_000 / 998, 300_000 / (2 * np.log(500))])
