"""Run one solver over instances and seeds, timed from outside."""

import multiprocessing
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from benchmarks.common import SEEDS, Timed, timed
from benchmarks.instances import Case, checked_cost, load_case
from scootroute.jit import cores

MAX_CORES_USED = 2


@dataclass(frozen=True)
class Contestant:
    """A solver from `peers`, with the settings for one column of a table."""

    solver: Callable[..., Any]
    seconds: float
    seeds: Sequence[int] = SEEDS
    options: dict[str, Any] = field(default_factory=dict)


class Score(NamedTuple):
    gap: float  # percent above the best known cost
    seconds: float  # wall time


Scores = dict[str, Score]  # by the instance's name


def measure(contestant: Contestant, names: Sequence[str]) -> Scores:
    """Score a contestant on each named instance, as the mean over its seeds."""
    print(f"{contestant.solver.__name__}, {contestant.seconds} s, {contestant.options}", file=sys.stderr, flush=True)
    threads_per_run = contestant.options.get("threads", 1)
    has_deliveries = bool(load_case(names[0]).piles.min() < 0)
    with ProcessPoolExecutor(
        max_workers=max(1, min(MAX_CORES_USED, cores()) // threads_per_run),
        mp_context=multiprocessing.get_context("spawn"),
        initializer=_warm_up,
        initargs=(contestant, has_deliveries),
    ) as pool:
        runs = {name: [pool.submit(_score_run, contestant, name, seed) for seed in contestant.seeds] for name in names}
        return {name: mean_score(run.result() for run in runs[name]) for name in names}


def mean_score(scores: Iterable[Score]) -> Score:
    return Score(*np.mean(list(scores), axis=0))


def mean_gap(scores: Scores, names: Iterable[str]) -> str:
    """Format the mean gap on the named instances as a table's cell."""
    return f"{mean_score(scores[name] for name in names).gap:.2f}%"


def longest_time_row(columns: Iterable[Scores]) -> list[str]:
    longest = [max(score.seconds for score in scores.values()) for scores in columns]
    return ["Longest wall time", *(f"{seconds:.1f} s" for seconds in longest)]


def _warm_up(contestant: Contestant, has_deliveries: bool) -> None:
    """Solve a tiny case, so that imports and compiled code are loaded before any clock starts."""
    piles = np.array([0, 1, 1, 1, -1 if has_deliveries else 1])
    matrix = 1 - np.eye(len(piles), dtype=np.int64)
    contestant.solver(Case(matrix, piles, k=2), 0.1, 1, **contestant.options)


def _score_run(contestant: Contestant, name: str, seed: int) -> Score:
    case = load_case(name)
    run = timed(contestant.solver, case, contestant.seconds, seed, **contestant.options)
    if isinstance(run.result, Timed):  # only a part of the call counts, and the solver has timed that part
        run = run.result
    gap = 100 * (checked_cost(case, run.result) / case.best_known - 1)
    return Score(gap, run.seconds)
