"""Visits and trips, which make up a solution, and what their legs cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.model.vehicles import Vehicle

# Given two arrays of spots, returns a new matrix from the first to the second; infinite where there is no way.
# A function rather than a matrix, because a whole city's matrix does not fit in memory.
Costs = Callable[[Ints, Ints], Floats]
LEGS_PER_BLOCK = 64


def matrix_costs(matrix: Floats) -> Costs:
    """Offer a stored matrix as `Costs`."""
    return lambda rows, columns: matrix[np.ix_(rows, columns)]


class Visit(NamedTuple):
    """Some quantity of one task, served from one spot."""

    task: int
    quantity: int
    spot: int


@dataclass(frozen=True)
class Trip:
    """A vehicle's visits between two depots, or from where the vehicle stands to a depot."""

    visits: tuple[Visit, ...]
    van: int = 0  # an index into the fleet's vehicles
    start: int = 0  # a spot
    end: int = 0

    @property
    def route(self) -> tuple[int, ...]:
        """The spots in driving order, with the start and the end."""
        return (self.start, *(visit.spot for visit in self.visits), self.end)

    @property
    def load(self) -> int:
        """The number of scooters served. That is the load at the end if the trip only collects."""
        return sum(visit.quantity for visit in self.visits)

    def with_tasks(self, renumber: Callable[[int], Any]) -> "Trip":
        """The same trip in a problem that numbers its tasks differently."""
        return replace(self, visits=tuple(visit._replace(task=int(renumber(visit.task))) for visit in self.visits))


def way_home(vehicle: Vehicle, van: int = 0) -> Trip:
    """The trip that takes a vehicle straight from where it stands to its own depot."""
    return Trip((), van=van, start=vehicle.state.spot, end=vehicle.type.home)


def visit_columns(trips: Sequence[Trip]) -> Ints:
    """Return the tasks, the quantities and the spots of all visits, as three arrays."""
    numbers = [number for trip in trips for visit in trip.visits for number in visit]
    return np.array(numbers, np.int64).reshape(-1, 3).T


def leg_costs(costs: Costs, route: Sequence[int]) -> Floats:
    """The cost from each spot of a route to the next."""
    spots = np.array(route)
    # `Costs` returns whole blocks, of which only the diagonal is wanted, so the blocks are kept small.
    pieces = (spots[low : low + LEGS_PER_BLOCK + 1] for low in range(0, len(spots) - 1, LEGS_PER_BLOCK))
    return np.concatenate([costs(piece[:-1], piece[1:]).diagonal() for piece in pieces])


def trip_costs(costs: Costs, trips: Sequence[Trip]) -> list[float]:
    """The sum of each trip's legs. Each distinct route is priced once, since a large pile repeats its route."""
    routes = [trip.route for trip in trips]
    cost_of = {route: float(leg_costs(costs, route).sum()) for route in set(routes)}
    return [cost_of[route] for route in routes]
