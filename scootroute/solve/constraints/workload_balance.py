"""Vans should finish at about the same time."""

from typing import NamedTuple

from scootroute.arrays import Ints
from scootroute.solve.sisr.state import INFEASIBLE, SearchData, SearchState


class WorkloadBalance(NamedTuple):
    spare: Ints  # each van's ticks, which the time rule keeps
    tolerance: int  # how far apart vans may finish for free
    price: float  # of a tick beyond that

    def charge(self, data: SearchData, state: SearchState) -> int:
        least, most = INFEASIBLE, -INFEASIBLE
        for van in range(len(self.spare)):
            least, most = min(least, self.spare[van]), max(most, self.spare[van])
        return int(self.price * max(0, most - least - self.tolerance))
