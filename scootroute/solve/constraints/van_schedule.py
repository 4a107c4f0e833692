"""The earliest and the latest times of one van's night, whose break may begin at any moment within a window.

A step is the leg to a visit with the wait and the work there. The break falls within one step, and uses any wait of
that step. So each position has two sets of times: `visit_times` for a *rested* van, which has had its break or has
none, and `before_break` for a van that still owes its break. An insertion fits if it fits either way, which is exact
and takes constant time. `TimeWindows` calls these functions, and holds the tables.
"""

from typing import Any

from scootroute.jit import inlined
from scootroute.solve.constraints.time_tables import NEVER, NO_DEADLINE
from scootroute.solve.sisr.sentinels import NONE, UNREACHABLE
from scootroute.solve.sisr.state import SearchState


@inlined
def end_with_break(timetable: Any, arrival: int, ready: int, work: int) -> int:
    """When a step ends if the break falls within that step. `arrival` does not include the break."""
    wait_before_break = min(ready, timetable.earliest_break)
    end_of_work = max(ready, max(arrival, wait_before_break) + timetable.break_length) + work
    return max(end_of_work, timetable.earliest_break + timetable.break_length)


@inlined
def schedule_forwards(time_windows: Any, state: SearchState, van: int) -> int:
    """Compute the earliest departures and find the first late visit. Returns the van's return, less the break."""
    timetable = time_windows.timetables[van]
    has_break = timetable.break_length > 0
    rested = NEVER if has_break else timetable.start
    unrested = timetable.start if has_break else NEVER
    busy = 0
    timetable.late_trip = NONE
    timetable.last_trip = NONE
    trip = time_windows.chains[van].first_trip
    while trip != NONE:
        size = state.trips[trip].size
        timetable.last_trip = trip
        for position in range(size + 2):
            if position > 0:
                visit = state.visits[trip, position]
                leg = time_windows.legs[state.visits[trip, position - 1].spot, visit.spot].outbound
                ready, due, work = _work_at(time_windows, visit, position <= size)
                busy += leg + work
                rested = max(rested + leg, ready) + work
                if unrested < NEVER:
                    arrival = unrested + leg
                    unrested = max(arrival, ready) + work
                    if unrested > due or unrested >= timetable.earliest_break:  # any earlier, a break gains nothing
                        rested = min(rested, end_with_break(timetable, arrival, ready, work))
                        if unrested > min(due, timetable.latest_break):
                            unrested = NEVER
                        elif rested > due:
                            rested = NEVER
                is_late = min(rested, unrested) > due or (leg >= UNREACHABLE and position <= size)
                if is_late and timetable.late_trip == NONE:
                    timetable.late_trip = trip
                    timetable.late_position = position
            time_windows.visit_times[trip, position].earliest_departure = rested
            if has_break:
                time_windows.before_break[trip, position].earliest_departure = unrested
        trip = state.trips[trip].next_trip
    end = min(rested - timetable.break_length, unrested)
    timetable.waiting = end - timetable.start - busy
    return end


@inlined
def schedule_backwards(time_windows: Any, state: SearchState, van: int, shift_end: int) -> None:
    """Compute the latest arrivals. A van that owes its break may take the break within the step that it arrives in."""
    timetable = time_windows.timetables[van]
    has_break = timetable.break_length > 0
    rested = shift_end + timetable.break_length
    unrested = shift_end
    trip = timetable.last_trip
    while trip != NONE:
        size = state.trips[trip].size
        for position in range(size + 1, -1, -1):
            visit = state.visits[trip, position]
            ready, due, work = _work_at(time_windows, visit, 0 < position <= size)
            rested_departure = min(rested, due)
            rested = rested_departure - work
            if has_break:
                if rested < ready:
                    rested = -NEVER
                if time_windows.before_break[trip, max(0, position - 1)].earliest_departure == NEVER:
                    unrested = -NEVER  # no van gets here without its break, so save the work
                else:
                    unrested = min(unrested, min(due, timetable.latest_break)) - work
                    if unrested < ready:
                        unrested = -NEVER
                    if end_with_break(timetable, 0, ready, work) <= rested_departure:
                        unrested = max(unrested, rested - timetable.break_length)
                time_windows.before_break[trip, position].latest_arrival = unrested
            time_windows.visit_times[trip, position].latest_arrival = rested
            if position > 0:
                leg = time_windows.legs[state.visits[trip, position - 1].spot, visit.spot].outbound
                rested -= leg
                unrested -= leg
        trip = state.trips[trip].previous_trip


@inlined
def _work_at(time_windows: Any, visit: Any, is_task: bool) -> tuple[int, int, int]:
    """A visit's ready time, its due time and the ticks of its work. A depot has no window and no work."""
    if not is_task:
        return 0, NO_DEADLINE, 0
    window = time_windows.windows[visit.task]
    return window.ready, window.due, visit.quantity * time_windows.work[visit.choice]
