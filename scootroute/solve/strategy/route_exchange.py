"""Improve a population of solutions by crossing them, with the selective route exchange of Nagata and Kobayashi (2010).

With time windows, runs from nothing end in solutions that are good in different places, and reheating one seldom gets
it out of its shape. A child takes the trips around one random task from one parent, and the others from the second.
"""

from collections.abc import Sequence

import numpy as np

from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.cooling import FINAL_TEMPERATURE, Temperatures
from scootroute.solve.strategy.capacitated_region import CapacitatedRegion, CapacitatedResult
from scootroute.solve.strategy.parallel import draw_seeds, expected_iterations, map_in_threads, parallelism
from scootroute.solve.trips import Trip

CHILD_ITERATIONS_PER_TASK = 80
MIN_CHILD_ITERATIONS = 5000  # setting a run up costs about as much as 1,000
CHILD_TEMPERATURE = 0.15
FINAL_POPULATION_FRACTION = 0.3  # the worst are dropped one by one, until this part is left


def evolve(
    problem: Problem,
    region: CapacitatedRegion,
    population: Sequence[CapacitatedResult],
    *,
    options: SolverOptions,
    budget: Budget,
    rng: np.random.Generator,
) -> CapacitatedResult:
    """Recombine two or more solutions with whole piles until the budget is spent, and return the best."""
    survivors = list(population)
    child_iterations = max(MIN_CHILD_ITERATIONS, CHILD_ITERATIONS_PER_TASK * len(problem.tasks))
    generation_count = 1 + int(expected_iterations(budget) / child_iterations)
    temperatures = Temperatures(CHILD_TEMPERATURE, FINAL_TEMPERATURE)

    def anneal_child(child: tuple[list[Trip], Budget, int]) -> CapacitatedResult:
        trips, child_budget, seed = child
        return region.run(trips, child_budget, temperatures, seed=seed)

    for generation, generation_budget in enumerate(budget.equal_parts(generation_count)):
        if budget.deadline.passed:
            break
        fraction_left = 1 - (1 - FINAL_POPULATION_FRACTION) * generation / generation_count
        survivors = sorted(survivors, key=CapacitatedResult.sort_key)[: max(2, round(fraction_left * len(population)))]
        seeds = draw_seeds(rng, parallelism(options))
        couples = [rng.choice(len(survivors), 2, replace=False).tolist() for _ in seeds]
        children = [
            (exchange_routes(problem, survivors[donor].trips, survivors[receiver].trips, rng), generation_budget, seed)
            for (donor, receiver), seed in zip(couples, seeds, strict=True)
        ]
        for (donor, receiver), child in zip(couples, map_in_threads(options, anneal_child, children), strict=True):
            # A child replaces only the parent that it mostly comes from, so that the population stays varied.
            is_copy_of_donor = child.sort_key() == survivors[donor].sort_key()
            if child.sort_key() < survivors[receiver].sort_key() and not is_copy_of_donor:
                survivors[receiver] = child
    return min(survivors, key=CapacitatedResult.sort_key)


def exchange_routes(
    problem: Problem, donor: Sequence[Trip], receiver: Sequence[Trip], rng: np.random.Generator
) -> list[Trip]:
    """Put up to half of the donor's trips in place of the receiver's most similar ones.

    No task is served twice in the result, and some may not be served at all.
    """
    spots = problem.tasks.first_spots
    from_centre = problem.costs(rng.choice(spots, 1), spots)[0]
    nearest_first = sorted(donor, key=lambda trip: from_centre[[visit.task for visit in trip.visits]].mean())
    donated = nearest_first[: rng.integers(1, len(donor) // 2 + 2)]
    donated_tasks = {visit.task for trip in donated for visit in trip.visits}

    def remainder_of(trip: Trip) -> Trip:
        return Trip(tuple(visit for visit in trip.visits if visit.task not in donated_tasks))

    most_similar_first = sorted(receiver, key=lambda trip: len(remainder_of(trip).visits) / len(trip.visits))
    remainders = map(remainder_of, most_similar_first[len(donated) :])
    return [*donated, *(trip for trip in remainders if trip.visits)]
