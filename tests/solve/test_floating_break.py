"""The break floats within its window: the search, the timetable and the check, against brute force."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.tasks import Tasks
from scootroute.solve.timing import timetable
from scootroute.solve.trips import Trip, Visit, matrix_costs
from scootroute.solve.validation import InvalidSolutionError, validate_solution
from tests.solve.test_mixed import all_nights
from tests.support.fleets import vehicle, work_times
from tests.support.oracles import length, random_matrix
from tests.support.scenarios import scenarios

PARKING = 1
LOADING = 2
UNLOADING = 3
BREAK = 12
CAPACITY = 3
WINDOWS = {"fixed": 0, "narrow": 4, "wide": 15}  # by how much the break may move either way


def night_with_break(seed, count, leeway):
    """A random night for one van. All times are whole, but for the break's window, which is off by half a second."""
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng, count + 1) // 2 + 1 - np.eye(count + 1)
    ready = rng.integers(55, size=count)
    tasks = replace(
        Tasks.at(np.arange(1, count + 1)),
        value=rng.integers(1, 9, count).astype(float),
        ready=np.where(rng.random(count) < 0.6, ready, 1).astype(float),
        due=np.where(rng.random(count) < 0.7, ready + rng.integers(4, 25, count) + 0.25, math.inf),
    )
    van = vehicle(
        capacity=CAPACITY,
        shift_end=68.25,
        break_seconds=BREAK,
        break_start=30.5,
        break_advance=leeway,
        break_delay=leeway,
    )
    times = work_times(matrix_costs(matrix), PARKING, LOADING, UNLOADING)
    return Problem(times.driving, tasks, CAPACITY, fleet=Fleet(times, (van,))), matrix.tolist()


def end_with_fixed_break(problem, matrix, night, break_start):
    """Work second by second, and stand still during the break. Infinite if a deadline or the shift is missed."""

    def after(clock, seconds):
        return clock + seconds + (BREAK if clock <= break_start < clock + seconds else 0)

    clock = 0
    for trip in night:
        here = 0
        for task in trip:
            clock = max(after(clock, matrix[here][task + 1] + PARKING), problem.tasks.ready[task])
            if break_start < clock < break_start + BREAK:
                clock = break_start + BREAK
            clock = after(clock, LOADING)
            here = task + 1
            if clock > problem.tasks.due[task]:
                return math.inf
        clock = after(clock, matrix[here][0] + UNLOADING)
    end = clock if clock > break_start else clock + BREAK  # a break that is not taken still comes off the shift
    return end if end <= problem.fleet.vehicles[0].type.shift_end + BREAK else math.inf


def earliest_end(problem, matrix, night):
    """Try every half second of the window for the break."""
    limits = problem.fleet.vehicles[0].type
    starts = np.arange(limits.earliest_break, limits.latest_break + 0.1, 0.5).tolist()
    return min(end_with_fixed_break(problem, matrix, night, start) for start in starts)


def as_trips(night):
    return [Trip(tuple(Visit(task, 1, task + 1) for task in trip)) for trip in night]


def nights_of(task_count):
    for size in range(1, task_count + 1):
        for tasks in combinations(range(task_count), size):
            yield from (night for night in all_nights(tasks) if max(map(len, night)) <= CAPACITY)


@scenarios(18, leeway=WINDOWS)
def test_the_search_matches_brute_force(seed, leeway):
    problem, matrix = night_with_break(seed, 5, leeway)
    distance = cache(lambda trip: length(matrix, [task + 1 for task in trip]))

    def outcome(night):
        return -sum(problem.tasks.value[task] for trip in night for task in trip), sum(map(distance, night))

    nights = sorted(nights_of(5), key=outcome)
    best = next(night for night in nights if earliest_end(problem, matrix, night) < math.inf)
    solution = solve(problem, "search", SolverOptions(iterations=20_000))
    assert (-problem.served(solution.trips) @ problem.tasks.value, solution.cost) == outcome(best)


@scenarios(9, leeway=WINDOWS)
def test_the_check_and_the_timetable_match_brute_force(seed, leeway):
    problem, matrix = night_with_break(seed, 4, leeway)
    van = problem.fleet.vehicles[0]
    for night in nights_of(4):
        trips = as_trips(night)
        end = earliest_end(problem, matrix, night)
        if end == math.inf:
            with pytest.raises(InvalidSolutionError, match=r"deadline|shift"):
                validate_solution(problem, problem.solution(trips))
            continue
        validate_solution(problem, problem.solution(trips))
        timelines, break_began = timetable(problem, van, trips)
        for trip, timeline in zip(night, timelines, strict=True):
            work_ends = np.array(timeline.departures[:-1])
            assert (work_ends <= problem.tasks.due[list(trip)]).all()
            assert (work_ends - LOADING >= problem.tasks.ready[list(trip)]).all()
            assert timeline.waits[0] == 0
        if break_began is None:
            assert timelines[-1].departures[-2] <= van.type.latest_break
            assert timelines[-1].ended <= end
        else:
            assert timelines[-1].ended == end
            assert break_began <= van.type.latest_break
