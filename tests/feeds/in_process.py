"""Runs commands and endless coroutines inside the test's own process, which saves an import of numpy each."""

import asyncio
import contextlib
import json
import threading

import pytest

from skypick.settings import ClientSettings
from skypick_adapters.cli import main
from skypick_adapters.feeds.sender import Sender


def exit_status(*arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code


@contextlib.contextmanager
def in_background(*coroutines):
    """A coroutine that fails or ends fails the test."""
    loop = asyncio.new_event_loop()
    tasks = [loop.create_task(coroutine) for coroutine in coroutines]
    thread = threading.Thread(target=loop.run_until_complete, args=(asyncio.wait(tasks),))
    thread.start()
    try:
        yield
    finally:
        for task in tasks:
            loop.call_soon_threadsafe(task.cancel)
        thread.join()
        loop.run_until_complete(loop.shutdown_asyncgens())
        loop.close()
        ends = [task.result() for task in tasks if not task.cancelled()]
    assert not ends


def settings_in(folder, port=1):
    return ClientSettings.model_validate({"mqtt": {"port": port}, "state": {"dir": folder / "state"}})


class FakeOutbox:
    """A broker that takes everything at once, or while `down` nothing."""

    def __init__(self):
        self.messages, self.down = [], False

    def post(self, messages, when_empty):
        if not self.down:
            self.messages += messages
            when_empty()

    def take(self, field="fof2_mhz"):
        """That field of each sounding since the last call."""
        messages, self.messages = self.messages, []
        return [json.loads(message.payload).get(field) for message in messages]


def offline_sender(folder, restamp=False):
    sender = Sender(settings_in(folder), "source", restamp=restamp, on_sent=print)
    sender.outbox = FakeOutbox()
    return sender


def events(logs, name):
    return [line for line in list(logs) if line["event"] == name]
