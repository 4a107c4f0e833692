"""Turn some of a problem's tasks into the search's tables, and carry trips in and out of them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, Records, offsets, ranges, records
from scootroute.jit import kernel
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.neighbours import neighbours
from scootroute.solve.sisr.pile_size import by_pile_size
from scootroute.solve.sisr.state import (
    CHOICE,
    NONE,
    PAIR,
    TASK,
    UNREACHABLE,
    Routes,
    SearchData,
    SearchState,
    new_state,
)
from scootroute.solve.sisr.string_removal import most_strings
from scootroute.solve.sisr.two_opt_star import OVERFLOW
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import Trip, Visit, visit_columns

LONGEST_ROUND_TRIP = 1 << 23
VALUE_STEPS = 100_000
MAX_HOPS_IN_A_TRIP = 200  # keeps the scale up where tasks lie in tight clusters
# Each for small piles and for large ones.
MEAN_REMOVED = (10, 4)  # visits in an iteration
SCALE = (1, 0.5)  # of a typical hop
MAX_SPOTS = 7000
BAND = 64  # rows and columns that are transposed together
LONGEST_ROUND = 400  # visits
REPEATS = 8  # visits that a trip may have beyond one for each task


class Tables:
    """Tasks and spots are numbered in the order given, so that neighbours share cache lines."""

    def __init__(
        self, problem: Problem, tasks: Ints, quantity: Ints, bases: Sequence[int] = (0,), trips: Sequence[Trip] = ()
    ) -> None:
        """`bases` are the spots at which trips begin and end, the depot first. They get the lowest numbers."""
        self.problem, self.tasks, self.bases = problem, tasks, len(bases)
        chosen = _within_memory(problem.tasks.take(tasks, quantity), trips)
        self.spots = np.array(list(dict.fromkeys([*bases, *chosen.spots.tolist()])))
        self._local_task, self._local_spot = _inverse(tasks), _inverse(self.spots)
        # A van that puts scooters down can go on for any number of visits.
        self.long_trip = LONGEST_ROUND * bool((chosen.is_drop).any())
        self.local: Tasks = replace(chosen, spots=self._local_spot[chosen.spots])

    def local_spots(self, spots: Sequence[int]) -> Ints:
        return self._local_spot[list(spots)]

    def choices_at(self, tasks: Ints, spots: Ints) -> Ints:
        """The local choices for tasks and spots of the whole problem."""
        return self.local.choices_at(self._local_task[tasks], self._local_spot[spots])

    def data(self, costs: Floats, depots: int = 1, unit: float | None = None, work: Floats | None = None) -> SearchData:
        """`unit` is how many steps one unit of cost is worth, and `work` the cost of a scooter at each choice."""
        tasks, problem = self.local, self.problem
        work = np.zeros(len(tasks.spots)) if work is None else work
        round_trips = tasks.least((costs[:depots, tasks.spots] + costs[tasks.spots, :depots].T).min(axis=0))
        unit = unit or steps_for(costs, work)
        first_alike, end_alike = _runs(tasks.task_of_choice, tasks.walks, tasks.profiles)
        pair = pair_table(costs, unit)
        table = records(
            TASK,
            len(tasks),
            first_choice=tasks.first_choice[:-1],
            end_choice=tasks.first_choice[1:],
            end_nearest=tasks.first_choice[:-1]
            + np.add.reduceat(_is_nearest(tasks), tasks.first_choice[:-1], dtype=int),
            spot=tasks.first_spots,
            quantity=tasks.quantity,
            least=np.where(problem.whole_piles & (~tasks.is_optional), tasks.quantity, 1),
            value=_whole_values(tasks),
            remoteness=np.minimum(round_trips * unit, UNREACHABLE),
        )
        opposite = first_alike + end_alike - 1 - np.arange(len(work))
        choices = records(CHOICE, len(work), spot=tasks.spots, cost=whole_steps(work * unit), opposite=opposite)
        near, hops = neighbours(pair, table, choices)
        passable = table["remoteness"][table["remoteness"] < UNREACHABLE]
        hop = max(hops / 2, passable.sum() / max(1, len(passable)) / MAX_HOPS_IN_A_TRIP)
        scale = max(1, int(hop * by_pile_size(problem, *SCALE)))
        typical = float(np.minimum(tasks.quantity, problem.k).mean())
        trip = min(len(tasks), max(round(problem.k / typical), self.long_trip // 8))
        strings = most_strings(trip, by_pile_size(problem, *MEAN_REMOVED))
        return SearchData(pair, table, choices, near, problem.k, round(typical), trip, strings, scale)

    def load(self, data: SearchData, trips: Sequence[Trip], seed: int, vans: int = 0) -> SearchState:
        """A state holding these trips. What they leave is loose, the farthest first, so slack ends up near home."""
        sizes = np.array([len(trip.visits) for trip in trips], np.int64)
        count, total = len(self.tasks), int(self.local.quantity.sum())
        slots = max(len(trips), count + total // _least_room(self.problem) + vans) + 2
        longest = max(min(max(data.k, self.long_trip), count + REPEATS), int(sizes.max(initial=0))) + OVERFLOW
        state = new_state(data, slots, longest, slots + max(1, vans) * self.bases + 1, seed)
        state.visits["choice"][:, :2] = NONE
        tasks, quantities, spots = visit_columns(trips)
        tasks, spots, used = self._local_task[tasks], self._local_spot[spots], np.arange(len(trips))
        choices = self.local.choices_at(tasks, spots)
        rows, visits = np.repeat(used, sizes), state.visits
        for name, column in (("task", tasks), ("choice", choices), ("spot", spots), ("quantity", quantities)):
            visits[name][rows, ranges(np.ones_like(sizes), sizes + 1)] = column
        visits["choice"][used, sizes + 1] = NONE
        visits["spot"][used, 0] = self.local_spots([trip.start for trip in trips])
        visits["spot"][used, sizes + 1] = self.local_spots([trip.end for trip in trips])
        rows, places = np.repeat(used, sizes + 1), ranges(np.zeros_like(sizes), sizes + 1)
        legs = data.pair["out_of"][visits["spot"][rows, places], visits["spot"][rows, places + 1]]
        visits["leg"][rows, places] = legs
        state.kept.visits["choice"][:, :2] = NONE
        state.trips["size"][used], state.trips["load"][used] = sizes, [trip.load for trip in trips]
        state.trips["van"][used] = [trip.van for trip in trips] if vans else NONE
        state.touched[used], state.marks["touched"][used] = used, 1
        state.status["loose"] = self.local.quantity - np.bincount(tasks, quantities, count)
        loose = np.flatnonzero(state.status["loose"])
        state.loose["task"][: len(loose)] = loose[np.argsort(-data.tasks["remoteness"][loose], kind="stable")]
        state.tally["cost"] = legs.sum(dtype=np.int64) + quantities @ data.choices["cost"][choices]
        state.tally["touched_count"], state.tally["loose_count"] = len(trips), len(loose)
        return state

    def read(self, routes: Routes) -> list[Trip]:
        """The trips in use; each van's in driving order."""
        headers = routes.trips[:-1]
        slots = _in_driving_order(headers) if (headers["van"] != NONE).any() else np.flatnonzero(headers["size"])
        sizes = headers["size"][slots].astype(np.int64)
        rows = routes.visits[np.repeat(slots, sizes), ranges(np.ones_like(sizes), sizes + 1)]
        columns = (self.tasks[rows["task"]], rows["quantity"], self.spots[rows["spot"]])
        visits = list(map(Visit, *(column.tolist() for column in columns)))
        vans = np.maximum(headers["van"][slots], 0).tolist()
        starts, ends = (self.spots[routes.visits["spot"][slots, place]].tolist() for place in (0, sizes + 1))
        spans = pairwise(offsets(sizes).tolist())
        return [Trip(tuple(visits[a:b]), *rest) for (a, b), *rest in zip(spans, vans, starts, ends, strict=True)]


def _within_memory(tasks: Tasks, trips: Sequence[Trip]) -> Tasks:
    """If the spots are too many, only those that are some task's nearest, or that the trips use."""
    if len(np.unique(tasks.spots)) <= MAX_SPOTS:
        return tasks
    return tasks.with_choices(np.isin(tasks.spots, np.append(tasks.spots[_is_nearest(tasks)], visit_columns(trips)[2])))


def _least_room(problem: Problem) -> int:
    vans = problem.fleet.vehicles if problem.fleet else ()
    return min([problem.k, *(room for van in vans for room in (van.type.capacity, van.type.batteries) if room)])


def steps_for(*costs: Floats) -> float:
    """As many steps to a unit of cost as safely fit. A power of two keeps whole costs exact."""
    longest = 2 * max(float(some.max(initial=0, where=np.isfinite(some))) for some in costs) or 1.0
    return float(2.0 ** min(np.floor(np.log2(LONGEST_ROUND_TRIP) - np.log2(longest)), 1000))


def whole_steps(costs: Floats) -> Ints:
    return np.ceil(np.minimum(costs, UNREACHABLE)).astype(np.int64)


def pair_table(costs: Floats, unit: float) -> Records:
    """Costs in steps, rounded up, in the layout of `SearchData.pair`."""
    pair = np.empty(costs.shape, PAIR)
    _fill_pairs(np.ascontiguousarray(costs, np.float64), float(unit), pair)
    return pair


@kernel
def _fill_pairs(costs: Floats, unit: float, pair: Records) -> None:
    for low in range(0, len(costs), BAND):
        for left in range(0, len(costs), BAND):
            for row in range(low, min(low + BAND, len(costs))):
                for column in range(left, min(left + BAND, len(costs))):
                    entry = pair[row, column]
                    entry.out_of = math.ceil(min(costs[row, column] * unit, UNREACHABLE))
                    entry.into = math.ceil(min(costs[column, row] * unit, UNREACHABLE))


def _is_nearest(tasks: Tasks) -> Bools:
    """For each choice, whether its vehicle has none with a shorter walk."""
    groups = tasks.task_of_choice * (tasks.profiles.max() + 1) + tasks.profiles
    least = np.full(groups.max() + 1, np.inf)
    np.minimum.at(least, groups, tasks.walks)
    return tasks.walks == least[groups]


def _runs(*columns: Ints) -> tuple[Ints, Ints]:
    """For each choice, where those that equal it in every column begin and end. They are one place's headings."""
    begins = np.append(True, np.any([column[1:] != column[:-1] for column in columns], axis=0))
    borders, run = np.append(np.flatnonzero(begins), len(begins)), np.cumsum(begins) - 1
    return borders[run], borders[run + 1]


def _inverse(numbers: Ints) -> Ints:
    places = np.zeros(numbers.max(initial=0) + 1, np.int64)
    places[numbers] = np.arange(len(numbers))
    return places


def _whole_values(tasks: Tasks) -> Floats:
    """Only a surplus is worth nothing."""
    is_wanted = ~tasks.is_optional
    worth = tasks.value / (tasks.value.max(where=is_wanted, initial=0) or 1)
    steps = 1 if worth.min(where=is_wanted, initial=1) == 1 else VALUE_STEPS
    return np.maximum(1, np.round(worth * steps)) * is_wanted


def _in_driving_order(headers: Records) -> Ints:
    firsts = np.flatnonzero((headers["van"] != NONE) & (headers["before"] == NONE))
    slots, following = [], headers["after"].tolist()
    for slot in firsts[np.argsort(headers["van"][firsts])].tolist():
        while slot != NONE:
            slots.append(slot)
            slot = following[slot]
    return np.array(slots)
