"""The advice's words: why this frequency, what would open a closed link, and what to beware of."""

from collections.abc import Sequence

import numpy as np

from skypick.messages import RayKind
from skypick.selection.choice import Choice
from skypick.selection.findings import Findings
from skypick.selection.margin import Assured
from skypick.selection.rays import KINDS
from skypick.selection.verdict import Verdict
from skypick.settings.modem import ModemMode
from skypick.words import rounded

RAY_IN_DOUBT = "within the uncertainty of the layer, the ray of this frequency may be lost"
NO_MODE = (
    "no mode of the modem is open on any candidate, so this is only the safest, and of those the strongest"
)
REPORTS_OVERRULED = "reports speak against every candidate, so this is the best that the model gives"

_KIND_WORDS: dict[RayKind, str] = {"low": "F ray", "high": "high F ray", "e": "E ray"}
_REFUSED = {
    Verdict.EXCLUDED: "is excluded",
    Verdict.ABOVE_MUF: "is above the MUF",
    Verdict.OUT_OF_REACH: "has no ray that reaches",
    Verdict.E_SCREENED: "is screened by the E layer",
    Verdict.LOW_SNR: "is too weak",
    Verdict.REPORTED_BAD: "is reported bad",
}
_MOST_NAMED = 10
_NARROWED = 0.8  # of an F_k, for a cause to be worth naming


def _strongest_echo(findings: Findings, row: int) -> str:
    echoes, rays = findings.channel.echoes, findings.arrivals.rays
    (beside,) = (echoes.row == row).nonzero()
    worst = beside[(10 ** (echoes.level_db[beside] / 10) * echoes.delay_s[beside] ** 2).argmax()]
    ray, level_db = echoes.ray[worst], echoes.level_db[worst]
    return (
        f"a {rays.hops[ray]}-hop {_KIND_WORDS[KINDS[rays.kind[ray]]]} "
        f"{abs(echoes.delay_s[worst]) * 1e3:.2f} ms apart at {level_db:+z.0f} dB"
    )


def _modem_words(assured: Assured, candidate: int, modes: Sequence[ModemMode]) -> str:
    if (at := assured.mode[candidate]) < 0:
        return "opens no mode"
    mode, spare_db = modes[at], assured.in_hand_db[candidate]
    shut = any(
        each.bit_rate_bps > mode.bit_rate_bps and each.snr_db <= mode.snr_db + spare_db for each in modes
    )
    return (
        f"gives {mode.bit_rate_bps:g} bit/s with {spare_db:.1f} dB in hand"
        + ", as echoes shut faster modes" * shut
    )


def _standing(findings: Findings, candidate: int, modes: Sequence[ModemMode]) -> str:
    """What one candidate is worth, and what holds it back."""
    assured, channel, row = findings.assured, findings.channel, findings.frequencies.candidates[candidate]
    name, worst_hz = f"{findings.frequencies.mhz[row]:.8g} MHz", assured.bandwidth_hz[candidate]
    if refused := _REFUSED.get(findings.verdicts.verdict[candidate]):
        return f"{name} {refused}"
    if not worst_hz:
        return f"{name} may lose its ray as the layer moves"
    if modes:
        return f"{name} {_modem_words(assured, candidate, modes)}"
    words = f"{name} is sure of an F_k of {rounded(worst_hz, 'Hz')}"
    if channel.bandwidth_hz[row] < _NARROWED * channel.ray_bandwidth_hz[row]:
        return f"{words}, with {_strongest_echo(findings, row)}"
    if worst_hz < _NARROWED * _NARROWED * channel.bandwidth_hz[row] and not channel.isolated[row]:
        return f"{words}, as other rays may arrive when the layer moves"
    return words


def why_this_frequency(findings: Findings, at: int, choice: Choice) -> str:
    """The chosen candidate against its neighbours, and against the best one if it is held."""
    own, modes = findings.frequencies.candidates_of(at), findings.cases[at].link.modes
    chosen, best = (own.start + each for each in (choice.ranking[0], choice.ranking[choice.held]))
    rule = "The fastest mode wins, then the most SNR in hand" if modes else "The widest F_k wins"
    if findings.assured.ray_share[best] < 1:
        which = "candidate with an open mode" if findings.assured.mode[best] >= 0 else "candidate"
        rule = f"No {which} is safe within the margin, so the one most likely to keep its ray wins"
    if choice.held:
        rule = "The link is held where it is by switch_gain or min_dwell_s"
    shown = [
        each for each in dict.fromkeys((chosen, best, chosen - 1, chosen + 1)) if own.start <= each < own.stop
    ]
    return ". ".join([rule, *(_standing(findings, each, modes) for each in shown)]) + "."


def _too_weak(findings: Findings, at: int) -> str:
    own, link = findings.frequencies.candidates_of(at), findings.cases[at].link
    rows = findings.frequencies.candidates[own][findings.verdicts.verdict[own] == Verdict.LOW_SNR]
    best = rows[findings.channel.snr_db[rows].argmax()]
    snr_db = findings.channel.snr_db[best]
    return (
        f"the best candidate, {findings.frequencies.mhz[best]:g} MHz, has an SNR of {snr_db:.1f} dB; "
        f"it needs {np.ceil((link.min_snr_db - snr_db) * 10) / 10:.1f} dB more power or antenna gain, "
        "or that much less min_snr_db"
    )


def what_would_open(findings: Findings, at: int, best: Verdict) -> str:
    """Why a link has no usable candidate, and what would give it one. `best` is the nearest that one came."""
    link, muf_mhz = findings.cases[at].link, findings.verdicts.muf_mhz[at]
    settings, muf = link.settings, f"the MUF of {muf_mhz:.2f} MHz"
    if best is Verdict.EXCLUDED:
        return "every candidate is in exclude_mhz; narrow it, or add a frequency outside it"
    if not muf_mhz:
        return (
            f"a hop of {link.distance_km / settings.max_hops:.0f} km needs a ray under "
            f"{settings.min_elevation_deg:g}° of elevation; raise max_hops or lower min_elevation_deg"
        )
    nearer = f"add a frequency just under {muf}"
    match best:
        case Verdict.ABOVE_MUF:
            return f"every allowed candidate is above {muf}; add a lower frequency"
        case Verdict.OUT_OF_REACH:
            return (
                f"no candidate under the MUF has a ray of {settings.min_elevation_deg:g}° or steeper; "
                f"lower min_elevation_deg, or {nearer}"
            )
        case Verdict.E_SCREENED:
            f_muf_mhz = findings.arrivals.f_muf_mhz[at]
            if not f_muf_mhz:
                return "the E layer screens every frequency; wait for it to fade, or for a higher foF2"
            return (
                "the E layer screens every candidate under the MUF; "
                f"add a frequency just under {f_muf_mhz:.2f} MHz, the highest that the F layer returns"
            )
        case _:
            far_under = link.frequency_hz[link.frequency_hz <= muf_mhz * 1e6][-1] < _NARROWED * muf_mhz * 1e6
            return _too_weak(findings, at) + (f"; or {nearer}, where less is absorbed" if far_under else "")


def caveats(findings: Findings, at: int, chosen: int, *, may_be_lost: bool) -> tuple[str, ...]:
    no_mode = bool(findings.cases[at].link.settings.modem) and findings.assured.mode[chosen] < 0
    warnings = {
        RAY_IN_DOUBT: may_be_lost,
        NO_MODE: no_mode,
        REPORTS_OVERRULED: findings.verdicts.overruled[at],
    }
    if (case := findings.cases[at]).lessons:
        verdicts = findings.verdicts.verdict[findings.frequencies.candidates_of(at)]
        bad_hz = case.link.frequency_hz[verdicts == Verdict.REPORTED_BAD]
        named = ", ".join(f"{each / 1e6:.8g}" for each in bad_hz[:_MOST_NAMED])
        warnings[f"set aside after failed reports: {named} MHz"] = bool(named)
    return tuple(warning for warning, applies in warnings.items() if applies)
