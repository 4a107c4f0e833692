"""Replans while the vans are between stops, on a night with more work than time."""

import math
from contextlib import closing, contextmanager

import numpy as np
import pytest

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.state.checklist import Checklist
from scootroute.dispatch.state.night import Night
from tests.support.legality import RawMap
from tests.support.maps import scooter_file, typed
from tests.support.night import PLACES, ahead_of, ids_of, replan, stops_of
from tests.support.scenarios import scenarios

SHIFT_MINUTES = 45


def full_night(town, *options):
    town("snap", scooter_file(PLACES), "--depot", typed(0, 0))
    town.plan(
        "--k", 4, "--vans", 2, "--shift", f"{SHIFT_MINUTES}m", "--unload-time", "3m", "--iterations", 30_000, *options
    )
    plan = town.plan("--now", "22:00", command="replan")
    assert plan["skipped"]
    return plan


@contextmanager
def open_night(town):
    with closing(EventLog(town.folder / "night.sqlite")) as log:
        yield Night(log, log.open_night)


def tap_as_planned(town, until):
    with open_night(town) as night:
        due = [step for van in (1, 2) for step in night.steps(van) if step.ends <= until and not step.is_done]
        plan = night.plan_event.document
        night.record([step.done_event(item, plan=plan, at=step.ends) for step in due for item in step.items])


def next_stop(plan, van):
    return next(stop for stop in stops_of(plan, van) if not stop.get("done"))


@pytest.mark.parametrize("objective", ["distance", "work"])
def test_vans_that_are_on_time_lose_nothing_however_often_they_are_replanned(town, objective):
    first = full_night(town, "--objective", objective)
    for minute in range(8, SHIFT_MINUTES):
        tap_as_planned(town, 60 * minute)
        result = town("replan", "--now", f"22:{minute:02}", "--iterations", 0)
        assert "No van's route changed" in result.stdout and "cannot be back" not in result.stderr
    last = replan(town, "--now", f"22:{SHIFT_MINUTES - 1}", "--iterations", 0)
    planned_durations = [trip["duration"] for trip in first["trips"]]
    assert [trip["duration"] for trip in last["trips"]] == pytest.approx(planned_durations, abs=0.5)
    for van in (1, 2):
        assert ids_of(stops_of(last, van)) == ids_of(stops_of(first, van))
        planned_departures = [stop["departure"] for stop in stops_of(first, van)]
        assert [stop["departure"] for stop in stops_of(last, van)] == pytest.approx(planned_departures, abs=0.5)


@pytest.mark.parametrize("minutes_more", [0, 1, 10])
def test_an_overdue_van_is_given_as_long_again_and_at_most_the_whole_way(town, minutes_more):
    first = full_night(town)
    tapped, due = (stop["departure"] for stop in stops_of(first, 1)[:2])
    tap_as_planned(town, tapped)
    minute = math.ceil(due / 60) + minutes_more
    now = 60 * minute
    plan = replan(town, "--now", f"22:{minute:02}")
    assert ahead_of(plan, 1)[0] == ahead_of(first, 1)[1]
    assert next_stop(plan, 1)["departure"] == pytest.approx(now + min(now - due, due - tapped), abs=0.1)


def test_a_van_that_is_sent_elsewhere_or_known_by_a_code_sets_off_now(town):
    first = full_night(town)
    minute = math.ceil(stops_of(first, 1)[0]["departure"] / 60)
    plan = replan(town, "--now", f"22:{minute:02}", "--done", "1:1")
    assert next_stop(plan, 1)["arrival"] >= 60 * minute
    town("replan", "--undo")
    tap_as_planned(town, stops_of(first, 1)[0]["departure"])
    plan = replan(town, "--now", f"22:{minute:02}", "--withdraw", ahead_of(first, 1)[1][0])
    assert next_stop(plan, 1)["arrival"] >= 60 * minute


@pytest.mark.parametrize("options", [[], ["--batteries", 1], ["--break", "5m"]])
def test_a_van_on_its_way_home_unloads_before_it_takes_new_work(town, options):
    few = dict(list(PLACES.items())[:3])
    town("snap", scooter_file(few), "--depot", typed(0, 0))
    town.plan("--k", 9, "--vans", 2, "--shift", "5h", *options)
    first = town.plan("--now", "22:00", command="replan")
    (trip,) = first["trips"]
    tap_as_planned(town, trip["stops"][-1]["departure"])
    minute = math.ceil(trip["stops"][-1]["departure"] / 60) + 5
    plan = replan(town, scooter_file(PLACES), "--now", f"22:{minute:02}", "--van-out", 3 - trip["van"])
    assert ids_of(plan["trips"][0]["stops"]) == ids_of(trip["stops"]) and not plan["skipped"]
    assert plan["trips"][1]["departure"] == pytest.approx(trip["duration"], abs=0.1)


@scenarios(
    4,
    rules={
        "plain": [],
        "batteries": ["--batteries", 1],
        "break": ["--break", "5m"],
        "trip-limit": ["--max-trips", 2],
    },
)
def test_times_stay_in_order_at_any_pace(town, seed, rules):
    rng = np.random.default_rng(seed)
    full_night(town, "--k", 3, *rules)
    pace = {van: rng.uniform(0.6, 1.4) for van in (1, 2)}
    clock = {1: 0.0, 2: 0.0}
    for minute in range(4, 60, 5):
        with open_night(town) as night:
            for van in (1, 2):
                for step, item in Checklist(night, van).ahead():
                    moment = clock[van] + pace[van] * (step.ends - step.begins)
                    if moment > 60 * minute:
                        break
                    night.record([step.done_event(item, plan=night.plan_event.document, at=moment)])
                    clock[van] = moment
        feed = scooter_file({name: place for name, place in PLACES.items() if rng.random() < 0.9})
        plan = town.plan(feed, "--now", f"22:{minute:02}", "--force", "--iterations", 300, command="replan")
        RawMap("town.osm").check(plan)
        for van in (1, 2):
            times = [moment for stop in stops_of(plan, van) for moment in (stop["arrival"], stop["departure"])]
            assert times
            assert times == sorted(times)
            assert all(
                stop.get("done") or minute <= stop["departure"] / 60 <= SHIFT_MINUTES for stop in stops_of(plan, van)
            )
