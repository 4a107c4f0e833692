"""Change a van's route only where that pays.

The draft is mended, and also searched freely. Vans that trade work between the two results form a group, and each
group takes its free routes only if they are clearly better.
"""

from collections.abc import Sequence
from dataclasses import replace

from scootroute.reporting import SILENT
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import SURPLUS, Problem, Trip
from scootroute.solve.timing import timelines

MORE_VALUE, LESS_COST = 0.01, 0.02  # of what the group has left to do
SOONER = 600.0  # seconds, for its last van


def solve_with_stable_routes(problem: Problem, options: SolverOptions) -> list[Trip]:
    fleet = problem.fleet
    assert fleet is not None
    mended = solve(problem, "search", replace(options, time_limit=None, iterations=0, reporter=SILENT)).trips
    free = solve(problem, "search", options).trips
    is_whole = bool((problem.served(free) == problem.tasks.quantity)[problem.tasks.kind != SURPLUS].all())
    chosen: list[Trip] = []
    for group in [set(range(len(fleet.vans)))] if fleet.minimise_makespan else _trading_groups([*mended, *free]):
        old, new = ([trip for trip in trips if trip.van in group] for trips in (mended, free))
        chosen += new if _pays(problem, old, new, is_whole) else old
    if sum(problem.start_load(trip) for trip in chosen if trip.start in fleet.depots) > fleet.stock:
        return list(free)
    return sorted(chosen, key=lambda trip: trip.van)


def _trading_groups(trips: Sequence[Trip]) -> list[set[int]]:
    group_of, van_of_task = {trip.van: {trip.van} for trip in trips}, dict[int, int]()
    for trip in trips:
        for visit in trip.visits:
            ours, theirs = group_of[trip.van], group_of[van_of_task.setdefault(visit.task, trip.van)]
            if ours is not theirs:
                ours |= theirs
                group_of.update(dict.fromkeys(theirs, ours))
    return list({id(group): group for group in group_of.values()}.values())


def _pays(problem: Problem, old: Sequence[Trip], new: Sequence[Trip], leaves_nothing: bool) -> bool:
    gained = (problem.served(new) - problem.served(old)) * (problem.tasks.kind != SURPLUS)
    value = float(gained @ problem.tasks.value)
    if (leaves_nothing and gained.sum() > 0) or value > MORE_VALUE * (problem.served(old) @ problem.tasks.value):
        return True
    is_cheaper = problem.solution(new).cost < (1 - LESS_COST) * problem.solution(old).cost
    return value > -1e-9 and (is_cheaper or _last_return(problem, new) < _last_return(problem, old) - SOONER)


def _last_return(problem: Problem, trips: Sequence[Trip]) -> float:
    assert problem.fleet is not None
    nights = ((van, [trip for trip in trips if trip.van == van]) for van in {trip.van for trip in trips})
    lines = (timelines(problem, problem.fleet.vans[van], night)[0] for van, night in nights)
    return max((line[-1].departures[-1] for line in lines), default=0.0)
