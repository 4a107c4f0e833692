"""From the solver's trips to stops, paths and times."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from scootroute.arrays import Floats, offsets
from scootroute.geo import path_length
from scootroute.model.clock import format_time_of_day
from scootroute.model.plan import Stop, StreetTrip
from scootroute.model.snapped import PlacedScooter, Target
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.planning.piles import Key, Piles, Reach, key_of
from scootroute.planning.street_matrix import points_along
from scootroute.solve.problem import DROP, Problem, Trip, Visit
from scootroute.solve.timing import Timeline, timelines
from scootroute.streets.graph.network import StreetNetwork


class Itinerary:
    def __init__(
        self,
        matrix: FleetMatrix,
        problem: Problem,
        piles: Piles,
        reaches: Sequence[Reach],
        start: str,
        promised: Mapping[str, int],
    ) -> None:
        """`promised` has the van for each scooter that must not change places with another of its pile."""
        self.matrix, self.problem, self.reaches, self.start = matrix, problem, reaches, start
        self.waiting, self.promised = [deque(pile) for pile in piles.members], promised
        self.served: dict[Key, PlacedScooter] = {}  # each with the walk to the stop that is used
        self.breaks: dict[int, float] = {}

    def drive(self, trips: Sequence[Trip]) -> list[StreetTrip]:
        assert self.problem.fleet is not None
        driven: list[StreetTrip] = []
        for van, its_trips in groupby(trips, key=lambda trip: trip.van):
            night = list(its_trips)
            times, rested = timelines(self.problem, self.problem.fleet.van(van), night)
            driven += map(self._trip, night, times)
            if rested is not None:
                self.breaks[van + 1] = round(rested, 2)
        return driven

    def with_walk(self, target: Target) -> Target:
        return replace(target, walk=self.served[True, target.id].walk) if (True, target.id) in self.served else target

    def _trip(self, trip: Trip, times: Timeline) -> StreetTrip:
        runs, matrix = self._runs(trip), self.matrix
        path, path_indices = self._path([trip.start, *(trip.visits[run[0]].spot for run in runs), trip.end])
        start_load = (
            self.problem.start_load(trip) * matrix.spots[trip.start].is_depot if self.problem.is_mixed else None
        )
        return StreetTrip(
            van=trip.van + 1,
            distance=round(path_length(path), 2),
            duration=round(times.departures[-1] - times.began, 2),
            departure=round(times.began, 2),
            driving_time=round(times.driving, 2),
            from_depot=matrix.own_number(trip.start),
            to_depot=matrix.own_number(trip.end),
            start_load=start_load,
            stops=tuple(
                self._stop(trip, run, times, index) for run, index in zip(runs, path_indices[1:-1], strict=True)
            ),
            path=path.tolist(),
        )

    def _runs(self, trip: Trip) -> list[list[int]]:
        """The visits of each stop. A stop names one target, so a second one there makes another."""
        runs: list[list[int]] = []
        target = None
        for number, visit in enumerate(trip.visits):
            is_drop = self.problem.tasks.kind[visit.task] == DROP
            if not runs or visit.spot != trip.visits[number - 1].spot or (is_drop and target not in (None, visit.task)):
                runs.append([])
                target = None
            runs[-1].append(number)
            target = visit.task if is_drop else target
        return runs

    def _stop(self, trip: Trip, run: list[int], times: Timeline, path_index: int) -> Stop:
        number = trip.visits[run[0]].spot
        spot, network, arrival = self.matrix.spots[number], self._network(number), times.arrivals[run[0]]
        served = [it for visit in run for it in self._serve(trip.visits[visit], trip.van, spot.node)]
        drops = [it.id for it in served if it.task == "drop"]
        return Stop(
            lat=float(network.lat[spot.node]),
            lon=float(network.lon[spot.node]),
            scooters=tuple(it.id for it in served if it.task in (None, "move")),
            street=network.street_name(spot.node),
            arrival=round(arrival, 2),
            departure=round(times.departures[run[-1]], 2),
            arrival_time=format_time_of_day(self.start, arrival),
            path_index=path_index,
            node=spot.node,
            state=spot.arrivals[0][0],
            swapped=tuple(it.id for it in served if it.task == "swap"),
            dropped=len(drops),
            target=drops[0] if drops else None,
            waiting=round(sum(times.waits[visit] for visit in run), 2),
        )

    def _serve(self, visit: Visit, van: int, node: int) -> list[PlacedScooter]:
        reach = self.reaches[self.matrix.vehicle_of[visit.spot]]
        pile = self.waiting[visit.task]
        if self.promised:
            turn = {van: 0, None: 1}
            pile = self.waiting[visit.task] = deque(sorted(pile, key=lambda it: turn.get(self.promised.get(it.id), 2)))
        served = [reach.fetched_from(visit.task, pile.popleft(), node) for _ in range(visit.quantity)]
        self.served.update((key_of(it), it) for it in served)
        return served

    def _network(self, spot: int) -> StreetNetwork:
        return self.matrix.parts[self.matrix.vehicle_of[spot]].network

    def _path(self, route: Sequence[int]) -> tuple[Floats, list[int]]:
        """The points along a route, and the index among them of each of its spots."""
        network = self._network(route[0])
        legs = [np.array([self.matrix.spots[route[0]].node]), *(self.matrix.path(*leg) for leg in pairwise(route))]
        return joined([points_along(network, nodes) for nodes in legs])


def joined(legs: Sequence[Floats]) -> tuple[Floats, list[int]]:
    """One line, and the index in it of each leg's end."""
    points = np.concatenate(legs)
    points = np.repeat(points, 2, axis=0) if len(points) == 1 else points  # a line needs two points
    return points, (offsets([len(leg) for leg in legs])[1:] - 1).tolist()
