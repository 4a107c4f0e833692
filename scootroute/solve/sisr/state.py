"""The tables that the search works on. Costs are scaled to whole numbers."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Ints, Records, record, records

NONE = -1
INFEASIBLE = 1 << 60
UNREACHABLE = 1 << 28  # the cost of a leg that must not be driven

# In row a and column b: the cost from b to a, and that from a to b. So one row prices all insertions of a spot.
PAIR = record(np.int32, "into", "out_of")
TASK = record(
    np.int32,
    "first_choice",
    "end_choice",
    "end_nearest",  # its choices come by their walks, and up to here the walk is the least
    "spot",  # of its first choice, which stands for its place
    "quantity",
    "least",  # the smallest part of it that a visit may serve
    "value",  # of each scooter
    "remoteness",  # the least that a trip for it alone costs
)
CHOICE = record(np.int32, "spot", "cost", "opposite")  # the cost is for each scooter; the last has the other heading


class SearchData(NamedTuple):
    """What never changes during a search."""

    pair: Records
    tasks: Records
    choices: Records
    near: Ints  # [task] lists tasks by closeness, from itself on
    k: int
    typical_quantity: int
    typical_trip: int  # in visits
    most_strings: float  # cut in one iteration
    scale: int  # a typical short hop, which sets temperatures


VISIT = record(np.int32, "task", "choice", "spot", "quantity", "leg")  # the leg leads to the next visit
TRIP = record(np.int32, "size", "load", "capacity", "van", "before", "after")  # the last two are trips of its van
MARK = record(np.int32, "touched", "unsaved", "open_at", "seen_for")
LINK = record(np.int32, "trip", "position", "aboard")  # the same task's next visit; the load after this one
STATUS = record(np.int32, "trip", "position", "waiting", "loose")  # a task's first visit, and what is in no trip
LOOSE = record(np.int32, "task", "key")
# Its visit would come after the position `after`. Those from `first` to `last` are being tried.
OFFER = record(
    np.int32, "trip", "opening", "after", "choice", "quantity", "first", "last", cost=np.int64, rank=np.int64
)
TALLY = record(
    np.int64,
    "cost",
    "shortfall",  # the value left behind
    "kept_cost",
    "kept_shortfall",
    "kept_score",  # a score is the cost with the rules' charges
    "best_shortfall",
    "best_score",
    "touched_count",
    "unsaved_count",
    "open_count",
    "loose_count",
    "stamp",
    price=np.float64,  # of a unit of shortfall
    limit=np.float64,  # the highest score that this iteration may end on
    random=np.uint64,
)


class Routes(NamedTuple):
    visits: Records  # [trip, position]; position 0 is the start and position size + 1 the end
    trips: Records


class SearchState(NamedTuple):
    """The plan being edited, the one last accepted, and the best so far. The last trip is a spare, for pricing."""

    visits: Records
    trips: Records
    kept: Routes
    best: Routes
    marks: Records  # [trip]
    touched: Ints  # the trips that differ from the kept plan
    unsaved: Ints  # the kept trips that differ from the best plan
    open_trips: Ints  # the kept trips that are in use and have room
    status: Records  # [task]; with `links`, it finds a task's visits in the kept plan
    links: Records
    loose: Records  # the tasks of which something is waiting to be put back
    offers: Records
    tally: Any


def new_state(data: SearchData, slots: int, longest_trip: int, most_offers: int, seed: int) -> SearchState:
    """With no trips, and every task waiting."""
    shape, tasks = (slots, longest_trip + 2), len(data.tasks)

    def routes() -> Routes:
        return Routes(records(VISIT, shape), records(TRIP, slots, capacity=data.k, van=NONE, before=NONE, after=NONE))

    random = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    return SearchState(
        *routes(),
        kept=routes(),
        best=routes(),
        marks=records(MARK, slots, open_at=NONE),
        touched=np.zeros(slots, np.int32),
        unsaved=np.zeros(slots, np.int32),
        open_trips=np.zeros(slots, np.int32),
        status=records(STATUS, tasks, trip=NONE, waiting=data.tasks["quantity"]),
        links=records(LINK, shape),
        loose=records(LOOSE, tasks),
        offers=records(OFFER, most_offers),
        # The middle of three, so that threads share no cache line.
        tally=records(TALLY, 3, best_shortfall=INFEASIBLE, best_score=INFEASIBLE, random=random)[1],
    )
