"""Load trips into a new `SearchState`, and read them back out."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scootroute.arrays import Ints, Records, offsets, ranges
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.region_tables import RegionTables
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState, TripTables, empty_state
from scootroute.solve.sisr.two_opt_star import MAX_OVERFLOW_VISITS
from scootroute.solve.trips import Trip, Visit, visit_columns

MAX_UNBOUNDED_TRIP_SIZE = 400  # visits, where capacity does not bound them
MAX_OVERLOAD_VISITS = 10  # typical visits by which a long trip may be too full for a while
MAX_REPEAT_VISITS = 8  # that a trip may have beyond one for each task
MIN_SPARE_TRIP_SLOTS = 100
EXTRA_TRIP_SLOTS = 2  # the scratch trip, and one to spare


def load_state(
    tables: RegionTables, data: SearchData, trips: Sequence[Trip], *, seed: int, van_count: int = 0
) -> SearchState:
    """Make a state whose working solution is these trips, with all the rest of the region's work unassigned.

    With a `van_count` of 0 the search has no vans, and ignores those of the trips.
    """
    state = _allocate_state(tables, data, trips, seed, van_count)
    _write_trips(tables, data, state, trips)
    if van_count:
        state.trips["van"][: len(trips)] = [trip.van for trip in trips]
    touch_first_trips(state, len(trips))
    _unassign_remainder(tables, data, state, trips)
    return state


def touch_first_trips(state: SearchState, count: int) -> None:
    """Make the first `count` slots the touched trips of a newly loaded state."""
    state.touched[:count] = np.arange(count)
    state.trip_status["is_touched"][:count] = True
    state.totals["touched_count"] = count


def read_trips(tables: RegionTables, solution: TripTables) -> list[Trip]:
    """Return the trips in use, in the numbers of the whole problem. Each van's trips are in driving order."""
    headers = solution.trips[:-1]  # without the scratch trip
    has_vans = (headers["van"] != NONE).any()
    slots = _slots_in_driving_order(headers) if has_vans else np.flatnonzero(headers["size"])
    sizes = headers["size"][slots].astype(np.int64)

    rows = solution.visits[_visit_indices(slots, sizes)]
    tasks = tables.original_tasks[rows["task"]].tolist()
    spots = tables.original_spots[rows["spot"]].tolist()
    visits = list(map(Visit, tasks, rows["quantity"].tolist(), spots))

    vans = np.maximum(headers["van"][slots], 0).tolist()
    starts = tables.original_spots[solution.visits["spot"][slots, 0]].tolist()
    ends = tables.original_spots[solution.visits["spot"][slots, sizes + 1]].tolist()
    spans = pairwise(offsets(sizes).tolist())
    return [
        Trip(tuple(visits[low:high]), van=van, start=start, end=end)
        for (low, high), van, start, end in zip(spans, vans, starts, ends, strict=True)
    ]


def _allocate_state(
    tables: RegionTables, data: SearchData, trips: Sequence[Trip], seed: int, van_count: int
) -> SearchState:
    """Make an empty state that is large enough for the given trips, and for any useful solution."""
    task_count = len(tables.tasks)
    full_loads = int(tables.tasks.quantity.sum()) // _smallest_capacity(tables.problem)
    trip_slots = max(len(trips), task_count + full_loads + van_count) + EXTRA_TRIP_SLOTS
    # Unused slots are slow to allocate. At worst, each scooter that the trips leave needs a trip of its own.
    scooters_left = int(tables.tasks.quantity.sum()) - sum(trip.load for trip in trips)
    trip_slots = min(trip_slots, 2 * len(trips) + scooters_left + van_count + MIN_SPARE_TRIP_SLOTS)

    max_useful_size = int(np.searchsorted(np.cumsum(np.sort(data.tasks["min_quantity"])), data.capacity, side="right"))
    if not tables.problem.whole_piles:
        max_useful_size = data.capacity  # a trip may visit one pile several times
    if tables.has_unbounded_trips:
        max_useful_size = max(data.capacity, MAX_UNBOUNDED_TRIP_SIZE)
    elif tables.has_long_trips:
        max_useful_size += MAX_OVERLOAD_VISITS
    max_useful_size = min(max_useful_size, task_count + MAX_REPEAT_VISITS)
    max_given_size = max((len(trip.visits) for trip in trips), default=0)
    max_openings = max(1, van_count) * tables.terminal_count
    state = empty_state(
        data,
        trip_slots=trip_slots,
        max_trip_size=max(max_useful_size, max_given_size) + MAX_OVERFLOW_VISITS,
        max_insertions=trip_slots + max_openings + 1,
        seed=seed,
    )
    # The two ends of a trip have no choice, so that no insertion is merged into them.
    state.visits["choice"][:, :2] = NONE
    state.accepted.visits["choice"][:, :2] = NONE
    return state


def _smallest_capacity(problem: Problem) -> int:
    """The least room or batteries that any vehicle has for one trip, not counting those that have none."""
    capacities: list[int | None] = [problem.k]
    if problem.fleet is not None:
        for vehicle in problem.fleet.vehicles:
            capacities += [vehicle.type.capacity, vehicle.type.batteries]
    return min(capacity for capacity in capacities if capacity)


def _write_trips(tables: RegionTables, data: SearchData, state: SearchState, trips: Sequence[Trip]) -> None:
    """Write the trips into the first slots of the working solution, and set its cost."""
    slots = np.arange(len(trips))
    sizes = np.array([len(trip.visits) for trip in trips], np.int64)
    state.trips["size"][slots] = sizes
    state.trips["load"][slots] = [trip.load for trip in trips]

    visits = state.visits
    tasks, quantities, spots = visit_columns(trips)
    choices = tables.local_choices(tasks, spots)
    indices = _visit_indices(slots, sizes)
    visits["task"][indices] = tables.local_tasks(tasks)
    visits["choice"][indices] = choices
    visits["spot"][indices] = tables.local_spots(spots)
    visits["quantity"][indices] = quantities
    visits["spot"][slots, 0] = tables.local_spots([trip.start for trip in trips])
    visits["spot"][slots, sizes + 1] = tables.local_spots([trip.end for trip in trips])
    visits["choice"][slots, sizes + 1] = NONE

    leg_slots = np.repeat(slots, sizes + 1)
    leg_positions = ranges(np.zeros_like(sizes), sizes + 1)
    origins = visits["spot"][leg_slots, leg_positions]
    destinations = visits["spot"][leg_slots, leg_positions + 1]
    leg_costs = data.legs["outbound"][origins, destinations]
    visits["leg_cost"][leg_slots, leg_positions] = leg_costs
    state.totals["cost"] = leg_costs.sum(dtype=np.int64) + quantities @ data.choices["unit_cost"][choices]


def _unassign_remainder(tables: RegionTables, data: SearchData, state: SearchState, trips: Sequence[Trip]) -> None:
    """Queue what the trips do not serve. The farthest tasks go first, so that spare capacity ends up near the depot."""
    tasks, quantities, _ = visit_columns(trips)
    served = np.bincount(tables.local_tasks(tasks), quantities, len(tables.tasks))
    state.task_status["unassigned"] = tables.tasks.quantity - served
    unassigned = np.flatnonzero(state.task_status["unassigned"])
    farthest_first = np.argsort(-data.tasks["round_trip_cost"][unassigned], kind="stable")
    state.unassigned["task"][: len(unassigned)] = unassigned[farthest_first]
    state.totals["unassigned_count"] = len(unassigned)


def _visit_indices(slots: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """The slot and the position of every visit in these trips, as an index into a table of visits."""
    return np.repeat(slots, sizes), ranges(np.ones_like(sizes), sizes + 1)


def _slots_in_driving_order(headers: Records) -> Ints:
    """The slots of all vans' trips, van by van."""
    first_slots = np.flatnonzero((headers["van"] != NONE) & (headers["previous_trip"] == NONE))
    next_slots = headers["next_trip"].tolist()
    slots = []
    for slot in first_slots[np.argsort(headers["van"][first_slots])].tolist():
        while slot != NONE:
            slots.append(slot)
            slot = next_slots[slot]
    return np.array(slots)
