"""The tables that a search changes.

A search holds three solutions. An iteration edits the *working* solution, and then either commits it as the *accepted*
solution or rolls it back. The *best* solution is the best one accepted so far. Only the trips that differ are ever
copied: a trip is *touched* if it may differ from the accepted solution, and *unsaved* if the accepted trip may differ
from the best solution.

A task's quantity that is in no trip is in one of two conditions. It is *unassigned* if this iteration still has to
insert it. It is *unserved* if the accepted solution leaves it out, and then its prize is *uncollected*.
"""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, record_type, records
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.sentinels import INFEASIBLE, NONE

VISIT = record_type(
    np.int32,
    "task",
    "choice",
    "spot",
    "quantity",
    "leg_cost",  # from this visit to the next
)

TRIP = record_type(
    np.int32,
    "size",  # the number of visits
    "load",  # the sum of their quantities
    "capacity",
    "van",  # NONE if the trip is not in use, or the search has no vans
    "previous_trip",  # of the same van
    "next_trip",
)

TRIP_STATUS = record_type(
    np.int32,
    "is_touched",
    "is_unsaved",
    "index_with_room",  # its place in `SearchState.trips_with_room`, or NONE
    "listing_stamp",  # equals that of the totals if the trip is already a candidate for the present insertion
)

TASK_STATUS = record_type(
    np.int32,
    "trip",  # with `position`, the head of the list of the task's visits in the accepted solution; NONE if it has none
    "position",
    "unserved",  # a quantity
    "unassigned",  # a quantity
)

# What is known about one visit of the accepted solution.
VISIT_LINK = record_type(
    np.int32,
    "trip",  # with `position`, the next entry in the list of the same task's visits; NONE at the end
    "position",
    "cumulative_load",  # of the visit's own trip, up to and including the visit
)

UNASSIGNED_TASK = record_type(np.int32, "task", "sort_key")

# A way to insert some quantity of one task into one trip.
INSERTION = record_type(
    np.int32,
    "trip",
    "opening",  # if the insertion starts a new trip, the way in which that trip opens; otherwise negative
    "after",  # the position that the visit would follow
    "choice",
    "quantity",
    "first_position",  # with `last_position`, the values of `after` that are being tried
    "last_position",
    cost=np.int64,
    tie_break=np.int64,  # among insertions of equal cost, the lowest wins
)

# A solution's *score* is its cost plus the constraints' penalties.
SEARCH_TOTALS = record_type(
    np.int64,
    "cost",
    "uncollected_prize",
    "accepted_cost",
    "accepted_uncollected_prize",
    "accepted_score",
    "best_uncollected_prize",  # INFEASIBLE until there is a first solution
    "best_score",
    "touched_count",  # this and the next three are the lengths of the state's lists
    "unsaved_count",
    "with_room_count",
    "unassigned_count",
    "listing_stamp",  # changes for each list of candidate trips
    prize_weight=np.float64,  # the cost of one unit of uncollected prize
    threshold=np.float64,  # the highest score at which this iteration is accepted
    progress=np.float64,  # the fraction of the run's budget that is spent
    random_state=np.uint64,
)
SearchTotals = Any  # one row of SEARCH_TOTALS


class TripTables(NamedTuple):
    """The trips of one solution."""

    visits: Records  # [trip, position] of VISIT; position 0 is the trip's start, and position size + 1 its end
    trips: Records  # [trip] of TRIP


class SearchState(NamedTuple):
    """All that one run of the search changes.

    A trip's number is a slot in the tables. The last slot is the *scratch trip*, which serves only to price new trips.
    """

    visits: Records  # with `trips`, the working solution, laid out as in `TripTables`
    trips: Records
    accepted: TripTables
    best: TripTables
    trip_status: Records  # [trip] of TRIP_STATUS
    touched: Ints  # a list of trips
    unsaved: Ints  # a list of trips
    trips_with_room: Ints  # a list of the accepted trips that are in use and not full
    task_status: Records  # [task] of TASK_STATUS
    visit_links: Records  # [trip, position] of VISIT_LINK
    unassigned: Records  # a list of UNASSIGNED_TASK
    insertions: Records  # of INSERTION; the candidates for the task that is being inserted
    totals: SearchTotals


def empty_state(
    data: SearchData, *, trip_slots: int, max_trip_size: int, max_insertions: int, seed: int
) -> SearchState:
    """Allocate a state with no trips, in which every task is unserved."""
    visits_shape = (trip_slots, max_trip_size + 2)
    task_count = len(data.tasks)

    def no_trips() -> TripTables:
        trips = records(TRIP, trip_slots, capacity=data.capacity, van=NONE, previous_trip=NONE, next_trip=NONE)
        return TripTables(records(VISIT, visits_shape), trips)

    random_state = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    # Only the middle row is used. Its neighbours keep the totals of two threads out of one cache line.
    padded_totals = records(
        SEARCH_TOTALS, 3, best_uncollected_prize=INFEASIBLE, best_score=INFEASIBLE, random_state=random_state
    )
    working = no_trips()
    return SearchState(
        visits=working.visits,
        trips=working.trips,
        accepted=no_trips(),
        best=no_trips(),
        trip_status=records(TRIP_STATUS, trip_slots, index_with_room=NONE),
        touched=np.zeros(trip_slots, np.int32),
        unsaved=np.zeros(trip_slots, np.int32),
        trips_with_room=np.zeros(trip_slots, np.int32),
        task_status=records(TASK_STATUS, task_count, trip=NONE, unserved=data.tasks["quantity"]),
        visit_links=records(VISIT_LINK, visits_shape),
        unassigned=records(UNASSIGNED_TASK, task_count),
        insertions=records(INSERTION, max_insertions),
        totals=padded_totals[1],
    )
