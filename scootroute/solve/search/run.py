"""One annealing run: turn a problem into arrays, load trips, cool, and read the trips back."""

from collections.abc import Callable, Sequence

import numpy as np

from scootroute.arrays import Floats, Ints, group
from scootroute.jit import clock, compiled
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem, Trip
from scootroute.solve.search.anneal import anneal
from scootroute.solve.search.crew import Crew
from scootroute.solve.search.state import (
    CAPACITY,
    COST,
    LEG,
    LOOSE_COUNT,
    OUT_OF,
    SCOOTER,
    SIZE,
    SPOT,
    TOUCHED,
    TOUCHED_COUNT,
    State,
    World,
    new_state,
)

# Temperatures, as multiples of the mean cost of reaching the tenth neighbour.
HOT, WARM, COLD = 0.8, 0.25, 0.015
NEAR_COUNT = 100
NO_WAY = 1 << 28


def pair_table(costs: Floats) -> Ints:
    """Costs rounded up, in the layout of `World.pair`."""
    whole = np.ceil(np.minimum(costs, NO_WAY)).astype(np.int32)
    return np.stack([whole.T, whole], axis=2)


def build_world(problem: Problem, costs: Floats, unit: float | None = None) -> World:
    """`unit` is how many integer steps one unit of cost is worth; by default as many as safely fit."""
    sites, site_of = np.unique(problem.site_of, return_inverse=True)
    first = problem.first_spot[sites]
    round_trips = np.minimum.reduceat(costs[0] + costs[:, 0], problem.first_spot[:-1])[sites]
    if unit is None:
        longest = round_trips[np.isfinite(round_trips)].max(initial=0) or costs[np.isfinite(costs)].max() or 1.0
        unit = 2.0 ** np.floor(np.log2((1 << 23) / longest))  # a power of two keeps whole costs exact
    pair = pair_table(costs * unit)
    apart = _site_distances(pair, first, problem.first_spot[sites + 1])
    width = min(NEAR_COUNT, len(sites))
    nearest = np.argpartition(apart, width - 1, axis=1)[:, :width]
    nearest = np.take_along_axis(nearest, np.lexsort((nearest, np.take_along_axis(apart, nearest, 1))), 1)
    near = _near_scooters(nearest, site_of, *group(site_of, len(sites)), min(NEAR_COUNT, problem.size))
    remoteness = np.minimum(round_trips * unit, NO_WAY).astype(np.int32)[site_of]
    hops = apart[site_of, site_of[near[:, min(10, problem.size - 1)]]].clip(0, remoteness.max())
    scale = max(hops.mean() / 2, remoteness.mean() / 200, 1)
    spots = np.stack([first, problem.first_spot[sites + 1]], axis=1).astype(np.int32)[site_of]
    return World(pair, spots, near, remoteness, min(problem.k, 1 << 30), problem.full_trips, int(scale))


@compiled
def _site_distances(pair: Ints, first: Ints, end: Ints) -> Ints:
    """There and back between sites, each way in its best spots. A site is nearest to itself."""
    apart = np.empty((len(first), len(first)), np.int32)
    for site in range(len(first)):
        for other in range(len(first)):
            there = back = NO_WAY
            for spot in range(first[site], end[site]):
                for other_spot in range(first[other], end[other]):
                    there, back = min(there, pair[spot, other_spot, 0]), min(back, pair[spot, other_spot, 1])
            apart[site, other] = -1 if site == other else there + back
    return apart


@compiled
def _near_scooters(nearest: Ints, site_of: Ints, by_site: Ints, starts: Ints, width: int) -> Ints:
    """Each scooter's neighbours. A large pile is only sampled, so that it cannot fill the list."""
    near = np.empty((len(site_of), width), np.int32)
    for scooter in range(len(site_of)):
        for rank in range(width):
            near[scooter, rank] = scooter
        filled = 1
        for site in nearest[site_of[scooter]]:
            pile = starts[site + 1] - starts[site]
            taken = min(pile, max(8, width // nearest.shape[1]))
            for index in range(taken):
                other = by_site[starts[site] + (scooter + index * pile // taken) % pile]
                if other != scooter and filled < width:
                    near[scooter, filled] = other
                    filled += 1
    return near


def load(world: World, trips: Sequence[Trip], seed: int, spare_slots: int = 0) -> State:
    """A state holding these trips. Other scooters are loose, the farthest first, so slack ends up near home."""
    size = len(world.spots)
    state = new_state(size, size + spare_slots + 1, world.k, seed)
    for slot, trip in enumerate(trips):
        route = np.array(trip.route)
        legs = world.pair[route[:-1], route[1:], OUT_OF]
        state.visits[slot, 1 : len(route) - 1, SCOOTER] = trip.scooters
        state.visits[slot, : len(route), SPOT] = route
        state.visits[slot, : len(legs), LEG] = legs
        state.trips[slot, SIZE] = len(trip.scooters)
        state.trip_of[list(trip.scooters)] = slot
        state.tally[COST] += legs.sum(dtype=np.int64)
    used = len(trips)
    if world.full_trips:
        used = -(-size // world.k)
        short = int(np.argmin(state.trips[:used, SIZE])) if trips else used - 1
        state.trips[short, CAPACITY] = size - (used - 1) * world.k
    state.touched[:used] = np.arange(used)
    state.flags[:used, TOUCHED] = 1
    state.tally[TOUCHED_COUNT] = used
    loose = np.flatnonzero(state.trip_of < 0)
    state.loose[: len(loose)] = loose[np.lexsort((world.spots[loose, 0], -world.remoteness[loose]))]
    state.tally[LOOSE_COUNT] = len(loose)
    return state


def cool(
    world: World,
    crew: Crew | None,
    state: State,
    budget: Budget,
    temperatures: tuple[float, float],
    done: Callable[[], bool] = lambda: False,
) -> None:
    """Anneal from the first temperature to the second, in bursts short enough to keep the deadline."""
    anneal(world, crew, state, 1, 0.0)
    burst = max(10, 1000 * 20 // max(20, min(world.k, len(world.spots)))) // (1 if crew is None else 4)
    hot, cold = temperatures
    began, spent = clock(), 0
    while not budget.deadline.passed and not done():
        if budget.iterations is None:
            progress, count = (clock() - began) / (budget.deadline.end - began), burst
        elif spent < budget.iterations:
            progress = spent / budget.iterations
            count = min(burst, budget.iterations - spent, 1 + budget.iterations // 50)
        else:
            break
        anneal(world, crew, state, count, world.scale * hot * (cold / hot) ** progress)
        spent += count


def read_trip(visits: Ints, trips: Ints, slot: int, van: int = 0) -> Trip:
    rows = visits[slot, : trips[slot, SIZE] + 2]
    spots = rows[:, SPOT].tolist()
    return Trip(tuple(rows[1:-1, SCOOTER].tolist()), tuple(spots[1:-1]), van, spots[0], spots[-1])


def read_trips(state: State, best: bool = True) -> list[Trip]:
    visits, trips = (state.best_visits, state.best_trips) if best else (state.visits, state.trips)
    return [read_trip(visits, trips, int(slot)) for slot in np.flatnonzero(trips[:, SIZE])]
