"""How the search spends its time and threads on a problem with vans.

A small night is searched whole, in competing runs. So is a large one in which the vans can do only a little, after a
choice of the most promising tasks. Any other night cools in the rounds of `large_night_round.py`.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import cycle, islice

import numpy as np

from scootroute.errors import InputError
from scootroute.model.vehicles import Vehicle
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.cooling import FINAL_TEMPERATURE, INITIAL_TEMPERATURE, REHEAT_TEMPERATURE, Temperatures
from scootroute.solve.strategy.fleet_phases import TIME_PHASE_PRIZE_WEIGHTS, FleetResult, FleetRun
from scootroute.solve.strategy.fleet_region import FleetRegion
from scootroute.solve.strategy.large_night_round import CANDIDATES_PER_SERVED_TASK, FleetRound
from scootroute.solve.strategy.parallel import draw_seeds, expected_iterations, map_in_threads, parallelism
from scootroute.solve.strategy.rebalancing_trips import add_rebalancing_trips
from scootroute.solve.strategy.regions import MAX_UNDIVIDED_REGIONS, TaskSubset, clamp_round_count, region_size
from scootroute.solve.strategy.required_first import required_only, with_required_work
from scootroute.solve.strategy.task_estimates import TaskEstimates
from scootroute.solve.trips import Trip

MAX_TIMETABLE_TASKS = 4000  # for one van; a night with time windows cannot be cut into segments
REQUIRED_FRACTION = 0.25  # of the budget, at most, for planning the required work by itself

# Competing runs.
STARTS_FRACTION = 0.25  # of the budget; used only to choose the number of runs
# The iterations of one run for each task that can be served, interpolated between two numbers of such tasks. A small
# night is settled by which districts get served at all, and that takes many short runs to get right.
START_TASK_COUNTS = (100, 400)
START_ITERATIONS_PER_TASK = (150, 1500)
MAX_STARTS = 30

# Rounds.
ROUND_ITERATIONS_PER_TASK = 100
MAX_SETUP_FRACTION = 0.3  # of a round's time
MIN_ROUND_SECONDS = 1e-3


class FleetSearch:
    """Searches one problem, perhaps several times with different numbers of vehicles."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self.problem = problem
        self.options = options
        self.parallelism = parallelism(options)
        self.rng = np.random.default_rng(options.seed)
        self.estimates = TaskEstimates(problem, self.rng)
        self.region_size = region_size(problem)
        self._whole_region: FleetRegion | None = None  # kept from one search to the next

    def search(self, vehicles: Sequence[Vehicle], initial_trips: Sequence[Trip], budget: Budget) -> list[Trip]:
        """Seek the most required work, then the most value, and then the least cost.

        The initial trips may be none, and may exceed limits.
        """
        problem = self.problem
        if not problem.tasks.is_required.any():
            return self._search(vehicles, initial_trips, budget)
        if initial_trips:
            # Only once the trips are cut to the limits and filled up is it known which required work they lack.
            initial_trips = self._search(vehicles, initial_trips, Budget(budget.deadline, iterations=0))
        initial_trips = with_required_work(
            problem, vehicles, initial_trips, self._required_search.search, budget.share(REQUIRED_FRACTION)
        )
        return self._search(vehicles, initial_trips, budget.remainder(REQUIRED_FRACTION))

    @cached_property
    def _required_search(self) -> "FleetSearch":
        return FleetSearch(required_only(self.problem), self.options)

    def _search(self, vehicles: Sequence[Vehicle], initial_trips: Sequence[Trip], budget: Budget) -> list[Trip]:
        tasks = self.problem.tasks
        initial_trips = add_rebalancing_trips(
            self.problem, vehicles, initial_trips, estimates=self.estimates, rng=self.rng
        )
        max_tasks = MAX_UNDIVIDED_REGIONS * self.region_size
        if len(tasks) <= max_tasks:
            if self._whole_region is None:
                all_work = TaskSubset(np.arange(len(tasks)), tasks.quantity, initial_trips)
                self._whole_region = FleetRegion(self.problem, all_work, vehicles)
            return self._compete(self._whole_region, vehicles, initial_trips, budget)

        expected_served = self.estimates.expected_served_count(vehicles)
        if tasks.has_windows and expected_served > MAX_TIMETABLE_TASKS * len(vehicles):
            raise InputError(
                f"With deadlines a van has at most {MAX_TIMETABLE_TASKS:,} stops. Give a --shift, or more --vans."
            )
        if expected_served * CANDIDATES_PER_SERVED_TASK > max_tasks:
            return self._cool_in_rounds(vehicles, list(initial_trips), budget, expected_served)

        unserved = tasks.quantity - self.problem.served(initial_trips)
        candidates = self.estimates.best_first(np.flatnonzero(unserved))[:max_tasks]
        subset = TaskSubset.served_by(initial_trips).with_unserved(candidates, unserved)
        return self._compete(FleetRegion(self.problem, subset, vehicles), vehicles, initial_trips, budget)

    def _compete(
        self, region: FleetRegion, vehicles: Sequence[Vehicle], initial_trips: Sequence[Trip], budget: Budget
    ) -> list[Trip]:
        """Let every thread make several runs from the same trips, and return the best result."""
        initial_trips = region.truncate_to_limits(vehicles, initial_trips)
        task_count = max(1, region.servable_task_count(vehicles))
        iterations_per_start = task_count * np.interp(task_count, START_TASK_COUNTS, START_ITERATIONS_PER_TASK)
        affordable_starts = expected_iterations(budget) * STARTS_FRACTION / iterations_per_start
        start_count = int(np.clip(affordable_starts, 1, MAX_STARTS))
        temperatures = Temperatures(INITIAL_TEMPERATURE, FINAL_TEMPERATURE)

        def run_all(first_seed: int) -> list[FleetResult]:
            weights = islice(cycle(TIME_PHASE_PRIZE_WEIGHTS), start_count)
            runs = [FleetRun(region, vehicles, first_seed + index, weight) for index, weight in enumerate(weights)]
            return [
                run.search(initial_trips, run_budget, temperatures)
                for run, run_budget in zip(runs, budget.equal_parts(start_count), strict=True)
            ]

        results_by_thread = map_in_threads(self.options, run_all, draw_seeds(self.rng, self.parallelism))
        all_results = [result for results in results_by_thread for result in results]
        return min(all_results, key=FleetResult.sort_key).trips

    def _cool_in_rounds(
        self, vehicles: Sequence[Vehicle], trips: list[Trip], budget: Budget, expected_served: int
    ) -> list[Trip]:
        """Make one long cooling, and return the latest of the solutions with the most value."""
        affordable_rounds = expected_iterations(budget) * self.parallelism / expected_served / ROUND_ITERATIONS_PER_TASK
        rounds_left = clamp_round_count(affordable_rounds)
        temperature = REHEAT_TEMPERATURE if trips else INITIAL_TEMPERATURE
        best_trips = trips
        best_worth = (0, -math.inf)
        while True:
            round_fraction = 1 / rounds_left
            round_budget = budget.share(round_fraction)
            next_temperature = FINAL_TEMPERATURE * (temperature / FINAL_TEMPERATURE) ** (1 - round_fraction)
            fleet_round = FleetRound(
                self.problem,
                self.options,
                estimates=self.estimates,
                rng=self.rng,
                region_size=self.region_size,
                expected_served=expected_served,
            )
            trips = fleet_round.search(vehicles, trips, round_budget, Temperatures(temperature, next_temperature))
            worth = self.problem.worth(trips)
            if worth >= best_worth:
                best_trips = trips
                best_worth = worth

            budget = budget.remainder(round_fraction)
            temperature = next_temperature
            rounds_left -= 1
            if budget.iterations is None:
                # Make fewer rounds if setting them up would take too much of the time.
                setup_seconds = sum(fleet_round.setup_seconds) / self.parallelism
                round_seconds = max(setup_seconds / MAX_SETUP_FRACTION, MIN_ROUND_SECONDS)
                rounds_left = min(rounds_left, 1 + int(budget.deadline.left / round_seconds))
            if rounds_left == 0 or budget.deadline.passed:
                return best_trips
