"""When not everything fits, some is left: offer the search tasks that are waiting, and try the worthiest first."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import record, records
from scootroute.jit import inlined
from scootroute.solve.sisr.edits import cut, offer_again, touch
from scootroute.solve.sisr.rng import FINE, below, one_in, scramble
from scootroute.solve.sisr.ruin import random_task
from scootroute.solve.sisr.state import NONE, SearchData, SearchState

MOOD = record(np.bool_, "afresh", "thrifty")  # of this iteration
AFRESH_ONE_IN = 50
UNRANKED_ONE_IN = 2
MAX_OFFERED_HERE, MAX_OFFERED_ELSEWHERE = 9, 7
KEY_STEPS = 256  # to a unit of cost for each unit of value


class Prizes(NamedTuple):
    mood: Any

    def shake(self, data: SearchData, state: SearchState, seed: int) -> bool:
        """Now and then a whole trip moves to another part of town, which no small step would do."""
        choosing, trip = state.tally.shortfall > 0, state.status[seed].trip
        afresh = choosing and trip != NONE and one_in(state, AFRESH_ONE_IN)
        self.mood.afresh, self.mood.thrifty = afresh, one_in(state, 2)
        if choosing:
            here, elsewhere = (
                below(state, MAX_OFFERED_HERE + 1),
                below(state, 2) * below(state, MAX_OFFERED_ELSEWHERE + 1),
            )
            _offer_near(data, state, seed, 0 if afresh else here)
            _offer_near(data, state, random_task(state, False), 2 * data.typical_trip if afresh else elsewhere)
        if afresh:
            touch(state, trip)
            cut(data, state, trip, 1, state.trips[trip].size)
        return afresh

    def rank(self, data: SearchData, state: SearchState) -> None:
        """By cost for value, blurred a little."""
        if state.tally.kept_shortfall == 0 or (not self.mood.afresh and one_in(state, UNRANKED_ONE_IN)):
            return
        salt = below(state, FINE)
        for index in range(state.tally.loose_count):
            entry = state.loose[index]
            task = data.tasks[entry.task]
            if self.mood.afresh:
                entry.key = index
            else:
                cost = _cost_of_one(data, state, entry.task) * (1 + scramble(task.spot, salt) / (2 * FINE))
                entry.key = int(min(KEY_STEPS * cost / max(task.value, 1), FINE))

    def leaves(self, data: SearchData, state: SearchState, task: int, offer: int) -> bool:
        """A thrifty iteration also leaves what costs more than it is worth, unless it begins a trip."""
        if offer == NONE:
            return True
        best = state.offers[offer]
        worth = state.tally.price * data.tasks[task].value * best.quantity
        return self.mood.thrifty & (best.opening < 0) & (best.cost > worth)


def value_rule() -> Prizes:
    return Prizes(records(MOOD, 1)[0])


@inlined
def _offer_near(data: SearchData, state: SearchState, centre: int, most: int) -> None:
    for rank in range(data.near.shape[1]):
        if most == 0:
            break
        most -= offer_again(data, state, data.near[centre, rank])


@inlined
def _cost_of_one(data: SearchData, state: SearchState, task: int) -> float:
    """A guess. The scooters at one place share the detour from the nearest task that is still in a trip."""
    spot, sharing, detour = data.tasks[task].spot, 0, data.tasks[task].remoteness
    for rank in range(data.near.shape[1]):
        other = data.near[task, rank]
        status, pair = state.status[other], data.pair[spot, data.tasks[other].spot]
        if data.tasks[other].spot == spot:
            sharing += status.loose
        if status.trip != NONE and not status.loose:
            detour = min(detour, pair.into + pair.out_of)
            break
    return detour / max(sharing, 1) + max(data.choices[data.tasks[task].first_choice].cost, data.scale / 4)
