"""Each condition of the independent check rejects a solution that breaks it, and no other condition does so first.

Each case also comes with a near miss: the closest solution or limit that the check has to accept.
"""

import ast
import inspect
import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from scootroute.solve.problem import Fleet, Problem, Solution
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import Trip, Visit, matrix_costs
from scootroute.solve.validation import InvalidSolutionError, validate_solution
from tests.support.fleets import COLLECT, DROP, SURPLUS, SWAP, vehicle, work_times

# Tasks 0, 1 and 2 are at spots 1, 2 and 3. Every leg between two spots costs 10, and takes 10 seconds.
DEPOT = 0
SECOND_DEPOT = 4
ROADSIDE = 5
COSTS = matrix_costs(10 * (1 - np.eye(6)))
TIMES = work_times(COSTS, parking=1, loading=2, unloading=5, swapping=3)


@dataclass(frozen=True)
class Case:
    problem: Problem
    solution: Solution


def tasks(*quantities, **columns):
    """Build a task of each quantity. `columns` gives other fields of theirs, such as `kind`, as lists."""
    plain = Tasks.at(np.arange(1, len(quantities) + 1), np.array(quantities))
    return replace(plain, **{name: np.array(values) for name, values in columns.items()})


def fleet(*vans, **settings):
    return Fleet(TIMES, vans, **settings)


def trip(*task_numbers, quantity=1, **placement):
    """Build a trip that serves the same quantity of each of these tasks, from the task's own spot."""
    return Trip(tuple(Visit(task, quantity, spot=task + 1) for task in task_numbers), **placement)


def case(task_table, *trips, k=9, cost=None, lower_bound=None, **settings):
    """Build a problem and a solution. Unless `cost` is given, the solution states the true cost of its legs."""
    if cost is None:
        cost = sum(10 * np.count_nonzero(np.diff(each.route)) for each in trips)
    return Case(Problem(COSTS, task_table, k, **settings), Solution(trips, cost, lower_bound))


def deadline_case(due, ready=0.0, kind=COLLECT, **van):
    """One task with a window. Without waiting it is done after 10 s of driving, 1 of parking and 2 of loading."""
    return case(tasks(1, ready=[ready], due=[due], kind=[kind]), trip(0), fleet=fleet(vehicle(batteries=1, **van)))


def van_under_way(task_table, *trips, **van):
    """A van that stands at the roadside when planning begins."""
    return case(task_table, *trips, fleet=fleet(vehicle(spot=ROADSIDE, **van), is_under_way=True))


TWO_DEPOTS = fleet(vehicle(), depots=(DEPOT, SECOND_DEPOT))
SWAPS = tasks(2, kind=[SWAP])
DROPS = tasks(2, kind=[DROP])
WALK_OF_4 = tasks(2, walks=[4.0])

# For each of the check's messages, the named cases that provoke it, each as (rejected, accepted near miss).
FAULTS = {
    "a visit collects nothing": {
        "quantity of zero": (case(tasks(1), trip(0), trip(0, quantity=0)), case(tasks(1), trip(0))),
        "unknown task": (case(tasks(1), trip(0, 1)), case(tasks(1, 1), trip(0, 1))),
    },
    "the van is not where the scooter is": {
        "another task's spot": (
            case(tasks(1, 1), trip(1), Trip((Visit(task=0, quantity=1, spot=2),))),
            case(tasks(1, 1), trip(1), trip(0)),
        ),
    },
    "a pile is shared": {
        "only a surplus may be split": (
            case(tasks(2), trip(0), trip(0), whole_piles=True),
            case(tasks(2, kind=[SURPLUS]), trip(0), trip(0), whole_piles=True),
        ),
    },
    "a scooter is collected twice": {
        "repeated trip": (case(tasks(1), trip(0), trip(0)), case(tasks(2), trip(0), trip(0))),
        "more than the pile": (case(tasks(2), trip(0, quantity=3)), case(tasks(3), trip(0, quantity=3))),
    },
    "a scooter is left": {
        "part of a pile": (case(tasks(2), trip(0)), case(tasks(2), trip(0, quantity=2))),
        "by a van with no limits": (
            case(tasks(1, 1), trip(0), fleet=fleet(vehicle())),
            case(tasks(1, 1), trip(0), fleet=fleet(vehicle(max_trips=1))),
        ),
        "with unlimited stock": (
            case(DROPS, trip(0), fleet=fleet(vehicle(), stock=math.inf)),
            case(DROPS, trip(0), fleet=fleet(vehicle(), stock=1)),
        ),
    },
    "more than one trip is not full": {
        "two short trips": (
            case(tasks(1, 1, 1), trip(0), trip(1), trip(2), k=2, full_trips=True),
            case(tasks(1, 1, 1), trip(0, 1), trip(2), k=2, full_trips=True),
        ),
    },
    "the cost is wrong": {
        "too low": (case(tasks(1), trip(0), cost=19.99), case(tasks(1), trip(0), cost=20)),
        "too high": (case(tasks(1), trip(0), cost=20.01), case(tasks(1), trip(0), cost=20)),
        "walks left out": (
            case(WALK_OF_4, trip(0, quantity=2), cost=20, counts_walks=True),
            case(WALK_OF_4, trip(0, quantity=2), cost=28, counts_walks=True),
        ),
    },
    "the bound is above the cost": {
        "just above": (case(tasks(1), trip(0), lower_bound=20.01), case(tasks(1), trip(0), lower_bound=20)),
    },
    "a trip misses the depot": {
        "at its start": (case(tasks(1), trip(0, start=ROADSIDE)), case(tasks(1), trip(0))),
        "at its end": (case(tasks(1), trip(0, end=ROADSIDE)), case(tasks(1), trip(0))),
    },
    "there is no such van": {
        "beyond a fixed fleet": (
            case(tasks(1), trip(0, van=1), fleet=fleet(vehicle())),
            case(tasks(1), trip(0, van=1), fleet=fleet(vehicle(), minimise_fleet=True)),
        ),
        "negative in a growing fleet": (
            case(tasks(1), trip(0, van=-1), fleet=fleet(vehicle(), minimise_fleet=True)),
            case(tasks(1), trip(0, van=0), fleet=fleet(vehicle(), minimise_fleet=True)),
        ),
    },
    "the stock is overdrawn": {
        "by two vans together": (
            case(DROPS, trip(0, van=0), trip(0, van=1), fleet=fleet(vehicle(), vehicle(), stock=1)),
            case(DROPS, trip(0, van=0), trip(0, van=1), fleet=fleet(vehicle(), vehicle(), stock=2)),
        ),
        "by a drop before its surplus": (
            case(tasks(1, 1, kind=[SURPLUS, DROP]), trip(1, 0), fleet=fleet(vehicle(), stock=0)),
            case(tasks(1, 1, kind=[SURPLUS, DROP]), trip(0, 1), fleet=fleet(vehicle(), stock=0)),
        ),
    },
    "a van puts down what it does not have": {
        "collected scooters are not healthy": (
            van_under_way(DROPS, trip(0, quantity=2, start=ROADSIDE), load=2, healthy=1),
            van_under_way(DROPS, trip(0, quantity=2, start=ROADSIDE), load=2, healthy=2),
        ),
    },
    "a van is over capacity": {
        "the problem's k": (case(tasks(1, 1), trip(0, 1), k=1), case(tasks(1, 1), trip(0, 1), k=2)),
        "the van's own k": (
            case(tasks(1, 1), trip(0, 1), fleet=fleet(vehicle(capacity=1))),
            case(tasks(1, 1), trip(0, 1), fleet=fleet(vehicle(capacity=2))),
        ),
        "with its load aboard": (
            van_under_way(tasks(1), trip(0, start=ROADSIDE), capacity=3, load=3),
            van_under_way(tasks(1), trip(0, start=ROADSIDE), capacity=3, load=2),
        ),
        "collecting before a drop": (
            case(tasks(1, 1, kind=[COLLECT, DROP]), trip(0, 1), k=1),
            case(tasks(1, 1, kind=[COLLECT, DROP]), trip(1, 0), k=1),
        ),
    },
    "a van runs out of batteries": {
        "within one trip": (
            case(SWAPS, trip(0, quantity=2), fleet=fleet(vehicle(batteries=1))),
            case(SWAPS, trip(0), trip(0), fleet=fleet(vehicle(batteries=1))),
        ),
        "with some used already": (
            van_under_way(SWAPS, trip(0, quantity=2, start=ROADSIDE), batteries=3, batteries_used=2),
            van_under_way(SWAPS, trip(0, quantity=2, start=ROADSIDE), batteries=3, batteries_used=1),
        ),
    },
    "a van's trips do not join up": {
        "a jump between depots": (
            case(tasks(1, 1), trip(0, end=SECOND_DEPOT), trip(1), fleet=TWO_DEPOTS),
            case(tasks(1, 1), trip(0, end=SECOND_DEPOT), trip(1, start=SECOND_DEPOT), fleet=TWO_DEPOTS),
        ),
        "unloading at the roadside": (
            case(tasks(1, 1), trip(0, end=ROADSIDE), trip(1, start=ROADSIDE), fleet=TWO_DEPOTS),
            case(tasks(1, 1), trip(0), trip(1), fleet=TWO_DEPOTS),
        ),
        "not from where the van stands": (
            van_under_way(tasks(1), trip(0)),
            van_under_way(tasks(1), trip(0, start=ROADSIDE)),
        ),
    },
    "a van does not finish at its depot": {
        "at another depot": (
            case(tasks(1), trip(0, end=SECOND_DEPOT), fleet=TWO_DEPOTS),
            case(tasks(1), trip(0, end=SECOND_DEPOT), trip(start=SECOND_DEPOT), fleet=TWO_DEPOTS),
        ),
        "left at the roadside": (
            van_under_way(tasks(1), shift_end=1),
            van_under_way(tasks(1), trip(start=ROADSIDE), shift_end=1),
        ),
    },
    "too many trips": {
        "over the limit": (
            case(tasks(1, 1), trip(0), trip(1), fleet=fleet(vehicle(max_trips=1))),
            case(tasks(1, 1), trip(0), trip(1), fleet=fleet(vehicle(max_trips=2))),
        ),
        "with those done already": (
            case(tasks(1), trip(0), fleet=fleet(vehicle(max_trips=2, trips_done=2))),
            case(tasks(1), trip(0), fleet=fleet(vehicle(max_trips=2, trips_done=1))),
        ),
    },
    "a van's range is exceeded": {
        "over two trips": (
            case(tasks(1, 1), trip(0), trip(1), fleet=fleet(vehicle(max_distance=39.9), distances=COSTS)),
            case(tasks(1, 1), trip(0), trip(1), fleet=fleet(vehicle(max_distance=40), distances=COSTS)),
        ),
        "with some driven already": (
            case(tasks(1), trip(0), fleet=fleet(vehicle(max_distance=50, distance=30.1), distances=COSTS)),
            case(tasks(1), trip(0), fleet=fleet(vehicle(max_distance=50, distance=30), distances=COSTS)),
        ),
    },
    "a deadline is missed": {
        "driving straight there": (deadline_case(due=12.9), deadline_case(due=13)),
        "a swap takes longer": (deadline_case(due=13.9, kind=SWAP), deadline_case(due=14, kind=SWAP)),
        "after waiting": (deadline_case(ready=50, due=51.9), deadline_case(ready=50, due=52)),
        "after a break": (
            deadline_case(due=42.9, break_seconds=30, break_start=5),
            deadline_case(due=43, break_seconds=30, break_start=5),
        ),
    },
    # A trip to one scooter takes 20 s of driving, 1 of parking, 2 of loading and 5 of unloading.
    "a shift is overrun": {
        "by the unloading": (
            case(tasks(1), trip(0), fleet=fleet(vehicle(shift_end=27.9))),
            case(tasks(1), trip(0), fleet=fleet(vehicle(shift_end=28))),
        ),
        "after a late start": (
            case(tasks(1), trip(0), fleet=fleet(vehicle(shift_end=100, elapsed=72.1))),
            case(tasks(1), trip(0), fleet=fleet(vehicle(shift_end=100, elapsed=72))),
        ),
        "by the walks": (
            case(WALK_OF_4, trip(0, quantity=2), fleet=fleet(vehicle(shift_end=37.9))),
            case(WALK_OF_4, trip(0, quantity=2), fleet=fleet(vehicle(shift_end=38))),
        ),
    },
}


@pytest.mark.parametrize(("fault", "name"), [(fault, name) for fault, cases in FAULTS.items() for name in cases])
def test_a_fault_is_rejected_with_its_own_message(fault, name):
    rejected, accepted = FAULTS[fault][name]
    with pytest.raises(InvalidSolutionError) as raised:
        validate_solution(rejected.problem, rejected.solution)
    assert str(raised.value) == f"The plan failed its check: {fault}."
    validate_solution(accepted.problem, accepted.solution)


def test_every_condition_has_a_case():
    source = ast.parse(inspect.getsource(inspect.getmodule(validate_solution)))
    calls = [node for node in ast.walk(source) if isinstance(node, ast.Call) and ast.unparse(node.func) == "_require"]
    messages = [call.args[-1].value for call in calls]
    assert sorted(messages) == sorted(FAULTS)
