"""From an advised frequency to the dial's, if the link allows it."""

from dataclasses import dataclass
from typing import NamedTuple

from skypick.selection.link import Link
from skypick.settings.link import hertz


class NoAdvice(Exception):
    """Why there is nothing to act on."""


class Target(NamedTuple):
    frequency_hz: int
    dial_hz: int
    basis: str
    """`plan`, or the recommendation's own."""
    simulated: bool = False


@dataclass(frozen=True)
class Dial:
    link: Link | None
    """None at an end that follows a plan with no config, where any frequency is allowed."""
    offset_hz: int = 0

    def target(self, frequency_hz: int, basis: str) -> Target:
        """Raises NoAdvice."""
        dial_hz = frequency_hz + self.offset_hz
        if self.link:
            index = self.link.index_of(frequency_hz)
            if index is None or self.link.excluded[index]:
                what = "not a candidate" if index is None else "excluded"
                raise NoAdvice(f"{frequency_hz} Hz is {what} in this config of the link")
            if any(hertz(low) < dial_hz < hertz(high) for low, high in self.link.settings.exclude_mhz):
                raise NoAdvice(f"--offset-hz would put the dial at {dial_hz} Hz, inside exclude_mhz")
        return Target(frequency_hz, dial_hz, basis)
