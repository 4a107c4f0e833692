"""Random taps, undos, feeds and replans, beside a model that knows only which scooter is where.

The model knows a scooter by its number. Ids change from feed to feed, but each begins with its scooter's number.
"""

import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from scootroute.dispatch.log.database import EventLog
from scootroute.web.server.guard import Guard
from scootroute.web.server.live_night import LiveNight, PhoneRequest
from scootroute.web.server.taps import Tap
from tests.support.cli import Cli
from tests.support.legality import RawMap
from tests.support.maps import scooter_file, typed

PLACES = {number: (120 * (number % 6), 120 * (number // 6) + 40) for number in range(30)}
FIRST_IDS = {number: f"{number}-0" for number in range(18)}
CAPACITY = 4
picks = st.integers(0, 999)


class FeedState(NamedTuple):
    ids: dict[int, str]  # the latest id of each scooter that any feed has shown
    present: set[int]  # the scooters in the last feed


class StandingTap(NamedTuple):
    van: int
    scooter_id: str | None
    found: bool


def pick_from(choices, pick):
    return choices[pick % len(choices)]


def number_of(scooter_id):
    return int(scooter_id.split("-")[0])


def numbers_of(scooter_ids):
    """Sorted, and with repeats, so that a scooter that is listed twice shows."""
    return sorted(map(number_of, scooter_ids))


def served_ids(plan, *, done):
    stops = [stop for trip in plan["trips"] for stop in trip["stops"] if stop.get("done", False) == done]
    return [scooter_id for stop in stops for scooter_id in stop["scooters"] + stop.get("swapped", [])]


def write_feed(ids, *, has_swaps):
    places = {scooter_id: PLACES[number_of(scooter_id)] for scooter_id in ids}
    tasks = {scooter_id: "swap" if has_swaps and number_of(scooter_id) % 3 == 0 else "collect" for scooter_id in ids}
    return scooter_file(places, task=tasks)


class AnyNight(RuleBasedStateMachine):
    def __init__(self, planned_workspace, has_swaps):
        super().__init__()
        self.cli = Cli(Path(tempfile.mkdtemp(dir=".")) / "work")
        shutil.copytree(planned_workspace, self.cli.folder)
        self.raw_map = RawMap("town.osm")
        self.has_swaps = has_swaps
        self.minutes = 0
        self.feed_count = 0
        self.standing_taps = {}  # by event id
        self.sent = []  # each tap, with its van
        self.sheets = []  # every list of steps that a phone has seen, with its van and its plan
        self.feed_states = [FeedState(FIRST_IDS, set(FIRST_IDS))]  # one for each replan that stands
        self.run_replan()
        self.live = LiveNight(EventLog(self.cli.folder / "night.sqlite"), Guard())

    def teardown(self):
        self.live.log.close()

    def run_replan(self, *arguments):
        self.minutes += 1
        now = f"{(22 + self.minutes // 60) % 24}:{self.minutes % 60:02}"
        search = ("--iterations", 200, "--threads", 1)
        self.cli("replan", *arguments, "--now", now, "--force", *search, "--dir", self.cli.folder)

    def send(self, van, tap):
        (reply,) = self.live.answer([PhoneRequest(van, [tap], plan_on_phone=None)])
        assert reply["refused"] == {}
        self.sent.append((van, tap))

    def next_tap_id(self):
        return f"t{len(self.sent)}"

    def tapped_ids(self, *, found):
        return {tap.scooter_id for tap in self.standing_taps.values() if tap.scooter_id and tap.found == found}

    def served_numbers(self):
        return set(numbers_of(self.tapped_ids(found=True)))

    def check_that_each_is_listed_once(self, listed_ids):
        assert len(listed_ids) == len(set(listed_ids))
        assert set(numbers_of(listed_ids)) >= set(self.feed_states[-1].ids)

    def replan_and_check(self, *arguments, feed_state=None):
        self.run_replan(*arguments)
        self.feed_states.append(feed_state or self.feed_states[-1])
        plan = self.cli.file("plan.json")
        done = served_ids(plan, done=True)
        ahead = served_ids(plan, done=False)
        self.check_that_each_is_listed_once(done + ahead + [skipped["id"] for skipped in plan["skipped"]])
        assert numbers_of(done) == sorted(self.served_numbers())
        assert len(ahead) == len(set(numbers_of(ahead)))
        assert self.served_numbers().isdisjoint(numbers_of(ahead))
        assert self.tapped_ids(found=False).isdisjoint(ahead)
        for trip in plan["trips"]:
            assert sum(len(stop["scooters"]) for stop in trip["stops"]) <= CAPACITY
            assert trip.get("done") or trip["van"] not in plan.get("vans_out", [])
        self.raw_map.check(plan)

    @rule(van=picks, sheet=picks, item=picks, found=st.sampled_from([True, True, True, False]), is_stale=st.booleans())
    def tap(self, van, sheet, item, found, is_stale):
        night = self.live.night()
        van = 1 + van % night.plan.van_count
        self.sheets.append((van, night.plan_event.document, night.steps(van)))
        van, plan, steps = pick_from(self.sheets, sheet) if is_stale else self.sheets[-1]
        positions = [(index, item_index) for index, step in enumerate(steps) for item_index in range(len(step.items))]
        if not positions:
            return
        step_index, item_index = pick_from(positions, item)
        scooter = steps[step_index].items[item_index].scooter
        tap = Tap(self.next_tap_id(), plan, step=step_index, item=item_index, found=found or scooter is None)
        self.send(van, tap)
        self.standing_taps[tap.event_id(van)] = StandingTap(van, scooter.id if scooter else None, tap.found)

    @precondition(lambda self: self.sent)
    @rule(which=picks)
    def send_again(self, which):
        self.send(*pick_from(self.sent, which))

    @precondition(lambda self: self.standing_taps)
    @rule(which=picks)
    def undo_a_tap(self, which):
        event_id = pick_from(list(self.standing_taps), which)
        van = self.standing_taps.pop(event_id).van
        self.send(van, Tap(self.next_tap_id(), self.live.night().plan_event.document, undo=(event_id,)))

    @rule(shown=st.sets(st.sampled_from(list(PLACES)), min_size=12), rotated=st.sets(st.sampled_from(list(PLACES))))
    def feed(self, shown, rotated):
        before = self.feed_states[-1]
        self.feed_count += 1
        fresh_ids = {number: before.ids.get(number, f"{number}-0") for number in sorted(shown)}
        # Only those in the last feed get new ids: one that also came back from an absence would pass for a newcomer.
        for number in shown & rotated & before.present:
            fresh_ids[number] = f"{number}-{self.feed_count}"
        feed = write_feed(fresh_ids.values(), has_swaps=self.has_swaps)
        self.replan_and_check(feed, feed_state=FeedState(before.ids | fresh_ids, shown))

    @rule()
    def replan(self):
        self.replan_and_check()

    @rule(van=picks, is_added=st.booleans())
    def change_the_vans(self, van, is_added):
        van_count = len(self.live.night().vans)
        if is_added:
            self.replan_and_check("--vans", van_count + 1)
        else:
            self.replan_and_check("--van-out", 1 + van % van_count)

    @precondition(lambda self: len(self.feed_states) > 1)
    @rule()
    def undo_a_replan(self):
        self.cli("replan", "--undo", "--dir", self.cli.folder)
        self.feed_states.pop()

    @invariant()
    def the_report_agrees(self):
        report = self.cli.report("--dir", self.cli.folder)
        assert numbers_of(report["done"]) == sorted(self.served_numbers())
        left_ids = [left["id"] for left in report["left"]]
        self.check_that_each_is_listed_once(report["done"] + report["missing"] + report["pending"] + left_ids)
        assert set(numbers_of(report["pending"])).isdisjoint(numbers_of(report["done"]))
        assert self.live.progress()["done"] == len(report["done"])


@pytest.mark.parametrize("has_swaps", [False, True])
def test_no_scooter_is_ever_lost_or_doubled(town, has_swaps):
    town("snap", write_feed(FIRST_IDS.values(), has_swaps=has_swaps), "--depot", typed(0, 0))
    swap_options = ["--batteries", 3, "--objective", "work"] if has_swaps else []
    town.plan("--k", CAPACITY, "--vans", 2, *swap_options)
    run_state_machine_as_test(
        lambda: AnyNight(town.folder, has_swaps),
        settings=settings(
            derandomize=True,
            database=None,
            phases=[Phase.generate],
            max_examples=8,
            stateful_step_count=25,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
