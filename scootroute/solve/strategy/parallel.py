"""Runs side by side."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from scootroute.solve.options import Budget, SolverOptions

TYPICAL_SPEED = 400_000  # iterations a second; only used to decide how many runs the time is worth

Item = TypeVar("Item")
Result = TypeVar("Result")


def lanes(options: SolverOptions) -> int:
    """How many runs go side by side. Fixed when iterations are given, so that any machine finds the same plan."""
    return options.workers if options.iterations is None else 2


def draw_seeds(rng: np.random.Generator, count: int) -> list[int]:
    return rng.integers(1 << 62, size=count).tolist()


def in_parallel(options: SolverOptions, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(options.workers) as pool:
        try:
            return list(pool.map(work, items))
        except BaseException:
            options.interrupted.set()  # or leaving the pool would wait for the whole time limit
            raise


def in_lanes(options: SolverOptions, work: Callable[[int, Budget], Result], count: int, budget: Budget) -> list[Result]:
    """Do numbered jobs. Each lane takes every so many, and divides the budget among them."""
    width = lanes(options)

    def lane(number: int) -> list[Result]:
        mine = range(number, count, width)
        return [work(job, part) for job, part in zip(mine, budget.parts(len(mine)), strict=True)]

    found = in_parallel(options, lane, range(width))
    return [found[job % width][job // width] for job in range(count)]


def expected_iterations(budget: Budget) -> float:
    return budget.deadline.left * TYPICAL_SPEED if budget.iterations is None else budget.iterations
