"""Choose the constraints of a search.

The search is compiled for each tuple of constraint types that it meets. So add a constraint only for the problems that
use it, and no other problem pays for it. On the other hand, the common constraints are always used together, even where
one has nothing to do, so that most users wait for only one compilation.

Hooks are called in the order of the tuple, so a constraint that edits trips comes before those that measure them.
"""

from typing import Any

from scootroute.solve.constraints.build_context import ConstraintContext, FleetContext
from scootroute.solve.constraints.capacity import Capacity
from scootroute.solve.constraints.elastic_capacity import ElasticCapacity
from scootroute.solve.constraints.makespan import Makespan
from scootroute.solve.constraints.max_distance import MaxDistance
from scootroute.solve.constraints.mixed_load import MixedLoad
from scootroute.solve.constraints.parking_choice import ParkingChoice
from scootroute.solve.constraints.prizes import Prizes
from scootroute.solve.constraints.shift_length import ShiftLength
from scootroute.solve.constraints.soft_capacity import SoftCapacity
from scootroute.solve.constraints.time_windows import TimeWindows
from scootroute.solve.constraints.trip_chains import TripChains
from scootroute.solve.constraints.trip_reordering import TripReordering
from scootroute.solve.constraints.trip_windows import TripWindows
from scootroute.solve.constraints.workload_balance import WorkloadBalance
from scootroute.solve.sisr.hooks import Constraints


def capacitated_constraints(context: ConstraintContext, *, full_trips: bool) -> Constraints:
    """The constraints of a search without vans, which serves every task in any number of trips from one depot."""
    if context.problem.tasks.has_windows:
        return (Capacity.build(context, full_trips=False), TripWindows.build(context))
    if not context.problem.is_plain_collection:
        return (SoftCapacity.build(context),)
    if context.tables.has_long_trips and not full_trips:
        return (ElasticCapacity.build(context), *_guides(context))
    return (Capacity.build(context, full_trips=full_trips), *_guides(context))


def _guides(context: ConstraintContext) -> list[Any]:
    """The constraints that forbid nothing, but edit trips to lower their cost."""
    guides: list[Any] = []
    if context.problem.counts_walks:
        guides.append(ParkingChoice.build(context))
    if context.tables.has_long_trips:
        guides.append(TripReordering.build(context))
    return guides


def fleet_constraints(context: FleetContext) -> Constraints:
    """The constraints of a search that gives each trip a van, and may have to leave work unserved."""
    chains = TripChains.build(context)
    time = TimeWindows.build(context, chains) if context.times.uses_timetable else ShiftLength.build(context)

    constraints: list[Any]
    if context.problem.is_plain_collection:
        constraints = [Capacity.build(context, full_trips=False), Prizes.build()]
    else:
        constraints = [Prizes.build(), MixedLoad.build(context)]
    constraints += [chains, *_guides(context)]

    # From here on, constraints only measure the trips.
    constraints.append(time)
    if any(vehicle.type.max_distance is not None for vehicle in context.fleet.vehicles):
        constraints.append(MaxDistance.build(context))
    if context.fleet.minimise_makespan:
        constraints.append(Makespan.build(context, time))
    else:
        constraints.append(WorkloadBalance.build(context, time))
    return tuple(constraints)
