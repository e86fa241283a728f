"""`skypick status`."""

import asyncio
from datetime import UTC, datetime, timedelta

from pydantic import ValidationError

from skypick.expiry import as_of
from skypick.messages import Recommendation
from skypick.validation import printable
from skypick_adapters.cli.display import advice_table
from skypick_adapters.cli.exits import config_errors, fail, note
from skypick_adapters.cli.options import Config, Json
from skypick_adapters.config import load_client_settings
from skypick_adapters.mqtt import BrokerError, Topics
from skypick_adapters.mqtt.credentials import load_credentials
from skypick_adapters.mqtt.retained import read_retained
from skypick_adapters.mqtt.topics import ONLINE

_GRACE = timedelta(seconds=10)


def command(config: Config, as_json: Json = False) -> None:
    """Show what the running daemon recommends. Ends with status 1 if it is not online."""
    with config_errors():
        settings = load_client_settings(config)
        load_credentials(settings.mqtt)
    topics, broker = Topics(settings.mqtt), f"{settings.mqtt.host}:{settings.mqtt.port}"
    try:
        heard = asyncio.run(read_retained(settings))
    except BrokerError as error:
        fail(f"the broker at {broker} cannot be used: {error}")
    status, published = heard.pop(topics.status, None), []
    for topic, payload in sorted(heard.items()):
        try:
            published.append(Recommendation.model_validate_json(payload))
        except ValidationError:
            note(f"{printable(topic)}: not a recommendation")
    now = datetime.now(UTC)
    links = [as_of(each, now) for each in published]
    if as_json:
        lines = [each.model_dump_json() for each in links]
    else:
        warnings = [printable(f"{each.link}: warning: {text}") for each in links for text in each.warnings]
        lines = [*advice_table(links, now), *warnings]
    for line in lines:
        print(line)
    if status is None:
        fail(f"no daemon has announced itself on {topics.status} at {broker}")
    if status != ONLINE:
        fail("the daemon is offline; this is its last advice")
    if any(as_of(each, now - _GRACE) is not each for each in published):
        fail("the broker says online, but expired advice stands: the daemon is gone, or a clock is wrong")
