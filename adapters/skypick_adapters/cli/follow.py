"""`skypick follow`: keeps a radio on a link's advice, or on a plan."""

from pathlib import Path
from typing import Annotated

import typer

from skypick.schedule.plan import BadPlan
from skypick.selection.link import Link
from skypick.validation import printable
from skypick_adapters.cli import options
from skypick_adapters.cli.exits import USAGE, config_errors, fail, run_until_signalled
from skypick_adapters.config import link_named, load_settings
from skypick_adapters.live.logs import configure_logging
from skypick_adapters.mqtt.credentials import load_credentials
from skypick_adapters.radio.advice import BrokerSource
from skypick_adapters.radio.dial import Dial
from skypick_adapters.radio.follower import Follower
from skypick_adapters.radio.plan_file import PlanSource, read_plan_file
from skypick_adapters.radio.rigctld import RigAddress

_MOST_OFFSET_HZ = 50_000  # well over half of the widest HF channel, 48 kHz


def _from_broker(config: Path | None, name: str | None, offset_hz: int) -> BrokerSource:
    if config is None:
        fail("give --config to follow a daemon's advice, or --schedule to follow a plan", USAGE)
    with config_errors():
        settings = load_settings(config)
        load_credentials(settings.mqtt)
        link = Link(link_named(settings, name))
    return BrokerSource(settings.mqtt, link.name, Dial(link, offset_hz))


def _from_plan(path: Path, config: Path | None, name: str | None, offset_hz: int) -> PlanSource:
    """Without --link, the plan says which link it is."""
    with config_errors():
        settings = load_settings(config) if config else None
        link = link_named(settings, name) if settings and name else None
    try:
        plan = read_plan_file(path)[-1]
        if settings and not link:
            link = next((each for each in settings.links if plan.is_for(each.name)), None)
            if not link:
                raise BadPlan(f"it is for the link '{printable(plan.link, 64)}', which {config} lacks")
        return PlanSource(path, name or plan.link, Dial(Link(link) if link else None, offset_hz))
    except BadPlan as why:
        fail(f"the plan {path} is refused: {why}")


def command(
    rigctld: Annotated[
        str, typer.Option("--rigctld", metavar="HOST:PORT", help="Hamlib's rigctld, such as 127.0.0.1:4532.")
    ],
    config: options.OptionalConfig = None,
    link: Annotated[
        str | None, typer.Option("--link", metavar="NAME", help="The link, if the config has several.")
    ] = None,
    receiver: Annotated[
        bool, typer.Option("--receiver", help="The radio cannot transmit: retune though PTT is unknown.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only log each retune; change nothing.")] = False,
    schedule: Annotated[
        Path | None,
        typer.Option("--schedule", metavar="PLAN", help="Follow this plan; needs no broker and no config."),
    ] = None,
    offset_hz: Annotated[
        int,
        typer.Option(
            "--offset-hz",
            metavar="N",
            min=-_MOST_OFFSET_HZ,
            max=_MOST_OFFSET_HZ,
            help="The dial is the advice plus this: -1500 for USB, 1500 for LSB.",
        ),
    ] = 0,
) -> None:
    """Keep a radio on the recommended frequency. It never keys the transmitter, nor retunes under PTT."""
    try:
        address = RigAddress.parse(rigctld)
    except ValueError as error:
        fail(f"--rigctld: {error}", USAGE)
    source = (
        _from_plan(schedule, config, link, offset_hz) if schedule else _from_broker(config, link, offset_hz)
    )
    configure_logging()
    run_until_signalled(Follower(source, address, receiver=receiver, dry_run=dry_run).run())
