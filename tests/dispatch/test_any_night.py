"""Random taps, undos, feeds and replans, beside a model that knows only which scooter is where."""

import shutil
import tempfile
from pathlib import Path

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

PLACES = {n: (120 * (n % 6), 120 * (n // 6) + 40) for n in range(30)}
AT_FIRST, K = 18, 4
picks = st.integers(0, 999)


def scooter_of(name):
    """Ids change from feed to feed, but each begins with its scooter's number."""
    return int(name.split("-")[0])


def feed_of(names):
    return scooter_file({name: PLACES[scooter_of(name)] for name in names}, task={n: task_of(n) for n in names})


def task_of(name):
    return "swap" if feed_of.is_mixed and scooter_of(name) % 3 == 0 else "collect"


class AnyNight(RuleBasedStateMachine):
    def __init__(self, start):
        super().__init__()
        self.cli = Cli(Path(tempfile.mkdtemp(dir=".")) / "work")
        shutil.copytree(start, self.cli.folder)
        self.minutes, self.feeds, self.vans = 0, 0, 2
        self.taps, self.sheets = {}, []  # standing taps by id; every list of steps that a phone has seen
        self.sent, names = [], {n: f"{n}-0" for n in range(AT_FIRST)}
        self.seen = [(names, set(names))]  # for each replan that stands: the latest ids, and who was in the last feed
        self.run("replan")
        self.live = LiveNight(EventLog(self.cli.folder / "night.sqlite"), Guard())

    def teardown(self):
        self.live.log.close()

    def run(self, *arguments):
        self.minutes += 1
        now = f"{(22 + self.minutes // 60) % 24}:{self.minutes % 60:02}"
        self.cli(*arguments, "--now", now, "--force", "--iterations", 200, "--threads", 1, "--dir", self.cli.folder)

    def send(self, van, tap):
        assert self.live.answer([PhoneRequest(van, [tap], None)])[0]["refused"] == {}
        self.sent.append((van, tap))

    def replanned(self, *arguments, seen=None):
        self.run("replan", *arguments)
        self.seen.append(seen or self.seen[-1])
        plan = self.cli.file("plan.json")
        stops = [stop for trip in plan["trips"] for stop in trip["stops"]]
        served = {
            is_done: [n for s in stops if s.get("done", False) == is_done for n in s["scooters"] + s.get("swapped", [])]
            for is_done in (True, False)
        }
        names = served[True] + served[False] + [it["id"] for it in plan["skipped"]]
        assert len(names) == len(set(names)) and set(map(scooter_of, names)) >= set(self.seen[-1][0])
        assert sorted(map(scooter_of, served[True])) == sorted(set(map(scooter_of, self.claimed(True))))
        ahead = list(map(scooter_of, served[False]))
        assert len(ahead) == len(set(ahead))
        assert not set(ahead) & set(map(scooter_of, self.claimed(True)))
        assert not set(served[False]) & self.claimed(False)
        assert all(sum(len(stop["scooters"]) for stop in trip["stops"]) <= K for trip in plan["trips"])
        assert not any(trip["van"] in plan.get("vans_out", []) and not trip.get("done") for trip in plan["trips"])
        RawMap("town.osm").check(plan)

    def claimed(self, found):
        return {name for _, name, was_found in self.taps.values() if name and was_found == found}

    @rule(van=picks, sheet=picks, item=picks, found=st.sampled_from([True, True, True, False]), is_stale=st.booleans())
    def tap(self, van, sheet, item, found, is_stale):
        night = self.live.night()
        van = 1 + van % night.plan.van_count
        self.sheets.append((van, night.plan_event.document, night.steps(van)))
        van, plan, steps = self.sheets[sheet % len(self.sheets) if is_stale else -1]
        items = [(index, order, it) for index, step in enumerate(steps) for order, it in enumerate(step.items)]
        if items:
            step, order, it = items[item % len(items)]
            tap = Tap(f"t{len(self.sent)}", plan, 0, step, order, found or it.scooter is None)
            self.send(van, tap)
            self.taps[tap.event_id(van)] = (van, it.scooter and it.scooter.id, tap.found)

    @precondition(lambda self: self.sent)
    @rule(which=picks)
    def send_again(self, which):
        self.send(*self.sent[which % len(self.sent)])

    @precondition(lambda self: self.taps)
    @rule(which=picks)
    def undo_a_tap(self, which):
        name = list(self.taps)[which % len(self.taps)]
        self.send(
            self.taps.pop(name)[0], Tap(f"t{len(self.sent)}", self.live.night().plan_event.document, undo=(name,))
        )

    @rule(shown=st.sets(st.sampled_from(list(PLACES)), min_size=12), rotated=st.sets(st.sampled_from(list(PLACES))))
    def feed(self, shown, rotated):
        # One that comes back under a new id after an absence could not be told from a newcomer.
        (names, present), self.feeds = self.seen[-1], self.feeds + 1
        fresh = {n: f"{n}-{self.feeds}" if n in rotated & present else names.get(n, f"{n}-0") for n in sorted(shown)}
        self.replanned(feed_of(fresh.values()), seen=(names | fresh, shown))

    @rule()
    def replan(self):
        self.replanned()

    @rule(van=picks, is_added=st.booleans())
    def change_the_vans(self, van, is_added):
        count = len(self.live.night().vans)
        self.replanned(*(["--vans", count + 1] if is_added else ["--van-out", 1 + van % count]))

    @precondition(lambda self: len(self.seen) > 1)
    @rule()
    def undo_a_replan(self):
        self.cli("replan", "--undo", "--dir", self.cli.folder)
        self.seen.pop()

    @invariant()
    def the_report_agrees(self):
        report = self.cli.report("--dir", self.cli.folder)
        assert sorted(map(scooter_of, report["done"])) == sorted(set(map(scooter_of, self.claimed(True))))
        names = report["done"] + report["missing"] + report["pending"] + [it["id"] for it in report["left"]]
        assert len(names) == len(set(names)) and set(map(scooter_of, names)) >= set(self.seen[-1][0])
        assert not set(map(scooter_of, report["pending"])) & set(map(scooter_of, report["done"]))
        assert self.live.progress()["done"] == len(report["done"])


@pytest.mark.parametrize("is_mixed", [False, True])
def test_no_scooter_is_ever_lost_or_doubled(town, is_mixed):
    feed_of.is_mixed = is_mixed
    town("snap", feed_of([f"{n}-0" for n in range(AT_FIRST)]), "--depot", typed(0, 0))
    town.plan("--k", K, "--vans", 2, *["--batteries", 3, "--objective", "work"] * is_mixed)
    limits = {
        "max_examples": 8,
        "stateful_step_count": 25,
        "deadline": None,
        "suppress_health_check": list(HealthCheck),
    }
    run_state_machine_as_test(
        lambda: AnyNight(town.folder),
        settings=settings(derandomize=True, database=None, phases=[Phase.generate], **limits),
    )
