"""A van's room, its batteries and the depot's stock, on a night with more to do than collect.

A drop may be put in before there is anything to put down. Surplus scooters are then fetched where that pays, and what
still does not add up is shed at the end.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Ints, record, records
from scootroute.jit import inlined
from scootroute.model.vehicles import Vehicle
from scootroute.solve.constraints.load_profile import (
    BAY,
    FREE,
    MAX_COUNTED,
    ROOMY,
    LoadProfile,
    bay_of,
    keep_holds,
    new_holds,
    survey,
    survey_touched,
    undo_holds,
    with_visit,
)
from scootroute.solve.sisr.edits import offer_again, shed, touch
from scootroute.solve.sisr.insertion import FORBIDDEN
from scootroute.solve.sisr.rng import FINE, below, one_in
from scootroute.solve.sisr.state import INFEASIBLE, NONE, UNREACHABLE, SearchData, SearchState
from scootroute.solve.sisr.string_removal import MAX_PASSES, cut_passes
from scootroute.solve.tasks import Tasks

# `price` is that of dropping a scooter that the trip lacks, and 0 forbids it.
MOOD = record(np.int64, "price", "most_dropped", "kept_dropped")
STRICT_ONE_IN = 4
DOUBLINGS = 8  # from a sixteenth of the scale up to the highest such price
MAX_MORE_BITS = 4  # drops grow by little at a time, or they would leave no time to fetch the scooters
SOURCES = 12  # places with a surplus that each task knows of
MAX_SOURCES_OFFERED = 4
RELIEF = UNREACHABLE // 64  # for a scooter that a surplus makes up for


class MixedLoad(NamedTuple):
    holds: LoadProfile
    stock: int
    supply: int  # all healthy scooters, wherever they are
    sources: Ints  # [task] lists the nearest with a surplus
    mood: Any

    def shake(self, data: SearchData, state: SearchState, seed: int) -> bool:
        """A trip that fetches its own scooters is long."""
        is_ours = self.sources.shape[1] > 0 and one_in(state, 2)
        if is_ours:
            cut_passes(data, state, seed, 1 + below(state, MAX_PASSES))
        return is_ours

    def loosen(self, data: SearchData, state: SearchState) -> None:
        """Offer more of the surpluses that the ruined trips call at, and some near the loose work."""
        is_strict = self.sources.shape[1] == 0 or one_in(state, STRICT_ONE_IN)
        self.mood.price = 0 if is_strict else 1 + (data.scale << below(state, DOUBLINGS)) // 16
        if is_strict:
            return
        more = below(state, 1 << below(state, MAX_MORE_BITS))
        self.mood.most_dropped = min(self.supply, self.mood.kept_dropped + more)
        for index in range(state.tally.touched_count):
            trip = state.touched[index]
            for position in range(1, state.trips[trip].size + 1):
                if data.tasks[state.visits[trip, position].task].value == 0:
                    offer_again(data, state, state.visits[trip, position].task)
        for _ in range(1 + below(state, MAX_SOURCES_OFFERED) if state.tally.loose_count else 0):
            near = state.loose[below(state, state.tally.loose_count)].task
            offer_again(data, state, self.sources[near, below(state, 1 + below(state, self.sources.shape[1]))])

    def rank(self, data: SearchData, state: SearchState) -> None:
        """A surplus is fetched only for drops that are in a trip, so it comes last."""
        by_walk = one_in(state, 2)
        for index in range(state.tally.loose_count):
            task = data.tasks[state.loose[index].task]
            if task.value == 0:
                walk = data.choices[task.first_choice].cost * by_walk
                state.loose[index].key = FINE + walk + below(state, 1 + data.scale // 4)

    def room(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        holds = self.holds
        room, batteries, given = bay_of(holds, state, trip)
        hold, effect, whole = holds.trips[trip], holds.effects[task], holds.spans[trip, 0]
        if effect.batteries:
            return batteries - hold.batteries
        if data.tasks[task].value == 0:
            return min(room, hold.excess + min(hold.start, _lack(self, 0)))
        start = max(hold.start, given)
        if effect.load > 0:  # there is the most room after the last drop, or somewhere on the way
            at_the_end = room - start - holds.spans[trip, state.trips[trip].size].most_after
            return at_the_end if effect.healthy == 0 else room
        if self.mood.price:
            return min(room, self.mood.most_dropped - holds.total.dropped)
        from_stock = (
            min(room - start - max(0, whole.most_before), self.stock - holds.total.start) if given == FREE else 0
        )
        return min(room, hold.left_over + max(0, from_stock))

    def surcharge(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        start, excess = with_visit(self.holds, state, trip, after, task, quantity)
        lack = max(-MAX_COUNTED, min(excess + _lack(self, start) - _lack(self, 0), MAX_COUNTED))
        if lack <= 0:
            return RELIEF * lack
        return self.mood.price * lack if self.mood.price and self.holds.effects[task].load < 0 else FORBIDDEN

    def leaves(self, data: SearchData, state: SearchState, task: int, offer: int) -> bool:
        return data.tasks[task].value == 0 and (offer == NONE or state.offers[offer].cost >= 0)

    def update(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        survey(self.holds, state, trip)

    def settle(self, data: SearchData, state: SearchState) -> None:
        survey_touched(self.holds, state)

    def repair(self, data: SearchData, state: SearchState) -> bool:
        changed = False
        for index in range(state.tally.touched_count):
            while _shed_one(self, data, state, state.touched[index]):
                survey(self.holds, state, state.touched[index])
                changed = True
        return changed

    def charge(self, data: SearchData, state: SearchState) -> int:
        return INFEASIBLE if _lack(self, 0) else 0

    def keep(self, data: SearchData, state: SearchState) -> None:
        keep_holds(self.holds, state)
        self.mood.kept_dropped = self.holds.total.dropped

    def undo(self, state: SearchState) -> None:
        undo_holds(self.holds, state)


def cargo_rule(
    data: SearchData, state: SearchState, tasks: Tasks, vans: Sequence[Vehicle], depots: Sequence[int], stock: float
) -> MixedLoad:
    bays = records(
        BAY,
        len(vans),
        room=[data.k if van.type.capacity is None else van.type.capacity for van in vans],
        batteries=[van.type.batteries for van in vans],
        healthy=[FREE if van.state.spot in depots else van.state.healthy for van in vans],
        room_taken=[van.state.load - van.state.healthy for van in vans],
        batteries_taken=[van.state.batteries_used for van in vans],
    )
    surplus, spots = np.flatnonzero(tasks.is_optional), data.tasks["spot"]
    nearest = np.argsort(data.pair["into"][np.ix_(spots, spots[surplus])], axis=1, kind="stable")[:, :SOURCES]
    sources = np.ascontiguousarray(surplus[nearest], np.int32)
    stock = int(min(stock, ROOMY))
    healthy = tasks.healthy_supply + sum(van.state.healthy for van in vans)
    return MixedLoad(new_holds(state, tasks, bays), stock, stock + healthy, sources, records(MOOD, 1)[0])


@inlined
def _lack(cargo: MixedLoad, more: int) -> int:
    """How far the stock falls short, if trips took this much more of it."""
    return max(0, cargo.holds.total.start + more - cargo.stock)


@inlined
def _shed_one(cargo: MixedLoad, data: SearchData, state: SearchState, trip: int) -> bool:
    """Shed some of a visit that the trip cannot afford, or of a surplus that it would only carry home."""
    holds, size = cargo.holds, state.trips[trip].size
    hold, whole = holds.trips[trip], holds.spans[trip, 0]
    _, batteries, given = bay_of(holds, state, trip)
    lack = hold.excess + min(hold.start, _lack(cargo, 0))
    if hold.batteries <= batteries and lack == 0 and hold.left_over == 0:
        return False
    runs_out = whole.fewest_after < -max(given, 0)
    first = below(state, size)
    for step in range(size):
        position = 1 + (first + step) % size
        visit, span = state.visits[trip, position], holds.spans[trip, position]
        effect, amount = holds.effects[visit.task], 0
        if hold.batteries > batteries:
            amount = effect.batteries * (hold.batteries - batteries)
        elif lack and runs_out:
            amount = lack * (effect.load < 0) * (span.fewest_after == whole.fewest_after)
        elif lack:
            amount = lack * (effect.load > 0) * (span.most_after == whole.most_after)
        elif data.tasks[visit.task].value == 0:
            amount = max(hold.start, given) + span.fewest_after
        if amount > 0:
            touch(state, trip)
            shed(data, state, trip, position, amount)
            return True
    return False
