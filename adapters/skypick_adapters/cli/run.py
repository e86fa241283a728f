"""`skypick run`."""

import asyncio
import gc
import signal
import sys
from pathlib import Path

from skypick.settings import Settings
from skypick_adapters.cli.exits import config_errors, fail
from skypick_adapters.cli.options import Config
from skypick_adapters.config import load_settings
from skypick_adapters.live.daemon import Daemon
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.mqtt.credentials import load_credentials
from skypick_adapters.web.server import ListenError

# While the engine computes, the event loop waits this long for its turn after each system call.
_THREAD_TURN_S = 0.0005


async def _serve(config: Path) -> None:
    def load() -> Settings:
        settings = load_settings(config)
        load_credentials(settings.mqtt)
        return settings

    # The loop runs these only once the daemon exists, so a signal during a slow start is not lost.
    daemon: Daemon
    loop = asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGHUP, lambda: daemon.reload(load))
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, lambda: daemon.stop())
    settings = load()
    configure_logging(never_block=True)
    daemon = Daemon(settings)
    gc.freeze()
    await daemon.run()


def command(config: Config) -> None:
    """Run the daemon. SIGHUP reloads the config; SIGTERM and SIGINT stop it."""
    sys.setswitchinterval(_THREAD_TURN_S)
    try:
        with config_errors():
            asyncio.run(_serve(config))
    except ListenError as error:
        fail(f"{error}; check http.host and http.port")
