"""What a phone is told to do next, when taps and plans cross."""

from contextlib import closing

import pytest

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.state.checklist import Checklist
from scootroute.web.server.guard import Guard
from scootroute.web.server.live_night import LiveNight, PhoneRequest
from scootroute.web.server.taps import Tap
from tests.support.clocks import town_time
from tests.support.maps import scooter_file, typed
from tests.support.night import PLACES, stops_of

STOPS_PER_TRIP = 5  # so that the step with index 5 is the first unloading


class Driver:
    """Taps on a live night, in van 1 unless another is named."""

    def __init__(self, cli, live):
        self.cli = cli
        self.live = live
        self.tap_count = 0

    @property
    def plan(self):
        return self.live.night().plan_event.document

    def tap(self, plan, step=-1, van=1, **more):
        """Returns the id of the tap's event."""
        self.tap_count += 1
        tap = Tap(str(self.tap_count), plan, step=step, item=0, **more)
        (reply,) = self.live.answer([PhoneRequest(van, [tap], plan)])
        assert reply["refused"] == {}
        return tap.event_id(van)

    def replan(self, *arguments):
        return self.cli.plan(*arguments, "--force", command="replan")

    def next_step_index(self):
        checklist = Checklist(self.live.night(), 1)
        return checklist.steps.index(checklist.next_step())

    def work_up_to_the_depot(self):
        """Returns the number of scooters taken on the way."""
        taken = 0
        while Checklist(self.live.night(), 1).next_step().stop:
            self.tap(self.plan, self.next_step_index())
            taken += 1
        return taken


@pytest.fixture
def driver(town):
    town("snap", scooter_file(PLACES), "--depot", typed(0, 0))
    shift = ("--shift", "9h", "--break", "5m", "--start", town_time())
    town.plan("--k", STOPS_PER_TRIP, "--vans", 2, "--batteries", 1, *shift)
    town.plan(command="replan")
    with closing(EventLog(town.folder / "night.sqlite")) as log:
        yield Driver(town, LiveNight(log, Guard()))


def test_a_second_phones_unloading_does_not_tick_the_next_one(driver):
    old = driver.plan
    for step in (*range(STOPS_PER_TRIP + 1), STOPS_PER_TRIP):
        driver.tap(old, step)
    driver.replan()
    assert driver.work_up_to_the_depot() == STOPS_PER_TRIP


def test_a_late_unloading_does_not_tick_one_that_comes_after_new_work(driver):
    old = driver.plan
    first_trip = stops_of(driver.cli.file("plan.json"), 1)[:STOPS_PER_TRIP]
    driver.replan(*(f"--withdraw={stop['scooters'][0]}" for stop in first_trip[2:]))
    for step in (0, 1, STOPS_PER_TRIP):
        driver.tap(old, step)
    assert driver.work_up_to_the_depot() <= STOPS_PER_TRIP


@pytest.mark.parametrize("last", [1, STOPS_PER_TRIP])
def test_a_tap_that_is_undone_after_a_replan_is_next_again(driver, last):
    ids = [driver.tap(driver.plan, step) for step in range(last + 1)]
    driver.replan()
    driver.tap(driver.plan, undo=(ids[-1],))
    assert driver.next_step_index() == last


def test_a_van_that_has_worked_outlasts_the_undoing_of_its_adding(driver):
    driver.replan("--vans", 3)
    driver.tap(driver.plan, 0, van=3)
    driver.cli("replan", "--undo")
    third_van = driver.live.progress()["vans"][2]
    assert third_van["state"] == "out"
    assert third_van["done"] == 1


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
        item_count = len(upcoming["scooters"] + upcoming.get("swapped", []))
        if upcoming.get("dropped"):
            item_count += 1
        if item_count > 1:
            remainder = stops_of(plan, 1)[order]
            assert (remainder["lat"], remainder["lon"]) == (upcoming["lat"], upcoming["lon"])
            half_done_stops += 1
    assert half_done_stops > 0
    assert len(plan["scooters"]) == len(first["scooters"])
