"""A sounding's F trace, cleaned and checked against its scaled foF2."""

from skypick.fitting.echoes.cleaning import Cleaned, ordinary_trace
from skypick.fitting.echoes.points import LOWEST_F_ECHO_KM, Echoes, echoes_of, f_region_echoes, joined
from skypick.fitting.ionogram.geomagnetic import NO_FIELD, MagneticField, field_of
from skypick.sounding import Refusal, Sounding, Trace

FOF1_PER_FOE = 1.4  # the usual ratio
_FEWEST_POINTS = 5
_LEAST_SPAN = 0.03  # of the top frequency
_PAST_FOF2_MHZ = 1.2  # X echoes and spread F reach this far past a scaled foF2


class Contradiction(Refusal):
    """The trace and the scaled values disagree, so neither can stand in for the other."""


def clean_f_trace(trace: Trace, field: MagneticField, scaled_fof2_mhz: float | None) -> Cleaned:
    """Raises `Refusal` if no curve is left."""
    every = echoes_of(trace)
    echoes = every.where(every.height_km >= LOWEST_F_ECHO_KM)
    if echoes.height_km.size < _FEWEST_POINTS:
        raise Refusal(
            "no_layer",
            f"the trace has {echoes.height_km.size} points above {LOWEST_F_ECHO_KM:g} km; "
            f"a fit needs {_FEWEST_POINTS}",
        )
    clean, spread_km, x_piece = ordinary_trace(every, field.gyrofrequency_mhz)
    if scaled_fof2_mhz is not None and clean.height_km.size:
        if clean.frequency_mhz[-1] > scaled_fof2_mhz + _PAST_FOF2_MHZ:
            raise Contradiction(
                "bad_fit",
                f"the trace runs to {clean.frequency_mhz[-1]:g} MHz, far past foF2 of {scaled_fof2_mhz:g}",
            )
        clean = clean.where(clean.frequency_mhz <= scaled_fof2_mhz + 0.03)
    frequency_mhz = clean.frequency_mhz
    if frequency_mhz.size < _FEWEST_POINTS or frequency_mhz[0] > (1 - _LEAST_SPAN) * frequency_mhz[-1]:
        raise Refusal(
            "bad_fit",
            f"the trace's {echoes.height_km.size} points do not form a curve below foF2 of "
            f"{_FEWEST_POINTS} or more frequencies that span {100 * _LEAST_SPAN:g} %",
        )
    return Cleaned(clean, spread_km, x_piece)


def with_f1(trace: Echoes, sounding: Sounding) -> tuple[Echoes, float | None]:
    """The whole F trace, and the foE that goes with it."""
    if sounding.f1_trace is None:
        return trace, sounding.foe_mhz
    whole = joined(f_region_echoes(sounding.f1_trace), trace)
    f1_count = whole.height_km.size - trace.height_km.size
    if not f1_count:
        return trace, sounding.foe_mhz
    return whole, sounding.foe_mhz or float(whole.frequency_mhz[f1_count - 1]) / FOF1_PER_FOE


def whole_f_trace(sounding: Sounding, trace: Trace) -> tuple[Echoes, float | None]:
    """The cleaned O trace of the F1 and F2 layers, and the foE that the sounding gives or implies."""
    clean = clean_f_trace(trace, field_of(sounding) or NO_FIELD, sounding.fof2_mhz)
    return with_f1(clean.trace, sounding)
