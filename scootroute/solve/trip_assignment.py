"""Deal finished trips out to vans that are alike, so that they all end at about the same time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.solve.problem import Problem, Trip
from scootroute.solve.spot_selection import choose_best_spots
from scootroute.solve.timing import duration


def assign_trips(problem: Problem, trips: Sequence[Trip], vans: int) -> list[Trip]:
    """The trips in order of van. They may overrun the fleet's limits: see `within_limits`."""
    assert problem.fleet is not None
    durations = np.array([duration(problem, trip) for trip in trips]) if vans > 1 else np.zeros(len(trips))
    van_of = _balance(durations, min(vans, max(1, len(trips))), problem.fleet.vans[0].max_trips or len(trips))
    dealt = sorted((replace(trip, van=int(van)) for trip, van in zip(trips, van_of, strict=True)), key=lambda t: t.van)
    return _via_best_depots(problem, dealt) if len(problem.fleet.depots) > 1 else dealt


def assign_to_fewest_vans(problem: Problem, trips: Sequence[Trip]) -> list[Trip] | None:
    """The trips on as few vans as keep the limits. None if some trip alone is too long."""
    assert problem.fleet is not None
    durations, shift = [duration(problem, trip) for trip in trips], problem.fleet.vans[0].shift or math.inf
    most_trips = problem.fleet.vans[0].max_trips or math.inf
    if max(durations, default=0) > shift:
        return None
    vans = max(1, math.ceil(sum(durations) / shift), math.ceil(len(trips) / most_trips))
    while not within_limits(problem, dealt := assign_trips(problem, trips, vans)):
        vans += 1
    return dealt


def within_limits(problem: Problem, trips: Sequence[Trip]) -> bool:
    fleet = problem.fleet
    assert fleet is not None
    if not trips or not fleet.is_limited:
        return True
    van, vans = fleet.vans[0], [trip.van for trip in trips]
    longest = np.bincount(vans, [duration(problem, trip) for trip in trips]).max()
    return bool(longest <= (van.shift or math.inf) and np.bincount(vans).max() <= (van.max_trips or math.inf))


def _balance(durations: Floats, vans: int, most_trips: int) -> Ints:
    """Longest first to the least busy van, then moves and swaps for as long as one narrows the gap between two vans."""
    van_of, busy, made = np.zeros(len(durations), np.int64), np.zeros(vans), np.zeros(vans, np.int64)
    for trip in np.argsort(-durations, kind="stable"):
        van = van_of[trip] = np.lexsort((made, busy, made >= most_trips))[0]
        busy[van] += durations[trip]
        made[van] += 1
    improved = vans > 1
    while improved:
        improved = False
        for trip in range(len(durations)):
            van = van_of[trip]
            # Every other trip is a swap; a trip of no length on each van stands for a plain move.
            targets = np.concatenate([van_of, np.arange(vans)])
            shifted = durations[trip] - np.concatenate([durations, np.where(made < most_trips, 0, durations[trip])])
            gain = shifted * (busy[van] - busy[targets] - shifted)
            best = int(np.argmax(gain))
            if gain[best] > 1:
                improved, van_of[trip] = True, targets[best]
                if best < len(durations):
                    van_of[best] = van
                busy, made = np.bincount(van_of, durations, vans).astype(float), np.bincount(van_of, minlength=vans)
    return van_of


def _via_best_depots(problem: Problem, trips: list[Trip]) -> list[Trip]:
    assert problem.fleet is not None
    depots, routed, start = np.array(problem.fleet.depots), [], 0
    for trip, after in zip(trips, [*trips[1:], None], strict=False):
        end = 0
        if after is not None and after.van == trip.van:
            there = problem.costs(np.array([trip.visits[-1].spot]), depots)[0]
            end = int(depots[np.argmin(there + problem.costs(depots, np.array([after.visits[0].spot]))[:, 0])])
        routed.append(
            replace(choose_best_spots(problem, [visit[:2] for visit in trip.visits], start, end), van=trip.van)
        )
        start = end
    return routed
