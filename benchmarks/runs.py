"""Run one solver over instances and seeds, timed from outside."""

import math
import multiprocessing
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.common import SEEDS, Timed, table, timed
from benchmarks.instances import checked_cost, held_out, load_case
from scootroute.jit import cores

MAX_CORES_USED = 2
WARM_UP_NODES = 60  # enough for a long trip, which has compiled code of its own


@dataclass(frozen=True)
class Contestant:
    """A solver from `peers`, with the settings for one column of a table."""

    solver: Callable[..., Any]
    seconds: float
    seeds: Sequence[int] = SEEDS
    options: dict[str, Any] = field(default_factory=dict)
    max_nodes: float = math.inf  # larger cases are not tried, and get no score


class Score(NamedTuple):
    gap: float  # percent above the best known cost
    seconds: float  # wall time


Scores = dict[str, Score]  # by the instance's name


def measure(contestant: Contestant, names: Sequence[str]) -> Scores:
    """Score a contestant on each named instance, as the mean over its seeds."""
    print(f"{contestant.solver.__name__}, {contestant.seconds} s, {contestant.options}", file=sys.stderr, flush=True)
    threads_per_run = contestant.options.get("threads", 1)
    with ProcessPoolExecutor(
        max_workers=max(1, min(MAX_CORES_USED, cores()) // threads_per_run),
        mp_context=multiprocessing.get_context("spawn"),
        initializer=_warm_up,
        initargs=(contestant, names[0]),
    ) as pool:
        runs = {name: [pool.submit(_score_run, contestant, name, seed) for seed in contestant.seeds] for name in names}
        return {name: mean_score(run.result() for run in runs[name]) for name in names}


def table_by_instance(
    names: Sequence[str], columns: dict[str, Contestant], held_out_names: Sequence[str] | None = None
) -> str:
    """Measure the columns. Give a row for each instance, then the mean of all and the mean of those held out."""
    results = [measure(contestant, names) for contestant in columns.values()]
    held_out_names = held_out(names) if held_out_names is None else [name for name in names if name in held_out_names]
    tuned_count = len(names) - len(held_out_names)

    groups: dict[str, Sequence[str]] = {f"{name} †" if name in held_out_names else name: [name] for name in names}
    groups[f"**Mean of all {len(names)}, {tuned_count} of them used in tuning**"] = names
    if held_out_names:
        groups[f"Mean of the {len(held_out_names)} held out †"] = held_out_names
    rows = [[title, *(mean_gap(scores, group) for scores in results)] for title, group in groups.items()]
    return table(["Instance", *columns], [*rows, longest_time_row(results)])


def mean_score(scores: Iterable[Score]) -> Score:
    return Score(*np.mean(list(scores), axis=0))


def mean_gap(scores: Scores, names: Iterable[str]) -> str:
    """Format the mean gap on the named instances as a table's cell."""
    gap = mean_score(scores[name] for name in names).gap
    return "none" if math.isnan(gap) else f"{gap:.2f}%"


def longest_time_row(columns: Iterable[Scores]) -> list[str]:
    longest = [max(score.seconds for score in scores.values()) for scores in columns]
    return ["Longest wall time", *(f"{seconds:.1f} s" for seconds in longest)]


def _warm_up(contestant: Contestant, name: str) -> None:
    """Solve a few nodes of a case, so that imports are done before any clock starts."""
    case = load_case(name)
    kept = slice(WARM_UP_NODES)
    fragment = replace(
        case,
        matrix=None if case.matrix is None else case.matrix[kept, kept],
        piles=case.piles[kept],
        points=None if case.points is None else case.points[kept],
        windows=None if case.windows is None else case.windows[kept],
        service=None if case.service is None else case.service[kept],
    )
    contestant.solver(fragment, 0.1, 1, **contestant.options)


def _score_run(contestant: Contestant, name: str, seed: int) -> Score:
    case = load_case(name)
    if len(case.piles) > contestant.max_nodes:
        return Score(math.nan, 0.0)
    run = timed(contestant.solver, case, contestant.seconds, seed, **contestant.options)
    if isinstance(run.result, Timed):  # only a part of the call counts, and the solver has timed that part
        run = run.result
    gap = 100 * (checked_cost(case, run.result) / case.best_known - 1)
    return Score(gap, run.seconds)
