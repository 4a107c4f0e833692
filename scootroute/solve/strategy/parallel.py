"""Run searches side by side, with results that do not depend on the number of threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from scootroute.solve.options import Budget, SolverOptions

TYPICAL_ITERATIONS_PER_SECOND = 400_000  # only used to decide how many runs the time is worth
REPEATABLE_PARALLELISM = 2
SEED_RANGE = 1 << 62

Item = TypeVar("Item")
Result = TypeVar("Result")


def parallelism(options: SolverOptions) -> int:
    """How many runs go side by side. It is fixed when iterations are given, so that any machine finds the same plan."""
    return options.workers if options.iterations is None else REPEATABLE_PARALLELISM


def expected_iterations(budget: Budget) -> float:
    """About how many iterations one thread will make within the budget."""
    if budget.iterations is None:
        return budget.deadline.left * TYPICAL_ITERATIONS_PER_SECOND
    return budget.iterations


def draw_seeds(rng: np.random.Generator, count: int) -> list[int]:
    return rng.integers(SEED_RANGE, size=count).tolist()


def map_in_threads(options: SolverOptions, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Like `map`, on the threads that the options allow."""
    with ThreadPoolExecutor(options.workers) as pool:
        try:
            return list(pool.map(function, items))
        except BaseException:
            options.interrupted.set()  # or leaving the pool would wait for the whole time limit
            raise


def run_jobs(
    options: SolverOptions, run_job: Callable[[int, Budget], Result], job_count: int, budget: Budget
) -> list[Result]:
    """Run numbered jobs within one budget, and return their results in order.

    The jobs are dealt into queues that run side by side. Each queue divides the whole budget among its own jobs.
    """
    queue_count = parallelism(options)

    def run_queue(queue: int) -> list[Result]:
        jobs = range(queue, job_count, queue_count)
        return [run_job(job, part) for job, part in zip(jobs, budget.equal_parts(len(jobs)), strict=True)]

    results_by_queue = map_in_threads(options, run_queue, range(queue_count))
    return [results_by_queue[job % queue_count][job // queue_count] for job in range(job_count)]
