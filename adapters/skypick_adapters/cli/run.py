"""`skypick run`."""

from skypick_adapters.cli.exits import config_errors, fail
from skypick_adapters.cli.options import Config
from skypick_adapters.live.process import run_daemon
from skypick_adapters.web.server import ListenError


def command(config: Config) -> None:
    """Run the daemon. SIGHUP reloads the config; SIGTERM and SIGINT stop it."""
    try:
        with config_errors():
            run_daemon(config)
    except ListenError as error:
        fail(f"{error}; check http.host and http.port")
