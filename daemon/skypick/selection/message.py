"""A link's recommendation, from the findings and the choice."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skypick.messages import Alternative, OtherRay, Recommendation
from skypick.physics.arrays import Index
from skypick.selection import wording
from skypick.selection.case import Case
from skypick.selection.choice import Choice
from skypick.selection.figures import published
from skypick.selection.findings import Figures, Findings
from skypick.selection.rate import LIMITS
from skypick.selection.rays import KINDS
from skypick.selection.uncertainty import bandwidth_range_hz
from skypick.selection.verdict import Verdict


class _Chosen(NamedTuple):
    """What is worked out for the chosen candidates alone."""

    range_hz: tuple[float, float] | None
    other_rays: tuple[OtherRay, ...]


def _chosen(findings: Findings, candidates: Index) -> Iterator[_Chosen]:
    frequencies, channel, rays = findings.frequencies, findings.channel, findings.arrivals.rays
    rows, echoes = frequencies.candidates[candidates], channel.echoes
    ranges_hz = published(bandwidth_range_hz(findings, rows))

    (listed,) = np.isin(echoes.row, rows, kind="table").nonzero()
    listed = listed[np.argsort(echoes.delay_s[listed])]
    beside: dict[int, list[OtherRay]] = {row: [] for row in rows.tolist()}
    for row, kind, hops, delay_s, level_db in zip(
        echoes.row[listed].tolist(),
        rays.kind[echoes.ray[listed]].tolist(),
        rays.hops[echoes.ray[listed]].tolist(),
        echoes.delay_s[listed].round(7).tolist(),
        echoes.level_db[listed].round(2).tolist(),
        strict=True,
    ):
        beside[row].append(OtherRay(kind=KINDS[kind], hops=hops, delay_s=delay_s, level_db=level_db))
    for row, (low_hz, high_hz) in zip(rows.tolist(), ranges_hz, strict=True):
        yield _Chosen((low_hz, high_hz) if high_hz else None, tuple(beside[row]))


def _of_the_sky(case: Case, muf_mhz: float, daemon_id: str) -> dict[str, object]:
    sky = case.sky
    return {
        **vars(sky.origin),
        "link": case.link.name,
        "distance_km": round(case.link.distance_km, 3),
        "muf_hz": round(muf_mhz * 1e6) or None,
        "path_fof2_mhz": round(float(sky.profile.fof2_mhz), 3),
        "foe_mhz": round(sky.foe_mhz[0], 3) if sky.foe_mhz else None,
        "beta": sky.irregularities.beta,
        "daemon": daemon_id,
    }


def _closed(findings: Findings, at: int) -> dict[str, object]:
    best = Verdict(findings.verdicts.verdict[findings.frequencies.candidates_of(at)].max())
    return {"status": "no_path", "reason": best.reason, "detail": wording.what_would_open(findings, at, best)}


def _open(
    findings: Findings, at: int, choice: Choice, figures: Sequence[Sequence[float | None]], chosen: _Chosen
) -> dict[str, object]:
    """`figures` are those of the ranked candidates, in the order of `Figures`."""
    case, own, assured = findings.cases[at], findings.frequencies.candidates_of(at), findings.assured
    link, candidate, rays = case.link, own.start + choice.ranking[0], findings.arrivals.rays
    first, *others = ranked = [dict[str, object](zip(Figures._fields, each, strict=True)) for each in figures]
    for index, fields in zip(choice.ranking, ranked, strict=True):
        mode = link.modes[assured.mode[own.start + index]].name if fields["modem_bit_rate_bps"] else None
        fields |= {"frequency_hz": int(link.frequency_hz[index]), "modem_mode": mode}
    main = findings.channel.main[findings.frequencies.candidates[candidate]]
    may_be_lost = not assured.bandwidth_hz[candidate] or bool(chosen.range_hz and not chosen.range_hz[0])
    return {
        **first,
        "status": "ok",
        "why": wording.why_this_frequency(findings, at, choice),
        "coherence_bandwidth_range_hz": chosen.range_hz,
        "bit_rate_limit": LIMITS[assured.limit[candidate]],
        "margin": round(math.expm1(findings.frequencies.margin[at]), 4),
        "luf_hz": int(link.frequency_hz[(findings.verdicts.verdict[own] == Verdict.USABLE).argmax()]),
        "ray_kind": KINDS[rays.kind[main]],
        "hops": int(rays.hops[main]),
        "single_ray": first["multipath_bandwidth_hz"] is None,
        "other_rays": chosen.other_rays,
        "held": choice.held,
        "alternatives": [Alternative.model_validate(each) for each in others],
        "warnings": case.sky.origin.warnings
        + wording.caveats(findings, at, candidate, may_be_lost=may_be_lost),
    }


def recommendations(
    findings: Findings, figures: Figures, choices: Sequence[Choice], daemon_id: str
) -> Iterator[Recommendation]:
    starts = findings.frequencies.candidate_bounds[:-1].tolist()
    rankings = [
        [start + index for index in choice.ranking] for start, choice in zip(starts, choices, strict=True)
    ]
    ranked = np.array([each for ranking in rankings for each in ranking], dtype=np.intp)
    numbers = iter(published(np.array([values[ranked] for values in figures]).T))
    chosen = _chosen(findings, np.array([ranking[0] for ranking in rankings if ranking], dtype=np.intp))
    for at, (case, choice) in enumerate(zip(findings.cases, choices, strict=True)):
        own = (
            _open(findings, at, choice, [next(numbers) for _ in choice.ranking], next(chosen))
            if choice.ranking
            else _closed(findings, at)
        )
        yield Recommendation.model_validate(_of_the_sky(case, findings.verdicts.muf_mhz[at], daemon_id) | own)
