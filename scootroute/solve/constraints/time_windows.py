"""Time with deadlines: each van's night is a timetable, in which it may wait. This takes the place of the time rule."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, record, records
from scootroute.jit import inlined
from scootroute.solve.sisr.edits import shed, touch
from scootroute.solve.sisr.insertion import FORBIDDEN
from scootroute.solve.sisr.state import INFEASIBLE, NONE, UNREACHABLE, SearchData, SearchState

WINDOW = record(np.int64, "ready", "due")
# A van's clock stands still during its rest. `late_trip` and `late_at` are the first visit that misses its deadline.
DAY = record(np.int64, "start", "rest_at", "rest", "waited", "is_stale", "late_trip", "late_at", "last_trip")
MOMENT = record(np.int64, "leave", "latest")  # the earliest to leave a position, and the latest to be ready there


class TimeWindows(NamedTuple):
    legs: Records
    work: Ints
    least_work: Ints
    limits: Ints
    spare: Ints
    windows: Records  # [task]
    days: Records  # [van]
    nights: Records  # of the rule for vans
    moments: Records  # [trip, position]
    waiting_price: int

    def room(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        van = state.trips[trip].van
        if van == NONE or self.least_work[task] == 0:
            return INFEASIBLE
        return (self.spare[van] + self.days[van].waited) // self.least_work[task]

    def surcharge(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        day, window = self.days[state.trips[trip].van], self.windows[task]
        into = self.legs[spot, state.visits[trip, after].spot].into
        onward = self.legs[spot, state.visits[trip, after + 1].spot].out_of
        there = self.moments[trip, after].leave + into
        waiting = max(0, _ready(day, window) - there)
        end = there + waiting + quantity * self.work[choice]
        is_late = (end > _due(day, window)) | (end + onward > self.moments[trip, after + 1].latest)
        return FORBIDDEN if is_late | (max(into, onward) >= UNREACHABLE) else self.waiting_price * waiting

    def try_opening(self, state: SearchState, spare: int, opening: int) -> int:
        """The least busy van is preferred."""
        van, before = max(state.trips[spare].van, 0), state.trips[spare].before
        leave, latest = self.days[van].start, self.days[van].start + self.limits[van]
        if before != NONE:
            end = self.moments[before, state.trips[before].size + 1]
            leave, latest = end.leave, end.latest
        elif self.nights[van].first_trip != NONE:
            latest = self.moments[self.nights[van].first_trip, 0].latest
        self.moments[spare, 0].leave, self.moments[spare, 1].latest = leave, latest
        return self.limits[van] - self.spare[van]

    def update(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        _retime(self, state, state.trips[trip].van)

    def settle(self, data: SearchData, state: SearchState) -> None:
        _mark_stale(self, state)
        for van in range(len(self.days)):
            if self.days[van].is_stale:
                _retime(self, state, van)

    def repair(self, data: SearchData, state: SearchState) -> bool:
        """Shed the first visit of each van that is late, or its last if only the shift is overrun."""
        changed = False
        for van in range(len(self.days)):
            trip, position = self.days[van].late_trip, self.days[van].late_at
            if trip == NONE and self.spare[van] < 0:
                trip, position = self.days[van].last_trip, INFEASIBLE
            position = min(position, state.trips[trip].size) if trip != NONE else 0  # another rule may have shed some
            if position:
                touch(state, trip)
                quantity = state.visits[trip, position].quantity
                shed(data, state, trip, position, (quantity + 1) // 2)
                changed = True
        return changed

    def charge(self, data: SearchData, state: SearchState) -> int:
        waited = 0
        for van in range(len(self.days)):
            if self.spare[van] < 0:
                return INFEASIBLE
            waited += self.days[van].waited
        return self.waiting_price * waited

    def undo(self, state: SearchState) -> None:
        _mark_stale(self, state)


def schedule_rule(
    time: Any, state: SearchState, windows: Records, days: Records, nights: Records, price: int
) -> TimeWindows:
    """`time` is the time rule, whose tables it takes over."""
    days["is_stale"] = 1
    tables = (time.legs, time.work, time.least_work, time.limits, time.spare)
    return TimeWindows(*tables, windows, days, nights, records(MOMENT, state.visits.shape), price)


@inlined
def _ready(day: Any, window: Any) -> int:
    return max(min(window.ready, day.rest_at), window.ready - day.rest)


@inlined
def _due(day: Any, window: Any) -> int:
    return max(min(window.due, day.rest_at - 2), window.due - day.rest)


@inlined
def _mark_stale(schedule: TimeWindows, state: SearchState) -> None:
    for index in range(state.tally.touched_count):
        trip = state.touched[index]
        schedule.days[max(state.trips[trip].van, 0)].is_stale = 1
        schedule.days[max(state.kept.trips[trip].van, 0)].is_stale = 1


@inlined
def _retime(schedule: TimeWindows, state: SearchState, van: int) -> None:
    day, visits, moments, legs = schedule.days[van], state.visits, schedule.moments, schedule.legs
    day.is_stale, day.waited, day.late_trip, day.last_trip = 0, 0, NONE, NONE
    clock, trip = day.start, schedule.nights[van].first_trip
    while trip != NONE:
        size, day.last_trip, moments[trip, 0].leave = state.trips[trip].size, trip, clock
        for position in range(1, size + 2):
            visit = visits[trip, position]
            leg = legs[visits[trip, position - 1].spot, visit.spot].out_of
            clock += leg
            if position <= size:
                window = schedule.windows[visit.task]
                waiting = max(0, _ready(day, window) - clock)
                day.waited += waiting
                clock += waiting + visit.quantity * schedule.work[visit.choice]
                if (clock > _due(day, window) or leg >= UNREACHABLE) and day.late_trip == NONE:
                    day.late_trip, day.late_at = trip, position
            moments[trip, position].leave = clock
        trip = state.trips[trip].after
    latest, trip = day.start + schedule.limits[van], day.last_trip
    schedule.spare[van] = latest - clock
    while trip != NONE:
        size = state.trips[trip].size
        moments[trip, size + 1].latest = latest
        for position in range(size, -1, -1):
            visit = visits[trip, position]
            latest -= legs[visit.spot, visits[trip, position + 1].spot].out_of
            if position:
                latest = min(latest, _due(day, schedule.windows[visit.task]))
                latest -= visit.quantity * schedule.work[visit.choice]
            moments[trip, position].latest = latest
        trip = state.trips[trip].before
