"""A price on waiting for long with other work undone. `TimeWindows` calls these functions.

Distance alone cannot tell a route that waits five hours at its first stop from the same route driven backwards. So a
wait counts as *idle* time for as long as one of the van's later tasks is ready, less the wait that is tolerated.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.jit import inlined
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.time_tables import NO_DEADLINE
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState

WAIT = record_type(np.int64, "begins", "ends")
IDLE_WEIGHT = 0.5  # relative to a tick of driving; below 1, so that no detour pays just by using up a wait
MAX_COST_PER_TICK = 256.0  # keeps a night of idle time cheaper than leaving one scooter


class LongWaits(NamedTuple):
    """The tables for pricing idle time."""

    tolerance: int  # ticks
    weight: float  # the cost of one idle tick
    undone_from: Ints  # [task]; the tick from which it counts as work undone, which an optional task never does
    latest: Records  # [trip, position] of WAIT; the van's latest long wait up to there, if the van has any

    @classmethod
    def build(cls, context: FleetContext, *, is_priced: bool) -> Self:
        times = context.times
        tolerated_wait = context.fleet.tolerated_wait
        is_priced = is_priced and bool((context.tables.tasks.ready > tolerated_wait).any())
        return cls(
            tolerance=times.ticks(tolerated_wait) if is_priced else NO_DEADLINE,
            weight=min(IDLE_WEIGHT * context.cost_per_tick, MAX_COST_PER_TICK) if is_priced else 0.0,
            undone_from=np.where(context.tables.tasks.is_optional, NO_DEADLINE, times.windows["ready"]),
            latest=records(WAIT, context.state.visits.shape),
        )


@inlined
def measure_idle_time(time_windows: Any, state: SearchState, van: int) -> int:
    """Add up a van's idle ticks, and note its latest long wait at each position. Its timetable must be up to date."""
    waits = time_windows.long_waits
    has_break = time_windows.timetables[van].break_length > 0
    wait_begins = 0
    wait_ends = 0
    idle_in_earlier_waits = 0
    idle_in_latest_wait = 0
    trip = time_windows.chains[van].first_trip
    while trip != NONE:
        size = state.trips[trip].size
        for position in range(size + 2):
            if 0 < position <= size:
                visit = state.visits[trip, position]
                idle = _idle_ticks(waits, wait_begins, wait_ends, visit.task)
                idle_in_latest_wait = max(idle_in_latest_wait, idle)
                departure = time_windows.visit_times[trip, position - 1].earliest_departure
                if has_break:
                    departure = min(departure, time_windows.before_break[trip, position - 1].earliest_departure)
                arrival = departure + time_windows.legs[state.visits[trip, position - 1].spot, visit.spot].outbound
                ready = time_windows.windows[visit.task].ready
                if ready - arrival > waits.tolerance:
                    wait_begins = arrival
                    wait_ends = ready
                    idle_in_earlier_waits += idle_in_latest_wait
                    idle_in_latest_wait = 0
            waits.latest[trip, position].begins = wait_begins
            waits.latest[trip, position].ends = wait_ends
        trip = state.trips[trip].next_trip
    return idle_in_earlier_waits + idle_in_latest_wait


@inlined
def idle_insertion_cost(time_windows: Any, state: SearchState, trip: int, after: int, task: int, arrival: int) -> int:
    """Estimate the cost of the idle time that a visit would add: by following a long wait, or by causing one."""
    waits = time_windows.long_waits
    van = state.trips[trip].van
    timetable = time_windows.timetables[van]
    idle = 0
    if timetable.waiting > waits.tolerance:
        idle = _idle_ticks(waits, waits.latest[trip, after].begins, waits.latest[trip, after].ends, task)
    ready = time_windows.windows[task].ready
    if after < state.trips[trip].size:
        idle += _idle_ticks(waits, arrival, ready, state.visits[trip, after + 1].task)
    elif time_windows.visit_times[trip, after + 1].latest_arrival < timetable.start + time_windows.limits[van]:
        idle += max(0, ready - arrival - waits.tolerance)  # another trip follows
    return int(waits.weight * idle)


@inlined
def _idle_ticks(waits: LongWaits, wait_begins: int, wait_ends: int, later_task: int) -> int:
    return max(0, wait_ends - max(wait_begins, waits.undone_from[later_task]) - waits.tolerance)
