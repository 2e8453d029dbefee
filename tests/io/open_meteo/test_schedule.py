import math
from bisect import bisect_left
from itertools import accumulate, pairwise

import pytest

from dlr.io.open_meteo.schedule import Schedule
from dlr.settings.weather_model import WeatherModel

OWN = "http://127.0.0.1:9/v1/forecast"
FREE = "https://api.open-meteo.com/v1/forecast"
"""Only ever parsed: a schedule sends nothing."""


def requests_of(places, seconds, status=None, shards=1, step_s=1, **keys):
    """The time and places of each request, if all succeed, or all fail with a status."""
    schedule, sent = Schedule(shards), []
    schedule.plan(WeatherModel(**keys), dict.fromkeys(map(str, range(places)), math.inf), 0)
    for now_s in range(0, seconds, step_s):
        if due := schedule.take_due(now_s):
            sent.append((now_s, due))
            if status:
                schedule.failed(now_s, status)
            else:
                schedule.succeeded(due, now_s)
    return sent


def test_places_are_batched_and_each_is_asked_for_once_a_round():
    sent = requests_of(250, 7000, url=OWN)
    assert [(at_s // 3600, len(due)) for at_s, due in sent] == [
        (hour, count) for hour in (0, 1) for count in (100, 100, 50)
    ]


@pytest.mark.parametrize(("places", "shards"), [(300, 1), (2000, 1), (900, 3)])
def test_the_free_services_limits_hold_in_every_window(places, shards):
    sent = requests_of(places, 90_000, shards=shards, step_s=20, url=FREE, refresh_s=60)
    assert len({place for _, due in sent for place in due}) == places
    times_s = [at_s for at_s, _ in sent]
    totals = list(accumulate((len(due) for _, due in sent), initial=0))
    for period_s, limit in ((60, 600), (3600, 5000), (86_400, 300_000 / 31)):
        for first, start_s in enumerate(times_s):
            calls = totals[bisect_left(times_s, start_s + period_s)] - totals[first]
            assert calls * shards <= limit


def test_failures_back_off_and_every_batch_gets_its_turn():
    sent = requests_of(200, 7200, status=503, url=OWN)
    pauses_s = [later - earlier for (earlier, _), (later, _) in pairwise(sent)]
    assert 2 <= pauses_s[0] <= 4
    assert all(450 <= each <= 900 for each in pauses_s[8:])
    assert len({*sent[0][1], *sent[1][1]}) == 200


def test_a_used_up_limit_is_given_a_minute():
    assert [at_s for at_s, _ in requests_of(1, 130, status=429, url=OWN)] == [0, 60, 120]


def test_a_place_with_a_young_answer_waits():
    schedule = Schedule()
    schedule.plan(WeatherModel(url=OWN), {"young": 600, "old": 4000}, 0)
    assert schedule.take_due(0) == ["old"]
    schedule.succeeded(["old"], 0)
    assert (schedule.take_due(2999), schedule.take_due(3000)) == ([], ["young"])
