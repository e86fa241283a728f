"""A link's candidates as a table for a terminal, and the legend of its columns."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from skypick.selection.advice import Advice
from skypick.words import ray_name
from skypick_adapters.cli.display import WIDTH, columns, number, rate

_LONGEST_RUN = 3  # of candidates that are refused alike; a longer run takes one line

_Row = Mapping[str, Any]  # a candidate as `--json` prints it


class Column(NamedTuple):
    head: str
    cell: Callable[[_Row], str]
    meaning: str


def _figure(head: str, key: str, form: str, meaning: str, unit: float = 1) -> Column:
    return Column(head, lambda row: number(row[key], form, unit), meaning)


def _ray(row: _Row) -> str:
    return ray_name(row["ray_kind"], row["hops"]) if row["ray_kind"] else "-"


USUAL = (
    _figure(
        "F_k kHz", "coherence_bandwidth_hz", ".2f", "coherence bandwidth: the width that fades as one", 1e3
    ),
    Column("bit/s", lambda row: rate(row["bit_rate_bps"]), "what plain FSK carries"),
    _figure(
        "worst",
        "worst_coherence_bandwidth_hz",
        ".2f",
        "the least F_k within the margin, in kHz; 0 if the ray may be lost",
        1e3,
    ),
    Column("modem", lambda row: rate(row["modem_bit_rate_bps"]), "bit/s of the fastest open mode"),
    Column("limit", lambda row: row["bit_rate_limit"] or "-", "what holds the FSK rate down"),
    Column("ray", _ray, "the main ray's hops and layer: 2F is two hops off the F layer"),
    _figure("elev°", "elevation_deg", ".1f", "its angle above the horizon"),
    _figure("SNR", "snr_db", ".1f", "its signal over the noise in 3 kHz, in dB"),
)
PAPERS = (
    _figure("φ°", "incidence_deg", ".2f", "angle of incidence at the layer's base"),
    _figure("C1", "c1", ".3f", "correction for the layer's curvature, eq. (12)"),
    _figure("Lg km", "layer_group_path_km", ".0f", "one hop's group path in the layer, eq. (14)"),
    _figure("LF km", "layer_real_path_km", ".0f", "its real path there, eq. (13)"),
    _figure("Ks", "sphericity", ".3f", "sphericity, eq. (10)"),
    _figure("Le km", "equivalent_path_km", ".0f", "equivalent uniform path, eq. (11)"),
    _figure("Ls km", "free_path_km", ".0f", "path from the layer to the ground, eq. (15)"),
    _figure("d²", "diffraction", ".1e", "diffraction, eq. (3)"),
    _figure("σφ", "phase_deviation_rad", ".2f", "deviation of the phase in radians, eq. (5)"),
    _figure("delay µs", "delay_spread_s", ".1f", "delay spread, eq. (8)", 1e-6),
    _figure("γ²", "rice_factor", ".2g", "steady over scattered power, eq. (17)"),
    _figure("F_k kHz", "ray_coherence_bandwidth_hz", ".2f", "of the main ray alone, eq. (1)", 1e3),
)
_REASONS = {
    "excluded": "its channel touches a range of exclude_mhz",
    "above_muf": "too high: it passes through the ionosphere",
    "out_of_reach": "no ray arrives within max_hops and above min_elevation_deg",
    "e_screened": "the E layer turns it back before it reaches the F layer",
    "low_snr": "too weak: under min_snr_db, or under what the modem needs",
    "reported_bad": "set aside for a while, as reports say that it fails",
}


def _filled(advice: Advice, wanted: Sequence[Column]) -> list[Column]:
    """Those that have something to say: `worst` has not, where there is no margin."""
    return [
        column
        for column in wanted
        if any(column.cell(row) != "-" for row in advice.candidates or ())
        and (column.head != "worst" or advice.recommendation.margin)
    ]


def _megahertz(row: _Row) -> str:
    return number(row["frequency_hz"], ".3f", 1e6)


def candidate_table(advice: Advice, wanted: Sequence[Column] = USUAL) -> list[str]:
    """A row for each candidate, but one line for a run of them without a ray."""
    if not advice.candidates:
        return []
    shown = _filled(advice, wanted)
    rows, runs = [["f MHz", *(column.head for column in shown), ""]], {}
    for (reason, no_ray), group in groupby(advice.candidates, lambda row: (row["reason"], _ray(row) == "-")):
        run = list(group)
        if no_ray and len(run) > _LONGEST_RUN:
            runs[len(rows)] = f" to {_megahertz(run[-1])}: {len(run)} candidates, {reason}"
            rows.append([_megahertz(run[0]), *[""] * (len(shown) + 1)])
            continue
        for row in run:
            chosen = row["usable"] and row["frequency_hz"] == advice.recommendation.frequency_hz
            verdict = "<- chosen" if chosen else reason or ""
            rows.append([_megahertz(row), *(column.cell(row) for column in shown), verdict])
    return [line + runs.get(at, "") for at, line in enumerate(columns(rows, left=[len(shown) + 1]))]


def legend(links: Sequence[Advice], wanted: Sequence[Column] = USUAL) -> Iterator[str]:
    """Of the columns and the reasons that these links' tables have."""
    shown = {column for advice in links for column in _filled(advice, wanted)}
    given = {row["reason"] for advice in links for row in advice.candidates or ()}
    entries = [(column.head, column.meaning) for column in wanted if column in shown]
    entries += [(reason, meaning) for reason, meaning in _REASONS.items() if reason in given]
    width = max((len(name) for name, _ in entries), default=0) + 2
    for name, meaning in entries:
        yield from textwrap.wrap(name.ljust(width) + meaning, WIDTH, subsequent_indent=" " * width)
