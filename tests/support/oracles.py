"""Slow, plain answers to compare with."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from scootroute.arrays import offsets
from scootroute.solve.problem import Problem
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs


def random_matrix(rng, size, metric=True):
    """Directed, with ties and zero distances."""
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
    """Over all ways to put the whole piles, or else the single scooters, into trips."""
    spots = np.arange(problem.tasks.spots.max(initial=0) + 1)
    matrix, items = problem.costs(spots, spots).tolist(), []
    for task, quantity in enumerate(problem.tasks.quantity.tolist()):
        choices = problem.tasks.spots_of(task).tolist()
        items += [(quantity, choices)] if problem.whole_piles else [(1, choices)] * quantity

    @cache
    def trip(taken):
        return min(best_tour(matrix, spots) for spots in product(*(items[item][1] for item in taken)))

    @cache
    def best(left, short_allowed):
        if not left:
            return 0
        costs = [math.inf]
        for size in range(min(problem.k, len(left))):
            for others in combinations(left[1:], size):
                load = sum(items[item][0] for item in (left[0], *others))
                if load == problem.k or (load < problem.k and short_allowed):
                    rest = tuple(item for item in left[1:] if item not in others)
                    still = short_allowed and (load == problem.k or not problem.full_trips)
                    costs.append(trip((left[0], *others)) + best(rest, still))
        return min(costs)

    return best(tuple(range(len(items))), True)


def check_night(plan):
    """Times, loads and shifts of a plan.json, from its own stops and settings."""
    settings, walks = plan["settings"], {scooter["id"]: scooter["walk"] for scooter in plan["scooters"]}
    names = [name for trip in plan["trips"] for stop in trip["stops"] for name in stop["scooters"]]
    names += [skipped["id"] for skipped in plan["skipped"]]
    assert len(names) == len(set(names)) and set(walks) <= set(names)
    assert math.isclose(plan["total_distance"], sum(trip["distance"] for trip in plan["trips"]), abs_tol=0.1)
    ends = {}
    for van in {trip["van"] for trip in plan["trips"]}:
        trips = [trip for trip in plan["trips"] if trip["van"] == van]
        assert van <= settings.get("vans", van) and len(trips) <= settings.get("max_trips", math.inf)
        clock, place = 0, [plan["depot"]["lon"], plan["depot"]["lat"]]
        for trip in trips:
            assert trip["path"][0] == place and trip["departure"] >= clock - 0.05
            assert sum(len(stop["scooters"]) for stop in trip["stops"]) <= plan["k"]
            clock, standing = trip["departure"], settings["unload_time"]
            for stop in trip["stops"]:
                assert (
                    trip["path"][stop["path_index"]] == [stop["lon"], stop["lat"]] and stop["arrival"] >= clock - 0.05
                )
                work = settings["stop_time"] + sum(
                    settings["scooter_time"] + 2 * walks[n] / 1.3 for n in stop["scooters"]
                )
                assert stop.get("done") or math.isclose(stop["departure"] - stop["arrival"], work, abs_tol=0.05)
                clock, standing = stop["departure"], standing + work
            if trip["stops"] and not any(stop.get("done") for stop in trip["stops"]):
                assert math.isclose(trip["duration"], standing + trip["driving_time"], abs_tol=0.1)
                assert trip["distance"] / 30 <= trip["driving_time"] <= trip["distance"] + 20
            clock, place = trip["departure"] + trip["duration"], trip["path"][-1]
            assert place in [[depot["lon"], depot["lat"]] for depot in plan["depots"]]
        assert place == [plan["depot"]["lon"], plan["depot"]["lat"]]
        assert clock <= settings.get("shift", math.inf) + 0.05
        ends[van] = clock
    return ends


def damaged(content, rng):
    """The bytes with a few random cuts, repeats and changes."""
    content = bytearray(content)
    for _ in range(rng.integers(1, 5)):
        at, size = int(rng.integers(len(content) + 1)), int(rng.integers(1, 12))
        odd = [
            b"",
            b"null",
            b"[]",
            b"{}",
            b'"',
            b"1e999",
            b"-",
            b"\x00",
            b"\n",
            b",",
            rng.bytes(size),
            content[at : at + size] * 2,
        ]
        content[at : at + size * int(rng.integers(2))] = odd[rng.integers(len(odd))]
    return bytes(content[: rng.integers(len(content) + 1)] if rng.random() < 0.1 else content)


def with_odd_value(document, rng):
    """Valid JSON in which one value is of a kind that no reader expects."""
    if isinstance(document, (dict, list)) and document and rng.random() < 0.85:
        copy = type(document)(document)
        key = list(copy)[rng.integers(len(copy))] if isinstance(copy, dict) else int(rng.integers(len(copy)))
        copy[key] = with_odd_value(copy[key], rng)
        return copy
    odd = [None, True, -1, 1e308, 10**400, "", "x", "\ud800", [], [[]], [None], {}, {"a": []}]
    return odd[rng.integers(len(odd))]
