"""Prize collecting: when not all work fits, leave some unserved, and keep trying to exchange it for better work."""

from typing import Any, NamedTuple, Self

import numpy as np

from scootroute.arrays import record_type, records
from scootroute.jit import inlined
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import remove_visits, retry_unserved, touch
from scootroute.solve.sisr.rng import RANDOM_RANGE, one_in, random_below, salted_hash
from scootroute.solve.sisr.ruin import UNSERVED, random_task
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState

ITERATION_MODE = record_type(np.bool_, "replaces_trip", "skips_unprofitable")
REPLACE_TRIP_ONE_IN = 50  # iterations
SKIP_UNPROFITABLE_ONE_IN = 2  # iterations
KEEP_ORDER_ONE_IN = 2  # iterations

# The numbers of unserved tasks that one iteration retries.
MAX_RETRIED_NEAR_SEED = 9
MAX_RETRIED_ELSEWHERE = 7
TRIPS_RETRIED_FOR_REPLACEMENT = 2  # as many tasks as so many typical trips hold

KEY_STEPS = 256  # of a sort key, for one unit of cost for each unit of prize
MIN_SERVICE_COST_DIVISOR = 4  # a scooter is taken to cost at least the cost scale over this


class Prizes(NamedTuple):
    """The search itself counts the uncollected prize. This constraint decides which tasks are tried and skipped."""

    mode: Any  # ITERATION_MODE, drawn for each iteration

    @classmethod
    def build(cls) -> Self:
        return cls(mode=records(ITERATION_MODE, 1)[0])

    def perturb(self, data: SearchData, state: SearchState, seed_task: int) -> bool:
        """Queue some unserved tasks. Sometimes replace a whole trip by work elsewhere, which no small step could do."""
        has_unserved = state.totals.uncollected_prize > 0
        trip = state.task_status[seed_task].trip
        replaces_trip = has_unserved and trip != NONE and one_in(state, REPLACE_TRIP_ONE_IN)
        self.mode.replaces_trip = replaces_trip
        self.mode.skips_unprofitable = one_in(state, SKIP_UNPROFITABLE_ONE_IN)
        if has_unserved:
            count_near_seed = random_below(state, MAX_RETRIED_NEAR_SEED + 1)
            stays_near_seed = one_in(state, 2)
            count_elsewhere = random_below(state, MAX_RETRIED_ELSEWHERE + 1)
            if replaces_trip:
                count_near_seed = 0
                count_elsewhere = TRIPS_RETRIED_FOR_REPLACEMENT * data.typical_trip_size
            elif stays_near_seed:
                count_elsewhere = 0
            _retry_near(data, state, seed_task, count_near_seed)
            _retry_near(data, state, random_task(state, UNSERVED), count_elsewhere)
        if replaces_trip:
            touch(state, trip)
            remove_visits(data, state, trip, 1, state.trips[trip].size)
        return replaces_trip

    def set_sort_keys(self, data: SearchData, state: SearchState) -> None:
        """Often insert the most profitable tasks first. When a trip is replaced, the new work goes before the old."""
        if state.totals.accepted_uncollected_prize == 0:
            return
        if not self.mode.replaces_trip and one_in(state, KEEP_ORDER_ONE_IN):
            return
        salt = random_below(state, RANDOM_RANGE)
        for index in range(state.totals.unassigned_count):
            entry = state.unassigned[index]
            task = data.tasks[entry.task]
            if self.mode.replaces_trip:
                entry.sort_key = index
            else:
                noise = 1 + salted_hash(task.spot, salt) / (2 * RANDOM_RANGE)  # from 1 to 1.5
                cost = _estimated_unit_cost(data, state, entry.task) * noise
                entry.sort_key = int(min(KEY_STEPS * cost / max(task.prize, 1), RANDOM_RANGE))

    def should_skip(self, data: SearchData, state: SearchState, task: int, chosen: int) -> bool:
        """Skip what fits nowhere. Some iterations also skip what costs more than its prize, unless it starts a trip."""
        if chosen == NONE:
            return True
        insertion = state.insertions[chosen]
        gain = state.totals.prize_weight * data.tasks[task].prize * insertion.quantity
        return self.mode.skips_unprofitable & (insertion.opening < 0) & (insertion.cost > gain)


@inlined
def _retry_near(data: SearchData, state: SearchState, centre: int, count: int) -> None:
    """Queue up to `count` unserved tasks, the nearest to the task `centre` first."""
    for rank in range(data.neighbours.shape[1]):
        if count == 0:
            break
        if retry_unserved(data, state, data.neighbours[centre, rank]):
            count -= 1


@inlined
def _estimated_unit_cost(data: SearchData, state: SearchState, task: int) -> float:
    """Guess what one scooter of an unassigned task would cost.

    The unassigned scooters at its place share the detour from the nearest task that is still in a trip.
    """
    spot = data.tasks[task].spot
    scooters_here = 0
    detour = data.tasks[task].round_trip_cost
    for rank in range(data.neighbours.shape[1]):
        neighbour = data.neighbours[task, rank]
        status = state.task_status[neighbour]
        neighbour_spot = data.tasks[neighbour].spot
        if neighbour_spot == spot:
            scooters_here += status.unassigned
        if status.trip != NONE and status.unassigned == 0:
            pair = data.legs[spot, neighbour_spot]
            detour = min(detour, pair.inbound + pair.outbound)
            break
    service_cost = data.choices[data.tasks[task].first_choice].unit_cost
    return detour / max(scooters_here, 1) + max(service_cost, data.cost_scale / MIN_SERVICE_COST_DIVISOR)
