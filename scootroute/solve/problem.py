"""What a method is given and what it returns.

Scooters stand at *sites*. A site has one or more *spots*: ways for the van to stand there, such as its two headings
on a street where it cannot turn. Costs run between spots. Site 0 is the depot and spot 0 is its only spot.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from scootroute.arrays import Floats, Ints, offsets, ranges

# Given two lists of spots, the matrix from the first to the second; infinite where there is no way.
Costs = Callable[[Ints, Ints], Floats]
# Two clusters, each named by its lowest scooter, and how far apart they were.
Merge = tuple[int, int, float]


def matrix_costs(matrix: Floats) -> Costs:
    return lambda rows, columns: matrix[np.ix_(rows, columns)]


@dataclass(frozen=True)
class Start:
    """Where a van stands when planning begins, and what it has done."""

    spot: int = 0
    load: int = 0
    elapsed: float = 0.0
    trips_done: int = 0

    @property
    def is_out(self) -> bool:
        return self.spot != 0 or self.load > 0


@dataclass(frozen=True)
class Fleet:
    """The vans, and what their work takes in seconds."""

    seconds: Costs  # driving time
    handling: Floats  # for each scooter
    values: Floats  # of each scooter
    stop_time: float = 0.0
    unload_time: float = 0.0
    vans: int | None = 1  # None asks for as few as the shift allows
    shift: float | None = None
    max_trips: int | None = None  # for each van
    stations: tuple[int, ...] = (0,)  # spots at which a van may unload
    starts: tuple[Start, ...] = ()  # one for each van, when they are not all at the depot
    draft: tuple["Trip", ...] = ()  # an earlier plan to start from

    @property
    def is_limited(self) -> bool:
        """Whether scooters may have to be left."""
        return self.shift is not None or self.max_trips is not None

    @property
    def is_home_based(self) -> bool:
        """Whether every trip runs from the depot to the depot, so that any van can make it."""
        return len(self.stations) == 1 and not self.starts

    def start(self, van: int) -> Start:
        return self.starts[van] if self.starts else Start()


@dataclass(frozen=True)
class Trip:
    scooters: tuple[int, ...]
    spots: tuple[int, ...]  # one for each scooter
    van: int = 0
    start: int = 0
    end: int = 0

    @property
    def route(self) -> tuple[int, ...]:
        return (self.start, *self.spots, self.end)


@dataclass(frozen=True)
class Solution:
    trips: tuple[Trip, ...]  # each van's are in driving order
    cost: float
    lower_bound: float | None = None
    optimal: bool = False
    merges: tuple[Merge, ...] | None = None  # from the linkage methods


@dataclass(frozen=True, eq=False)
class Problem:
    costs: Costs
    site_of: Ints  # for each scooter
    first_spot: Ints  # site s has the spots first_spot[s] up to first_spot[s + 1]
    k: int
    full_trips: bool = False
    fleet: Fleet | None = None

    @property
    def size(self) -> int:
        return len(self.site_of)

    @property
    def spot_count(self) -> int:
        return int(self.first_spot[-1])

    @cached_property
    def site_of_spot(self) -> Ints:
        return np.repeat(np.arange(len(self.first_spot) - 1), np.diff(self.first_spot))

    def spots_of(self, sites: Ints) -> Ints:
        return ranges(self.first_spot[sites], self.first_spot[sites + 1])

    def spot_matrix(self) -> Floats:
        spots = np.arange(self.spot_count)
        return self.costs(spots, spots)

    def site_matrix(self, sites: Ints) -> Floats:
        """Costs between sites, each pair in its best spots. Sites may repeat."""
        spots, counts = self.spots_of(sites), np.diff(self.first_spot)[sites]
        if len(spots) == len(sites):
            return self.costs(spots, spots)
        starts = offsets(counts)
        matrix = np.empty((len(sites), len(sites)))
        for low in range(0, len(sites), 512):
            high = min(low + 512, len(sites))
            block = np.minimum.reduceat(self.costs(spots[starts[low] : starts[high]], spots), starts[:-1], axis=1)
            matrix[low:high] = np.minimum.reduceat(block, starts[low:high] - starts[low], axis=0)
        return matrix

    def scooter_matrix(self) -> Floats:
        """The thesis's linkage matrix: row 0 is the depot and row i + 1 is scooter i."""
        return self.site_matrix(np.concatenate([[0], self.site_of]))

    def solution(self, trips: Sequence[Trip]) -> Solution:
        return Solution(tuple(trips), sum((route_total(self.costs, trip.route) for trip in trips), 0.0))

    def duration(self, trip: Trip) -> float:
        """Seconds from setting off to having unloaded."""
        assert self.fleet is not None
        fleet = self.fleet
        stops = sum(before != spot for before, spot in pairwise(trip.route[:-1]))
        work = stops * fleet.stop_time + float(fleet.handling[list(trip.scooters)].sum())
        return route_total(fleet.seconds, trip.route) + work + fleet.unload_time * bool(trip.scooters)


def route_total(costs: Costs, route: Sequence[int]) -> float:
    spots, total = np.array(route), 0.0
    for low in range(0, len(spots) - 1, 64):  # in pieces, since only a block's diagonal is wanted
        piece = spots[low : low + 65]
        total += float(np.trace(costs(piece[:-1], piece[1:])))
    return total
