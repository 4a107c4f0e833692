"""Reorder long trips, which the removal of short strings cannot do.

Every rebuilt solution gets a local search within its trips. Some iterations make a *double bridge* instead of a ruin:
they cut a trip at four legs, and put the three segments in the opposite order. No single move of the local search
undoes that. On a single tour, the search then amounts to an iterated 3-opt.
"""

from typing import NamedTuple, Self

import numpy as np

from scootroute.arrays import Ints, Records
from scootroute.jit import inlined
from scootroute.solve.constraints.build_context import ConstraintContext
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.edits import touch
from scootroute.solve.sisr.journal import is_first_iteration
from scootroute.solve.sisr.local_search import LocalSearch, improve_touched_trips, nearest_successors
from scootroute.solve.sisr.rng import one_in, random_below
from scootroute.solve.sisr.segment_moves import exchange_segments
from scootroute.solve.sisr.sentinels import NONE
from scootroute.solve.sisr.state import SearchState

EVEN_ODDS_TRIP_SIZE = 500  # visits; on such a trip half the iterations make a double bridge, and on a longer one more
RECOVERABLE_COST_DIVISOR = 3  # the local search is unlikely to save more than the cost scale over this after a rebuild

CUT_COUNT = 4
MAX_CUT_DRAWS = 12
NEIGHBOUR_COUNT = 30  # from one cut to the next
# The legs between clusters are few, and far from each other, so cuts near one task would never change their order.
LONG_LEGS_ONE_IN = 4  # double bridges
MAX_LEGS_COMPARED = 100  # to find a long one


class TripReordering(NamedTuple):
    """It forbids nothing. It suits only trips whose visits may come in any order."""

    local_search: LocalSearch
    cuts: Ints  # of the double bridge, in order

    @classmethod
    def build(cls, context: ConstraintContext) -> Self:
        local_search = LocalSearch.build(context.once_per_region(_successor_table), context.state)
        return cls(local_search=local_search, cuts=np.zeros(CUT_COUNT, np.int64))

    def perturb(self, data: SearchData, state: SearchState, seed_task: int) -> bool:
        """Sometimes make a double bridge in the seed task's trip."""
        trip = state.task_status[seed_task].trip
        if trip == NONE or state.trip_status[trip].is_touched:
            return False
        size = state.trips[trip].size
        if random_below(state, size + EVEN_ODDS_TRIP_SIZE) >= size or not _draw_cuts(self, data, state, seed_task):
            return False
        touch(state, trip)
        first = self.cuts[0]
        second = self.cuts[1]
        third = self.cuts[2]
        last = self.cuts[3]
        # The segments B C D become C D B, and then D C B.
        buffer = self.local_search.buffer
        exchange_segments(data, state, buffer, trip, first, second, last)
        exchange_segments(data, state, buffer, trip, first, first + third - second, first + last - second)
        return True

    def recoverable_cost(self, data: SearchData) -> int:
        return data.cost_scale // RECOVERABLE_COST_DIVISOR

    def improve(self, data: SearchData, state: SearchState) -> None:
        # A first solution is never rejected, and a cheaper order could take longer than a shift allows.
        if not is_first_iteration(state):
            improve_touched_trips(self.local_search, data, state)


def _successor_table(context: ConstraintContext) -> Records:
    return nearest_successors(context.data)


@inlined
def _draw_cuts(reordering: TripReordering, data: SearchData, state: SearchState, seed_task: int) -> bool:
    """Choose different cuts in the seed task's trip: long legs, or legs along a random walk among near tasks.

    Returns False if there are too few.
    """
    trip = state.task_status[seed_task].trip
    cuts = reordering.cuts
    cuts_long_legs = one_in(state, LONG_LEGS_ONE_IN)
    task = seed_task
    count = 0
    for _ in range(MAX_CUT_DRAWS):
        status = state.task_status[task]
        task = data.neighbours[task, random_below(state, min(NEIGHBOUR_COUNT, data.neighbours.shape[1]))]
        cut = _draw_long_leg(state, trip) if cuts_long_legs else status.position - random_below(state, 2)
        is_usable = cuts_long_legs or status.trip == trip
        for index in range(count):
            is_usable &= cuts[index] != cut
        if not is_usable:
            continue

        place = count
        while place > 0 and cuts[place - 1] > cut:
            cuts[place] = cuts[place - 1]
            place -= 1
        cuts[place] = cut
        count += 1
        if count == CUT_COUNT:
            return True
    return False


@inlined
def _draw_long_leg(state: SearchState, trip: int) -> int:
    """Return the longest in a random sample of a trip's legs."""
    leg_count = state.trips[trip].size + 1
    longest = random_below(state, leg_count)
    for _ in range(random_below(state, min(MAX_LEGS_COMPARED, leg_count))):
        cut = random_below(state, leg_count)
        if state.visits[trip, cut].leg_cost > state.visits[trip, longest].leg_cost:
            longest = cut
    return longest
