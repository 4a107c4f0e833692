"""Cut a problem into regions that threads search apart, each on a small matrix of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.arrays import Ints, offsets
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem, Trip, matrix_costs
from scootroute.solve.search.run import build_world, cool, load, read_trips

FULL_SHARE = 0.5  # of a run from nothing, spent with full trips


def split(problem: Problem, spots: Ints, parts: int, rng: np.random.Generator, grain: int = 1) -> list[Ints]:
    """Indices into `spots`, in compact parts. All parts but the last hold a multiple of `grain`.

    There are no coordinates here, so each cut sorts by how much nearer a spot is to one random pivot than another.
    """

    def halve(members: Ints, count: int) -> list[Ints]:
        share = round(len(members) * (count // 2) / count / grain) * grain
        if not 0 < share < len(members):
            return [members]
        from_pivots = np.minimum(problem.costs(spots[rng.choice(members, 2, replace=False)], spots[members]), 1e300)
        members = members[np.lexsort((spots[members], from_pivots[0] - from_pivots[1]))]
        return halve(members[:share], count // 2) + halve(members[share:], count - count // 2)

    return halve(np.arange(len(spots)), parts)


@dataclass(frozen=True)
class Outcome:
    trips: list[Trip]
    cost: float


class Region:
    """Some scooters as a problem of their own, numbered in the order given so that neighbours share cache lines."""

    def __init__(self, whole: Problem, scooters: Ints) -> None:
        sites = np.array(list(dict.fromkeys([0, *whole.site_of[scooters].tolist()])))
        local_site = np.zeros(len(whole.first_spot), np.int64)
        local_site[sites] = np.arange(len(sites))
        self.scooters, self.spots = scooters, whole.spots_of(sites)
        self.costs = whole.costs(self.spots, self.spots)
        first_spot = offsets(np.diff(whole.first_spot)[sites])
        site_of = local_site[whole.site_of[scooters]]
        local = replace(whole, costs=matrix_costs(self.costs), site_of=site_of, first_spot=first_spot)
        self.world = build_world(local, self.costs)
        self._local_scooter = {scooter: index for index, scooter in enumerate(scooters.tolist())}
        self._local_spot = {spot: index for index, spot in enumerate(self.spots.tolist())}

    def search(
        self, start: Sequence[Trip], budget: Budget, temperatures: tuple[float, float], seed: int, best: bool = True
    ) -> Outcome:
        """Anneal from `start`, or from nothing. Without `best`, return where the run stands, to be cooled further."""
        local_trips = [
            Trip(tuple(self._local_scooter[s] for s in trip.scooters), tuple(self._local_spot[p] for p in trip.spots))
            for trip in start
        ]
        if not start and not self.world.full_trips:
            # While it is hot, slack would spread over the trips and freeze there. Keeping them full avoids that.
            packed = self.world._replace(full_trips=True)
            hot, cold = temperatures
            temperatures = (hot * (cold / hot) ** FULL_SHARE, cold)
            state = load(packed, [], seed)
            cool(packed, None, state, budget.share(FULL_SHARE), (hot, temperatures[0]))
            local_trips, budget = read_trips(state), budget.rest(FULL_SHARE)
        state = load(self.world, local_trips, seed)
        cool(self.world, None, state, budget, temperatures)
        found = read_trips(state, best or budget.deadline.interrupted.is_set())
        cost = sum(float(self.costs[trip.route[:-1], trip.route[1:]].sum()) for trip in found)
        trips = [
            Trip(tuple(self.scooters[list(trip.scooters)].tolist()), tuple(self.spots[list(trip.spots)].tolist()))
            for trip in found
        ]
        return Outcome(trips, cost)
