"""One run of simulated annealing, which lowers the temperature as it spends its budget."""

from collections.abc import Callable
from typing import NamedTuple

from scootroute.jit import clock
from scootroute.solve.options import Budget
from scootroute.solve.sisr.anneal import anneal
from scootroute.solve.sisr.data import SearchData
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.state import SearchState

# Temperatures are multiples of `SearchData.cost_scale`.
INITIAL_TEMPERATURE = 0.8  # for a run from nothing
REHEAT_TEMPERATURE = 0.25  # for a run from a good solution
FINAL_TEMPERATURE = 0.015

# Compiled code cannot see the deadline, so it runs in batches of a few milliseconds.
VISITS_PER_BATCH = 20_000  # iterations, times the size of a trip
MIN_ASSUMED_TRIP_SIZE = 20  # shorter trips make an iteration no quicker
MIN_BATCH_ITERATIONS = 10
MIN_TEMPERATURE_STEPS = 50  # in a run with a fixed number of iterations


class Temperatures(NamedTuple):
    """The two ends of a geometric cooling schedule."""

    start: float
    end: float


def complete_solution(data: SearchData, constraints: Constraints, state: SearchState) -> None:
    """Insert the unassigned tasks of a newly loaded state, which gives the state its first solution."""
    anneal(data, constraints, state, 1, 0.0)


def cool(
    data: SearchData,
    constraints: Constraints,
    state: SearchState,
    budget: Budget,
    temperatures: Temperatures,
    is_done: Callable[[], bool] = lambda: False,
) -> None:
    """Anneal until the budget is spent, or until `is_done` says so."""
    complete_solution(data, constraints, state)
    max_batch = max(MIN_BATCH_ITERATIONS, VISITS_PER_BATCH // max(MIN_ASSUMED_TRIP_SIZE, data.typical_trip_size))
    began = clock()
    iterations_done = 0
    while not budget.deadline.passed and not is_done():
        if budget.iterations is None:
            progress = (clock() - began) / (budget.deadline.end - began)
            batch = max_batch
        elif iterations_done < budget.iterations:
            progress = iterations_done / budget.iterations
            iterations_per_step = 1 + budget.iterations // MIN_TEMPERATURE_STEPS
            batch = min(max_batch, iterations_per_step, budget.iterations - iterations_done)
        else:
            break
        temperature = data.cost_scale * temperatures.start * (temperatures.end / temperatures.start) ** progress
        state.totals["progress"] = progress
        anneal(data, constraints, state, batch, temperature)
        iterations_done += batch
