"""The night's clock against an oracle that walks through UTC a minute at a time, and asks zoneinfo what clocks show."""

import math
import random
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

import pytest

from scootroute.errors import InputError
from scootroute.model.clock import HOUR, MINUTE
from scootroute.model.local_clock import LocalClock, day_of_next_start
from scootroute.model.settings import PlanSettings
from scootroute.model.time_windows import window_in_night
from scootroute.model.time_zones import parse_timezone, timezone_at
from scootroute.planning.driving_conditions import driving_conditions, traffic_factor
from scootroute.streets.profile.conditions import ConditionalTags
from scootroute.streets.profile.vehicles import VAN
from tests.support.clocks import unix_time

# They include changes at midnight (Santiago, Havana, Cairo), of 30 minutes (Lord Howe) and of two hours (Troll).
ZONES = [
    "Europe/Oslo",
    "Europe/Dublin",
    "America/Los_Angeles",
    "America/St_Johns",
    "America/Santiago",
    "America/Havana",
    "Africa/Cairo",
    "Australia/Lord_Howe",
    "Pacific/Chatham",
    "Antarctica/Troll",
    "Asia/Kathmandu",
    "Pacific/Kiritimati",
]
NIGHTS_PER_ZONE = 12


def shown(timestamp, zone):
    return datetime.fromtimestamp(timestamp, ZoneInfo(zone)).replace(tzinfo=None)


@cache
def changes_in_2025(zone):
    """For each clock change, the first whole hour of UTC after it."""
    first = int(datetime(2025, 1, 1, tzinfo=UTC).timestamp())
    hours = range(first, first + 365 * 24 * HOUR, HOUR)
    offsets = {hour: datetime.fromtimestamp(hour, ZoneInfo(zone)).utcoffset() for hour in hours}
    return [later for earlier, later in pairwise(hours) if offsets[earlier] != offsets[later]]


def nights(zone):
    """Yield a generator of random numbers, a clock, its start as Unix time, and a shift. Most have a clock change."""
    rng = random.Random(zone)
    for _ in range(NIGHTS_PER_ZONE):
        near = rng.choice([*changes_in_2025(zone) * 3, 1_750_000_020])
        local = shown(near - MINUTE * rng.randrange(9 * 60), zone)
        began = local.replace(tzinfo=ZoneInfo(zone), fold=0).timestamp()
        clock = LocalClock(f"{local:%H:%M}", local.date().isoformat(), zone)
        yield rng, clock, began, HOUR * rng.randint(2, 12)


@pytest.mark.parametrize("zone", ZONES)
def test_elapsed_time_and_local_time_agree_with_zoneinfo(zone, set_computer):
    for rng, clock, began, shift in nights(zone):
        set_computer(0, rng.choice(ZONES))
        changes = clock.changes(shift)
        edges = [change.elapsed + step for change in changes for step in (-1, 0)]
        for elapsed in [0, shift, *edges, *rng.sample(range(shift), 40)]:
            local = shown(began + elapsed, zone)
            assert clock.time_at(elapsed) == f"{local:%H:%M}"
            assert clock.present_time(began + elapsed, shift) == elapsed
            assert clock.elapsed_at(datetime.fromtimestamp(began + elapsed, ZoneInfo(rng.choice(ZONES)))) == elapsed
            ahead = [0, *(change.ahead for change in changes if change.elapsed <= elapsed)][-1]
            assert clock.local_start + timedelta(seconds=elapsed + ahead) == local


@pytest.mark.parametrize("zone", ZONES)
def test_a_typed_time_is_the_present_even_in_the_hour_that_occurs_twice(zone):
    for _, clock, began, shift in nights(zone):
        for elapsed in range(0, shift, 10 * MINUTE):
            local = shown(began + elapsed, zone)
            assert clock.typed_time(f"{local:%H:%M}", not_before=0, timestamp=began + elapsed) == elapsed
            assert clock.typed_time(f"{local:%H:%M}", not_before=elapsed, timestamp=0) == elapsed


@pytest.mark.parametrize("zone", ZONES)
def test_a_deadline_is_when_the_clocks_first_reach_it(zone):
    for rng, clock, began, shift in nights(zone):
        minutes = range(0, shift + 3 * HOUR, MINUTE)
        for _ in range(8):
            due = clock.local_start + timedelta(minutes=rng.randrange(1, shift // MINUTE))
            expected = next(elapsed for elapsed in minutes if shown(began + elapsed, zone) >= due)
            for text in (f"{due:%H:%M}", due.isoformat(timespec="minutes")):
                assert window_in_night(None, text, clock, shift).due == expected


@pytest.mark.parametrize("zone", ZONES)
def test_opening_hours_give_their_longest_stretch_in_the_shift(zone):
    for rng, clock, began, shift in nights(zone):
        # The latest time that the clocks have shown, so that a repeated hour opens nothing again.
        reached = [clock.local_start]
        for elapsed in range(MINUTE, shift, MINUTE):
            reached.append(max(reached[-1], shown(began + elapsed, zone)))
        for _ in range(12):
            opens = rng.randrange(24 * 60)
            length = rng.randrange(3 * 60, 21 * 60)
            is_open = [(60 * local.hour + local.minute - opens) % (24 * 60) < length for local in reached]
            longest = max((len(list(run)) for opened, run in groupby(is_open) if opened), default=0)

            ready, due = (f"{minute // 60 % 24:02}:{minute % 60:02}" for minute in (opens, opens + length))
            window = window_in_night(ready, due, clock, shift)
            usable = range(int(max(0, window.ready)) // MINUTE, int(min(shift, window.due)) // MINUTE)
            assert len(usable) == longest, (clock, shift, ready, due)
            assert all(is_open[minute] for minute in usable)


@pytest.mark.parametrize("zone", ZONES)
def test_street_rules_cover_every_local_time_of_the_shift(zone):
    for _, clock, began, shift in nights(zone):
        settings = PlanSettings(start=clock.start, date=clock.day, timezone=zone, shift=shift)
        local_times = [shown(began + elapsed, zone) for elapsed in range(0, shift + 1, MINUTE)]
        first, last = driving_conditions(settings).hours
        assert first == min(local_times)
        assert timedelta(0) <= last - max(local_times) < timedelta(minutes=1)


@pytest.mark.parametrize("zone", ZONES)
def test_a_start_is_assumed_to_be_ahead_or_only_just_behind(zone):
    for rng, _, now, shift in nights(zone):
        start = time(rng.randrange(24), rng.randrange(60))
        day = date.fromisoformat(day_of_next_start(f"{start:%H:%M}", zone, timestamp=now, shift=shift))
        chosen, earlier = (datetime.combine(day - timedelta(days), start, ZoneInfo(zone)) for days in (0, 1))
        assert earlier.timestamp() <= now - min(4 * HOUR, shift) < chosen.timestamp()


@pytest.mark.parametrize(
    ("start", "ready", "due", "expected"),
    [
        ("22:00", "06:00", "23:00", (-16, 1)),
        ("22:00", "08:00", "02:00", (-14, 4)),
        ("22:00", "00:00", "23:59", (-math.inf, math.inf)),
        ("22:00", "00:00", "00:00", (-math.inf, math.inf)),
        ("22:00", "19:00", "21:00", (-3, -1)),
        ("22:00", "23:45", "23:30", (1.75, 1.5)),
        ("22:00", "12:30", "12:00", (-9.5, 14)),
        ("22:00", "06:00", "08:00", (8, 10)),
        ("22:00", "09:00", None, (-13, math.inf)),
        ("22:00", "05:00", None, (7, math.inf)),
        ("22:00", None, "09:00", (-math.inf, 11)),
        ("22:00", None, "21:00", (-math.inf, -1)),
        ("06:00", None, "23:00", (-math.inf, 17)),
        ("06:00", "17:00", None, (11, math.inf)),
        ("00:30", None, "23:00", (-math.inf, -1.5)),
        ("22:00", "06:00", "2025-05-16T23:00", (-16, 1)),
        ("22:00", "23:00", "2025-05-18T22:00", (1, 48)),
        ("22:00", "2025-05-01T00:00", "02:00", (-382, 4)),
        ("22:00", "2025-05-18T01:00", "02:00", (27, 28)),
        ("22:00", "2025-05-16T21:00+00:00", "02:00", (1, 4)),
    ],
)
def test_which_day_a_time_of_day_means(start, ready, due, expected):
    window = window_in_night(ready, due, LocalClock(start, "2025-05-16", "Europe/Oslo"), 6 * HOUR)
    assert (window.ready / HOUR, window.due / HOUR) == expected


def test_a_start_that_the_clocks_skip_is_an_hour_later():
    clock = LocalClock("02:30", "2025-03-30", "Europe/Oslo")
    assert clock.time_at(0) == "03:30"
    assert clock.seconds_until("02:30") == 0
    assert clock.seconds_until("04:00") == 30 * MINUTE


def test_the_morning_traffic_comes_sooner_when_the_clocks_go_forward():
    factors = [
        traffic_factor(PlanSettings(start="01:00", shift=6 * HOUR, date=day, timezone="Europe/Oslo"))
        for day in ("2025-03-29", "2025-03-30")
    ]
    assert factors == [1, pytest.approx(6 / (5 + 1 / 1.4), abs=0.001)]


def test_sunrise_is_told_in_the_given_zone():
    """On this day, the sun rises over Oslo at about 06:20 there, which is 05:20 in UTC."""
    hours = (datetime(2025, 3, 20, 5, 45), datetime(2025, 3, 20, 6))
    rule = {"access:conditional": "no @ (sunrise-sunset)"}
    for zone, expected in (("Europe/Oslo", "yes"), ("UTC", "no")):
        tags = ConditionalTags(VAN.size, hours, (59.9, 10.7), zone)
        assert tags.possible_values(rule, "access", frozenset({"yes"})) == {expected}


def test_a_plan_that_is_driven_on_another_day_goes_by_the_maps_time_of_day(set_computer):
    set_computer(0, "Asia/Tokyo")
    clock = LocalClock("22:00", "2025-01-10", "Europe/Oslo")
    assert clock.present_time(unix_time("2025-07-01 23:30"), None) == 90 * MINUTE
    assert clock.present_time(unix_time("2025-07-01 21:30"), None) == 0


def test_a_clock_without_a_zone_is_the_computers_and_never_changes(set_computer):
    set_computer(0, "America/New_York")
    clock = LocalClock("22:00", "2025-03-08")
    assert clock.time_at(6 * HOUR) == "04:00"
    assert clock.present_time(unix_time("2025-03-09 04:00", "America/New_York"), None) == 6 * HOUR
    assert window_in_night(None, "2025-03-09T04:00+00:00", clock, None).due == HOUR


def test_zones_are_found_by_position_and_by_name():
    assert timezone_at(10.75, 59.91) == "Europe/Oslo"
    assert timezone_at(-122.68, 45.52) == "America/Los_Angeles"
    assert parse_timezone(" america/new york", "--timezone") == "America/New_York"
    with pytest.raises(InputError, match=r"Did you mean Europe/Oslo\?"):
        parse_timezone("Oslo", "--timezone")
    for text in ("", "Europe", "localtime", "+02:00", "../Oslo"):
        with pytest.raises(InputError, match="IANA name"):
            parse_timezone(text, "--timezone")
