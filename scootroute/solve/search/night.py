"""Search with vans: shifts, trip limits, several depots, and vans that are already out."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.solve.options import Budget, Options
from scootroute.solve.problem import Problem, Trip, Van
from scootroute.solve.search.lanes import expected_iterations, in_parallel, lanes
from scootroute.solve.search.rules import Rules
from scootroute.solve.search.rules.balance import Balance
from scootroute.solve.search.rules.load import load_rule
from scootroute.solve.search.rules.time import time_rule
from scootroute.solve.search.rules.value import value_rule
from scootroute.solve.search.rules.vans import trips_left, vans_rule
from scootroute.solve.search.run import COLD, HOT, WARM, complete, cool
from scootroute.solve.search.state import NO_WAY, State, World
from scootroute.solve.search.tables import Tables, pair_table, steps_for
from scootroute.solve.timing import leg_seconds, work_seconds

MOST_SPOTS = 7000
TICKS = 10  # in a second
ENDLESS = 1 << 50  # ticks
PRICELESS = 2.0**34  # no saving in driving makes up for a unit of value at this price
PRICE = 1.5  # of a unit of value, as a multiple of the time that one takes on average
SHARE_FOR_FILLING = 0.9
SHARE_FOR_STARTS = 0.25
ITERATIONS_FOR_A_START = 1500  # for each task that can be served
MOST_STARTS = 30

Run = tuple[tuple[int, int], list[Trip]]  # its shortfall and score, and its trips


class Night:
    """The tables that all runs on one problem share."""

    def __init__(self, problem: Problem, options: Options) -> None:
        assert problem.fleet is not None
        if not self.can_hold(problem):
            raise InputError(
                f"Shifts, trip limits and depots are searched for up to {MOST_SPOTS:,} stops (each heading counts), "
                f"and this has {_spot_count(problem):,}. Narrow the snap with --battery-below, --within or --gather."
            )
        self.problem, self.options = problem, options
        self.fleet = fleet = problem.fleet
        self.rng = np.random.default_rng(options.seed)
        bases = list(dict.fromkeys([*fleet.depots, *(van.spot for van in fleet.vans)]))
        self.tables = tables = Tables(problem, np.arange(len(problem.tasks)), bases=bases)
        self.world = tables.world(problem.costs(tables.spots, tables.spots), len(fleet.depots))
        seconds, work = leg_seconds(fleet, tables.spots, tables.spots), work_seconds(fleet, problem.tasks)
        has_shifts = any(van.shift is not None for van in fleet.vans)
        self.ticks = TICKS if has_shifts else steps_for(np.append(seconds.max(initial=0, where=seconds < np.inf), work))
        self.work = np.ceil(np.minimum(work * self.ticks, NO_WAY)).astype(np.int64)
        self.timed_world = tables.world(seconds, len(fleet.depots), TICKS, self.work) if has_shifts else None
        self.legs = pair_table(seconds * self.ticks) if self.timed_world is None else self.timed_world.pair
        least = problem.tasks.quantity if problem.whole_piles else np.ones(len(problem.tasks))
        round_trips = (seconds[0] + seconds[:, 0])[tables.local.spots]
        self.solo_seconds = problem.tasks.least(round_trips + work * least[problem.tasks.task_of_choice])

    @staticmethod
    def can_hold(problem: Problem) -> bool:
        return _spot_count(problem) <= MOST_SPOTS

    def search(self, vans: Sequence[Van], draft: Sequence[Trip], budget: Budget) -> list[Trip]:
        """The most value, then the least cost."""
        draft = [trip for number, van in enumerate(vans) for trip in self._feasible(draft, number, van)]
        servable = len(self.problem.tasks) * self._share_that_fits(vans)
        affordable = expected_iterations(budget) * SHARE_FOR_STARTS / (max(1, servable) * ITERATIONS_FOR_A_START)
        starts = int(np.clip(affordable, 1, MOST_STARTS))

        def lane(seed: int) -> list[Run]:
            return [self._run(vans, draft, part, seed + run) for run, part in enumerate(budget.parts(starts))]

        found = in_parallel(self.options, lane, self.rng.integers(1 << 62, size=lanes(self.options)).tolist())
        return min((run for runs in found for run in runs), key=lambda run: run[0])[1]

    def _share_that_fits(self, vans: Sequence[Van]) -> float:
        """A guess that errs high."""
        each = max(1.0, self.work.mean() / self.ticks + self.fleet.times.parking / 2)
        room = sum(min((van.max_trips or math.inf) * self.problem.k, (van.shift or math.inf) / each) for van in vans)
        return min(1.0, room / self.problem.size)

    def _run(self, vans: Sequence[Van], trips: Sequence[Trip], budget: Budget, seed: int) -> Run:
        heat = WARM if trips else HOT
        if self.timed_world is not None:
            # Time is what runs out, so first save time. Once everything fits, or at the end, go for the real cost.
            rules, state = self._load(self.timed_world, vans, trips, seed)
            complete(self.timed_world, rules, state)
            tally, tasks = state.tally, self.world.tasks
            served = int(tasks["value"].astype(np.int64) @ tasks["quantity"] - tally["shortfall"])
            tally["price"] = PRICE * (tally["cost"] + 1) / max(1, served)
            filling = budget.share(SHARE_FOR_FILLING)
            cool(self.timed_world, rules, state, filling, (HOT, COLD), lambda: tally["best_shortfall"] == 0)
            trips = self.tables.read(state.best)
            if tally["best_shortfall"]:
                heat, budget = 3 * COLD, budget.rest(SHARE_FOR_FILLING)
        rules, state = self._load(self.world, vans, trips, seed + 1)
        cool(self.world, rules, state, budget, (heat, COLD))
        return (int(state.tally["best_shortfall"]), int(state.tally["best_score"])), self.tables.read(state.best)

    def _load(self, world: World, vans: Sequence[Van], trips: Sequence[Trip], seed: int) -> tuple[Rules, State]:
        state = self.tables.load(world, trips, seed, len(vans))
        state.tally["price"] = PRICELESS
        if self._share_that_fits(vans) < 1:
            loose = state.loose["task"][: state.tally["loose_count"]]
            loose[:] = loose[np.argsort(world.tasks["remoteness"][loose] / world.tasks["value"][loose], kind="stable")]
        limits = np.array([self._time_limit(van) for van in vans])
        time = time_rule(state, self.legs, self.work, self.problem.tasks.least(self.work), limits)
        # The fleet's rules are used together, even where one is idle, so that they are compiled only once.
        rules = (
            load_rule(world, state, full_trips=False),
            value_rule(),
            vans_rule(state, vans, np.arange(len(self.fleet.depots))),
            time,
            Balance(time.spare, self._tolerance(), 0.0 if world is self.timed_world else self._cost_of_a_tick() / 2),
        )
        return rules, state

    def _tolerance(self) -> int:
        """The standing time of one trip."""
        load = min(self.problem.k, self.problem.size)
        return int(load * self.work.mean() + self.fleet.times.unloading * self.ticks)

    def _cost_of_a_tick(self) -> float:
        spots = self.world.tasks["spot"]
        return float(self.world.tasks["remoteness"].mean() / max(1.0, 2 * np.median(self.legs["out_of"][0, spots])))

    def _time_limit(self, van: Van) -> int:
        """In ticks. A van that is out may always drive back."""
        left = (ENDLESS if van.shift is None else van.shift * self.ticks) - van.elapsed * self.ticks
        return max(math.floor(left), self._ticks(Trip((), start=van.spot)))

    def _ticks(self, trip: Trip) -> int:
        route = self.tables.local_spots(trip.route)
        tasks, quantities, spots = np.array(trip.visits, np.int64).reshape(-1, 3).T
        work = quantities @ self.work[self.problem.tasks.choices_at(tasks, spots)]
        return int(self.legs["out_of"][route[:-1], route[1:]].sum(dtype=np.int64) + work)

    def _feasible(self, draft: Sequence[Trip], number: int, van: Van) -> list[Trip]:
        """One van's trips in the draft, cut short where they would break a limit."""
        trips = [trip for trip in draft if trip.van == number][: trips_left(van)]
        if van.is_out and not trips:
            trips = [Trip((), number, van.spot)]
        ticks, limit = [self._ticks(trip) for trip in trips], self._time_limit(van)
        while trips:
            last = trips[-1] = replace(trips[-1], end=0)
            if sum(ticks[: len(trips) - 1]) + self._ticks(last) <= limit:
                break
            trips[-1] = replace(last, visits=last.visits[:-1])
            if not trips[-1].visits and not (van.is_out and len(trips) == 1):
                trips.pop()
        return trips


def _spot_count(problem: Problem) -> int:
    return len(np.unique(problem.tasks.spots))
