"""The one way from the sky over each link to its advice."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from skypick.forecast.sky import Sky
from skypick.messages import Recommendation
from skypick.selection.case import Case, in_batches
from skypick.selection.channel import at_worst_absorption, combine
from skypick.selection.choice import choose, outranked
from skypick.selection.findings import Findings
from skypick.selection.frequencies import frequencies_of
from skypick.selection.margin import with_margin
from skypick.selection.message import recommendations
from skypick.selection.rate import rates_of
from skypick.selection.rays import arriving_rays
from skypick.selection.spectrum import Spectrum
from skypick.selection.table import CandidateRow, candidate_rows
from skypick.selection.verdict import judge


class Advice(NamedTuple):
    """A link's recommendation and what lies behind it."""

    recommendation: Recommendation
    spectrum: Spectrum | None = None
    candidates: list[CandidateRow] | None = None
    sky: Sky | None = None


def _advise_batch(cases: Sequence[Case], daemon_id: str, with_candidates: bool) -> Iterator[Advice]:
    frequencies = frequencies_of(cases)
    arrivals = arriving_rays(cases, frequencies)
    channel = combine(cases, frequencies, arrivals.rays)
    cautious = at_worst_absorption(cases, frequencies, arrivals.rays, channel)
    rates = rates_of(cases, frequencies, cautious)
    assured = with_margin(cases, frequencies, arrivals.rays, cautious, rates)
    verdicts = judge(cases, frequencies, arrivals, channel)
    choices = choose(cases, frequencies, assured, verdicts)

    findings = Findings(cases, frequencies, arrivals, channel, rates, assured, verdicts)
    figures = findings.figures()
    shown = figures.without_modes(outranked(frequencies, assured, choices))
    for at, recommendation in enumerate(recommendations(findings, shown, choices, daemon_id)):
        spectrum = Spectrum.of(findings, figures, at)
        rows = candidate_rows(findings, shown, at, spectrum) if with_candidates else None
        yield Advice(recommendation, spectrum, rows, cases[at].sky)


def advise(cases: Sequence[Case], daemon_id: str, *, with_candidates: bool = False) -> list[Advice]:
    """A case's advice does not depend on the others. Computing them together is only quicker."""
    return [each for batch in in_batches(cases) for each in _advise_batch(batch, daemon_id, with_candidates)]
