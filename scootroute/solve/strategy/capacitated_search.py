"""How the search spends its time and threads on a problem without vans.

Several short runs compete, since the broad shape of a plan freezes early and differs by luck. The best are reheated
and cooled again, fewer each time. Where there are enough trips, threads share that work by region instead.
With time windows, the results are crossed with each other rather than reheated.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.reformulations import pool_tasks
from scootroute.solve.sisr.cooling import FINAL_TEMPERATURE, INITIAL_TEMPERATURE, REHEAT_TEMPERATURE, Temperatures
from scootroute.solve.sisr.large_pile_tuning import ByPileSize
from scootroute.solve.sisr.region_tables import MIN_LONG_TRIP_SIZE
from scootroute.solve.spot_selection import choose_best_spots
from scootroute.solve.strategy.big_m import search_each_cost_band
from scootroute.solve.strategy.capacitated_region import CapacitatedRegion, CapacitatedResult
from scootroute.solve.strategy.parallel import draw_seeds, expected_iterations, map_in_threads, parallelism, run_jobs
from scootroute.solve.strategy.regions import (
    MAX_TRIP_VISITS,
    MAX_UNDIVIDED_REGIONS,
    TaskSubset,
    clamp_round_count,
    initial_subsets,
    partition,
    region_size,
    typical_trip_size,
)
from scootroute.solve.strategy.route_exchange import evolve
from scootroute.solve.strategy.savings import savings_trips, suits_savings
from scootroute.solve.trips import Trip

MAX_SEARCHED_VANLOADS = 8  # of one pile; its other full loads go straight to the depot

# Competing runs on the whole problem.
TASKS_NUMBERED_TOGETHER = 24  # near tasks get near numbers, so that they share cache lines
START_ITERATIONS_PER_TASK = ByPileSize(small=1000, large=150)
STARTS_FRACTION = ByPileSize(small=0.5, large=0.35)  # of the budget
MAX_STARTS = 64
MAX_REHEATS = 4
SURVIVORS_ONE_IN = 3  # results go on to the next reheat

# With time windows, the results of the competing runs become the initial population.
POPULATION_START_ITERATIONS_PER_TASK = 400
POPULATION_FRACTION = 0.3  # of the budget
MAX_POPULATION_STARTS = 24  # for each thread
MIN_POPULATION = 5

# Rounds of regions.
MIN_TASKS_TO_DIVIDE = 400  # with fewer tasks or trips, threads do better to compete
MIN_TRIPS_TO_DIVIDE = 20
MIN_REGION_TASKS = 100
MIN_REGION_TRIPS = 5
SAVINGS_TEMPERATURE = 0.25  # for a cooling that starts from the trips of `savings.py`
ROUND_ITERATIONS_PER_TASK = 150  # setting a region up costs about as much as 25
LONG_TRIP_ROUND_ITERATIONS_PER_TASK = 70  # a region holds few long trips, so they need to meet new neighbours sooner


def search_capacitated(problem: Problem, options: SolverOptions, budget: Budget) -> list[Trip]:
    """Serve all work in trips from the first depot, at the least cost. The trips are not assigned to vans."""
    if problem.size == 0:
        return []
    pools = pool_tasks(problem)
    reduced_problem, direct_trips = _extract_direct_trips(pools.problem)
    if typical_trip_size(reduced_problem) > MAX_TRIP_VISITS:
        raise InputError(f"search plans trips of up to {MAX_TRIP_VISITS:,} stops; lower --k.")

    def search(band_problem: Problem, band_budget: Budget) -> list[Trip]:
        return _CapacitatedSearch(band_problem, options).search(band_budget).trips

    trips = search_each_cost_band(reduced_problem, budget, search)
    return pools.original_trips([*trips, *direct_trips])


def _extract_direct_trips(problem: Problem) -> tuple[Problem, list[Trip]]:
    """Take full loads off very large piles, so that the search's size follows the piles and not their scooters.

    Returns the problem that is left, and a trip for each of those loads.
    """
    quantity = problem.tasks.quantity
    direct_loads = np.maximum(quantity // problem.k - MAX_SEARCHED_VANLOADS, 0)
    direct_trips: list[Trip] = []
    for task in np.flatnonzero(direct_loads).tolist():
        trip = choose_best_spots(problem, [(task, problem.k)])
        direct_trips += [trip] * int(direct_loads[task])
    remaining_tasks = replace(problem.tasks, quantity=quantity - direct_loads * problem.k)
    return replace(problem, tasks=remaining_tasks), direct_trips


class _CapacitatedSearch:
    """The runs of one search, which all take their seeds from one generator."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self.problem = problem
        self.options = options
        self.rng = np.random.default_rng(options.seed)
        self.parallelism = parallelism(options)
        self.task_count = len(problem.tasks)
        self.trip_size = typical_trip_size(problem)
        self.region_size = region_size(problem)

    def search(self, budget: Budget) -> CapacitatedResult:
        if self.task_count > MAX_UNDIVIDED_REGIONS * self.region_size:
            if suits_savings(self.problem):
                return self._cool_by_regions(savings_trips(self.problem, self.rng), budget, SAVINGS_TEMPERATURE)
            return self._cool_by_regions([], budget, INITIAL_TEMPERATURE)

        whole = self._whole_problem_as_region()
        if self.problem.tasks.has_windows:
            return self._evolve(whole, budget)
        starts_fraction = STARTS_FRACTION.value_for(self.problem)
        iterations_per_start = self.task_count * START_ITERATIONS_PER_TASK.value_for(self.problem)
        start_count = int(min(expected_iterations(budget) * starts_fraction / iterations_per_start, MAX_STARTS))
        if start_count == 0:
            return self._compete(whole, [[]], budget, INITIAL_TEMPERATURE)[0]
        results = self._compete(whole, [[]] * start_count, budget.share(starts_fraction), INITIAL_TEMPERATURE)
        budget = budget.remainder(starts_fraction)

        is_worth_dividing = self.task_count >= max(MIN_TASKS_TO_DIVIDE, MIN_TRIPS_TO_DIVIDE * self.trip_size)
        if self.parallelism > 1 and is_worth_dividing:
            reheated = self._cool_by_regions(results[0].trips, budget, REHEAT_TEMPERATURE)
            return min(results[0], reheated, key=CapacitatedResult.sort_key)
        survivor_count = start_count
        for reheat_budget in budget.equal_parts(min(start_count, MAX_REHEATS)):
            survivor_count = max(1, survivor_count // SURVIVORS_ONE_IN)
            survivors = [result.trips for result in results[:survivor_count]]
            results = self._compete(whole, survivors, reheat_budget, REHEAT_TEMPERATURE)
        return results[0]

    def _evolve(self, whole: CapacitatedRegion, budget: Budget) -> CapacitatedResult:
        """Cross the results of several runs. If the budget allows too few of those, make one long run instead."""
        iterations_per_start = self.task_count * POPULATION_START_ITERATIONS_PER_TASK
        start_count = int(
            min(expected_iterations(budget) * POPULATION_FRACTION / iterations_per_start, MAX_POPULATION_STARTS)
        )
        if start_count * self.parallelism < MIN_POPULATION:
            return self._compete(whole, [[]], budget, INITIAL_TEMPERATURE)[0]
        population = self._compete(whole, [[]] * start_count, budget.share(POPULATION_FRACTION), INITIAL_TEMPERATURE)
        budget = budget.remainder(POPULATION_FRACTION)
        return evolve(self.problem, whole, population, options=self.options, budget=budget, rng=self.rng)

    def _whole_problem_as_region(self) -> CapacitatedRegion:
        tasks = self.problem.tasks
        cluster_count = self.task_count // TASKS_NUMBERED_TOGETHER + 1
        order = np.concatenate(partition(self.problem, tasks.first_spots, cluster_count, self.rng))
        return CapacitatedRegion(self.problem, TaskSubset(order, tasks.quantity[order]))

    def _compete(
        self, region: CapacitatedRegion, initial_solutions: Sequence[Sequence[Trip]], budget: Budget, temperature: float
    ) -> list[CapacitatedResult]:
        """Let every thread cool each of the initial solutions, and return all results, the best first."""
        temperatures = Temperatures(temperature, FINAL_TEMPERATURE)

        def run_all(first_seed: int) -> list[CapacitatedResult]:
            run_budgets = budget.equal_parts(len(initial_solutions))
            return [
                region.run(initial_solutions[index], run_budget, temperatures, seed=first_seed + index)
                for index, run_budget in enumerate(run_budgets)
            ]

        results_by_thread = map_in_threads(self.options, run_all, draw_seeds(self.rng, self.parallelism))
        all_results = [result for results in results_by_thread for result in results]
        return sorted(all_results, key=CapacitatedResult.sort_key)

    def _cool_by_regions(self, trips: list[Trip], budget: Budget, temperature: float) -> CapacitatedResult:
        """Make one long cooling from these trips, which may be none. Each round divides them into regions anew."""
        region_count = self._region_count()
        has_long_trips = self.trip_size >= MIN_LONG_TRIP_SIZE
        iterations_per_task = LONG_TRIP_ROUND_ITERATIONS_PER_TASK if has_long_trips else ROUND_ITERATIONS_PER_TASK
        affordable_rounds = expected_iterations(budget) * self.parallelism / self.task_count / iterations_per_task
        round_count = clamp_round_count(affordable_rounds)
        schedule = np.geomspace(temperature, FINAL_TEMPERATURE, round_count + 1).tolist()
        best = None
        for index, round_budget in enumerate(budget.equal_parts(round_count)):
            if best is not None and budget.deadline.passed:
                break
            subsets = self._divide(trips, region_count)
            temperatures = Temperatures(schedule[index], schedule[index + 1])
            current = self._run_round(subsets, round_budget, temperatures, is_final=index == round_count - 1)
            trips = current.trips
            if best is None or current.sort_key() < best.sort_key():
                best = current
        assert best is not None
        return best

    def _region_count(self) -> int:
        """The same number of regions for each thread, unless that would make them too small."""
        regions_per_thread = math.ceil(self.task_count / self.region_size / self.parallelism)
        min_region_size = max(MIN_REGION_TASKS, min(MIN_REGION_TRIPS * self.trip_size, self.region_size))
        return max(1, min(self.parallelism * regions_per_thread, self.task_count // min_region_size))

    def _divide(self, trips: list[Trip], region_count: int) -> list[TaskSubset]:
        """Group the trips into regions, each trip by one random visit. Without trips, divide the tasks."""
        if not trips:
            return initial_subsets(self.problem, region_count, self.rng)
        anchors = np.array([trip.visits[self.rng.integers(len(trip.visits))].spot for trip in trips])
        parts = partition(self.problem, anchors, region_count, self.rng)
        return [TaskSubset.served_by([trips[index] for index in part]) for part in parts]

    def _run_round(
        self, subsets: list[TaskSubset], budget: Budget, temperatures: Temperatures, *, is_final: bool
    ) -> CapacitatedResult:
        seeds = draw_seeds(self.rng, len(subsets))

        def search_region(index: int, region_budget: Budget) -> CapacitatedResult:
            subset = subsets[index]
            region = CapacitatedRegion(self.problem, subset)
            return region.run(subset.trips, region_budget, temperatures, seed=seeds[index], is_final=is_final)

        return CapacitatedResult.combined(run_jobs(self.options, search_region, len(subsets), budget))
