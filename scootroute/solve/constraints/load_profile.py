"""What a van holds along each trip, where it both takes scooters and puts them down.

A trip leaves with just enough healthy scooters never to run out. Its *excess* is by how much the van would then be
too full at the worst point. Running extremes make that a matter of a few steps for any insertion.
"""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Records, record, records
from scootroute.jit import inlined
from scootroute.jit.references import move
from scootroute.solve.sisr.state import NONE, SearchState
from scootroute.solve.tasks import Tasks

FREE = -1  # a trip may leave with any load
MAX_COUNTED = 1 << 12  # scooters in one surcharge, so that it cannot overflow
ROOMY = 1 << 30
EFFECT = record(np.int32, "healthy", "load", "batteries")  # of one scooter
# Up to and with a position, and from it on: the fewest healthy scooters and the most of all, counted from the start.
SPAN = record(np.int32, "fewest_before", "fewest_after", "most_before", "most_after")
HOLD = record(np.int64, "start", "excess", "batteries", "left_over", "dropped")  # of a trip
# A van that is out has a first trip with `healthy` aboard, and that much less room and batteries.
BAY = record(np.int64, "room", "batteries", "healthy", "room_taken", "batteries_taken")
TOTAL = record(np.int64, "start", "excess", "dropped")


class LoadProfile(NamedTuple):
    effects: Records  # [task]
    bays: Records  # [van]
    spans: Records  # [trip, position]
    kept_spans: Records
    trips: Records
    kept_trips: Records
    total: Any


def new_holds(state: SearchState, tasks: Tasks, bays: Records) -> LoadProfile:
    """For a newly loaded state, whose trips then no longer count their own capacity."""
    for routes in (state, state.kept, state.best):
        routes.trips["capacity"] = ROOMY
    changes = {"healthy": tasks.healthy_change, "load": tasks.load_change, "batteries": tasks.batteries_used}
    spans, trips = (
        [records(*table) for _ in range(2)] for table in ((SPAN, state.visits.shape), (HOLD, len(state.trips)))
    )
    return LoadProfile(
        records(EFFECT, len(tasks), **changes), bays, spans[0], spans[1], trips[0], trips[1], records(TOTAL, 1)[0]
    )


@inlined
def bay_of(holds: LoadProfile, state: SearchState, trip: int) -> tuple[int, int, int]:
    """The trip's room, its batteries, and the healthy scooters that it starts with, or FREE."""
    header = state.trips[trip]
    bay = holds.bays[max(header.van, 0)]
    if (bay.healthy == FREE) | (header.before != NONE) | (header.van == NONE):
        return bay.room, bay.batteries, FREE
    return bay.room - bay.room_taken, bay.batteries - bay.batteries_taken, bay.healthy


@inlined
def start_and_excess(room: int, given: int, fewest: int, most: int) -> tuple[int, int]:
    """The start is what the trip takes from the depot's stock."""
    if given == FREE:
        return -fewest, max(0, most - fewest - room)
    return 0, max(0, -fewest - given) + max(0, given + most - room)


@inlined
def with_visit(
    holds: LoadProfile, state: SearchState, trip: int, after: int, task: int, quantity: int
) -> tuple[int, int]:
    """By how much the start and the excess would grow."""
    span, effect, hold = holds.spans[trip, after], holds.effects[task], holds.trips[trip]
    room, _, given = bay_of(holds, state, trip)
    fewest = min(span.fewest_before, span.fewest_after + effect.healthy * quantity)
    start, excess = start_and_excess(
        room, given, fewest, max(span.most_before, span.most_after + effect.load * quantity)
    )
    return start - hold.start, excess - hold.excess


@inlined
def survey(holds: LoadProfile, state: SearchState, trip: int) -> None:
    size, healthy, load, fewest, most = state.trips[trip].size, 0, 0, 0, 0
    batteries = dropped = 0
    for position in range(size + 1):
        if position:
            visit = state.visits[trip, position]
            effect = holds.effects[visit.task]
            healthy, load = healthy + effect.healthy * visit.quantity, load + effect.load * visit.quantity
            batteries += effect.batteries * visit.quantity
            dropped += (effect.load < 0) * visit.quantity
        fewest, most, span = min(fewest, healthy), max(most, load), holds.spans[trip, position]
        span.fewest_before, span.most_before, span.fewest_after, span.most_after = fewest, most, healthy, load
    for position in range(size - 1, -1, -1):
        span, following = holds.spans[trip, position], holds.spans[trip, position + 1]
        span.fewest_after = min(span.fewest_after, following.fewest_after)
        span.most_after = max(span.most_after, following.most_after)
    room, _, given = bay_of(holds, state, trip)
    start, excess = start_and_excess(room, given, fewest, most)
    hold = holds.trips[trip]
    _book(holds, hold, start, excess, dropped)
    hold.batteries, hold.left_over = batteries, max(start, given) + healthy


@inlined
def survey_touched(holds: LoadProfile, state: SearchState) -> None:
    for index in range(state.tally.touched_count):
        survey(holds, state, state.touched[index])


@inlined
def keep_holds(holds: LoadProfile, state: SearchState) -> None:
    for index in range(state.tally.touched_count):
        trip = state.touched[index]
        move(holds.trips[trip], holds.kept_trips[trip], 1)
        move(holds.spans[trip, 0], holds.kept_spans[trip, 0], state.trips[trip].size + 1)


@inlined
def undo_holds(holds: LoadProfile, state: SearchState) -> None:
    for index in range(state.tally.touched_count):
        trip = state.touched[index]
        kept = holds.kept_trips[trip]
        _book(holds, holds.trips[trip], kept.start, kept.excess, kept.dropped)
        move(kept, holds.trips[trip], 1)
        move(holds.kept_spans[trip, 0], holds.spans[trip, 0], state.kept.trips[trip].size + 1)


@inlined
def _book(holds: LoadProfile, hold: Any, start: int, excess: int, dropped: int) -> None:
    holds.total.start += start - hold.start
    holds.total.excess += excess - hold.excess
    holds.total.dropped += dropped - hold.dropped
    hold.start, hold.excess, hold.dropped = start, excess, dropped
