"""What a phone is told to do next, when taps and plans cross."""

import time
from contextlib import closing

import pytest

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.state.checklist import Checklist
from scootroute.web.server.guard import Guard
from scootroute.web.server.live_night import LiveNight, PhoneRequest
from scootroute.web.server.taps import Tap
from tests.support.maps import scooter_file, typed
from tests.support.night import PLACES, stops_of

TRIP = 5  # stops, so that step 5 is the first unloading


class Van:
    def __init__(self, cli, live):
        self.cli, self.live, self.taps = cli, live, 0

    @property
    def plan(self):
        return self.live.night().plan_event.document

    def tap(self, plan, step=-1, van=1, **more):
        self.taps += 1
        tap = Tap(str(self.taps), plan, step=step, item=0, **more)
        assert self.live.answer([PhoneRequest(van, [tap], plan)])[0]["refused"] == {}
        return tap.event_id(van)

    def replan(self, *arguments):
        return self.cli.plan(*arguments, "--force", command="replan")

    def next(self):
        checklist = Checklist(self.live.night(), 1)
        step = checklist.ahead()[0][0]
        return next(index for index, it in enumerate(checklist.steps) if it is step), step

    def work_up_to_the_depot(self):
        """Returns how many it takes."""
        taken = 0
        while self.next()[1].stop:
            self.tap(self.plan, self.next()[0])
            taken += 1
        return taken


@pytest.fixture
def van(town):
    town("snap", scooter_file(PLACES), "--depot", typed(0, 0))
    town.plan(
        "--k", TRIP, "--vans", 2, "--batteries", 1, "--shift", "9h", "--break", "5m", "--start", time.strftime("%H:%M")
    )
    town.plan(command="replan")
    with closing(EventLog(town.folder / "night.sqlite")) as log:
        yield Van(town, LiveNight(log, Guard()))


def test_a_second_phones_unloading_does_not_tick_the_next_one(van):
    old = van.plan
    for step in (*range(TRIP + 1), TRIP):
        van.tap(old, step)
    van.replan()
    assert van.work_up_to_the_depot() == TRIP


def test_a_late_unloading_does_not_tick_one_that_comes_after_new_work(van):
    old, names = van.plan, [stop["scooters"][0] for stop in stops_of(van.cli.file("plan.json"), 1)[:TRIP]]
    van.replan(*(f"--withdraw={name}" for name in names[2:]))
    for step in (0, 1, TRIP):
        van.tap(old, step)
    assert van.work_up_to_the_depot() <= TRIP


@pytest.mark.parametrize("last", [1, TRIP])
def test_a_tap_that_is_undone_after_a_replan_is_next_again(van, last):
    ids = [van.tap(van.plan, step) for step in range(last + 1)]
    van.replan()
    van.tap(van.plan, undo=(ids[-1],))
    assert van.next()[0] == last


def test_a_van_that_has_worked_outlasts_the_undoing_of_its_adding(van):
    van.replan("--vans", 3)
    van.tap(van.plan, 0, van=3)
    van.cli("replan", "--undo")
    assert [(it["state"], it["done"]) for it in van.live.progress()["vans"]][2] == ("out", 1)


def test_a_mixed_fleets_vans_keep_their_stops_through_a_replan(cli):
    cli("demo")
    first = cli.file("plan.json")
    half_done_stops = 0
    for number in range(2, 8):
        stops = stops_of(cli.file("plan.json"), 1)
        upcoming = next(stop for stop in stops[number - 1 :] if not stop.get("done"))
        order = 1 + stops.index(upcoming)
        plan = cli.plan(
            "--now", f"22:{8 * number}", "--force", "--done", f"1:1-{order - 1},{order}.1", command="replan"
        )
        if len(upcoming["scooters"] + upcoming.get("swapped", [])) + bool(upcoming.get("dropped")) > 1:
            rest = stops_of(plan, 1)[order]
            assert (rest["lat"], rest["lon"]) == (upcoming["lat"], upcoming["lon"])
            half_done_stops += 1
    assert half_done_stops > 0
    assert len(plan["scooters"]) == len(first["scooters"])
