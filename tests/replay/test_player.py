from datetime import timedelta

from skypick.replay import Player
from skypick.report import Report
from tests.forecast.world import SUN, Maps, layer_at, over
from tests.service.rig import settings
from tests.service.scene import NOON, link, sounding


def at(minutes):
    return NOON + timedelta(minutes=minutes)


def test_reports_are_fed_in_the_order_of_time_among_the_soundings():
    silences = [Report(link="east", time=at(each), frequency_hz=6.18e6, heard=False) for each in (15, 5, 0)]
    stray = Report(link="north", time=at(20), frequency_hz=6.18e6, heard=False)
    radio = link(radio={"power_w": 10_000}, ray_isolation=True)
    player = Player(settings(radio), reports=[stray, *silences])
    steps = [player.play(sounding(time=at(minutes)), at(minutes)) for minutes in (0, 15, 30)]
    assert [step.shown[0].recommendation.frequency_hz for step in steps] == [6_180_000, 6_180_000, 7_420_000]
    assert [[each.reason for each in step.refused_reports] for step in steps] == [[], [], ["invalid"]]


def test_a_sounding_shows_each_link_that_it_counts_for_with_its_outlook():
    links = over((45, 0), "open"), over((45, 0), "listed", sounders=["near"])
    player = Player(settings(*links, **SUN), maps=Maps(), with_outlook=True)
    player.learn(sounding(station="near", **layer_at((45, 0), NOON)), NOON)
    step = player.play(sounding(station="far", **layer_at((55, 0), NOON)), NOON)
    assert [each.recommendation.link for each in step.shown] == list(step.outlooks) == ["open"]
    assert step.outlooks["open"].stations == ("near", "far")


def test_the_minutes_of_a_long_gap_end_when_the_advice_has_gone_stale():
    player = Player(settings())
    player.play(sounding(), NOON)
    steps = list(player.minutes_until(at(10**6)))
    assert (steps[-1].time, steps[-1].shown[0].recommendation.status) == (at(61), "stale")
