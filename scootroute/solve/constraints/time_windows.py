"""Time windows, shifts and breaks. Each van's night is a timetable, in which the van may wait.

Times are ticks on the van's own clock, which stands still during its break. Windows are on the real clock, and are
converted for each van. Each position keeps its earliest departure and its latest arrival, so that an insertion is
checked in constant time.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.jit import inlined
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.time_tables import VISIT_TIMES
from scootroute.solve.constraints.trip_chains import TripChains
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import leave_unserved, touch
from scootroute.solve.sisr.sentinels import FORBIDDEN, INFEASIBLE, NONE, UNLIMITED, UNREACHABLE
from scootroute.solve.sisr.state import SearchState

VAN_TIMETABLE = record_type(
    np.int64,
    "start",
    "break_start",
    "break_length",
    "waiting",  # in total
    "is_stale",  # whether the timetable has to be computed anew
    "late_trip",  # with `late_position`, the first visit that misses its deadline; NONE if there is none
    "late_position",
    "last_trip",
)

# Work that reaches the start of the break is delayed by the break. That start is rounded up, so to be safely before
# it, work must end this many ticks earlier.
BREAK_MARGIN_TICKS = 2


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
    waiting_weight: int  # the cost of one tick of waiting

    @classmethod
    def build(cls, context: FleetContext, chains: TripChains) -> Self:
        times = context.times
        vehicles = context.vehicles
        limits = times.remaining_shifts(vehicles)
        timetables = records(
            VAN_TIMETABLE,
            len(vehicles),
            start=times.start_times(vehicles),
            break_start=[times.ticks(vehicle.type.break_start) for vehicle in vehicles],
            break_length=[math.floor(vehicle.type.break_seconds * times.ticks_per_second) for vehicle in vehicles],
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
            waiting_weight=1 if is_saving_time else 0,
        )

    def prepare_opening(self, state: SearchState, scratch_trip: int, opening: int) -> int:
        """Give the scratch trip the times of its gap in the van's night. Break ties in favour of the least busy van."""
        van = max(state.trips[scratch_trip].van, 0)
        previous_trip = state.trips[scratch_trip].previous_trip
        departure = self.timetables[van].start
        latest_return = departure + self.limits[van]
        if previous_trip != NONE:
            previous_end = self.visit_times[previous_trip, state.trips[previous_trip].size + 1]
            departure = previous_end.earliest_departure
            latest_return = previous_end.latest_arrival
        elif self.chains[van].first_trip != NONE:
            latest_return = self.visit_times[self.chains[van].first_trip, 0].latest_arrival
        self.visit_times[scratch_trip, 0].earliest_departure = departure
        self.visit_times[scratch_trip, 1].latest_arrival = latest_return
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
        arrival = self.visit_times[trip, after].earliest_departure + inbound
        waiting = max(0, _ready_time(timetable, window) - arrival)
        departure = arrival + waiting + quantity * self.work[choice]
        is_late = departure > _due_time(timetable, window)
        makes_others_late = departure + outbound > self.visit_times[trip, after + 1].latest_arrival
        is_unreachable = max(inbound, outbound) >= UNREACHABLE
        return FORBIDDEN if is_late | makes_others_late | is_unreachable else self.waiting_weight * waiting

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
        for van in range(len(self.timetables)):
            if self.remaining[van] < 0:
                return INFEASIBLE
            waiting += self.timetables[van].waiting
        return self.waiting_weight * waiting

    def rollback(self, state: SearchState) -> None:
        """Nothing is saved at a commit. The next `refresh` computes these vans' timetables again instead."""
        _mark_touched_vans_stale(self, state)


@inlined
def _ready_time(timetable: Any, window: Any) -> int:
    """The start of a window on a van's own clock."""
    return max(min(window.ready, timetable.break_start), window.ready - timetable.break_length)


@inlined
def _due_time(timetable: Any, window: Any) -> int:
    """The end of a window on a van's own clock."""
    return max(min(window.due, timetable.break_start - BREAK_MARGIN_TICKS), window.due - timetable.break_length)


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
    visit_times = time_windows.visit_times
    legs = time_windows.legs
    visits = state.visits
    timetable.is_stale = False
    timetable.waiting = 0
    timetable.late_trip = NONE
    timetable.last_trip = NONE

    # Forwards, for the earliest departures.
    clock = timetable.start
    trip = time_windows.chains[van].first_trip
    while trip != NONE:
        size = state.trips[trip].size
        timetable.last_trip = trip
        visit_times[trip, 0].earliest_departure = clock
        for position in range(1, size + 2):
            visit = visits[trip, position]
            leg = legs[visits[trip, position - 1].spot, visit.spot].outbound
            clock += leg
            if position <= size:
                window = time_windows.windows[visit.task]
                waiting = max(0, _ready_time(timetable, window) - clock)
                timetable.waiting += waiting
                clock += waiting + visit.quantity * time_windows.work[visit.choice]
                if (clock > _due_time(timetable, window) or leg >= UNREACHABLE) and timetable.late_trip == NONE:
                    timetable.late_trip = trip
                    timetable.late_position = position
            visit_times[trip, position].earliest_departure = clock
        trip = state.trips[trip].next_trip
    shift_end = timetable.start + time_windows.limits[van]
    time_windows.remaining[van] = shift_end - clock

    # Backwards, for the latest arrivals.
    latest = shift_end
    trip = timetable.last_trip
    while trip != NONE:
        size = state.trips[trip].size
        visit_times[trip, size + 1].latest_arrival = latest
        for position in range(size, -1, -1):
            visit = visits[trip, position]
            latest -= legs[visit.spot, visits[trip, position + 1].spot].outbound
            if position > 0:
                latest = min(latest, _due_time(timetable, time_windows.windows[visit.task]))
                latest -= visit.quantity * time_windows.work[visit.choice]
            visit_times[trip, position].latest_arrival = latest
        trip = state.trips[trip].previous_trip
