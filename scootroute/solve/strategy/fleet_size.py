"""Plan for a fleet. A plain plan dealt out to the vans is the best there is if it fits, and a good draft if not."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.solve.limits import servable_alone, why_nothing_fits, within_limits
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.strategy.big_m import at_every_magnitude
from scootroute.solve.strategy.capacitated_search import search_capacitated
from scootroute.solve.strategy.fleet_search import FleetSearch
from scootroute.solve.timing import duration, work_seconds
from scootroute.solve.trip_assignment import assign_to_fewest_vans, assign_trips
from scootroute.solve.trips import Trip

SHARE_FOR_A_DRAFT = 0.25
SAVING_HOPED_FOR = 0.05  # in working time, when the search aims at that rather than at distance
FIRST_GUESS = 0.8  # of the vans that the work seems to need


def given_vans(problem: Problem, fleet: Fleet, options: SolverOptions, budget: Budget) -> list[Trip]:
    draft: Sequence[Trip] = fleet.initial_solution
    vans = len(fleet.vehicles)
    if not (fleet.is_under_way or not problem.is_plain_collection) and _might_fit(problem, fleet):
        draft = assign_trips(problem, search_capacitated(problem, options, budget.share(SHARE_FOR_A_DRAFT)), vans)
        budget = budget.rest(SHARE_FOR_A_DRAFT)
        if _dealing_will_do(fleet) and within_limits(problem, draft):
            longer = assign_trips(
                problem, search_capacitated(problem, replace(options, seed=options.seed + 1), budget), vans
            )
            fitting = [trips for trips in (list(draft), longer) if within_limits(problem, trips)]
            return min(fitting, key=lambda trips: problem.solution(trips).cost)

    def search(problem: Problem, budget: Budget) -> list[Trip]:
        night = FleetSearch(problem, options)
        if trips := night.search(fleet.vehicles, draft, budget):
            return trips
        if not (fleet.is_under_way or not problem.is_plain_collection):
            raise InputError(why_nothing_fits(problem, fleet.vehicles[0]))
        return []

    return _rebalanced(problem, at_every_magnitude(problem, budget, search), vans)


def fewest_vans(problem: Problem, fleet: Fleet, options: SolverOptions, budget: Budget) -> list[Trip]:
    """Deal a plain plan out, then try to do with fewer vans for as long as the work might fit."""
    shift = fleet.vehicles[0].type.shift_end or math.inf
    plain = search_capacitated(problem, options, budget.share(0.5))
    best, budget = assign_to_fewest_vans(problem, plain), budget.rest(0.5)
    vans = max(1, math.ceil((1 - SAVING_HOPED_FOR) * sum(duration(problem, trip) for trip in plain) / shift))
    if best is not None and ((_dealing_will_do(fleet) and best[-1].van < vans) or budget.deadline.passed):
        return best
    night = FleetSearch(problem, options)
    reachable = int(problem.tasks.quantity[servable_alone(problem, fleet.vehicles[0])].sum())
    if reachable == 0:
        raise InputError(why_nothing_fits(problem, fleet.vehicles[0]))
    too_few = 0
    while best is None:
        trips = night.search(fleet.vehicles * vans, [], budget.share(SHARE_FOR_A_DRAFT))
        collected = sum(trip.load for trip in trips)
        if collected >= reachable or vans >= problem.size:
            best = trips
        else:
            too_few, vans = vans, min(problem.size, max(vans + 1, math.ceil(vans * reachable / max(1, collected))))
    while (vans := len({trip.van for trip in best}) - 1) > too_few and not budget.deadline.passed:
        from_home = assign_trips(problem, [replace(trip, start=0, end=0) for trip in best], vans)
        trips = night.search(fleet.vehicles * vans, from_home, budget.share(0.5))
        if sum(trip.load for trip in trips) < reachable:
            break
        best = trips
    used = len({trip.van for trip in best})
    return _rebalanced(problem, night.search(fleet.vehicles * used, _renumbered(best), budget.rest(0.5)), used)


def enough_vans(problem: Problem, fleet: Fleet, options: SolverOptions, budget: Budget) -> list[Trip]:
    """Mixed work cannot be dealt out, so vans are added for as long as they get more of it done."""
    night, is_wanted = FleetSearch(problem, options), ~problem.tasks.is_optional
    seconds = night.prospects.seconds[is_wanted] @ problem.tasks.quantity[is_wanted]
    vans, wanted = (
        max(1, int(FIRST_GUESS * seconds / (fleet.vehicles[0].type.shift_end or math.inf))),
        is_wanted @ problem.tasks.quantity,
    )
    best: list[Trip] = []
    done, enough = 0, vans
    while done < wanted:
        trips = night.search(fleet.vehicles * vans, best, budget.share(SHARE_FOR_A_DRAFT))
        if (served := int(problem.served(trips) @ is_wanted)) <= done:
            break
        best, done, enough = trips, served, vans
        vans += max(1, int(FIRST_GUESS * vans * (wanted - done) / done) // 2)
    return _renumbered(night.search(fleet.vehicles * enough, best, budget.rest(0.5)))


def _renumbered(trips: Sequence[Trip]) -> list[Trip]:
    """Without gaps for the vans that stay at home."""
    numbers = {van: number for number, van in enumerate(sorted({trip.van for trip in trips}))}
    return [replace(trip, van=numbers[trip.van]) for trip in trips]


def _dealing_will_do(fleet: Fleet) -> bool:
    return fleet.has_interchangeable_trips and not fleet.minimise_makespan


def _rebalanced(problem: Problem, trips: list[Trip], vans: int) -> list[Trip]:
    assert problem.fleet is not None
    if (
        _dealing_will_do(problem.fleet)
        and problem.is_plain_collection
        and within_limits(problem, dealt := assign_trips(problem, trips, vans))
    ):
        return dealt
    return trips


def _might_fit(problem: Problem, fleet: Fleet) -> bool:
    tasks, times, trips = problem.tasks, fleet.times, math.ceil(problem.size / problem.k)
    work = float(tasks.quantity @ tasks.least(work_seconds(fleet, tasks)))
    standing = work + times.parking_at(np.unique(tasks.first_spots)).sum() + trips * times.unloading
    has_trips = trips <= sum(van.type.max_trips or math.inf for van in fleet.vehicles)
    return has_trips and standing <= sum(van.type.shift_end or math.inf for van in fleet.vehicles)
