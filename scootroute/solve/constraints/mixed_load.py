"""The vans' room and batteries and the depots' stock, where vans do more than collect.

A drop may be inserted before its trip has a scooter to put down, at a penalty for this *deficit*. Optional tasks, which
take surplus scooters, are then inserted where that pays. What still does not add up is given up in `repair`.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.jit import inlined
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.load_profile import (
    FROM_STOCK,
    MAX_PENALISED_SCOOTERS,
    UNLIMITED_LOAD,
    VAN_CAPACITY,
    LoadProfile,
    commit_profiles,
    insertion_effect,
    refresh_profiles,
    rollback_profiles,
    trip_capacities,
    update_profile,
)
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import leave_unserved, retry_unserved, touch
from scootroute.solve.sisr.rng import RANDOM_RANGE, one_in, random_below
from scootroute.solve.sisr.sentinels import FORBIDDEN, INFEASIBLE, NONE, UNLIMITED, UNREACHABLE
from scootroute.solve.sisr.state import SearchState
from scootroute.solve.sisr.string_removal import MAX_SHORT_STRINGS, remove_short_strings

DROP_STATUS = record_type(
    np.int64,
    "accepted_dropped",  # scooters
    # Drawn for each iteration.
    "deficit_penalty",  # for dropping one scooter that the trip lacks; 0 forbids that
    "max_dropped",  # scooters, in the whole solution
)
SHORT_STRINGS_ONE_IN = 2  # iterations
NO_DEFICITS_ONE_IN = 4  # iterations
MIN_PENALTY_DIVISOR = 16  # the lowest deficit penalty is the cost scale over this
PENALTY_LEVELS = 8  # each twice the one before
EXTRA_DROP_LEVELS = 4  # drops grow by little at a time, or they would leave no time to fetch the scooters
SOURCES_PER_TASK = 12  # a source is an optional task
MAX_SOURCES_RETRIED = 4
SOURCE_NOISE_DIVISOR = 4  # the noise in the sources' order is the cost scale over this
REWARD_PER_SCOOTER = UNREACHABLE // 64  # for an insertion that reduces a deficit


class MixedLoad(NamedTuple):
    """Takes the place of `Capacity`. Room, batteries and stock are hard limits on every accepted solution."""

    profile: LoadProfile
    stock: int
    supply: int  # all healthy scooters, wherever they are
    sources: Ints  # [task, rank]; the nearest optional tasks
    status: Any  # DROP_STATUS

    @classmethod
    def build(cls, context: FleetContext) -> Self:
        stock = int(min(context.stock, UNLIMITED_LOAD))
        healthy_aboard = sum(vehicle.state.healthy for vehicle in context.vehicles)
        return cls(
            profile=LoadProfile.build(context, _van_capacities(context)),
            stock=stock,
            supply=stock + context.tables.tasks.healthy_supply + healthy_aboard,
            sources=_nearest_sources(context),
            status=records(DROP_STATUS, 1)[0],
        )

    def perturb(self, data: SearchData, state: SearchState, seed_task: int) -> bool:
        """Often remove several strings from one trip, since a trip that fetches its own scooters is long."""
        if self.sources.shape[1] > 0 and one_in(state, SHORT_STRINGS_ONE_IN):
            remove_short_strings(data, state, seed_task, 1 + random_below(state, MAX_SHORT_STRINGS))
            return True
        return False

    def after_removal(self, data: SearchData, state: SearchState) -> None:
        """Decide whether this iteration allows deficits, and if it does, queue sources that could cover them."""
        source_count = self.sources.shape[1]
        if source_count == 0 or one_in(state, NO_DEFICITS_ONE_IN):
            self.status.deficit_penalty = 0
            return
        penalty_level = random_below(state, PENALTY_LEVELS)
        self.status.deficit_penalty = 1 + (data.cost_scale << penalty_level) // MIN_PENALTY_DIVISOR
        extra_drops = random_below(state, 1 << random_below(state, EXTRA_DROP_LEVELS))
        self.status.max_dropped = min(self.supply, self.status.accepted_dropped + extra_drops)

        # The sources that the ruined trips already visit may have more to give.
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            for position in range(1, state.trips[trip].size + 1):
                task = state.visits[trip, position].task
                if data.tasks[task].prize == 0:
                    retry_unserved(data, state, task)

        # Add some sources near the unassigned tasks, with a bias toward the nearest.
        if state.totals.unassigned_count > 0:
            for _ in range(1 + random_below(state, MAX_SOURCES_RETRIED)):
                task = state.unassigned[random_below(state, state.totals.unassigned_count)].task
                rank = random_below(state, 1 + random_below(state, source_count))
                retry_unserved(data, state, self.sources[task, rank])

    def set_sort_keys(self, data: SearchData, state: SearchState) -> None:
        """Put the sources last, since they are only worth inserting for drops that are already in a trip."""
        shortest_walk_first = one_in(state, 2)
        for index in range(state.totals.unassigned_count):
            entry = state.unassigned[index]
            task = data.tasks[entry.task]
            if task.prize == 0:
                walk_cost = data.choices[task.first_choice].unit_cost if shortest_walk_first else 0
                noise = random_below(state, 1 + data.cost_scale // SOURCE_NOISE_DIVISOR)
                entry.sort_key = RANDOM_RANGE + walk_cost + noise  # no other key is above RANDOM_RANGE

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        profile = self.profile
        room, batteries, healthy_aboard = trip_capacities(profile, state, trip)
        trip_load = profile.trips[trip]
        effect = profile.effects[task]
        if effect.batteries > 0:
            return batteries - trip_load.batteries_used
        if effect.load == 0:
            return UNLIMITED
        if data.tasks[task].prize == 0:  # a source, which need only cover the trip's deficit
            return min(room, trip_load.excess + min(trip_load.start_load, _stock_deficit(self, 0)))

        room_at_start = room - max(trip_load.start_load, healthy_aboard)
        if effect.load > 0:
            if effect.healthy > 0:  # these scooters can be put down again, so any position may have room
                return room
            # These stay aboard to the end, so there is the most room after the last drop.
            return room_at_start - profile.extremes[trip, state.trips[trip].size].max_load_after

        # The task is a drop.
        if self.status.deficit_penalty > 0:
            return min(room, self.status.max_dropped - profile.totals.dropped)
        from_stock = 0
        if healthy_aboard == FROM_STOCK:
            room_for_more = room_at_start - max(0, profile.extremes[trip, 0].max_load_before)
            from_stock = max(0, min(room_for_more, self.stock - profile.totals.start_load))
        return min(room, trip_load.healthy_at_end + from_stock)

    def insertion_penalty(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        """Reward an insertion that reduces a deficit. Only a drop may add to one."""
        added_start_load, added_excess = insertion_effect(self.profile, state, trip, after, task, quantity)
        added_deficit = added_excess + _stock_deficit(self, added_start_load) - _stock_deficit(self, 0)
        added_deficit = max(-MAX_PENALISED_SCOOTERS, min(added_deficit, MAX_PENALISED_SCOOTERS))
        if added_deficit <= 0:
            return REWARD_PER_SCOOTER * added_deficit
        if self.status.deficit_penalty != 0 and self.profile.effects[task].load < 0:
            return self.status.deficit_penalty * added_deficit
        return FORBIDDEN

    def should_skip(self, data: SearchData, state: SearchState, task: int, chosen: int) -> bool:
        """Skip a source unless its reward outweighs its cost."""
        return data.tasks[task].prize == 0 and (chosen == NONE or state.insertions[chosen].cost >= 0)

    def after_insertion(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        update_profile(self.profile, state, trip)

    def refresh(self, data: SearchData, state: SearchState) -> None:
        refresh_profiles(self.profile, state)

    def repair(self, data: SearchData, state: SearchState) -> bool:
        has_changed = False
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            while _reduce_one_visit(self, data, state, trip):
                update_profile(self.profile, state, trip)
                has_changed = True
        return has_changed

    def penalty(self, data: SearchData, state: SearchState) -> int:
        return INFEASIBLE if _stock_deficit(self, 0) > 0 else 0

    def commit(self, data: SearchData, state: SearchState) -> None:
        commit_profiles(self.profile, state)
        self.status.accepted_dropped = self.profile.totals.dropped

    def rollback(self, state: SearchState) -> None:
        rollback_profiles(self.profile, state)


def _van_capacities(context: FleetContext) -> Records:
    states = [vehicle.state for vehicle in context.vehicles]
    return records(
        VAN_CAPACITY,
        len(states),
        room=[context.problem.capacity_of(vehicle) for vehicle in context.vehicles],
        batteries=[vehicle.type.batteries for vehicle in context.vehicles],
        healthy_aboard=[FROM_STOCK if state.spot in context.fleet.depots else state.healthy for state in states],
        room_used=[state.load - state.healthy for state in states],
        batteries_used=[state.batteries_used for state in states],
    )


def _nearest_sources(context: FleetContext) -> Ints:
    """For each task, the optional tasks from which it is cheapest to get there."""
    sources = np.flatnonzero(context.tables.tasks.is_optional)
    spots = context.data.tasks["spot"]
    costs = context.data.legs["inbound"][np.ix_(spots, spots[sources])]
    nearest = np.argsort(costs, axis=1, kind="stable")[:, :SOURCES_PER_TASK]
    return np.ascontiguousarray(sources[nearest], np.int32)


@inlined
def _stock_deficit(mixed_load: MixedLoad, extra_start_load: int) -> int:
    """The scooters by which the stock would fall short, if trips took this many more of it."""
    return max(0, mixed_load.profile.totals.start_load + extra_start_load - mixed_load.stock)


@inlined
def _reduce_one_visit(mixed_load: MixedLoad, data: SearchData, state: SearchState, trip: int) -> bool:
    """Give up part of a visit that the trip cannot afford, or of a source whose scooters it would only carry home.

    Returns False if there is no such visit.
    """
    profile = mixed_load.profile
    trip_load = profile.trips[trip]
    _, batteries, healthy_aboard = trip_capacities(profile, state, trip)
    batteries_lacking = trip_load.batteries_used - batteries
    violation = trip_load.excess + min(trip_load.start_load, _stock_deficit(mixed_load, 0))  # in scooters
    if batteries_lacking <= 0 and violation == 0 and trip_load.healthy_at_end == 0:
        return False

    whole_trip = profile.extremes[trip, 0]
    runs_out = whole_trip.min_healthy_after < -max(healthy_aboard, 0)
    size = state.trips[trip].size
    offset = random_below(state, size)
    for step in range(size):
        position = 1 + (offset + step) % size
        task = state.visits[trip, position].task
        effect = profile.effects[task]
        extremes = profile.extremes[trip, position]
        quantity = 0
        if batteries_lacking > 0:
            quantity = effect.batteries * batteries_lacking
        elif violation > 0 and runs_out:
            # A drop, at or before the point with the fewest healthy scooters.
            if (effect.load < 0) & (extremes.min_healthy_after == whole_trip.min_healthy_after):
                quantity = violation
        elif violation > 0:
            # A pickup, at or before the fullest point.
            if (effect.load > 0) & (extremes.max_load_after == whole_trip.max_load_after):
                quantity = violation
        elif data.tasks[task].prize == 0:
            # The healthy scooters that stay aboard from here on.
            quantity = max(trip_load.start_load, healthy_aboard) + extremes.min_healthy_after
        if quantity > 0:
            touch(state, trip)
            leave_unserved(data, state, trip, position, quantity)
            return True
    return False
