"""Run one solver over instances and seeds, timed from outside."""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from benchmarks.common import SEEDS, checked_cost, instance, timed
from scootroute.jit import cores


@dataclass(frozen=True)
class Entry:
    solver: Callable[..., Any]
    seconds: float
    seeds: Sequence[int] = SEEDS
    options: dict[str, Any] = field(default_factory=dict)


def measure(entry: Entry, names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """For each instance, the mean percentage above the best known, and the mean wall seconds."""
    print(f"{entry.solver.__name__}, {entry.seconds} s, {entry.options}", file=sys.stderr, flush=True)
    cases = list(product(names, entry.seeds))
    workers = max(1, min(2, cores()) // entry.options.get("threads", 1))
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _warm_up, (entry,)) as pool:
        results = np.array(list(pool.map(_run, [entry] * len(cases), *zip(*cases, strict=True))))
    return dict(zip(names, map(tuple, results.reshape(len(names), -1, 2).mean(axis=1)), strict=True))


def _warm_up(entry: Entry) -> None:
    """Imports and compiled code are loaded before any clock starts."""
    entry.solver(1 - np.eye(5, dtype=np.int64), 2, 0.1, 1, **entry.options)


def _run(entry: Entry, name: str, seed: int) -> tuple[float, float]:
    matrix, k, best = instance(name)
    trips, seconds = timed(entry.solver, matrix, k, entry.seconds, seed, **entry.options)
    return 100 * (checked_cost(matrix, k, trips) / best - 1), seconds
