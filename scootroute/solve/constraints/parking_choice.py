"""Where a task has many spots: which are worth pricing, and where a whole stop should stand."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Records, record, records
from scootroute.jit import inlined
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.edits import reprice
from scootroute.solve.sisr.rng import one_in
from scootroute.solve.sisr.state import INFEASIBLE, SearchData, SearchState

# Notes on a spot. None is ever cleared, so each is checked before it is believed.
NOTE = record(np.int64, "position", "walks", "stamp")
MOOD = record(np.int64, "is_thorough", "stamp")
THOROUGH_ONE_IN = 30  # iterations try every spot everywhere,
BLINK_ONE_IN = 3  # but for some


class ParkingChoice(NamedTuple):
    notes: Records
    mood: Any

    def loosen(self, data: SearchData, state: SearchState) -> None:
        self.mood.is_thorough = one_in(state, THOROUGH_ONE_IN)

    def narrow(self, data: SearchData, state: SearchState, task: int, choice: int, offer: Any) -> bool:
        """The nearest spots find the place in the trip. The others only join a stop, until `update` shifts it."""
        visits, trip, size = state.visits, offer.trip, offer.last
        if choice < data.tasks[task].end_nearest or self.mood.is_thorough:
            if choice == data.tasks[task].first_choice:
                for position in range(1, size + 1):
                    self.notes[visits[trip, position].spot].position = position
            if self.mood.is_thorough and one_in(state, BLINK_ONE_IN):
                offer.first = size + 1
            return False
        spot, walk = data.choices[choice].spot, offer.quantity * data.choices[choice].cost
        position = min(self.notes[spot].position, size)
        if visits[trip, position].spot == spot:
            offer.first = offer.last = position
        else:
            offer.first = size + 1
        return walk >= offer.cost

    def update(self, data: SearchData, state: SearchState, trip: int, position: int) -> None:
        first, last = _first_of_stop(state, trip, position), _last_of_stop(state, trip, position)
        if first < last or not self.mood.is_thorough:  # or no stop would ever open where only the next task gains
            _shift(self, data, state, trip, first, last)


def parking_rules(problem: Problem, data: SearchData) -> tuple[ParkingChoice, ...]:
    """The rule, if the problem has use for it."""
    if not problem.counts_walks:
        return ()
    return (ParkingChoice(records(NOTE, len(data.pair)), records(MOOD, 1)[0]),)


@inlined
def _first_of_stop(state: SearchState, trip: int, position: int) -> int:
    while position > 1 and state.visits[trip, position - 1].spot == state.visits[trip, position].spot:
        position -= 1
    return position


@inlined
def _last_of_stop(state: SearchState, trip: int, position: int) -> int:
    size = state.trips[trip].size
    while position < size and state.visits[trip, position + 1].spot == state.visits[trip, position].spot:
        position += 1
    return position


@inlined
def _shift(parking: ParkingChoice, data: SearchData, state: SearchState, trip: int, first: int, last: int) -> None:
    """Move a stop to the best spot that all its visits can be served from. That may be the next stop's."""
    before, after = state.visits[trip, first - 1].spot, state.visits[trip, last + 1].spot
    stamp, best, cheapest = parking.mood.stamp, 0, INFEASIBLE
    parking.mood.stamp += last - first + 2
    for position in range(first, last + 1):
        visit = state.visits[trip, position]
        for choice in range(data.tasks[visit.task].first_choice, data.tasks[visit.task].end_choice):
            spot = data.choices[choice].spot
            note = parking.notes[spot]
            if position == first:
                note.walks, note.stamp = 0, stamp
            if note.stamp == stamp + position - first:  # all the visits so far have this spot
                note.walks += visit.quantity * data.choices[choice].cost
                note.stamp += 1
                if position == last:
                    cost = note.walks + data.pair[before, spot].out_of + data.pair[after, spot].into
                    if cost < cheapest:
                        best, cheapest = spot, cost
    if best == state.visits[trip, first].spot:
        return
    for position in range(first, last + 1):
        visit = state.visits[trip, position]
        choice = data.tasks[visit.task].first_choice
        while data.choices[choice].spot != best:
            choice += 1
        state.tally.cost += visit.quantity * (data.choices[choice].cost - data.choices[visit.choice].cost)
        visit.choice, visit.spot = choice, best
    for position in range(first - 1, last + 1):
        reprice(data, state, trip, position)
