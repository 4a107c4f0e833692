"""Time windows where every trip has a vehicle of its own, as in the classic VRPTW.

All trips may leave the depot at the same time and must be back by the same time, so each has a timetable by itself.
That is much quicker to keep than the vans' nights of `time_windows.py`.
"""

from typing import Any, NamedTuple, Self

from scootroute.arrays import Ints, Records, records
from scootroute.jit import inlined
from scootroute.jit.tuple_pointers import move_records
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.constraints.time_tables import VISIT_TIMES, TimeTables
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import remove_visits
from scootroute.solve.sisr.journal import is_first_iteration
from scootroute.solve.sisr.rng import random_below
from scootroute.solve.sisr.sentinels import FORBIDDEN
from scootroute.solve.sisr.state import SearchState

# The cumulative weights of the orders of insertion: each order's own weight is the step from the line before.
NARROWEST_WINDOW_FIRST = 1
EARLIEST_FIRST = 2
LATEST_FIRST = 3
USUAL_ORDERS = 8
MAX_SORT_KEY = (1 << 31) - 1


class TripWindows(NamedTuple):
    """Every task must fit into a trip by itself, since none may be left unserved. All times are in ticks."""

    legs: Records
    work: Ints  # [choice], for one scooter
    windows: Records  # [task] of WINDOW
    start: int
    end: int
    visit_times: Records  # [trip, position] of VISIT_TIMES
    accepted_visit_times: Records

    @classmethod
    def build(cls, context: ConstraintContext) -> Self:
        vehicle = context.problem.require_fleet().vehicles[0]
        times = context.once_per_region(_time_tables)
        start = times.ticks(vehicle.state.elapsed)
        end = start + times.remaining_shift(vehicle)
        # Every slot starts with the times of an empty trip.
        visit_times = records(VISIT_TIMES, context.state.visits.shape)
        visit_times["earliest_departure"][:, :2] = start
        visit_times["latest_arrival"][:, :2] = end
        return cls(
            legs=times.legs,
            work=times.work,
            windows=times.windows,
            start=start,
            end=end,
            visit_times=visit_times,
            accepted_visit_times=visit_times.copy(),
        )

    def can_join(self, state: SearchState, head: Any, tail: Any, is_reversed: bool) -> bool:
        """Both tails must be reached in time. A trip that is driven backwards hardly ever keeps its windows."""
        if is_reversed:
            return False
        reaches_tail = _reaches_in_time(self, state, head.trip, head.position, tail.trip, tail.position)
        return reaches_tail and _reaches_in_time(
            self, state, tail.trip, tail.position - 1, head.trip, head.position + 1
        )

    def after_removal(self, data: SearchData, state: SearchState) -> None:
        _remove_late_visits(self, data, state)

    def set_sort_keys(self, data: SearchData, state: SearchState) -> None:
        order = random_below(state, USUAL_ORDERS)
        for index in range(state.totals.unassigned_count):
            entry = state.unassigned[index]
            window = self.windows[entry.task]
            if order < NARROWEST_WINDOW_FIRST:
                entry.sort_key = min(window.due - window.ready, MAX_SORT_KEY)
            elif order < EARLIEST_FIRST:
                entry.sort_key = min(window.ready - self.start, MAX_SORT_KEY)
            elif order < LATEST_FIRST:
                entry.sort_key = -min(window.due - self.start, MAX_SORT_KEY)

    def refresh(self, data: SearchData, state: SearchState) -> None:
        """Only newly loaded trips need this. All later edits are followed as they are made."""
        if is_first_iteration(state):
            _remove_late_visits(self, data, state)

    def restrict_positions(self, data: SearchData, state: SearchState, task: int, choice: int, insertion: Any) -> bool:
        """Skip the positions before visits that must come earlier, and those after visits that must come later."""
        window = self.windows[task]
        too_early = 0
        too_late = 0
        for position in range(state.trips[insertion.trip].size + 1):  # without a branch, for speed
            too_early += self.visit_times[insertion.trip, position + 1].latest_arrival < window.ready
            too_late += self.visit_times[insertion.trip, position].earliest_departure > window.due
        insertion.first_position = max(insertion.first_position, too_early)
        insertion.last_position = min(insertion.last_position, state.trips[insertion.trip].size - too_late)
        return False

    def insertion_penalty(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        window = self.windows[task]
        inbound = self.legs[spot, state.visits[trip, after].spot].inbound
        outbound = self.legs[spot, state.visits[trip, after + 1].spot].outbound
        arrival = self.visit_times[trip, after].earliest_departure + inbound
        departure = max(arrival, window.ready) + quantity * self.work[choice]
        latest_departure = min(window.due, self.visit_times[trip, after + 1].latest_arrival - outbound)
        return FORBIDDEN * (departure > latest_departure)  # without a branch, for speed

    def after_insertion(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        """Make room for the new visit, and pass its effect along the trip only until a time stays as it was."""
        times = self.visit_times
        size = state.trips[trip].size
        move_records(times[trip, position], times[trip, position + 1], size + 1 - position)
        for later in range(position, size + 1):
            departure = _earliest_departure(self, state, trip, later)
            if later > position and departure == times[trip, later].earliest_departure:
                break
            times[trip, later].earliest_departure = departure
        for earlier in range(position, 0, -1):
            arrival = _latest_arrival(self, state, trip, earlier)
            if earlier < position and arrival == times[trip, earlier].latest_arrival:
                break
            times[trip, earlier].latest_arrival = arrival

    def commit(self, data: SearchData, state: SearchState) -> None:
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            move_records(self.visit_times[trip, 0], self.accepted_visit_times[trip, 0], state.trips[trip].size + 2)

    def rollback(self, state: SearchState) -> None:
        for index in range(state.totals.touched_count):
            trip = state.touched[index]
            count = state.accepted.trips[trip].size + 2
            move_records(self.accepted_visit_times[trip, 0], self.visit_times[trip, 0], count)


def _time_tables(context: ConstraintContext) -> TimeTables:
    return TimeTables(context.tables, context.problem.require_fleet().vehicles[:1])


@inlined
def _remove_late_visits(constraint: TripWindows, data: SearchData, state: SearchState) -> None:
    """Compute the touched trips' times. A removal can make a later visit late, where the detour was the quicker way."""
    for index in range(state.totals.touched_count):
        trip = state.touched[index]
        late_position = _compute_departures(constraint, state, trip)
        while late_position > 0:
            remove_visits(data, state, trip, late_position, 1)
            late_position = _compute_departures(constraint, state, trip)
        _compute_latest_arrivals(constraint, state, trip)


@inlined
def _reaches_in_time(
    constraint: TripWindows, state: SearchState, from_trip: int, from_position: int, to_trip: int, to_position: int
) -> bool:
    """Whether a vehicle that leaves one visit could go on with another trip's visits."""
    leg = constraint.legs[state.visits[from_trip, from_position].spot, state.visits[to_trip, to_position].spot]
    arrival = constraint.visit_times[from_trip, from_position].earliest_departure + leg.outbound
    return arrival <= constraint.visit_times[to_trip, to_position].latest_arrival


@inlined
def _earliest_departure(constraint: TripWindows, state: SearchState, trip: int, position: int) -> int:
    """Work a visit's time out from that of the visit before."""
    visit = state.visits[trip, position]
    leg = constraint.legs[state.visits[trip, position - 1].spot, visit.spot].outbound
    arrival = constraint.visit_times[trip, position - 1].earliest_departure + leg
    return max(arrival, constraint.windows[visit.task].ready) + visit.quantity * constraint.work[visit.choice]


@inlined
def _latest_arrival(constraint: TripWindows, state: SearchState, trip: int, position: int) -> int:
    """Work a visit's time out from that of the visit after."""
    visit = state.visits[trip, position]
    leg = constraint.legs[visit.spot, state.visits[trip, position + 1].spot].outbound
    departure = constraint.visit_times[trip, position + 1].latest_arrival - leg
    return min(departure, constraint.windows[visit.task].due) - visit.quantity * constraint.work[visit.choice]


@inlined
def _compute_departures(constraint: TripWindows, state: SearchState, trip: int) -> int:
    """Compute a trip's earliest departures. Returns the first position that is late, or else 0."""
    size = state.trips[trip].size
    for position in range(1, size + 1):
        departure = _earliest_departure(constraint, state, trip, position)
        constraint.visit_times[trip, position].earliest_departure = departure
        if departure > constraint.windows[state.visits[trip, position].task].due:
            return position
    way_home = constraint.legs[state.visits[trip, size].spot, state.visits[trip, size + 1].spot].outbound
    is_home_late = constraint.visit_times[trip, size].earliest_departure + way_home > constraint.end
    return size if is_home_late else 0


@inlined
def _compute_latest_arrivals(constraint: TripWindows, state: SearchState, trip: int) -> None:
    size = state.trips[trip].size
    constraint.visit_times[trip, size + 1].latest_arrival = constraint.end
    for position in range(size, 0, -1):
        constraint.visit_times[trip, position].latest_arrival = _latest_arrival(constraint, state, trip, position)
