"""A link's candidates in full, with the columns of the paper's Table 1."""

import numpy as np

from skypick.physics import Layer, coherence, landing, mirror
from skypick.physics.arrays import Array, Index
from skypick.selection.channel import of_main
from skypick.selection.figures import published
from skypick.selection.findings import Figures, Findings
from skypick.selection.rate import LIMITS
from skypick.selection.rays import KINDS
from skypick.selection.spectrum import Spectrum

CandidateRow = dict[str, float | str | bool | None]
_OF_A_PARABOLA = ("c1", "layer_group_path_km", "layer_real_path_km", "sphericity")


def _steps(findings: Findings, at: int, main: Index) -> dict[str, Array]:
    """From each main ray to its F_k. The paths and d² are of one hop."""
    (link, sky, *_), rays = findings.cases[at], findings.arrivals.rays
    f_elevation = of_main(main, np.where(rays.kind == landing.E, np.nan, rays.elevation_rad))
    base_km = sky.origin.layer.h0_km if sky.origin.layer else np.nan
    incidence_deg = np.degrees(mirror.incidence_rad(f_elevation, base_km))
    closed_forms = dict.fromkeys(_OF_A_PARABOLA, np.full(main.size, np.nan))
    if isinstance(sky.profile, Layer):
        steps = coherence(sky.profile, link.frequency_hz / 1e6, incidence_deg)
        closed_forms = {name: getattr(steps, name) for name in _OF_A_PARABOLA}
    return {
        "incidence_deg": incidence_deg,
        **closed_forms,
        "equivalent_path_km": of_main(main, rays.equivalent_km),
        "free_path_km": of_main(main, rays.free_km),
        "diffraction": of_main(main, rays.diffraction),
        "phase_deviation_rad": of_main(main, rays.phase_deviation_rad),
        "ray_coherence_bandwidth_hz": of_main(main, rays.bandwidth_hz),
    }


def candidate_rows(findings: Findings, figures: Figures, at: int, spectrum: Spectrum) -> list[CandidateRow]:
    own, rays, modes = (
        findings.frequencies.candidates_of(at),
        findings.arrivals.rays,
        findings.cases[at].link.modes,
    )
    main = findings.channel.main[findings.frequencies.candidates[own]]
    numbers = _steps(findings, at, main) | {name: values[own] for name, values in figures._asdict().items()}
    rows: list[CandidateRow] = []
    for frequency_hz, reason, ray, limit, mode, values in zip(
        spectrum.frequency_hz.tolist(),
        spectrum.reasons,
        main.tolist(),
        findings.assured.limit[own].tolist(),
        findings.assured.mode[own].tolist(),
        published(np.array(list(numbers.values())).T),
        strict=True,
    ):
        known = dict(zip(numbers, values, strict=True))
        rows.append(
            {
                "frequency_hz": frequency_hz,
                "usable": reason is None,
                "reason": reason,
                "ray_kind": KINDS[rays.kind[ray]] if ray >= 0 else None,
                "hops": int(rays.hops[ray]) if ray >= 0 else None,
                **known,
                "bit_rate_limit": None if reason else LIMITS[limit],
                "single_ray": None if reason else known["multipath_bandwidth_hz"] is None,
                "modem_mode": modes[mode].name if known["modem_bit_rate_bps"] else None,
            }
        )
    return rows
