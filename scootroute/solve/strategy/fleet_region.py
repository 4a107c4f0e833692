"""Search with vans: shifts, trip limits, several depots, and vans that are already out."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Records, records
from scootroute.model.vehicles import Vehicle
from scootroute.solve.constraints.capacity import load_rule
from scootroute.solve.constraints.makespan import Makespan, finish_rule
from scootroute.solve.constraints.mixed_load import cargo_rule
from scootroute.solve.constraints.parking_choice import parking_rules
from scootroute.solve.constraints.prizes import value_rule
from scootroute.solve.constraints.shift_length import ShiftLength, time_rule
from scootroute.solve.constraints.time_windows import DAY, WINDOW, TimeWindows, schedule_rule
from scootroute.solve.constraints.trip_chains import vans_rule
from scootroute.solve.constraints.workload_balance import WorkloadBalance
from scootroute.solve.limits import exceeded_limit, remaining_trips
from scootroute.solve.options import Budget
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.cooling import COLD, HOT, WARM, complete, cool
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.state import SearchData, SearchState
from scootroute.solve.sisr.tables import Tables, pair_table, steps_for, whole_steps
from scootroute.solve.strategy.prize_bound import hopeless
from scootroute.solve.strategy.regions import TaskSubset
from scootroute.solve.timing import leg_seconds, work_seconds
from scootroute.solve.trips import Trip, visit_columns, way_home

TICKS = 100  # in a second
ENDLESS = 1 << 50  # ticks
PRICELESS = 2.0**34  # no saving in driving makes up for a unit of value at this price
PRICE = 3  # of a unit of value, as a multiple of the time that one takes on average
SHARE_FOR_FILLING = 0.9
SHARE_FOR_EASING = 0.8  # of a run for the earliest finish; in the rest, no saving in work makes up for a later one
EASY_PRESSURE, FULL_PRESSURE = 16, 500  # for each van
SETTLING = 3 * COLD


class Run(NamedTuple):
    rank: tuple[int, int]  # the shortfall and the score
    trips: list[Trip]


class FleetRegion:
    """The tables that all runs on one share of the tasks have in common."""

    def __init__(
        self, problem: Problem, share: TaskSubset, vans: Sequence[Vehicle], stock: float | None = None
    ) -> None:
        assert problem.fleet is not None
        self.problem, self.fleet = problem, problem.fleet
        bases = list(dict.fromkeys([*self.fleet.depots, *(van.state.spot for van in vans)]))
        self.tables = tables = Tables(problem, share.tasks, share.quantity, bases, share.trips)
        self.size = int(share.quantity.sum())
        seconds, work = leg_seconds(self.fleet, tables.spots, tables.spots), work_seconds(self.fleet, tables.local)
        self.has_shifts = any(van.type.shift_end is not None for van in vans) or problem.tasks.has_windows
        self.stock = self.fleet.stock if stock is None else stock
        self.lost_value: dict[tuple[Vehicle, ...], int] = {}
        self.ticks = TICKS if self.has_shifts or not problem.is_plain_collection else steps_for(seconds, work)
        self.work = whole_steps(work * self.ticks)
        if self.has_shifts or problem.counts_walks:
            self.timed_world = tables.data(seconds, len(self.fleet.depots), self.ticks, work)
            self.legs = self.timed_world.pair
        else:
            self.legs = pair_table(seconds, self.ticks)

    @cached_property
    def data(self) -> SearchData:
        """With the problem's own costs."""
        if self.problem.counts_walks:
            return self.timed_world
        return self.tables.data(self.problem.costs(self.tables.spots, self.tables.spots), len(self.fleet.depots))

    def feasible(self, vans: Sequence[Vehicle], draft: Sequence[Trip]) -> list[Trip]:
        return [trip for number, van in enumerate(vans) for trip in self._cut_short(draft, number, van)]

    def run(
        self,
        vans: Sequence[Vehicle],
        trips: Sequence[Trip],
        budget: Budget,
        seed: int,
        temperatures: tuple[float, float] = (HOT, COLD),
    ) -> Run:
        """The most value, then the least cost. A run that ends warm returns where it stands, to be cooled further."""
        hot, cold = temperatures
        is_last = cold <= COLD
        heat = max(min(hot, WARM), cold) if trips else hot
        if self.has_shifts:
            # Time is what runs out, so first save time. Once everything fits, or at the end, go for the real cost.
            state = self._fill(vans, trips, budget.share(SHARE_FOR_FILLING if is_last else 1), seed, temperatures)
            if state.tally["best_shortfall"] > self._hopeless(vans):
                if not is_last:
                    return self._outcome(state, budget, best=False)
                heat, budget = SETTLING, budget.rest(SHARE_FOR_FILLING)
            trips = self.tables.read(state.best)
        pressure = EASY_PRESSURE
        if self.fleet.minimise_makespan and is_last:
            state = self._cool(vans, trips, budget.share(SHARE_FOR_EASING), seed + 2, (heat, cold), pressure)
            trips, budget = self.tables.read(state.best), budget.rest(SHARE_FOR_EASING)
            heat, pressure = min(heat, SETTLING), FULL_PRESSURE
        return self._outcome(self._cool(vans, trips, budget, seed + 1, (heat, cold), pressure), budget, is_last)

    def _outcome(self, state: SearchState, budget: Budget, best: bool) -> Run:
        routes = state.best if best or budget.deadline.interrupted.is_set() else state.kept
        return Run((int(state.tally["best_shortfall"]), int(state.tally["best_score"])), self.tables.read(routes))

    def _fill(
        self,
        vans: Sequence[Vehicle],
        trips: Sequence[Trip],
        budget: Budget,
        seed: int,
        temperatures: tuple[float, float],
    ) -> SearchState:
        data = self.timed_world
        rules, state = self._start(data, vans, trips, seed, 0, 0.0)
        tally = state.tally
        served = int(data.tasks["value"].astype(np.int64) @ data.tasks["quantity"] - tally["shortfall"])
        tally["price"] = PRICE * (tally["cost"] + 1) / max(1, served)
        cool(data, rules, state, budget, temperatures, lambda: tally["best_shortfall"] <= self._hopeless(vans))
        return state

    def _hopeless(self, vans: Sequence[Vehicle]) -> int:
        if (key := tuple(vans)) not in self.lost_value:
            tasks = replace(self.tables.local, spots=self.tables.spots[self.tables.local.spots])
            values = self.timed_world.tasks["value"].astype(np.int64)
            self.lost_value[key] = hopeless(self.fleet, tasks, vans, self.stock, values)
        return self.lost_value[key]

    def _in_ticks(self, seconds: float) -> int:
        return math.ceil(seconds * self.ticks)

    def _windows(self) -> Records:
        tasks = self.tables.local
        due = np.floor(np.minimum(tasks.due * self.ticks, 2 * ENDLESS))
        return records(WINDOW, len(tasks), ready=np.ceil(tasks.ready * self.ticks), due=due)

    def _cool(
        self,
        vans: Sequence[Vehicle],
        trips: Sequence[Trip],
        budget: Budget,
        seed: int,
        temperatures: tuple[float, float],
        pressure: int,
    ) -> SearchState:
        vans_differ = (
            not self.problem.is_plain_collection
            and len({(van.type.capacity, van.type.batteries, van.type.shift_end) for van in vans}) > 1
        )
        imbalance = 0.0 if self.fleet.minimise_makespan or vans_differ else self._cost_of_a_tick() / 2
        rules, state = self._start(self.data, vans, trips, seed, pressure * len(vans), imbalance)
        state.tally["price"] *= 1 + self.fleet.minimise_makespan * pressure
        cool(self.data, rules, state, budget, temperatures)
        return state

    def _start(
        self,
        data: SearchData,
        vans: Sequence[Vehicle],
        trips: Sequence[Trip],
        seed: int,
        pressure: int,
        imbalance: float,
    ) -> tuple[Constraints, SearchState]:
        """Complete the trips, the farthest tasks first. If that leaves some, begin again with the most rewarding."""
        for is_choosing in (False, True):
            state = self.tables.load(data, trips, seed, len(vans))
            state.tally["price"] = PRICELESS
            loose = state.loose["task"][: state.tally["loose_count"] * is_choosing]
            dearness = data.tasks["remoteness"][loose] / (data.tasks["value"][loose] + 1e-9)
            loose[:] = loose[np.argsort(dearness, kind="stable")]
            rules = self._rules(data, state, vans, pressure, imbalance)
            complete(data, rules, state)
            if state.tally["shortfall"] == 0:
                break
        return rules, state

    def _rules(
        self, data: SearchData, state: SearchState, vans: Sequence[Vehicle], pressure: int, imbalance: float
    ) -> Constraints:
        """`pressure` is the price of the last van's tick, and `imbalance` that of one by which vans differ too much."""
        limits = np.array([self._time_limit(van) for van in vans])
        time: ShiftLength | TimeWindows = time_rule(
            state, self.legs, self.work, self.tables.local.least(self.work), limits
        )
        starts = np.array([self._in_ticks(van.state.elapsed) for van in vans])
        homes = self.tables.local_spots([van.type.home for van in vans])
        chains = vans_rule(state, vans, np.arange(len(self.fleet.depots)), homes)
        # These are used together, even where one is idle, so that they are compiled only once.
        first: Constraints
        if not self.problem.is_plain_collection:
            first = (
                value_rule(),
                cargo_rule(data, state, self.tables.local, vans, self.fleet.depots, self.stock),
            )
            rests = [
                (self._in_ticks(van.type.break_start), math.floor(van.type.break_seconds * self.ticks)) for van in vans
            ]
            days = records(DAY, len(vans), start=starts, rest_at=[it[0] for it in rests], rest=[it[1] for it in rests])
            is_timed = self.has_shifts and data is self.timed_world
            time = schedule_rule(time, state, self._windows(), days, chains.nights, int(is_timed))
        else:
            first = (load_rule(data, state, full_trips=False), value_rule())
        last: Makespan | WorkloadBalance = WorkloadBalance(time.spare, self._tolerance(), imbalance)
        if self.fleet.minimise_makespan:
            last = finish_rule(time, starts, pressure)
        return (*first, chains, *parking_rules(self.problem, data), time, last)

    def share_that_fits(self, vans: Sequence[Vehicle]) -> float:
        """A guess that errs high."""
        each = max(1.0, self._mean_work() / self.ticks + float(np.mean(self.fleet.times.parking)) / 2)
        room = sum(
            min((van.type.max_trips or math.inf) * self.problem.k, (van.type.shift_end or math.inf) / each)
            for van in vans
        )
        return min(1.0, room / self.size)

    def _mean_work(self) -> float:
        return float(self.tables.local.least(self.work).mean())

    def _tolerance(self) -> int:
        """The standing time of one trip."""
        return int(min(self.problem.k, self.size) * self._mean_work() + self.fleet.times.unloading * self.ticks)

    def _cost_of_a_tick(self) -> float:
        if self.problem.counts_walks:
            return 1.0
        spots = self.data.tasks["spot"]
        return float(self.data.tasks["remoteness"].mean() / max(1.0, 2 * np.median(self.legs["out_of"][0, spots])))

    def _time_limit(self, van: Vehicle) -> int:
        """In ticks. A van that is out may always drive back."""
        left = (
            ENDLESS if van.type.shift_end is None else van.type.shift_end * self.ticks
        ) - van.state.elapsed * self.ticks
        margin = 0 if self.problem.is_plain_collection else 1  # a break's start and length are rounded to ticks too
        return max(math.floor(left) - margin, self._ticks(way_home(van)))

    def _ticks(self, trip: Trip) -> int:
        route, (tasks, quantities, spots) = self.tables.local_spots(trip.route), visit_columns([trip])
        work = quantities @ self.work[self.tables.choices_at(tasks, spots)]
        return int(self.legs["out_of"][route[:-1], route[1:]].sum(dtype=np.int64) + work)

    def _cut_short(self, draft: Sequence[Trip], number: int, van: Vehicle) -> list[Trip]:
        """One van's trips in the draft, up to where they would break a limit."""
        trips = [trip for trip in draft if trip.van == number][: remaining_trips(van)]
        if van.is_away and not trips:
            trips = [way_home(van, number)]
        ticks, limit = [self._ticks(trip) for trip in trips], self._time_limit(van)
        while trips:
            last = trips[-1] = replace(trips[-1], end=van.type.home)
            # Time is judged in the search's own ticks. Any other limit is judged by `limits.py`.
            fits_shift = sum(ticks[: len(trips) - 1]) + self._ticks(last) <= limit
            if fits_shift and exceeded_limit(self.problem, van.with_type(shift_end=None), trips) is None:
                break
            trips[-1] = replace(last, visits=last.visits[:-1])
            if not trips[-1].visits and not (van.is_away and len(trips) == 1):
                trips.pop()
        return trips
