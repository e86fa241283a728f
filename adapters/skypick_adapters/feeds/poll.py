"""Sends the fresh rows of a web feed, each once."""

import asyncio
import random
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

import structlog

from skypick.sounding import Refusal, Sounding
from skypick_adapters.feeds.fetch import Address, Fetcher, FetchError
from skypick_adapters.feeds.sender import Sender, off_the_loop
from skypick_adapters.formats import ReadOptions, read_bytes
from skypick_adapters.formats.reading import HEAD_CHARACTERS
from skypick_adapters.formats.table.listings import looks_like_listing

_FIRST_RECONNECT_S = 15  # a request that never arrived has cost the server nothing
_LONGEST_BACKOFF_S = 3600

log = structlog.get_logger()


class Poller:
    """`stations` are those to send, in any letter case; none means all."""

    def __init__(
        self,
        address: Address,
        stations: Sequence[str],
        interval_s: float,
        options: ReadOptions,
        sender: Sender,
    ) -> None:
        self._address, self._interval_s, self._sender = address, interval_s, sender
        self._stations = {name.casefold(): name for name in stations}
        self._options = replace(options, station=stations[0] if len(self._stations) == 1 else None)
        self._fetcher = Fetcher(address)
        self._failures = 0
        self._silent: set[str] = set()

    async def run(self) -> None:
        log.info("polling", feed=self._address.shown, interval_s=self._interval_s)
        while True:
            wait_s = await self.poll()
            # Stations that start together after a power cut drift apart.
            await asyncio.sleep(wait_s * random.uniform(1, 1.1))

    async def poll(self) -> float:
        """One request. Returns how long to wait before the next."""
        try:
            body = await self._fetcher.fetch(self._address.at(datetime.now(UTC), self._sender.max_age_s))
            if body is not None:
                await self._take(body)
        except FetchError as error:
            first_s = self._interval_s if error.reached else min(self._interval_s, _FIRST_RECONNECT_S)
            backoff_s = min(first_s * 2 ** min(self._failures, 20), max(self._interval_s, _LONGEST_BACKOFF_S))
            wait_s = max(backoff_s, error.retry_after_s)
            self._failures += 1
            log.warning("feed failed", feed=self._address.shown, cause=str(error), retry_in_s=round(wait_s))
            return wait_s
        if self._failures:
            log.info("feed is back", feed=self._address.shown)
        self._failures = 0
        return self._interval_s

    def _is_wanted(self, record: Sounding | Refusal) -> bool:
        chosen = not self._stations or record.station is None or record.station.casefold() in self._stations
        return chosen and not (record.time and self._sender.is_stale(record.time))

    async def _take(self, body: bytes) -> None:
        """Raises FetchError."""
        where, fresh, news = self._address.shown, set(), False
        # A table of an hour without soundings has no row.
        is_feed = looks_like_listing(body[:HEAD_CHARACTERS].decode("latin-1"))
        async for record in off_the_loop(read_bytes(body, self._options)):
            is_feed |= record.time is not None
            if not self._is_wanted(record):
                continue
            if isinstance(record, Refusal):
                detail = self._address.masked(record.detail)
                self._sender.report(
                    where, Refusal(record.reason, detail, station=record.station, time=record.time)
                )
            else:
                news |= not self._sender.offer(where, record)
                fresh.add((record.station or "").casefold())
        if not is_feed:
            self._fetcher.forget()
            raise FetchError("the answer holds no soundings")
        if news:
            await self._sender.release()
        silent = {name for key, name in self._stations.items() if key not in fresh}
        silent = silent if self._stations or fresh else {"any"}
        for name in sorted(silent - self._silent):
            log.warning("no fresh row in the feed", station=name, max_age_s=self._sender.max_age_s)
        self._silent = silent
