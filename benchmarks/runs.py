"""Run one solver over instances and seeds, timed from outside."""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from benchmarks.common import SEEDS, Case, checked_cost, held_out, instance, timed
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
    setting = (entry, bool(instance(names[0]).piles.min() < 0))
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _warm_up, setting) as pool:
        results = np.array(list(pool.map(_run, [entry] * len(cases), *zip(*cases, strict=True))))
    return dict(zip(names, map(tuple, results.reshape(len(names), -1, 2).mean(axis=1)), strict=True))


def rows_with_means(names: Sequence[str], cells: Callable[[Sequence[str]], list[str]]) -> list[list[str]]:
    """Build a row for each instance, then the mean of all and the mean of those held out of tuning."""
    held_out_names = held_out(names)
    tuned_count = len(names) - len(held_out_names)
    rows = [[f"{name} †" if name in held_out_names else name, *cells([name])] for name in names]
    rows.append([f"**Mean of all {len(names)}, {tuned_count} of them used in tuning**", *cells(names)])
    rows.append([f"Mean of the {len(held_out_names)} held out †", *cells(held_out_names)])
    return rows


def _warm_up(entry: Entry, has_drops: bool) -> None:
    """Imports and compiled code are loaded before any clock starts."""
    piles = np.array([0, 1, 1, 1, -1 if has_drops else 1])
    entry.solver(Case(1 - np.eye(5, dtype=np.int64), piles, 2), 0.1, 1, **entry.options)


def _run(entry: Entry, name: str, seed: int) -> tuple[float, float]:
    case = instance(name)
    trips, seconds = timed(entry.solver, case, entry.seconds, seed, **entry.options)
    return 100 * (checked_cost(case, trips) / case.best - 1), getattr(trips, "seconds", seconds)
