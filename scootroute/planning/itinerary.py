"""From the solver's trips to stops, paths and times on the streets."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from scootroute.arrays import Floats, offsets
from scootroute.geo import path_length
from scootroute.model.local_clock import LocalClock
from scootroute.model.scooters import PlacedScooter
from scootroute.model.sites import Site
from scootroute.model.targets import PlacedTarget, Target
from scootroute.model.trips import Stop, StreetTrip, served_fields
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.planning.piles import Piles
from scootroute.planning.street_matrix import points_along
from scootroute.planning.task_table import ServablePiles
from scootroute.solve.problem import Problem
from scootroute.solve.timing import Timeline, timetable
from scootroute.solve.trips import Trip, Visit


class Itinerary:
    """Traces one solution. The solver serves quantities of piles, and this class decides which scooters those are."""

    def __init__(
        self,
        matrix: FleetMatrix,
        problem: Problem,
        piles: Piles,
        servable: Sequence[ServablePiles],
        *,
        clock: LocalClock,
        committed_vans: Mapping[str, int],
    ) -> None:
        """`committed_vans` gives the van for each scooter id that must not be exchanged for another of its pile."""
        self.breaks: dict[int, float] = {}  # when each van's break begins, by its number from 1
        self._matrix = matrix
        self._problem = problem
        self._servable = servable
        self._clock = clock
        self._committed_vans = committed_vans
        self._target_of_task = {task: name for name, tasks in piles.tasks_by_target().items() for task in tasks}
        self._unserved = [deque(pile) for pile in piles.members]
        self._served_scooters: dict[str, PlacedScooter] = {}
        self._walk_to_target: dict[str, float] = {}

    def drive(self, trips: Sequence[Trip]) -> list[StreetTrip]:
        """Trace all trips, which are in order of van. Call this once, before the other methods."""
        fleet = self._problem.require_fleet()
        traced: list[StreetTrip] = []
        for van, group in groupby(trips, key=lambda trip: trip.van):
            own_trips = list(group)
            timelines, break_began = timetable(self._problem, fleet.vehicle(van), own_trips)
            traced += map(self._trace_trip, own_trips, timelines)
            if break_began is not None:
                self.breaks[van + 1] = round(break_began, 2)
        return traced

    def scooter_as_served(self, scooter: PlacedScooter) -> PlacedScooter:
        """The scooter with the stop and the walk that the plan uses."""
        served = self._served_scooters.get(scooter.id, scooter)
        # The stops were found before --clear-surplus changed the tasks of spare scooters.
        return served if served.task == scooter.task else replace(served, task=scooter.task)

    def target_as_served(self, target: Target) -> Target:
        """The target with the walk that the plan uses."""
        return replace(target, walk=self._walk_to_target.get(target.id, target.walk))

    def _trace_trip(self, trip: Trip, timeline: Timeline) -> StreetTrip:
        visits_by_stop = self._group_into_stops(trip)
        path, path_indices = self._path([trip.start, *(trip.visits[own[0]].spot for own in visits_by_stop), trip.end])
        stops = [
            self._trace_stop(trip, positions, timeline, path_index)
            for positions, path_index in zip(visits_by_stop, path_indices[1:-1], strict=True)
        ]
        return StreetTrip(
            van=trip.van + 1,
            distance=round(path_length(path), 2),
            duration=round(timeline.ended - timeline.began, 2),
            departure=round(timeline.began, 2),
            driving_time=round(timeline.driving, 2),
            from_depot=self._matrix.local_spot(trip.start),
            to_depot=self._matrix.local_spot(trip.end),
            start_load=self._start_load(trip),
            stops=tuple(stops),
            path=path.tolist(),
        )

    def _start_load(self, trip: Trip) -> int | None:
        if self._problem.is_plain_collection:
            return None
        return self._problem.start_load(trip) if self._matrix.spots[trip.start].is_depot else 0

    def _group_into_stops(self, trip: Trip) -> list[list[int]]:
        """The positions of each stop's visits. A stop names one target, so a second target there starts a new stop."""
        stops: list[list[int]] = []
        stop_target = None  # of the present stop
        for position, visit in enumerate(trip.visits):
            is_new_spot = position == 0 or visit.spot != trip.visits[position - 1].spot
            target = self._target_of_task.get(visit.task)
            is_second_target = target is not None and stop_target not in (None, target)
            if is_new_spot or is_second_target:
                stops.append([])
                stop_target = None
            stops[-1].append(position)
            if target is not None:
                stop_target = target
        return stops

    def _trace_stop(self, trip: Trip, positions: list[int], timeline: Timeline, path_index: int) -> Stop:
        spot_number = trip.visits[positions[0]].spot
        spot = self._matrix.spots[spot_number]
        network = self._matrix.network_at(spot_number)
        arrival = timeline.arrivals[positions[0]]
        sites = [site for position in positions for site in self._serve(trip.visits[position], trip.van, spot.node)]
        drops = [site for site in sites if isinstance(site, PlacedTarget)]
        return Stop(
            lat=float(network.lat[spot.node]),
            lon=float(network.lon[spot.node]),
            street=network.street_name(spot.node),
            arrival=round(arrival, 2),
            departure=round(timeline.departures[positions[-1]], 2),
            arrival_time=self._clock.time_at(arrival),
            path_index=path_index,
            node=spot.node,
            state=spot.arrivals[0][0],
            dropped=len(drops),
            target=drops[0].id if drops else None,
            waiting=round(sum(timeline.waits[position] for position in positions), 2),
            **served_fields((site.id, site.task) for site in sites),
        )

    def _serve(self, visit: Visit, van: int, node: int) -> list[Site]:
        """Take the visit's quantity off its pile, and return those sites with their walks from this node."""

        def priority(site: Site) -> int:
            """This van's own scooters come first, then the free ones, and last those that other vans are to take."""
            return {van: 0, None: 1}.get(self._committed_vans.get(site.id), 2)

        if self._committed_vans:
            self._unserved[visit.task] = deque(sorted(self._unserved[visit.task], key=priority))
        pile = self._unserved[visit.task]
        servable = self._servable[self._matrix.profile_of[visit.spot]]
        sites = [servable.served_from(visit.task, pile.popleft().key, node) for _ in range(visit.quantity)]
        for site in sites:
            if isinstance(site, PlacedTarget):
                self._walk_to_target[site.id] = site.walk
            else:
                self._served_scooters[site.id] = site
        return sites

    def _path(self, route: Sequence[int]) -> tuple[Floats, list[int]]:
        """The points along a route, and the index among those points of each of the route's spots."""
        network = self._matrix.network_at(route[0])
        first_node = np.array([self._matrix.spots[route[0]].node])
        legs = [first_node, *(self._matrix.path(origin, destination) for origin, destination in pairwise(route))]
        return join_legs([points_along(network, nodes) for nodes in legs])


def join_legs(legs: Sequence[Floats]) -> tuple[Floats, list[int]]:
    """Join legs into one line. Also returns the index in that line of each leg's end."""
    points = np.concatenate(legs)
    if len(points) == 1:  # a line needs two points
        points = np.repeat(points, 2, axis=0)
    return points, (offsets([len(leg) for leg in legs])[1:] - 1).tolist()
