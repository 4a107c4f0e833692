"""Slow, plain answers to compare with."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from scootroute.arrays import offsets
from scootroute.solve.problem import Problem
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from tests.support.mixed import WALKING_METRES_PER_SECOND


def random_matrix(rng, size, metric=True):
    """Draw directed costs, with ties and zero distances."""
    matrix = rng.integers(0, 30, (size, size)).astype(float)
    np.fill_diagonal(matrix, 0)
    for via in range(size if metric else 0):
        matrix = np.minimum(matrix, matrix[:, [via]] + matrix[[via]])
    return matrix


METRIC_OR_NOT = {"metric": True, "shortcuts": False}
# Arguments for `random_problem`. With two spots, a pile can be served in either heading.
PROBLEM_SHAPES = {
    "metric": {},
    "shortcuts": {"metric": False},
    "metric,headings": {"spots": 2},
    "shortcuts,headings": {"metric": False, "spots": 2},
    "metric,coinciding-piles": {"coinciding_piles": True},
    "shortcuts,coinciding-piles": {"metric": False, "coinciding_piles": True},
    "metric,headings,coinciding-piles": {"spots": 2, "coinciding_piles": True},
    "shortcuts,headings,coinciding-piles": {"metric": False, "spots": 2, "coinciding_piles": True},
}


def random_problem(
    seed, scooters, *, spots=1, metric=True, coinciding_piles=False, full_trips=False, whole_piles=False
):
    """Build a collection problem with random piles, each of which has up to `spots` spots.

    Unless the costs are `metric`, a detour can be cheaper than the direct way. With `coinciding_piles`, the last pile
    lies at the same place as the first.
    """
    rng = np.random.default_rng(seed)
    piles = np.unique(rng.integers(0, max(1, scooters), scooters), return_counts=True)[1]
    first_spot = offsets(rng.integers(1, spots + 1, len(piles)))
    choices = first_spot[-1]
    places = Tasks(piles, np.ones(len(piles)), first_spot, np.arange(1, choices + 1), np.zeros(choices))
    place_of = np.arange(len(piles))
    if coinciding_piles:
        place_of[-1] = 0
    matrix = random_matrix(rng, choices + 1, metric=metric)
    k = int(rng.integers(1, 5)) + (int(piles.max()) - 1 if whole_piles else 0)
    return Problem(matrix_costs(matrix), places.take(place_of, piles), k, full_trips, whole_piles)


def length(matrix, route):
    return sum(matrix[a][b] for a, b in pairwise([0, *route, 0]))


def best_tour(matrix, nodes):
    return min(length(matrix, order) for order in permutations(nodes))


def optimum(problem):
    """Find the least cost over all ways to put the whole piles, or else the single scooters, into trips."""
    all_spots = np.arange(problem.tasks.spots.max(initial=0) + 1)
    matrix = problem.costs(all_spots, all_spots).tolist()
    loads = []  # for each item that is not split further
    spots_of_item = []
    for task, quantity in enumerate(problem.tasks.quantity.tolist()):
        for load in [quantity] if problem.whole_piles else [1] * quantity:
            loads.append(load)
            spots_of_item.append(problem.tasks.spots_of(task).tolist())

    @cache
    def trip_cost(items):
        return min(best_tour(matrix, spots) for spots in product(*(spots_of_item[item] for item in items)))

    @cache
    def least_cost(items, allows_short_trip):
        """Try each trip that takes the first item. With full trips, only one trip may have room left."""
        if not items:
            return 0
        costs = [math.inf]
        for companion_count in range(min(problem.k, len(items))):
            for companions in combinations(items[1:], companion_count):
                trip = (items[0], *companions)
                load = sum(loads[item] for item in trip)
                is_full = load == problem.k
                if is_full or (load < problem.k and allows_short_trip):
                    rest = tuple(item for item in items if item not in trip)
                    still_allows = allows_short_trip and (is_full or not problem.full_trips)
                    costs.append(trip_cost(trip) + least_cost(rest, still_allows))
        return min(costs)

    return least_cost(tuple(range(len(loads))), True)


def check_night(plan):
    """Check the times, loads and shifts of a collection night's plan.json. Return when each van is back."""
    listed = [name for trip in plan["trips"] for stop in trip["stops"] for name in stop["scooters"]]
    listed += [skipped["id"] for skipped in plan["skipped"]]
    walks = {scooter["id"]: scooter["walk"] for scooter in plan["scooters"]}
    assert len(listed) == len(set(listed))
    assert set(walks) <= set(listed)
    assert math.isclose(plan["total_distance"], sum(trip["distance"] for trip in plan["trips"]), abs_tol=0.1)
    return {van: _check_route(plan, van, walks) for van in {trip["van"] for trip in plan["trips"]}}


def _check_route(plan, van, walks):
    """Check that a van's trips join up, from the first depot and back within the shift. Return when they end."""
    settings = plan["settings"]
    trips = [trip for trip in plan["trips"] if trip["van"] == van]
    assert van <= settings.get("vans", van)
    assert len(trips) <= settings.get("max_trips", math.inf)
    home = [plan["depot"]["lon"], plan["depot"]["lat"]]
    place = home
    clock = 0
    for trip in trips:
        assert trip["path"][0] == place
        assert trip["departure"] >= clock - 0.05
        assert sum(len(stop["scooters"]) for stop in trip["stops"]) <= plan["k"]
        _check_trip_times(trip, settings, walks)
        place = trip["path"][-1]
        clock = trip["departure"] + trip["duration"]
        assert place in [[depot["lon"], depot["lat"]] for depot in plan["depots"]]
    assert place == home
    assert clock <= settings.get("shift", math.inf) + 0.05
    return clock


def _check_trip_times(trip, settings, walks):
    clock = trip["departure"]
    standing = settings["unload_time"]
    for stop in trip["stops"]:
        assert trip["path"][stop["path_index"]] == [stop["lon"], stop["lat"]]
        assert stop["arrival"] >= clock - 0.05
        walking = sum(2 * walks[name] / WALKING_METRES_PER_SECOND for name in stop["scooters"])
        work = settings["stop_time"] + settings["scooter_time"] * len(stop["scooters"]) + walking
        assert stop.get("done") or math.isclose(stop["departure"] - stop["arrival"], work, abs_tol=0.05)
        clock = stop["departure"]
        standing += work
    if trip["stops"] and not any(stop.get("done") for stop in trip["stops"]):
        assert math.isclose(trip["duration"], standing + trip["driving_time"], abs_tol=0.1)
        # The mean speed is between about 1 and 30 metres a second.
        assert trip["distance"] / 30 <= trip["driving_time"] <= trip["distance"] + 20


def damaged(content, rng):
    """Give the bytes a few random cuts, repeats and changes."""
    content = bytearray(content)
    for _ in range(rng.integers(1, 5)):
        start = int(rng.integers(len(content) + 1))
        size = int(rng.integers(1, 12))
        repeated = content[start : start + size] * 2
        patches = [b"", b"null", b"[]", b"{}", b'"', b"1e999", b"-", b"\x00", b"\n", b",", rng.bytes(size), repeated]
        patch = patches[rng.integers(len(patches))]
        overwritten_size = size if rng.integers(2) else 0
        content[start : start + overwritten_size] = patch
    if rng.random() < 0.1:
        content = content[: rng.integers(len(content) + 1)]
    return bytes(content)


def with_odd_value(document, rng):
    """Valid JSON in which one value is of a kind that no reader expects."""
    if isinstance(document, (dict, list)) and document and rng.random() < 0.85:
        copy = type(document)(document)
        key = list(copy)[rng.integers(len(copy))] if isinstance(copy, dict) else int(rng.integers(len(copy)))
        copy[key] = with_odd_value(copy[key], rng)
        return copy
    odd = [None, True, -1, 1e308, 10**400, "", "x", "\ud800", [], [[]], [None], {}, {"a": []}]
    return odd[rng.integers(len(odd))]
