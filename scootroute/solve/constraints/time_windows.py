"""Time windows, shifts and breaks. Each van's night is a timetable, in which the van may wait.

Each position keeps its earliest departure and its latest arrival, in ticks, so that an insertion is checked in constant
time. `van_schedule.py` computes those times, and `long_waits.py` prices waiting with work undone.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.long_waits import LongWaits, idle_insertion_cost, measure_idle_time
from scootroute.solve.constraints.time_tables import NEVER, VISIT_TIMES
from scootroute.solve.constraints.trip_chains import TripChains
from scootroute.solve.constraints.van_schedule import end_with_break, schedule_backwards, schedule_forwards
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import leave_unserved, touch
from scootroute.solve.sisr.sentinels import FORBIDDEN, INFEASIBLE, NONE, UNLIMITED, UNREACHABLE
from scootroute.solve.sisr.state import SearchState

VAN_TIMETABLE = record_type(
    np.int64,
    "start",
    "earliest_break",  # with `latest_break`, when the break may begin
    "latest_break",
    "break_length",  # 0 if the van has no break, or if no window makes its time matter
    "waiting",  # in total, beside the break
    "idle",  # the part of the waiting that `long_waits.py` prices
    "is_stale",  # whether the timetable has to be computed anew
    "late_trip",  # with `late_position`, the first visit that misses its deadline; NONE if there is none
    "late_position",
    "last_trip",
)


class TimeWindows(NamedTuple):
    """Takes the place of `ShiftLength`, and its first five fields mean the same as there."""

    legs: Records
    work: Ints
    min_work: Ints
    limits: Ints
    remaining: Ints
    windows: Records  # [task] of WINDOW
    timetables: Records  # [van] of VAN_TIMETABLE
    chains: Records  # [van]; `TripChains` keeps it up to date
    visit_times: Records  # [trip, position] of VISIT_TIMES
    before_break: Records  # the same, for a van that still owes its break
    waiting_weight: int  # the cost of one tick of waiting
    long_waits: LongWaits

    @classmethod
    def build(cls, context: FleetContext, chains: TripChains) -> Self:
        times = context.times
        vehicles = context.vehicles
        limits = times.remaining_shifts(vehicles)
        starts = times.start_times(vehicles)
        earliest_breaks = [times.ticks(vehicle.type.earliest_break) for vehicle in vehicles]
        latest_breaks = [math.floor(vehicle.type.latest_break * times.ticks_per_second) for vehicle in vehicles]
        break_lengths = [times.ticks(vehicle.type.break_seconds) for vehicle in vehicles]
        timetables = records(
            VAN_TIMETABLE,
            len(vehicles),
            start=starts,
            earliest_break=np.minimum(earliest_breaks, starts + limits),  # a van can always drive home
            latest_break=np.maximum(latest_breaks, starts),  # an overdue break is taken at once
            break_length=break_lengths if context.problem.tasks.has_windows else 0,
            is_stale=True,
        )
        is_saving_time = times.is_time_limited and context.data is times.search_data
        return cls(
            legs=times.legs,
            work=times.work,
            min_work=times.min_work,
            limits=limits,
            remaining=limits.copy(),
            windows=times.windows,
            timetables=timetables,
            chains=chains.chains,
            visit_times=records(VISIT_TIMES, context.state.visits.shape),
            before_break=records(VISIT_TIMES, context.state.visits.shape),
            waiting_weight=1 if is_saving_time else 0,
            long_waits=LongWaits.build(context, is_priced=not is_saving_time),
        )

    def prepare_opening(self, state: SearchState, scratch_trip: int, opening: int) -> int:
        """Give the scratch trip the times of its gap in the van's night. Break ties in favour of the least busy van."""
        van = max(state.trips[scratch_trip].van, 0)
        timetable = self.timetables[van]
        shift_end = timetable.start + self.limits[van]
        self.visit_times[scratch_trip, 0].earliest_departure = NEVER if timetable.break_length > 0 else timetable.start
        self.visit_times[scratch_trip, 1].latest_arrival = shift_end + timetable.break_length
        self.before_break[scratch_trip, 0].earliest_departure = timetable.start
        self.before_break[scratch_trip, 1].latest_arrival = shift_end
        self.long_waits.latest[scratch_trip, 0].ends = 0

        # The gap is the end of the trip before, or else the start of the van's first trip.
        trip = state.trips[scratch_trip].previous_trip
        position = 0 if trip == NONE else state.trips[trip].size + 1
        if trip == NONE:
            trip = self.chains[van].first_trip
        if trip != NONE:
            for end in range(2):
                move_records(self.visit_times[trip, position], self.visit_times[scratch_trip, end], 1)
                move_records(self.before_break[trip, position], self.before_break[scratch_trip, end], 1)
            move_records(self.long_waits.latest[trip, position], self.long_waits.latest[scratch_trip, 0], 1)
        return self.limits[van] - self.remaining[van]

    def max_quantity(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        van = state.trips[trip].van
        if van == NONE or self.min_work[task] == 0:
            return UNLIMITED
        return (self.remaining[van] + self.timetables[van].waiting) // self.min_work[task]

    def insertion_penalty(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        timetable = self.timetables[state.trips[trip].van]
        window = self.windows[task]
        inbound = self.legs[spot, state.visits[trip, after].spot].inbound
        outbound = self.legs[spot, state.visits[trip, after + 1].spot].outbound
        work = quantity * self.work[choice]
        arrival = self.visit_times[trip, after].earliest_departure + inbound
        latest_departure = min(window.due, self.visit_times[trip, after + 1].latest_arrival - outbound)
        fits = max(arrival, window.ready) + work <= latest_departure
        if timetable.break_length > 0 and self.before_break[trip, after].earliest_departure < NEVER:
            unrested_arrival = self.before_break[trip, after].earliest_departure + inbound
            unrested_latest = min(timetable.latest_break, self.before_break[trip, after + 1].latest_arrival - outbound)
            fits |= max(unrested_arrival, window.ready) + work <= min(window.due, unrested_latest)
            fits |= end_with_break(timetable, unrested_arrival, window.ready, work) <= latest_departure
            arrival = min(arrival, unrested_arrival)
        cost = self.waiting_weight * max(0, window.ready - arrival)
        if self.long_waits.weight > 0 and max(timetable.waiting, window.ready - arrival) > self.long_waits.tolerance:
            cost = idle_insertion_cost(self, state, trip, after, task, arrival)
        return cost if fits & (max(inbound, outbound) < UNREACHABLE) else FORBIDDEN

    def after_insertion(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        _compute_timetable(self, state, state.trips[trip].van)

    def refresh(self, data: SearchData, state: SearchState) -> None:
        _mark_touched_vans_stale(self, state)
        for van in range(len(self.timetables)):
            if self.timetables[van].is_stale:
                _compute_timetable(self, state, van)

    def repair(self, data: SearchData, state: SearchState) -> bool:
        """Give up half of each van's first late visit, or half of its last visit if only its shift is overrun."""
        has_changed = False
        for van in range(len(self.timetables)):
            trip = self.timetables[van].late_trip
            position = self.timetables[van].late_position
            if trip == NONE and self.remaining[van] < 0:
                trip = self.timetables[van].last_trip
                position = UNLIMITED
            if trip == NONE:
                continue
            position = min(position, state.trips[trip].size)  # another constraint's repair may have shortened the trip
            if position > 0:
                touch(state, trip)
                half = (state.visits[trip, position].quantity + 1) // 2
                leave_unserved(data, state, trip, position, half)
                has_changed = True
        return has_changed

    def penalty(self, data: SearchData, state: SearchState) -> int:
        waiting = 0
        idle = 0
        for van in range(len(self.timetables)):
            if self.remaining[van] < 0:
                return INFEASIBLE
            waiting += self.timetables[van].waiting
            idle += self.timetables[van].idle
        return self.waiting_weight * waiting + int(self.long_waits.weight * idle)

    def rollback(self, state: SearchState) -> None:
        """Nothing is saved at a commit. The next `refresh` computes these vans' timetables again instead."""
        _mark_touched_vans_stale(self, state)


@inlined
def _mark_touched_vans_stale(time_windows: TimeWindows, state: SearchState) -> None:
    """Mark the vans that drive a touched trip, in the working solution or in the accepted one."""
    for index in range(state.totals.touched_count):
        trip = state.touched[index]
        time_windows.timetables[max(state.trips[trip].van, 0)].is_stale = True
        time_windows.timetables[max(state.accepted.trips[trip].van, 0)].is_stale = True


@inlined
def _compute_timetable(time_windows: TimeWindows, state: SearchState, van: int) -> None:
    """Compute the times of all visits in one van's night."""
    timetable = time_windows.timetables[van]
    timetable.is_stale = False
    shift_end = timetable.start + time_windows.limits[van]
    time_windows.remaining[van] = shift_end - schedule_forwards(time_windows, state, van)
    schedule_backwards(time_windows, state, van, shift_end)
    timetable.idle = 0
    if timetable.waiting > time_windows.long_waits.tolerance:
        timetable.idle = measure_idle_time(time_windows, state, van)
