"""The default method: ruin and recreate under annealing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.solve.options import Budget, Options
from scootroute.solve.problem import Fleet, Problem, Solution, Trip
from scootroute.solve.search.night import Night
from scootroute.solve.search.plain import search_plain
from scootroute.solve.vans import deal, deal_to_fewest, within_limits


def default_time_limit(scooters: int) -> float:
    return min(10.0, 0.2 + scooters / 100)


def search(problem: Problem, options: Options) -> Solution:
    seconds = options.time_limit
    if seconds is None and options.iterations is None:
        seconds = default_time_limit(problem.size)
    budget, fleet = Budget(options.deadline(seconds), options.iterations), problem.fleet
    options.reporter.step(
        "Searching" + ("" if seconds is None else f" for {seconds:.3g} s") + "; Ctrl-C keeps the best"
    )
    if fleet is None or not needs_crew(problem):
        return problem.solution(search_plain(problem, options, budget))
    if problem.size == 0:
        return problem.solution([Trip((), (), van, s.spot) for van, s in enumerate(fleet.starts) if s.is_out])
    if fleet.vans is None:
        return problem.solution(_fewest_vans(problem, options, budget))
    return problem.solution(_given_vans(problem, fleet, fleet.vans, options, budget))


def needs_crew(problem: Problem) -> bool:
    """Whether vans shape the trips, so that the search assigns them itself."""
    fleet = problem.fleet
    return fleet is not None and not problem.full_trips and (fleet.is_limited or not fleet.is_home_based)


def _given_vans(problem: Problem, fleet: Fleet, vans: int, options: Options, budget: Budget) -> list[Trip]:
    draft: Sequence[Trip] = fleet.draft
    if not fleet.starts and _might_fit(problem, fleet, vans):
        draft = deal(problem, search_plain(problem, options, budget.share(0.25)), vans)
        budget = budget.rest(0.25)
        if fleet.is_home_based and within_limits(problem, draft):
            longer = deal(problem, search_plain(problem, replace(options, seed=options.seed + 1), budget), vans)
            fitting = [trips for trips in (list(draft), longer) if within_limits(problem, trips)]
            return min(fitting, key=lambda trips: problem.solution(trips).cost)
    night = Night(problem, options)
    trips = night.search(vans, draft, budget)
    if not fleet.starts and not trips:
        raise _shift_too_short(night)
    return _rebalanced(problem, trips, vans)


def _rebalanced(problem: Problem, trips: list[Trip], vans: int) -> list[Trip]:
    assert problem.fleet is not None
    if problem.fleet.is_home_based and within_limits(problem, dealt := deal(problem, trips, vans)):
        return dealt
    return trips


def _might_fit(problem: Problem, fleet: Fleet, vans: int) -> bool:
    trips = math.ceil(problem.size / problem.k)
    standing = fleet.handling.sum() + len(np.unique(problem.site_of)) * fleet.stop_time + trips * fleet.unload_time
    return trips <= vans * (fleet.max_trips or math.inf) and standing <= vans * (fleet.shift or math.inf)


def _fewest_vans(problem: Problem, options: Options, budget: Budget) -> list[Trip]:
    """Deal a plain plan out, then try to do with fewer vans for as long as the work might fit."""
    fleet = problem.fleet
    assert fleet is not None and fleet.shift is not None
    plain = search_plain(problem, options, budget.share(0.5))
    best, budget = deal_to_fewest(problem, plain), budget.rest(0.5)
    vans = max(1, math.ceil(0.95 * sum(map(problem.duration, plain)) / fleet.shift))
    if best is not None and fleet.is_home_based and (best[-1].van < vans or not Night.can_hold(problem)):
        return best
    night = Night(problem, options)
    reachable = int((night.solo_seconds <= fleet.shift - 0.5).sum())  # the search rounds times up
    if reachable == 0:
        raise _shift_too_short(night)
    too_few = 0
    while best is None:
        trips = night.search(vans, [], budget.share(0.25))
        collected = sum(len(trip.scooters) for trip in trips)
        if collected >= reachable or vans >= problem.size:
            best = trips
        else:
            too_few, vans = vans, min(problem.size, max(vans + 1, math.ceil(vans * reachable / max(1, collected))))
    while (vans := len({trip.van for trip in best}) - 1) > too_few and not budget.deadline.passed:
        trips = night.search(vans, _dealt_from_home(problem, best, vans), budget.share(0.5))
        if sum(len(trip.scooters) for trip in trips) < reachable:
            break
        best = trips
    numbers = {van: number for number, van in enumerate(sorted({trip.van for trip in best}))}
    best = [replace(trip, van=numbers[trip.van]) for trip in best]
    return _rebalanced(problem, night.search(len(numbers), best, budget.rest(0.5)), len(numbers))


def _dealt_from_home(problem: Problem, trips: list[Trip], vans: int) -> list[Trip]:
    return deal(problem, [replace(trip, start=0, end=0) for trip in trips], vans)


def _shift_too_short(night: Night) -> InputError:
    minutes = math.floor(night.solo_seconds.min() / 60 + 0.01) + 1
    return InputError(
        f"The shift is shorter than any trip: fetching and unloading the nearest scooter takes {minutes} min. "
        f"Give --shift {minutes}m or more, or lower --unload-time."
    )
