"""Cut a long night into segments that can be searched apart, each as if it had a vehicle of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from scootroute.model.vehicles import Vehicle
from scootroute.solve.limits import LIMITS, equal_spans, remaining_trips
from scootroute.solve.problem import Problem
from scootroute.solve.trips import Trip, way_home


@dataclass(frozen=True)
class ShiftSegment:
    """Some consecutive trips of one van, and a vehicle whose limits are that part of the van's."""

    van: int
    vehicle: Vehicle
    trips: Sequence[Trip]


def cut_night(problem: Problem, van: int, vehicle: Vehicle, trips: Sequence[Trip], count: int) -> list[ShiftSegment]:
    """Cut one van's trips into `count` segments, which meet at its home and share what its limits have to spare."""
    trips = trips[: remaining_trips(vehicle)]
    if not trips and vehicle.is_away:
        trips = [way_home(vehicle, van)]
    if count == 1:
        return [ShiftSegment(van, vehicle, trips)]

    home = vehicle.type.home
    parts = [list(trips[low:high]) for low, high in equal_spans(len(trips), count)]
    for earlier, later in pairwise(part for part in parts if part):
        earlier[-1] = replace(earlier[-1], end=home)
        later[0] = replace(later[0], start=home)

    at_home = replace(vehicle, state=vehicle.state.unloaded_at(home))
    vehicles = [vehicle] + [at_home] * (count - 1)
    for limit in LIMITS:
        vehicles = limit.divide(problem, vehicles, parts)
    return [ShiftSegment(van, own_vehicle, part) for own_vehicle, part in zip(vehicles, parts, strict=True)]
