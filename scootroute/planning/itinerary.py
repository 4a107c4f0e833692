"""From the solver's trips to stops, paths and times."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from scootroute.arrays import offsets
from scootroute.geo import path_length
from scootroute.planning.clock import time_of_day
from scootroute.planning.matrix import StreetMatrix
from scootroute.planning.plan import PlannedTrip, Stop
from scootroute.scooters.snapped import Placed
from scootroute.solve.problem import Fleet, Trip


def drive(
    matrix: StreetMatrix, fleet: Fleet, scooters: Sequence[Placed], trips: Sequence[Trip], start: str
) -> list[PlannedTrip]:
    planned = []
    for van, its_trips in groupby(trips, key=lambda trip: trip.van):
        clock, carried = fleet.start(van).elapsed, fleet.start(van).load
        for trip in its_trips:
            one, clock = _drive_one(matrix, fleet, scooters, trip, start, clock, carried)
            planned.append(one)
            carried = 0
    return planned


def _drive_one(
    matrix: StreetMatrix,
    fleet: Fleet,
    scooters: Sequence[Placed],
    trip: Trip,
    start: str,
    departure: float,
    carried: int,
) -> tuple[PlannedTrip, float]:
    network = matrix.network
    visits = groupby(zip(trip.spots, trip.scooters, strict=True), key=lambda visit: visit[0])
    piles = [(spot, [scooter for _, scooter in pile]) for spot, pile in visits]
    route = [trip.start, *(spot for spot, _ in piles), trip.end]
    legs = [np.array([matrix.spots[trip.start].node])]
    for here, there in pairwise(route):
        nodes = matrix.path(here, there)
        legs.append(nodes[network.mapped[nodes] | (np.arange(len(nodes)) == len(nodes) - 1)])
    leg_ends = (offsets([len(leg) for leg in legs])[1:] - 1).tolist()
    nodes = np.concatenate(legs)
    nodes = np.repeat(nodes, 2) if len(nodes) == 1 else nodes  # a line needs two points
    path = np.stack([network.lon[nodes], network.lat[nodes]], axis=1)
    driving = [float(matrix.seconds(np.array([here]), np.array([there]))[0, 0]) for here, there in pairwise(route)]

    clock, stops = departure, []
    for index, (spot, pile) in enumerate(piles):
        arrival, node = clock + driving[index], matrix.spots[spot].node
        clock = arrival + fleet.stop_time + float(fleet.handling[pile].sum())
        stops.append(
            Stop(
                lat=float(network.lat[node]),
                lon=float(network.lon[node]),
                scooters=tuple(scooters[scooter].id for scooter in pile),
                street=network.street_name(node),
                arrival=round(arrival, 2),
                departure=round(clock, 2),
                arrival_time=time_of_day(start, arrival),
                path_index=leg_ends[index + 1],
                node=node,
                state=matrix.spots[spot].arrivals[0][0],
            )
        )
    clock += driving[-1] + (fleet.unload_time if piles or carried else 0)
    planned = PlannedTrip(
        van=trip.van + 1,
        distance=round(path_length(path), 2),
        duration=round(clock - departure, 2),
        departure=round(departure, 2),
        driving_time=round(sum(driving), 2),
        from_depot=trip.start,
        to_depot=trip.end,
        stops=tuple(stops),
        path=path.tolist(),
    )
    return planned, clock
