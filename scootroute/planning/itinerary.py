"""From the solver's trips to stops, paths and times."""

from collections.abc import Sequence
from itertools import groupby, islice, pairwise

import numpy as np

from scootroute.arrays import Floats, offsets
from scootroute.geo import path_length
from scootroute.planning.clock import time_of_day
from scootroute.planning.matrix import StreetMatrix
from scootroute.planning.piles import Piles
from scootroute.planning.plan import Stop, StreetTrip
from scootroute.scooters.snapped import Placed
from scootroute.solve.problem import Problem, Trip, Visit
from scootroute.solve.timing import Timeline, timeline


class Itinerary:
    def __init__(self, matrix: StreetMatrix, problem: Problem, piles: Piles, start: str) -> None:
        self.matrix, self.problem, self.start = matrix, problem, start
        self.waiting, self.stops = piles.queues(), piles.stops
        self.fetched: dict[str, Placed] = {}  # each with the walk to the stop that is used

    def drive(self, trips: Sequence[Trip]) -> list[StreetTrip]:
        assert self.problem.fleet is not None
        driven = []
        for van, its_trips in groupby(trips, key=lambda trip: trip.van):
            clock = self.problem.fleet.van(van).elapsed
            for trip in its_trips:
                times = timeline(self.problem, trip)
                driven.append(self._trip(trip, times, clock))
                clock += times.duration
        return driven

    def _trip(self, trip: Trip, times: Timeline, departure: float) -> StreetTrip:
        network = self.matrix.network
        by_spot = groupby(range(len(trip.visits)), key=lambda number: trip.visits[number].spot)
        runs = [(spot, list(numbers)) for spot, numbers in by_spot]
        path, path_indices = self._path([trip.start, *(spot for spot, _ in runs), trip.end])
        stops = []
        for (number, visits), path_index in zip(runs, path_indices[1:-1], strict=True):
            spot, arrival = self.matrix.spots[number], departure + float(times.arrivals[visits[0]])
            taken = [scooter.id for visit in visits for scooter in self._take(trip.visits[visit], spot.node)]
            stops.append(
                Stop(
                    lat=float(network.lat[spot.node]),
                    lon=float(network.lon[spot.node]),
                    scooters=tuple(taken),
                    street=network.street_name(spot.node),
                    arrival=round(arrival, 2),
                    departure=round(departure + float(times.departures[visits[-1]]), 2),
                    arrival_time=time_of_day(self.start, arrival),
                    path_index=path_index,
                    node=spot.node,
                    state=spot.arrivals[0][0],
                )
            )
        return StreetTrip(
            van=trip.van + 1,
            distance=round(path_length(path), 2),
            duration=round(times.duration, 2),
            departure=round(departure, 2),
            driving_time=round(times.driving, 2),
            from_depot=trip.start,
            to_depot=trip.end,
            stops=tuple(stops),
            path=path.tolist(),
        )

    def _take(self, visit: Visit, node: int) -> list[Placed]:
        taken = [
            self.stops.fetched_from(visit.task, it, node) for it in islice(self.waiting[visit.task], visit.quantity)
        ]
        self.fetched.update((scooter.id, scooter) for scooter in taken)
        return taken

    def _path(self, route: Sequence[int]) -> tuple[Floats, list[int]]:
        """The points along a route, and the index among them of each of its spots."""
        network = self.matrix.network
        legs = [np.array([self.matrix.spots[route[0]].node])]
        for here, there in pairwise(route):
            nodes = self.matrix.path(here, there)
            legs.append(nodes[network.mapped[nodes] | (np.arange(len(nodes)) == len(nodes) - 1)])
        nodes = np.concatenate(legs)
        nodes = np.repeat(nodes, 2) if len(nodes) == 1 else nodes  # a line needs two points
        points = np.stack([network.lon[nodes], network.lat[nodes]], axis=1)
        return points, (offsets([len(leg) for leg in legs])[1:] - 1).tolist()
