"""`follow --schedule`: the real rigctld, and no broker."""

from datetime import UTC, datetime, timedelta

import pytest

from skypick.schedule.plan import write_plan
from skypick.selection.link import Link
from skypick.settings import LinkSettings
from skypick_adapters.radio import plan_file
from skypick_adapters.radio.dial import Dial, NoAdvice
from skypick_adapters.radio.plan_file import PlanSource
from tests.feeds.in_process import exit_status, in_background
from tests.radio.messages import LINK
from tests.schedule.test_plan import START, plan_of
from tests.support.processes import SKYPICK, Process, free_port, wait_for
from tests.support.rig import DummyRig
from tests.support.station import write_config

DAY = timedelta(days=1)


class Clock:
    def __init__(self, hours=0):
        self.hours = hours

    def __call__(self):
        return START + timedelta(hours=self.hours)


def saved(path, *plans):
    path.write_text("".join(map(write_plan, plans)), encoding="utf-8")
    return path


def todays(slots, link="east", days_ago=0):
    return plan_of(slots, link, datetime.now(UTC).replace(second=0, microsecond=0) - days_ago * DAY)


def test_both_ends_change_together_on_one_plan_under_the_guards(station, tmp_path):
    plan, clock = plan_of([(0, 6_180_000), (3, 8_660_000), (6, 7_420_000)]), Clock()
    (tmp_path / "heard.txt").write_bytes(write_plan(plan).upper().replace("\n", "\r\n").encode("utf-16"))
    at_home = PlanSource(saved(tmp_path / "plan.txt", plan), "east", Dial(Link(LinkSettings(**LINK))), clock)
    near, near_tap = station.start(source=at_home)
    far, far_tap = station.start(source=PlanSource(tmp_path / "heard.txt", "east", Dial(None), clock))
    for clock.hours, frequency_hz in [(0, 6_180_000), (2.9999, 6_180_000), (3, 8_660_000)]:
        for rig, tap in [(near, near_tap), (far, far_tap)]:
            rig.wait_for_frequency(frequency_hz)
            tap.wait_for_checks(3)
            assert tap.tunings[-1] == frequency_hz

    far.set("T 1")
    clock.hours = 6
    near.wait_for_frequency(7_420_000)
    station.logged("PTT is on; waiting")
    clock.hours = 24
    station.logged("advice ignored", "the plan expired at 2026-03-16T18:00:00Z")
    far.set("T 0")
    far_tap.wait_for_checks()
    assert far_tap.tunings == [6_180_000, 8_660_000]


def test_a_new_file_takes_over_when_it_begins_and_a_damaged_one_never(tmp_path, logs, monkeypatch):
    monkeypatch.setattr(plan_file, "LOOK_S", 0.01)
    path, clock = saved(tmp_path / "plan", plan_of([(0, 6_180_000)])), Clock(23)
    source, tomorrow = (
        PlanSource(path, "east", Dial(None), clock),
        plan_of([(0, 8_660_000)], start=START + DAY),
    )

    def arrives(text, event):
        logs.clear()
        (tmp_path / "new").write_text(text)
        (tmp_path / "new").replace(path)
        wait_for(lambda: any(line["event"].startswith(event) for line in logs))
        return source.target().frequency_hz

    with in_background(source.watch(lambda: None)):
        assert (
            arrives(write_plan(plan_of([(0, 7_420_000)])).replace("7420", "7421"), "plan refused")
            == 6_180_000
        )
        assert arrives(write_plan(plan_of([(0, 7_420_000)])), "plan read") == 7_420_000
        assert arrives(write_plan(tomorrow), "plan read") == 7_420_000
    clock.hours = 24
    assert source.target().frequency_hz == 8_660_000


def test_a_file_may_hold_several_days_and_says_why_it_has_no_frequency(tmp_path):
    days = [plan_of([(0, 6_180_000 + day), (20, None)], start=START + day * DAY) for day in (0, 1)]
    source = PlanSource(saved(tmp_path / "plans", *days), "east", Dial(None, -1500), clock := Clock(-1))
    for clock.hours, cause in [
        (-1, "begins at 2026-03-15T18:00"),
        (21, "no frequency from 2026-03-16T14:00"),
    ]:
        with pytest.raises(NoAdvice, match=cause):
            source.target()
    clock.hours = 25
    assert source.target() == (6_180_001, 6_178_501, "plan", False)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (
            lambda: write_plan(todays([(0, 7_420_000)])).replace("7420", "7430"),
            [],
            "does not match its CHECK",
        ),
        (lambda: write_plan(todays([(0, 7_420_000)]))[:-20], [], "cut short"),
        (lambda: write_plan(todays([(0, 7_420_000)], days_ago=1)), [], "it expired at"),
        (lambda: write_plan(todays([(0, 7_420_000)], "west")), [], "for the link 'west'"),
        (lambda: write_plan(todays([(0, 7_420_000)], "west")), ["--link", "east"], "'west', not 'east'"),
        (lambda: write_plan(todays([(0, 7_420_000), (9, 7_500_000)])), [], "7500000 Hz is not a candidate"),
        (lambda: write_plan(todays([(0, 7_420_000), (9, 9_890_000)])), [], "9890000 Hz is excluded"),
        (lambda: "", [], "holds no plan"),
        (lambda: "x" * 70_000, [], "at most 64 KiB"),
    ],
)
def test_a_plan_that_must_not_be_followed_is_refused_with_the_cause(tmp_path, capsys, text, options, cause):
    config = write_config(tmp_path / "far.toml", [LINK])
    (tmp_path / "plan").write_text(text())
    arguments = ["--schedule", tmp_path / "plan", "--config", config, "--rigctld", f"127.0.0.1:{free_port()}"]
    assert exit_status("follow", *arguments, *options) == 1
    assert cause in capsys.readouterr().err


def test_the_command_needs_no_config(tmp_path):
    path = saved(tmp_path / "plan", todays([(0, 7_420_000)]))
    with DummyRig(tmp_path) as rig:
        command = [*SKYPICK, "follow", "--schedule", path, "--rigctld", rig.address]
        with Process(command, tmp_path / "follow.log") as process:
            process.wait_for_log("retuned")
            assert process.stop() == 0
        assert rig.frequency_hz == 7_420_000
    assert "broker" not in process.log
