"""The load along each trip, where vans both take scooters and put them down. `MixedLoad` and `SoftCapacity` use it.

A trip's *start load* is the healthy scooters that it takes from the depot's stock: just enough never to run out. Its
*excess* is the number by which the van is then too full at the worst point. A trip that is already under way has a
fixed number aboard instead, and its excess also counts the scooters that it lacks. The running extremes of the load
give both numbers for any insertion in constant time.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Records, record_type, records
from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState

FROM_STOCK = -1  # in place of the healthy scooters aboard, for a trip that may take what it needs from a depot
MAX_PENALISED_SCOOTERS = 1 << 12  # in one insertion penalty, so that the penalty cannot overflow
UNLIMITED_LOAD = 1 << 30  # fits a trip's 32-bit fields

EFFECT = record_type(np.int32, "healthy", "load", "batteries")  # of one scooter of a task; see `TaskEffects`

VAN_CAPACITY = record_type(
    np.int64,
    "room",
    "batteries",
    # For the first trip of a van that is on the road.
    "healthy_aboard",  # FROM_STOCK if the van is at a depot
    "room_used",  # by scooters that are not healthy
    "batteries_used",
)

# The extremes of a trip's healthy scooters and of its whole load, as changes since its start. "Before" is up to a
# position, and "after" is from that position on. Both include the position.
EXTREMES = record_type(np.int32, "min_healthy_before", "min_healthy_after", "max_load_before", "max_load_after")

TRIP_LOAD = record_type(
    np.int64,
    "start_load",
    "excess",
    "batteries_used",
    "healthy_at_end",  # scooters that it carries to the depot unused
    "dropped",
)
LOAD_TOTALS = record_type(np.int64, "start_load", "excess", "dropped")


class LoadProfile(NamedTuple):
    """Tables for a constraint to hold. The constraint's hooks keep them up to date through the functions below."""

    effects: Records  # [task] of EFFECT
    vans: Records  # [van] of VAN_CAPACITY
    extremes: Records  # [trip, position] of EXTREMES
    accepted_extremes: Records
    trips: Records  # [trip] of TRIP_LOAD
    accepted_trips: Records
    totals: Any  # LOAD_TOTALS, over all trips

    @classmethod
    def build(cls, context: ConstraintContext, vans: Records) -> Self:
        """Make the tables, and lift the capacities in the trips' headers, since a header's load is only a sum."""
        state = context.state
        tasks = context.tables.tasks
        for trips in (state.trips, state.accepted.trips, state.best.trips):
            trips["capacity"] = UNLIMITED_LOAD
        effects = records(
            EFFECT, len(tasks), healthy=tasks.healthy_change, load=tasks.load_change, batteries=tasks.batteries_used
        )
        return cls(
            effects=effects,
            vans=vans,
            extremes=records(EXTREMES, state.visits.shape),
            accepted_extremes=records(EXTREMES, state.visits.shape),
            trips=records(TRIP_LOAD, len(state.trips)),
            accepted_trips=records(TRIP_LOAD, len(state.trips)),
            totals=records(LOAD_TOTALS, 1)[0],
        )


@inlined
def trip_capacities(profile: LoadProfile, state: SearchState, trip: int) -> tuple[int, int, int]:
    """Return the trip's room, its batteries, and the healthy scooters already aboard or FROM_STOCK."""
    header = state.trips[trip]
    van = profile.vans[max(header.van, 0)]
    if (van.healthy_aboard == FROM_STOCK) | (header.previous_trip != NONE) | (header.van == NONE):
        return van.room, van.batteries, FROM_STOCK
    return van.room - van.room_used, van.batteries - van.batteries_used, van.healthy_aboard


@inlined
def _start_load_and_excess(room: int, healthy_aboard: int, min_healthy: int, max_load: int) -> tuple[int, int]:
    """Evaluate a trip from the extremes over its whole length."""
    if healthy_aboard == FROM_STOCK:
        start_load = -min_healthy
        return start_load, max(0, start_load + max_load - room)
    lacking = max(0, -min_healthy - healthy_aboard)
    overflow = max(0, healthy_aboard + max_load - room)
    return 0, lacking + overflow


@inlined
def insertion_effect(
    profile: LoadProfile, state: SearchState, trip: int, after: int, task: int, quantity: int
) -> tuple[int, int]:
    """Return how much one more visit would add to the trip's start load, and to its excess."""
    extremes = profile.extremes[trip, after]
    effect = profile.effects[task]
    trip_load = profile.trips[trip]
    room, _, healthy_aboard = trip_capacities(profile, state, trip)
    min_healthy = min(extremes.min_healthy_before, extremes.min_healthy_after + effect.healthy * quantity)
    max_load = max(extremes.max_load_before, extremes.max_load_after + effect.load * quantity)
    start_load, excess = _start_load_and_excess(room, healthy_aboard, min_healthy, max_load)
    return start_load - trip_load.start_load, excess - trip_load.excess


@inlined
def update_profile(profile: LoadProfile, state: SearchState, trip: int) -> None:
    """Compute one trip's tables anew."""
    size = state.trips[trip].size
    healthy = load = batteries_used = dropped = 0
    min_healthy = max_load = 0
    for position in range(size + 1):
        if position > 0:
            visit = state.visits[trip, position]
            effect = profile.effects[visit.task]
            healthy += effect.healthy * visit.quantity
            load += effect.load * visit.quantity
            batteries_used += effect.batteries * visit.quantity
            dropped += (effect.load < 0) * visit.quantity  # without a branch, for speed
        min_healthy = min(min_healthy, healthy)
        max_load = max(max_load, load)
        extremes = profile.extremes[trip, position]
        extremes.min_healthy_before = min_healthy
        extremes.max_load_before = max_load
        extremes.min_healthy_after = healthy
        extremes.max_load_after = load
    for position in range(size - 1, -1, -1):
        extremes = profile.extremes[trip, position]
        following = profile.extremes[trip, position + 1]
        extremes.min_healthy_after = min(extremes.min_healthy_after, following.min_healthy_after)
        extremes.max_load_after = max(extremes.max_load_after, following.max_load_after)

    room, _, healthy_aboard = trip_capacities(profile, state, trip)
    start_load, excess = _start_load_and_excess(room, healthy_aboard, min_healthy, max_load)
    trip_load = profile.trips[trip]
    _set_with_totals(profile, trip_load, start_load, excess, dropped)
    trip_load.batteries_used = batteries_used
    trip_load.healthy_at_end = max(start_load, healthy_aboard) + healthy


@inlined
def refresh_profiles(profile: LoadProfile, state: SearchState) -> None:
    for index in range(state.totals.touched_count):
        update_profile(profile, state, state.touched[index])


@inlined
def commit_profiles(profile: LoadProfile, state: SearchState) -> None:
    for index in range(state.totals.touched_count):
        trip = state.touched[index]
        move_records(profile.trips[trip], profile.accepted_trips[trip], 1)
        move_records(profile.extremes[trip, 0], profile.accepted_extremes[trip, 0], state.trips[trip].size + 1)


@inlined
def rollback_profiles(profile: LoadProfile, state: SearchState) -> None:
    for index in range(state.totals.touched_count):
        trip = state.touched[index]
        accepted = profile.accepted_trips[trip]
        _set_with_totals(profile, profile.trips[trip], accepted.start_load, accepted.excess, accepted.dropped)
        move_records(accepted, profile.trips[trip], 1)
        move_records(profile.accepted_extremes[trip, 0], profile.extremes[trip, 0], state.accepted.trips[trip].size + 1)


@inlined
def _set_with_totals(profile: LoadProfile, trip_load: Any, start_load: int, excess: int, dropped: int) -> None:
    """Set those numbers of a trip that are also summed over all trips."""
    profile.totals.start_load += start_load - trip_load.start_load
    profile.totals.excess += excess - trip_load.excess
    profile.totals.dropped += dropped - trip_load.dropped
    trip_load.start_load = start_load
    trip_load.excess = excess
    trip_load.dropped = dropped
