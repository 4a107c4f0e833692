"""One annealing run, from hot to cold within a budget."""

from collections.abc import Callable

from scootroute.jit import clock
from scootroute.solve.options import Budget
from scootroute.solve.sisr.anneal import anneal
from scootroute.solve.sisr.hooks import Constraints
from scootroute.solve.sisr.state import SearchData, SearchState

# Temperatures, as multiples of the world's scale.
HOT, WARM, COLD = 0.8, 0.25, 0.015
VISITS_IN_A_BURST = 20_000  # iterations times the length of a trip; a few milliseconds
SHORT_TRIP = 20
FEWEST_STEPS = 50  # of the temperature


def complete(data: SearchData, rules: Constraints, state: SearchState) -> None:
    """Serve what a newly loaded state has loose."""
    anneal(data, rules, state, 1, 0.0)


def cool(
    data: SearchData,
    rules: Constraints,
    state: SearchState,
    budget: Budget,
    temperatures: tuple[float, float],
    done: Callable[[], bool] = lambda: False,
) -> None:
    """Anneal from the first temperature to the second, in bursts short enough to keep the deadline."""
    complete(data, rules, state)
    burst = max(10, VISITS_IN_A_BURST // max(SHORT_TRIP, data.typical_trip))
    hot, cold = temperatures
    began, spent = clock(), 0
    while not budget.deadline.passed and not done():
        if budget.iterations is None:
            progress, count = (clock() - began) / (budget.deadline.end - began), burst
        elif spent < budget.iterations:
            progress = spent / budget.iterations
            count = min(burst, budget.iterations - spent, 1 + budget.iterations // FEWEST_STEPS)
        else:
            break
        anneal(data, rules, state, count, data.scale * hot * (cold / hot) ** progress)
        spent += count
