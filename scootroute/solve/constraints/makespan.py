"""The last van should be home as early as can be."""

from typing import Any, NamedTuple

import numpy as np

from scootroute.arrays import Ints, record, records
from scootroute.jit import inlined
from scootroute.solve.constraints.shift_length import ShiftLength, added_ticks
from scootroute.solve.constraints.time_windows import TimeWindows
from scootroute.solve.sisr.rng import one_in, uniform
from scootroute.solve.sisr.state import INFEASIBLE, SearchData, SearchState

AIM = record(np.int64, "latest", "mean", "ceiling", "halves_piles")  # the first two are of the kept plan
HALVE_ONE_IN = 4
OVER_THE_CEILING = 64  # what a tick there seems to cost while inserting


class Makespan(NamedTuple):
    time: ShiftLength | TimeWindows
    due: Ints  # [van], when it would be home if it used up its spare ticks
    pressure: int  # the price of the last van's tick
    aim: Any

    def loosen(self, data: SearchData, state: SearchState) -> None:
        """Half the rebuilds keep to the present finish, and the others aim below it."""
        aim = self.aim
        aim.ceiling, aim.halves_piles = aim.latest, self.pressure > 0 and one_in(state, HALVE_ONE_IN)
        if one_in(state, 2):
            aim.ceiling -= 1 + int((aim.latest - aim.mean) * uniform(state))

    def room(self, data: SearchData, state: SearchState, trip: int, task: int) -> int:
        """Sharing a pile always adds work, so it has to be tried on purpose."""
        return max(data.tasks[task].least, state.status[task].loose // 2) if self.aim.halves_piles else INFEASIBLE

    def surcharge(
        self, state: SearchState, trip: int, after: int, task: int, choice: int, spot: int, quantity: int
    ) -> int:
        room = max(0, self.aim.ceiling - _home_at(self, state.trips[trip].van))
        over = added_ticks(self.time, state, trip, after, choice, spot, quantity) - room
        return OVER_THE_CEILING * max(0, over) * (self.pressure > 0)

    def charge(self, data: SearchData, state: SearchState) -> int:
        return self.pressure * _latest(self)

    def keep(self, data: SearchData, state: SearchState) -> None:
        total = 0
        for van in range(len(self.due)):
            total += _home_at(self, van)
        self.aim.latest, self.aim.mean = _latest(self), total // len(self.due)


def finish_rule(time: ShiftLength | TimeWindows, elapsed: Ints, pressure: int) -> Makespan:
    return Makespan(time, elapsed + time.limits, pressure, records(AIM, 1)[0])


@inlined
def _home_at(finish: Makespan, van: int) -> int:
    return finish.due[van] - finish.time.spare[van]


@inlined
def _latest(finish: Makespan) -> int:
    latest = 0
    for van in range(len(finish.due)):
        latest = max(latest, _home_at(finish, van))
    return latest
