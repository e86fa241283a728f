"""Which of a sounding's echoes come from the E layer, and which foE the F trace has passed through."""

from skypick.fitting.echoes.points import (
    LOWEST_F_ECHO_KM,
    Echoes,
    echoes_of,
    frequency_step_mhz,
    joined,
    steps,
)
from skypick.sounding import Sounding

_NIGHT_FOE_MHZ = 0.5
_HIGHEST_E_ECHO_KM = 145.0
_LEAST_CLIMB_KM = 7.0  # of an E trace that reaches its cusp; sporadic E is level
_MOST_OVERLAP = 1.15  # foE over the first F echo, which may be the top of the E cusp
_UNDER_F_TRACE = 0.95  # of the first F echo: the most that a model's foE can be
_NO_FOE = "nothing tells foE, so no daytime E layer is allowed for: send foe_mhz, or the sounder's place"


def e_and_f_traces(sounding: Sounding, f_trace: Echoes) -> tuple[Echoes, Echoes]:
    """The E echoes, sent apart or at the start of `trace`; and the F trace with any that were misfiled."""
    e_trace = echoes_of(sounding.e_trace)
    if not e_trace.height_km.size:
        every = echoes_of(sounding.trace)
        e_trace = every.where(every.height_km < LOWEST_F_ECHO_KM)
    if e_trace.frequency_mhz.max(initial=0) > _MOST_OVERLAP * f_trace.frequency_mhz[0]:
        return e_trace.where(slice(0)), f_trace  # only sporadic E lets F echoes through
    e_trace, past_cusp = _split_at_cusp(e_trace)
    return e_trace, joined(past_cusp, f_trace)


def foe_under(
    f_trace: Echoes, e_trace: Echoes, scaled_mhz: float | None, model_mhz: float | None
) -> tuple[float, tuple[str, ...]]:
    """foE as scaled, else at the E trace's cusp, else the model's; and any warning.

    An F echo has passed through the E layer, so foE lies under the first.
    """
    first_mhz = float(f_trace.frequency_mhz[0])
    warnings: tuple[str, ...] = ()
    if scaled_mhz is not None and scaled_mhz > _MOST_OVERLAP * first_mhz:
        warnings = (f"foE of {scaled_mhz:g} MHz is not used: the F trace starts at {first_mhz:g} MHz",)
    elif scaled_mhz is not None and scaled_mhz < first_mhz:
        return scaled_mhz, ()
    if e_trace.height_km.size > 2 and e_trace.height_km[-1] >= e_trace.height_km.min() + _LEAST_CLIMB_KM:
        return float(e_trace.frequency_mhz[-1]) + frequency_step_mhz(e_trace) / 2, warnings
    if scaled_mhz is not None and not warnings:
        return scaled_mhz, ()
    if model_mhz is None:
        warnings = (_NO_FOE,)
    return min(model_mhz or _NIGHT_FOE_MHZ, _UNDER_F_TRACE * first_mhz), warnings


def _split_at_cusp(trace: Echoes) -> tuple[Echoes, Echoes]:
    """The echoes of the E layer, and any that a scaler ran on with from above the valley.

    Towards its own cusp a trace bends upwards. Past the cusp it jumps, and then falls or levels off.
    """
    f, h, _ = trace
    jumps_km = steps(h)
    (past,) = (
        (h[1:-1] > _HIGHEST_E_ECHO_KM) & (jumps_km[:-1] > 10) & (jumps_km[1:] < jumps_km[:-1] / 2)
    ).nonzero()
    end = int(past[0]) + 1 if past.size else f.size
    return trace.where(slice(end)), trace.where(slice(end, None))
