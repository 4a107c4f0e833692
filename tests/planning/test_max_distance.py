"""--max-distance holds under every objective and method, for each [[van]], and through a replan."""

import re
from collections import Counter

import pytest

import scootroute
from scootroute.solve.methods import METHODS
from tests.support.cli import collected
from tests.support.maps import grid, lat_lon, scooter_file, typed
from tests.support.mixed import check_mixed
from tests.support.night import PLACES, reasons, replan
from tests.support.oracles import check_night

FEW_PLACES = dict(list(PLACES.items())[::3])


def kilometres_by_van(plan):
    kilometres = Counter()
    for trip in plan["trips"]:
        kilometres[trip["van"]] += trip["distance"] / 1000
    return kilometres


def snap(cli, places=PLACES, **columns):
    cli("snap", scooter_file(places, **columns), "--depot", typed(0, 0), "--depot", typed(720, 600))


@pytest.mark.parametrize("objective", ["distance", "time", "work", "finish"])
def test_the_range_holds_under_every_objective(town, objective):
    snap(town)
    plan = town.plan("--k", 3, "--vans", 2, "--max-distance", 2.5, "--objective", objective)
    check_night(plan)
    kilometres = kilometres_by_van(plan)
    assert len(kilometres) == 2
    assert 1.8 < min(kilometres.values()) <= max(kilometres.values()) <= 2.5
    assert set(reasons(plan).values()) == {"over-distance-limit"}
    assert plan["settings"]["max_distance"] == 2500


@pytest.mark.parametrize("method", [name for name in METHODS if name != "search"])
def test_another_method_keeps_the_range_or_says_what_it_needs(town, method):
    town("snap", scooter_file(FEW_PLACES), "--depot", typed(0, 0))
    options = ("--method", method, "--k", 3, "--iterations", 100)
    needed_range = re.search(r"need --max-distance (\S+) or more", town.error("plan", *options, "--max-distance", 0.5))
    options += ("--max-distance", needed_range[1])
    needed_vans = re.search(r"need (\d+) vans", town.error("plan", *options))

    plan = town.plan(*options, "--vans", needed_vans[1])
    assert len(collected(plan)) == len(FEW_PLACES)
    assert max(kilometres_by_van(plan).values()) <= float(needed_range[1])


def test_a_range_below_any_trip_names_one_that_works(town):
    town("snap", scooter_file({"far": (600, 600)}), "--depot", typed(0, 0))
    message = town.error("plan", "--max-distance", 1, "--shift", "5h", "--vans", 1)
    enough = re.search(r"The range is shorter than any trip.*--max-distance (\S+) or more", message)[1]
    assert collected(town.plan("--max-distance", enough)) == ["far"]


def test_a_mixed_night_that_is_out_of_range_says_so(town):
    town("snap", scooter_file({"far": (600, 600)}, task={"far": "swap"}), "--depot", typed(0, 0))
    assert "Give a longer --max-distance" in town.error("plan", "--max-distance", 1)


@pytest.mark.parametrize(
    ("shift", "kilometres", "reason"), [("8h", 2, "over-distance-limit"), ("40m", 50, "does-not-fit-shift")]
)
def test_the_reason_is_the_limit_that_binds(town, shift, kilometres, reason):
    snap(town)
    plan = town.plan("--k", 3, "--vans", 1, "--shift", shift, "--max-distance", kilometres)
    assert set(reasons(plan).values()) == {reason}


def test_a_shift_alone_adds_the_vans_that_the_range_needs(town):
    snap(town)
    plan = town.plan("--k", 3, "--shift", "8h", "--max-distance", 3)
    assert len(collected(plan)) == len(PLACES)
    assert max(kilometres_by_van(plan).values()) <= 3


def test_each_van_has_its_own_range(town, write):
    snap(town, task=dict.fromkeys(list(PLACES)[::2], "swap"))
    tables = "[[van]]\nmax-distance = 1.5\nbatteries = 3\n[[van]]\nvehicle = 'cargo-bike'\nbatteries = 3\n"
    write("scootroute.toml", f"k = 2\nmax-distance = 2.5\n{tables}")
    plan = town.plan()
    check_mixed(plan)
    kilometres = kilometres_by_van(plan)
    assert 1 < kilometres[1] <= 1.5 < kilometres[2] <= 2.5
    assert [van["max_distance"] for van in plan["fleet"]] == [1500, 2500]


@pytest.mark.parametrize("objective", ["distance", "work"])
def test_a_replan_counts_what_has_been_driven(town, objective):
    snap(town)
    first = town.plan("--k", 3, "--vans", 2, "--max-distance", 3, "--objective", objective)
    unchanged = replan(town, "--now", "22:30", "--done", "1:2", "--done", "2:1")
    assert max(kilometres_by_van(unchanged).values()) <= 3
    assert len(collected(unchanged)) >= len(collected(first))

    # The other van is to take over the work of one that breaks down, and an added van has the same range.
    changed = replan(town, "--now", "22:40", "--van-out", 2, "--vans", 3)
    kilometres = kilometres_by_van(changed)
    assert 2 < kilometres[1] <= 3
    assert 2 < kilometres[3] <= 3


def test_python_takes_kilometres():
    streets = scootroute.fetch(grid().write("town.osm"))
    scooters = scootroute.snap(streets, scooter_file(PLACES), depot=lat_lon(0, 0))
    plan = scootroute.plan(scooters, k=3, max_distance=2, iterations=500).to_dict()
    assert 1 < kilometres_by_van(plan)[1] <= 2
