"""The bounds outside which a parabola is not an F layer, and those outside which it is an unusual one."""

from skypick.messages import FittedLayer
from skypick.sounding import Refusal

_FOF2_MHZ = (0.5, 30.0)
_H0_KM = (60.0, 1000.0)
_ZM_KM = (5.0, 600.0)
_PEAK_KM = (120.0, 1300.0)
_MOST_ZM_PER_H0 = 3.0  # in a thicker layer one distance can have several low rays
_USUAL_LEAST_ZM_KM = 25.0
_USUAL_LEAST_PEAK_KM = 175.0


def is_unusual(layer: FittedLayer) -> bool:
    """Whether a sounded layer is thinner or lower than sunlight makes one. A given layer is not judged."""
    return layer.source != "given" and (
        layer.zm_km < _USUAL_LEAST_ZM_KM or layer.h0_km + layer.zm_km < _USUAL_LEAST_PEAK_KM
    )


def check_physical(fof2_mhz: float, h0_km: float, zm_km: float, origin: str) -> None:
    """Refuse a layer that no ionosphere has. `origin` says where the figures came from."""
    for name, value, (least, most), unit in (
        ("foF2", fof2_mhz, _FOF2_MHZ, "MHz"),
        ("the half thickness Zm", zm_km, _ZM_KM, "km"),
        ("the base h0", h0_km, _H0_KM, "km"),
        ("the peak h0 + Zm", h0_km + zm_km, _PEAK_KM, "km"),
    ):
        if not least <= value <= most:
            raise Refusal(
                "bad_fit", f"{name} from {origin} is {value:.4g} {unit}; an F layer has {least:g} to {most:g}"
            )
    if zm_km > _MOST_ZM_PER_H0 * h0_km:
        raise Refusal(
            "bad_fit",
            f"the half thickness Zm from {origin} is {zm_km:.0f} km, "
            f"over {_MOST_ZM_PER_H0:g} times the base h0 of {h0_km:.0f} km",
        )
