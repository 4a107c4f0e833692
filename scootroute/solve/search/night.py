"""Drive the search with a crew: shifts, trip limits, several stations, and vans that are already out."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.solve.options import Budget, Options
from scootroute.solve.problem import Problem, Trip
from scootroute.solve.search.crew import FIRST_TRIP, OUT, TIME, TIME_LIMIT, TRIP_COUNT, TRIP_LIMIT, VAN_COLUMNS, Crew
from scootroute.solve.search.plain import expected_iterations, in_parallel, lanes
from scootroute.solve.search.run import COLD, HOT, NO_WAY, WARM, build_world, cool, load, pair_table, read_trip
from scootroute.solve.search.state import (
    AFTER,
    BEFORE,
    BEST_COST,
    BEST_VALUE,
    CAPACITY,
    LOOSE_COUNT,
    NONE,
    VALUE,
    VAN,
    State,
    World,
)

MOST_SPOTS = 7000
TICKS = 10  # in a second
PRICELESS = 2.0**34  # no saving in driving makes up for a unit of value at this price
PRICE = 1.5
ITERATIONS_FOR_A_START = 1500  # for each scooter that can be collected


class Night:
    """The arrays that all runs on one problem share."""

    def __init__(self, problem: Problem, options: Options) -> None:
        assert problem.fleet is not None
        if not self.can_hold(problem):
            raise InputError(
                f"Shifts, trip limits and stations are searched for up to {MOST_SPOTS:,} stops (each heading counts), "
                f"and this has {problem.spot_count:,}. Narrow the snap with --battery-below, --within or --gather."
            )
        self.problem, self.fleet, self.options = problem, problem.fleet, options
        self.rng = np.random.default_rng(options.seed)
        self.world = build_world(problem, problem.spot_matrix())
        seconds = self._seconds_with_parking()
        self.timed_world = build_world(problem, seconds, TICKS) if self.fleet.shift is not None else None
        self.times = pair_table(seconds * TICKS) if self.timed_world is None else self.timed_world.pair
        self.handling = np.ceil(np.minimum(self.fleet.handling * TICKS, NO_WAY)).astype(np.int64)
        worth = self.fleet.values / (self.fleet.values.max() or 1)
        self.values = np.maximum(1, np.round(worth * (1 if worth.min() == 1 else 100_000))).astype(np.int64)
        solo = np.minimum.reduceat(seconds[0] + seconds[:, 0], problem.first_spot[:-1])[problem.site_of]
        self.solo_seconds: Floats = solo + self.fleet.handling + self.fleet.unload_time

    @staticmethod
    def can_hold(problem: Problem) -> bool:
        return problem.spot_count <= MOST_SPOTS

    def _seconds_with_parking(self) -> Floats:
        spots = np.arange(self.problem.spot_count)
        seconds = self.fleet.seconds(spots, spots)
        seconds[:, self.problem.spots_of(np.unique(self.problem.site_of))] += self.fleet.stop_time
        np.fill_diagonal(seconds, 0)
        return seconds

    def search(self, vans: int, draft: Sequence[Trip], budget: Budget) -> list[Trip]:
        """The most value, then the least cost."""
        draft = self._feasible(draft, vans)
        room = self._room(vans)
        runs = int(np.clip(expected_iterations(budget) / 4 / (room * ITERATIONS_FOR_A_START), 1, 30))

        def lane(seed: int) -> list[tuple[tuple[int, int], list[Trip]]]:
            return [self._run(vans, draft, part, seed + run) for run, part in enumerate(budget.parts(runs))]

        found = in_parallel(self.options, lane, self.rng.integers(1 << 62, size=lanes(self.options)).tolist())
        return max((run for runs in found for run in runs), key=lambda run: run[0])[1]

    def _room(self, vans: int) -> float:
        by_trips = vans * (self.fleet.max_trips or math.inf) * self.problem.k
        by_time = (
            vans * (self.fleet.shift or math.inf) / max(1.0, self.fleet.handling.mean() + self.fleet.stop_time / 2)
        )
        return max(1, min(self.problem.size, by_trips, by_time))

    def _run(self, vans: int, trips: Sequence[Trip], budget: Budget, seed: int) -> tuple[tuple[int, int], list[Trip]]:
        heat, all_value = (WARM if trips else HOT), self.values.sum()
        if self.timed_world is not None:
            # Time is what runs out, so first save time. Once everything fits, or at the end, go for the real cost.
            crew, state = self._load(self.timed_world, vans, trips, seed, by_time=True)
            cool(self.timed_world, crew, state, Budget(budget.deadline, 0), (heat, COLD))
            crew = crew._replace(price=PRICE * float(crew.vans[:, TIME].sum() + 1) / max(1, state.tally[VALUE]))
            fill = budget.share(0.9)
            cool(self.timed_world, crew, state, fill, (HOT, COLD), lambda: state.tally[BEST_VALUE] == all_value)
            trips = _best_trips(state)
            if state.tally[BEST_VALUE] < all_value:
                heat, budget = 3 * COLD, budget.rest(0.9)
        crew, state = self._load(self.world, vans, trips, seed + 1, by_time=False)
        cool(self.world, crew, state, budget, (heat, COLD))
        return (int(state.tally[BEST_VALUE]), -int(state.tally[BEST_COST])), _best_trips(state)

    def _ticks(self, trip: Trip, carried: int) -> int:
        driving = self.times[trip.route[:-1], trip.route[1:], 1].sum(dtype=np.int64)
        unload = math.ceil(self.fleet.unload_time * TICKS) if trip.scooters or carried else 0
        return int(driving + self.handling[list(trip.scooters)].sum() + unload)

    def _limits(self, van: int) -> tuple[int, int]:
        """Ticks and trips left. A van that is out may always drive back."""
        start = self.fleet.start(van)
        ticks = min(NO_WAY - 1, (self.fleet.shift or math.inf) * TICKS) - start.elapsed * TICKS
        way_back = self._ticks(Trip((), (), start=start.spot), start.load)
        trips = (self.fleet.max_trips or NO_WAY) - start.trips_done
        return max(math.floor(ticks), way_back), max(trips, int(start.is_out))

    def _feasible(self, draft: Sequence[Trip], vans: int) -> list[Trip]:
        """The draft, with each van's night cut short where it would break a limit."""
        feasible = []
        for van in range(vans):
            start, (ticks, most) = self.fleet.start(van), self._limits(van)
            trips = [trip for trip in draft if trip.van == van][:most]
            if start.is_out and not trips:
                trips = [Trip((), (), van, start.spot)]
            while trips:
                last = trips[-1] = replace(trips[-1], end=0)
                if sum(self._ticks(trip, start.load * (trip is trips[0])) for trip in trips) <= ticks:
                    break
                trips[-1] = replace(last, scooters=last.scooters[:-1], spots=last.spots[:-1])
                if not trips[-1].scooters and not (start.is_out and len(trips) == 1):
                    trips.pop()
            feasible += trips
        return feasible

    def _load(self, world: World, vans: int, trips: Sequence[Trip], seed: int, by_time: bool) -> tuple[Crew, State]:
        state = load(world, trips, seed, spare_slots=vans)
        table = np.zeros((vans, VAN_COLUMNS), np.int64)
        for van in range(vans):
            slots, start = [slot for slot, trip in enumerate(trips) if trip.van == van], self.fleet.start(van)
            table[van, [FIRST_TRIP, TRIP_COUNT, OUT]] = (slots or [NONE])[0], len(slots), start.is_out
            table[van, [TIME_LIMIT, TRIP_LIMIT]] = self._limits(van)
            if slots:
                state.trips[slots, VAN] = van
                state.trips[slots[1:], BEFORE], state.trips[slots[:-1], AFTER] = slots[:-1], slots[1:]
                state.trips[slots[0], CAPACITY] -= start.load
        loose = state.loose[: state.tally[LOOSE_COUNT]]
        if self._room(vans) < self.problem.size:
            loose[:] = loose[np.argsort(world.remoteness[loose] / self.values[loose], kind="stable")]
        state.tally[VALUE] = self.values.sum() - self.values[loose].sum()
        unload = math.ceil(self.fleet.unload_time * TICKS)
        cost_of_a_tick = world.remoteness.mean() / max(1.0, np.median(self.times[0, :, 0]) * 2)
        crew = Crew(
            times=self.times,
            handling=self.handling,
            values=self.values,
            stations=np.array(self.fleet.stations),
            vans=table,
            old_vans=table.copy(),
            unload=unload,
            by_time=by_time,
            price=PRICELESS,
            tolerance=int(min(self.problem.k, self.problem.size) * self.handling.mean() + unload),
            imbalance_price=float(cost_of_a_tick / 2),
        )
        return crew, state


def _best_trips(state: State) -> list[Trip]:
    table, trips = state.best_trips, []
    for slot in np.flatnonzero((table[:, VAN] != NONE) & (table[:, BEFORE] == NONE)).tolist():
        while slot != NONE:
            trips.append(read_trip(state.best_visits, table, slot, int(table[slot, VAN])))
            slot = table[slot, AFTER]
    return sorted(trips, key=lambda trip: trip.van)
