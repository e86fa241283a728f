"""`skypick demo`."""

import logging
import tempfile
import tomllib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from importlib import resources
from itertools import chain, count
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from skypick.settings import Settings
from skypick.simulation import simulate_sounding
from skypick_adapters.cli import options
from skypick_adapters.cli.demo.broker import HOST, NoBrokerError, local_broker
from skypick_adapters.cli.demo.stage import Played, Stage
from skypick_adapters.cli.exits import config_errors, fail, note, run_until_signalled
from skypick_adapters.cli.records import files_in, passed_over
from skypick_adapters.cli.timeline import timeline
from skypick_adapters.config import load_settings, read_options, validate
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.mqtt import BrokerError
from skypick_adapters.web.server import ListenError

_SOUNDINGS_A_DAY = 96
_SHORTEST_DAY_S, _LONGEST_DAY_S = 8, 60


def _simulated() -> Iterator[Played]:
    """From now on, so that the advice has not expired by a subscriber's real clock."""
    rng, start = np.random.default_rng(0), datetime.now(UTC).replace(microsecond=0)
    for n in count():
        time = start + timedelta(days=n / _SOUNDINGS_A_DAY)
        yield simulate_sounding(time, rng), time


def _recorded(files: list[Path], settings: Settings) -> Iterator[Played]:
    for entry in timeline(files_in(files), read_options(settings)):
        if entry[2] is None:
            note(passed_over(entry[0], entry[1]))
        else:
            yield entry[1], entry[2]


def _links(config: Path | None) -> Settings:
    with config_errors():
        if config:
            return load_settings(config)
        text = resources.files(__package__).joinpath("links.toml").read_text(encoding="utf-8")
        return validate(Settings, tomllib.loads(text), "links.toml")


def _on_loopback(settings: Settings, mqtt_port: int, http_port: int, folder: Path) -> Settings:
    """Nothing of the demo may reach a real station's broker or state."""
    own = {"mqtt": {"host": HOST, "port": mqtt_port}, "http": {"port": http_port}, "state": {"dir": folder}}
    return Settings.model_validate(dict(settings) | own)


def command(
    files: options.OptionalFiles = None,
    duration: Annotated[float | None, typer.Option(min=0.1, metavar="S", help="End after so long.")] = None,
    mqtt_port: Annotated[int, typer.Option(min=0, max=65535, metavar="PORT", help="0: any free one.")] = 0,
    http_port: Annotated[int, typer.Option(min=0, max=65535, metavar="PORT", help="0: any free one.")] = 0,
    config: options.OptionalConfig = None,
) -> None:
    """Run a broker, a sounder and the daemon on loopback and a fast clock.

    The sounder plays the given files. Without any it is simulated, and so are controllers that report what
    they hear, and a jammer. Of a config only the links and the science are used.
    """
    configure_logging(logging.ERROR)
    settings = _links(config)
    soundings = _recorded(files, settings) if files else _simulated()
    first = next(soundings, None) or fail("the files hold no sounding")
    day_s = min(max(duration or _LONGEST_DAY_S, _SHORTEST_DAY_S), _LONGEST_DAY_S)
    played = "recorded soundings" if files else "a simulated station"
    try:
        with (
            tempfile.TemporaryDirectory(prefix="skypick-demo-") as folder,
            local_broker(mqtt_port, Path(folder)) as (broker, port),
        ):
            print(f"skypick demo: {played} through {broker}, on a fast clock.")
            on_loopback = _on_loopback(settings, port, http_port, Path(folder))
            stage = Stage(on_loopback, chain([first], soundings), simulated=not files)
            run_until_signalled(stage.run(day_s / _SOUNDINGS_A_DAY, duration))
    except ListenError as error:
        fail(f"{error}; change --http-port")
    except (NoBrokerError, BrokerError) as error:
        fail(str(error))
    if duration and not stage.recommendations:
        fail("no sounding gave a recommendation; `skypick fit` says why")
    print(f"The daemon published {stage.recommendations} recommendations.")
