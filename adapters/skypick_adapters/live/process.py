"""The daemon as a process of its own: its config file, its log and its signals."""

import asyncio
import gc
import signal
import sys
from pathlib import Path

import structlog

from skypick.settings import Settings
from skypick_adapters.config import load_settings
from skypick_adapters.live.daemon import Daemon
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.mqtt.credentials import load_credentials

# While the engine computes, the event loop waits this long for its turn after each system call.
_THREAD_TURN_S = 0.0005

log = structlog.get_logger()


def run_daemon(config: Path) -> None:
    """Until SIGTERM or SIGINT; SIGHUP reloads the config. Raises ConfigError and ListenError."""
    sys.setswitchinterval(_THREAD_TURN_S)
    configure_logging(never_block=True)
    asyncio.run(_serve(config))


async def _serve(config: Path) -> None:
    def load() -> Settings:
        settings = load_settings(config, warn=lambda text: log.warning("doubtful config", cause=text))
        load_credentials(settings.mqtt)
        return settings

    # The loop runs these only once the daemon exists, so a signal during a slow start is not lost.
    daemon: Daemon
    loop = asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGHUP, lambda: daemon.reload(load))
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, lambda: daemon.stop())
    daemon = Daemon(load())
    gc.freeze()
    await daemon.run()
