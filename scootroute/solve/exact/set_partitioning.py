"""Choose the cheapest listed trips that hold every scooter once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from scootroute.arrays import Floats, Ints
from scootroute.solve.highs import Program
from scootroute.solve.options import Deadline

MAX_FOR_BRANCHING = 8000  # with more, HiGHS's presolve overruns any deadline
FEW_ENOUGH = 1500  # trips; below this HiGHS's own branching is quicker than more cuts


@dataclass(frozen=True)
class Choice:
    trips: Ints | None  # indices, repeated where piles allow; None if none beat the ceiling
    bound: float  # no choice costs less


def cheapest_partition(
    cover: Any, costs: Floats, demand: Floats, prices: Floats, exact_count: bool, ceiling: float, deadline: Deadline
) -> Choice:
    """`cover[trip, pile]` counts scooters, except in column 0, which is 1 and whose demand is the fewest trips.

    Rounds of cuts raise the LP bound, and each drops the trips that can no longer be in a plan under `ceiling`.
    """
    rows = _Rows(cover, demand, exact_count)
    alive, active, bound = np.arange(len(costs)), np.arange(min(len(costs), 2000)), 0.0
    penalty = 2 * ceiling
    for _ in range(300):
        if len(alive) <= FEW_ENOUGH:
            break
        # A column that meets every row at once keeps the restricted LP feasible.
        program = Program(np.append(costs[alive[active]], penalty), np.full(len(active) + 1, np.inf))
        program.add_rows(sparse.vstack([rows.table[active], rows.target[None]]).T, rows.lower, rows.upper)
        if not program.solve(deadline):
            return Choice(None, bound)
        duals = rows.signed(program.duals)
        net = costs[alive] - rows.table @ duals
        floor = float(rows.target @ duals) + demand[1:].sum() * min(0.0, float(net.min()))
        bound = max(bound, min(floor, ceiling))
        keep = floor + net <= ceiling * (1 + 1e-9)
        values = program.values
        assert values is not None
        if net.min() > -1e-6 * ceiling and not rows.cut(active, values[:-1]):
            alive, rows.table = alive[keep], rows.table[keep]
            break
        wanted = np.zeros(len(alive), bool)
        wanted[np.argsort(net)[:500]] = wanted[active[np.argsort(net[active])[:6000]]] = True
        alive, active, rows.table = alive[keep], np.flatnonzero(wanted[keep]), rows.table[keep]
    if len(alive) > MAX_FOR_BRANCHING:
        return Choice(None, bound)
    # Every choice pays the same in prices. Without them, what is left to compare is not drowned in rounding.
    net = np.append(costs[alive] - cover[alive][:, 1:] @ prices[1:], ceiling - demand[1:] @ prices[1:])
    program = Program(net, np.append(np.full(len(alive), demand.max()), 1))
    program.add_rows(sparse.vstack([rows.table, rows.target[None]]).T, rows.lower, rows.upper)
    program.require_whole_numbers()
    program.suggest(np.append(np.zeros(len(alive)), 1))  # the last column stands for the plan to beat
    solved, values = program.solve(deadline), program.values
    if values is None or values[-1] > 0.5:
        return Choice(None, ceiling if solved else bound)
    chosen = np.repeat(alive, values[:-1].round().astype(int))
    return Choice(chosen, float(costs[chosen].sum()) if solved else bound)


class _Rows:
    """The constraints, stored with a row for each trip."""

    def __init__(self, cover: Any, demand: Floats, exact_count: bool) -> None:
        self.table, self.demand = sparse.csr_matrix(cover), demand
        self.target, self.lower, self.upper = demand.copy(), demand.copy(), demand.copy()
        self.upper[0] = demand[0] if exact_count else np.inf

    def signed(self, duals: Floats) -> Floats:
        """Duals with the signs that make a bound valid, whatever the solver's tolerances."""
        return np.clip(duals, np.where(self.upper == np.inf, 0, -np.inf), np.where(self.lower == -np.inf, 0, np.inf))

    def cut(self, active: Ints, values: Floats) -> bool:
        """Add violated subset-row cuts: three piles with an odd total cannot all be collected in pairs."""
        used = values > 1e-6
        piles = len(self.demand)
        taken, weights = self.table[active[used]][:, :piles].toarray(), values[used]
        shared = 1 + np.flatnonzero((taken[np.abs(weights - weights.round()) > 1e-4, 1:] > 0).any(axis=0))[:80]
        later = np.triu(np.ones((len(shared), len(shared)), bool), 1)
        triples = shared[np.argwhere(later[:, :, None] & later[None])]
        limits = self.demand[triples].sum(axis=1) // 2
        excess = -limits
        for trip, weight in zip(taken, weights, strict=True):
            excess += weight * (trip[triples].sum(axis=1) // 2)
        chosen, uses = [], np.zeros(piles)
        for index in np.argsort(-excess)[:3000]:
            if excess[index] > 0.05 and uses[triples[index]].max() < 4:
                chosen.append(index)
                uses[triples[index]] += 1
        if not chosen:
            return False
        members = sparse.csr_matrix(
            (np.ones(3 * len(chosen)), (triples[chosen].ravel(), np.repeat(np.arange(len(chosen)), 3))),
            (self.table.shape[1], len(chosen)),
        )
        pairs = self.table @ members
        pairs.data //= 2
        pairs.eliminate_zeros()
        self.table = sparse.hstack([self.table, pairs], "csr")
        self.target, self.upper = np.append(self.target, limits[chosen]), np.append(self.upper, limits[chosen])
        self.lower = np.append(self.lower, np.full(len(chosen), -np.inf))
        return True
