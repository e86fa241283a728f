import contextlib
import re
from types import SimpleNamespace

import pytest
from structlog.testing import capture_logs

from skypick.selection.link import Link
from skypick.settings import LinkSettings, MqttSettings
from skypick_adapters.radio import follower
from skypick_adapters.radio.advice import BrokerSource
from skypick_adapters.radio.dial import Dial
from skypick_adapters.radio.rigctld import RigAddress
from tests.feeds.in_process import events, in_background
from tests.radio.messages import LINK, TOPIC
from tests.support.broker import Client
from tests.support.processes import wait_for
from tests.support.rig import DummyRig, Tap

HARMLESS = r"\+\\(chk_vfo|dump_\w+|get_\w+( currVFO)?( XIT)?|set_freq( currVFO)? \d+)"


@pytest.fixture
def logs():
    with capture_logs() as lines:
        yield lines


@pytest.fixture
def station(tmp_path, broker, logs, monkeypatch):
    """Starts a rig and its follower. Afterwards it checks all that the follower ever said to the rig."""
    monkeypatch.setattr(follower, "CHECK_S", 0.02)
    monkeypatch.setattr(follower, "IDLE_S", 0.02)
    taps = []

    def publish(message):
        with Client(broker.port) as client:
            client.publish(TOPIC, message, retain=True)

    def logged(event, cause=""):
        wait_for(lambda: any(cause in e.get("cause", "") for e in events(logs, event)), lambda: logs[-5:])

    def start(rig=None, first=None, offset_hz=0, source=None, **options):
        """By default the dummy rig, without Hamlib's cache to wait for, follows the broker."""
        if first:
            publish(first)
        rig = stack.enter_context(rig or DummyRig(tmp_path, options=["-C", "cache_timeout=0"]))
        taps.append(tap := stack.enter_context(Tap(rig)))
        dial = Dial(Link(LinkSettings(**LINK)), offset_hz)
        source = source or BrokerSource(MqttSettings(port=broker.port), "east", dial)
        subject = follower.Follower(source, RigAddress("127.0.0.1", tap.port), **options)
        stack.enter_context(in_background(subject.run()))
        return rig, tap

    with contextlib.ExitStack() as stack:
        yield SimpleNamespace(publish=publish, logged=logged, start=start, keep=stack.enter_context)
    assert all(re.fullmatch(HARMLESS, command) for tap in taps for command in tap.commands)
