"""Vans should finish at about the same time."""

from typing import NamedTuple

from scootroute.arrays import Ints
from scootroute.solve.sisr.state import NEVER, State, World


class Balance(NamedTuple):
    spare: Ints  # each van's ticks, which the time rule keeps
    tolerance: int  # how far apart vans may finish for free
    price: float  # of a tick beyond that

    def charge(self, world: World, state: State) -> int:
        least, most = NEVER, -NEVER
        for van in range(len(self.spare)):
            least, most = min(least, self.spare[van]), max(most, self.spare[van])
        return int(self.price * max(0, most - least - self.tolerance))
