"""What became of the soundings and reports that came in: counted, logged, and told on `rejected`."""

from collections import Counter
from dataclasses import dataclass, field

import structlog

from skypick.messages import Rejection
from skypick.service import Outcome
from skypick.sounding import Refusal
from skypick.validation import printable

TOLD_OF_A_MESSAGE = 20  # the other refusals of one message are only counted

log = structlog.get_logger()


@dataclass
class Tally:
    soundings: Counter[str] = field(default_factory=Counter)
    """By outcome."""
    reasons: Counter[str] = field(default_factory=Counter)
    """Of the rejected soundings."""
    reports: Counter[str] = field(default_factory=Counter)
    """By outcome."""
    rejected: list[bytes] = field(default_factory=list)

    def add_sounding(self, outcome: Outcome, topic: str, *, quietly: bool = False) -> None:
        self.soundings[outcome.kind] += 1
        if refusal := outcome.refusal:
            self.reasons[refusal.reason] += 1
            if not quietly:
                self._tell("sounding rejected", topic, refusal)
        elif observation := outcome.observation:
            log.info(
                "sounding accepted" if outcome.kind == "accepted" else "jump waits for the next sounding",
                station=observation.station,
                time=observation.sounding.time.isoformat(),
                **observation.layer.model_dump(include={"fof2_mhz", "h0_km", "zm_km", "source"}),
            )

    def add_report(self, refusal: Refusal | None, topic: str, *, quietly: bool = False) -> None:
        outcome = "accepted" if not refusal else "repeated" if refusal.reason == "duplicate" else "rejected"
        self.reports[outcome] += 1
        if refusal and not quietly:
            self._tell("report rejected", topic, refusal)

    def _tell(self, event: str, topic: str, refusal: Refusal) -> None:
        rejection = Rejection(topic=printable(topic), reason=refusal.reason, detail=refusal.detail)
        self.rejected.append(rejection.model_dump_json().encode())
        log.warning(event, **dict(rejection))
