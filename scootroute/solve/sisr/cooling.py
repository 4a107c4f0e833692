"""One annealing run, from hot to cold within a budget."""

from collections.abc import Callable

from scootroute.jit import clock
from scootroute.solve.options import Budget
from scootroute.solve.sisr.anneal import anneal
from scootroute.solve.sisr.hooks import Rules
from scootroute.solve.sisr.state import State, World

# Temperatures, as multiples of the world's scale.
HOT, WARM, COLD = 0.8, 0.25, 0.015
VISITS_IN_A_BURST = 20_000  # iterations times the length of a trip; a few milliseconds
SHORT_TRIP = 20
FEWEST_STEPS = 50  # of the temperature


def complete(world: World, rules: Rules, state: State) -> None:
    """Serve what a newly loaded state has loose."""
    anneal(world, rules, state, 1, 0.0)


def cool(
    world: World,
    rules: Rules,
    state: State,
    budget: Budget,
    temperatures: tuple[float, float],
    done: Callable[[], bool] = lambda: False,
) -> None:
    """Anneal from the first temperature to the second, in bursts short enough to keep the deadline."""
    complete(world, rules, state)
    burst = max(10, VISITS_IN_A_BURST // max(SHORT_TRIP, world.typical_trip))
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
        anneal(world, rules, state, count, world.scale * hot * (cold / hot) ** progress)
        spent += count
