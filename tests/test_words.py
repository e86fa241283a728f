from skypick import words
from skypick.messages import FittedLayer


def test_figures():
    assert [words.megahertz(hz) for hz in (7_000_000, 14_070_150)] == ["7.000 MHz", "14.07015 MHz"]
    rounded = [words.rounded(hz, "Hz") for hz in (0, 61.23, 999.7, 14_284, 2e6)]
    assert rounded == ["0 Hz", "61.2 Hz", "1 kHz", "14.3 kHz", "2 MHz"]


def test_a_small_sigma_is_not_rounded_to_nothing():
    layer = FittedLayer(fof2_mhz=5.7, h0_km=300, zm_km=200, source="trace", h0_sigma_km=0.4, residual_km=1.23)
    assert words.layer_words(layer) == "foF2 5.70 MHz, h0 300.0 ± 0.4 km, Zm 200 km (trace, residual 1.2 km)"


def test_rays():
    rays = [("low", 1), ("high", 2), ("e", 3)]
    assert [words.ray_name(*ray) for ray in rays] == ["1F", "2F high", "3E"]
    assert [words.ray_words(*ray) for ray in rays] == [
        "1 hop off the F layer",
        "2 hops off the F layer (high ray)",
        "3 hops off the E layer",
    ]
