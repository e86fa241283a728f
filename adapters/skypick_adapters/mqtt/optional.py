"""Some brokers hang up on what they will not take. The daemon does without it, if the advice can."""

import contextlib
from collections.abc import Iterator

import structlog

from skypick_adapters.system.allowance import Allowance

_TRIES = 2
_RETRY_S = 3600

log = structlog.get_logger()


class OptionalStep:
    """Once the connection has twice in a row been lost during this step, it is tried only once an hour."""

    def __init__(self, words: str, suspects: str) -> None:
        self._words = f"the broker keeps closing the connection on {words}; check {suspects}"
        self._tries = Allowance(_TRIES, _RETRY_S)
        self.problem: str | None = None

    def is_allowed(self) -> bool:
        if self._tries.wait_s and not self.problem:
            self.problem = self._words
            log.warning("the advice goes on without an extra", cause=self.problem, retry_s=_RETRY_S)
        return not self._tries.wait_s

    @contextlib.contextmanager
    def attempt(self) -> Iterator[None]:
        self._tries.take()
        yield
        self._tries, self.problem = Allowance(_TRIES, _RETRY_S), None
