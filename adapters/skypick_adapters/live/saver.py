"""Saves the state soon after it changes, but sparingly, and never in the way of the advice."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor

from skypick.service import Memory
from skypick_adapters.live.state import StateFile
from skypick_adapters.system.allowance import Allowance

_AFTER_PUBLISHING_S = 0.02
_BURST, _REFILL_S = 10, 2
_RETRY_S = 10
_LAST_SAVE_S = 5


class Saver:
    def __init__(self, file: StateFile, memory: Callable[[], Awaitable[Memory]]) -> None:
        self._file, self._memory = file, memory
        self._disk = ThreadPoolExecutor(1, "disk")
        self.changed = asyncio.Event()

    async def run(self) -> None:
        allowance = Allowance(_BURST, _REFILL_S)
        while True:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_RETRY_S if self._file.problem else None):
                    await self.changed.wait()
            await asyncio.sleep(allowance.wait_s + _AFTER_PUBLISHING_S)
            allowance.take()
            self.changed.clear()
            await self._save()

    async def finish(self) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LAST_SAVE_S):
                await self._save()
        self._disk.submit(self._file.close)
        self._disk.shutdown(wait=False)

    async def _save(self) -> None:
        memory = await self._memory()
        await asyncio.get_running_loop().run_in_executor(self._disk, self._file.save, memory)
