"""What the demo shows: a live table on a terminal, and otherwise a line for each change."""

import contextlib
import sys
from collections import deque
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from skypick.messages import Recommendation
from skypick.validation import printable
from skypick.words import layer_words
from skypick_adapters.cli.display import advice_table, advice_words, clock

_EVENTS_SHOWN = 4


class Screen:
    """`label` says where the soundings come from, and `now` gives the demo's time."""

    def __init__(self, links: Iterable[str], label: str, now: Callable[[], datetime]) -> None:
        self._links, self._label, self._now = list(links), label, now
        self._advice: dict[str, Recommendation] = {}
        self._events: deque[str] = deque(maxlen=_EVENTS_SHOWN)
        self._live = Live(console=Console(), auto_refresh=False) if sys.stdout.isatty() else None

    def __enter__(self) -> Self:
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def show(self, advice: Recommendation) -> None:
        before, self._advice[advice.link] = self._advice.get(advice.link), advice
        was = (before.status, before.frequency_hz) if before else ("no_data", None)
        if self._live:
            self._draw(self._live)
        elif was != (advice.status, advice.frequency_hz):
            self._print(f"{advice.link}: {advice_words(advice)}")

    def shows(self, advice: Recommendation) -> bool:
        shown = self._advice.get(advice.link)
        return shown is not None and shown.frequency_hz == advice.frequency_hz

    def tell(self, event: str) -> None:
        if self._live:
            self._events.append(f"{self._now():%H:%MZ} {printable(event, 200)}")
            self._draw(self._live)
        else:
            self._print(event)

    def _print(self, line: str) -> None:
        with contextlib.suppress(BrokenPipeError):
            print(f"{clock(self._now())} ({self._label}) {line}", flush=True)

    def _draw(self, live: Live) -> None:
        links = [self._advice[name] for name in self._links if name in self._advice]
        layer = next((layer_words(each.layer) for each in links if each.layer), "")
        lines = [f"{clock(self._now())} ({self._label})", layer, "", *advice_table(links)]
        if taught := [
            f"{each.link} {each.snr_correction_db:+.1f}" for each in links if each.snr_correction_db
        ]:
            lines += ["", f"Reports correct the predicted SNR, in dB: {', '.join(taught)}"]
        live.update(Text("\n".join([*lines, *self._events]), no_wrap=True), refresh=True)
