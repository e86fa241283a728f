"""A service with two clocks that a test moves by hand."""

from datetime import timedelta

from skypick.service import Memory, Moment, Service
from skypick.settings import Settings
from tests.service.scene import NOON, link, sounding


def settings(*links, **tables):
    return Settings.model_validate({"links": links or [link()], **tables})


class Rig:
    def __init__(self, *links, utc=NOON, maps=None, **tables):
        self.service = Service(settings(*links, **tables), maps=maps)
        self.now = Moment(utc, 1000.0)
        self.published = []

    def advance(self):
        """The recommendations that are new."""
        new = [advice.recommendation for advice in self.service.advance(self.now)]
        self.published += new
        return new

    def wait(self, seconds):
        self.now = Moment(self.now.utc + timedelta(seconds=seconds), self.now.monotonic_s + seconds)
        return self.advance()

    def step_clock(self, seconds):
        self.now = self.now._replace(utc=self.now.utc + timedelta(seconds=seconds))
        return self.advance()

    def sounding(self, age_s=0, **fields):
        return sounding(**{"time": self.now.utc - timedelta(seconds=age_s), **fields})

    def send(self, age_s=0, **fields):
        """The outcome's kind, or the reason of a refusal."""
        outcome = self.service.receive(self.sounding(age_s, **fields), self.now)
        self.advance()
        return outcome.refusal.reason if outcome.refusal else outcome.kind

    def outlooks(self):
        """Those that were due, made as the daemon makes them."""
        before = {name: state.outlook for name, state in self.service.links.items()}
        while self.service.look_ahead(self.now):
            pass
        return [each.outlook for name, each in self.service.links.items() if each.outlook is not before[name]]

    @property
    def said(self):
        """What a subscriber last heard."""
        return self.published[-1]


def restarted(rig, down_s, *links, **tables):
    after = Rig(*links, utc=rig.now.utc + timedelta(seconds=down_s), **tables)
    after.service.restore(Memory.model_validate_json(rig.service.memory().model_dump_json()), after.now)
    after.advance()
    return after
