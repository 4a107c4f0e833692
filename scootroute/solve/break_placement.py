"""Choose the step of a vehicle's night that holds its break.

A step is the way to a visit or a depot, with the wait and the work there. The break can fall in any step that overlaps
the break's window. Of those steps, the choice goes to one that keeps the deadlines and the shift, then to one whose
wait takes up the most of the break, and then to the one nearest to the preferred time.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from scootroute.model.vehicles import Vehicle, VehicleType

ROUNDING_SECONDS = 1e-6


@dataclass(frozen=True)
class Steps:
    """One vehicle's night, in seconds. Each list has an entry for each step."""

    travel: list[float] = field(default_factory=list)  # driving, and parking or unloading
    work: list[float] = field(default_factory=list)
    ready: list[float] = field(default_factory=list)
    due: list[float] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.travel)

    def end(self, step: int, set_off: float) -> float:
        """When a step ends, if it holds no break."""
        return max(set_off + self.travel[step], self.ready[step]) + self.work[step]

    def end_with_break(self, step: int, set_off: float, limits: VehicleType) -> float:
        """When a step ends that holds the break. Waiting before the break's window opens is no part of the break."""
        break_begins = max(set_off + self.travel[step], min(self.ready[step], limits.earliest_break))
        return max(break_begins + limits.break_seconds, self.ready[step]) + self.work[step]


class _Remainder(NamedTuple):
    """What follows a step. If that step ends at t, the night ends at max(t + busy, earliest_return)."""

    busy: float
    earliest_return: float
    latest_end: float  # of the step, for its own deadline, the later ones and the shift


def choose_break_step(vehicle: Vehicle, steps: Steps) -> int | None:
    """Return the step that holds the break. None if there is no break, or if the break falls on the last way home."""
    limits = vehicle.type
    if limits.break_seconds == 0:
        return None
    set_offs = [vehicle.state.elapsed]  # with no break; the last entry is the end of the night
    for step in range(len(steps)):
        set_offs.append(steps.end(step, set_offs[-1]))
    way_home = len(steps) - 1
    if set_offs[way_home] < limits.break_start:
        return None

    latest_break = max(limits.latest_break, vehicle.state.elapsed) + ROUNDING_SECONDS
    candidates = [
        step
        for step in range(len(steps))
        if set_offs[step] <= latest_break and set_offs[step + 1] >= limits.earliest_break
    ]
    remainders = _remainders(limits, steps)

    def drawbacks(step: int) -> tuple[float, ...]:
        end = steps.end_with_break(step, set_offs[step], limits)
        remainder = remainders[step]
        lateness = max(0.0, end - remainder.latest_end)
        night_ends = max(end + remainder.busy, remainder.earliest_return)
        delay = end - set_offs[step + 1]
        off_preferred_time = max(0.0, set_offs[step] - limits.break_start, limits.break_start - set_offs[step + 1])
        return lateness, night_ends, delay, off_preferred_time

    is_best = np.ones(len(candidates), bool)
    for drawback in np.array([drawbacks(step) for step in candidates]).T:
        is_best &= drawback <= drawback[is_best].min() + ROUNDING_SECONDS
    chosen = candidates[int(is_best.argmax())]
    return None if chosen == way_home else chosen


def _remainders(limits: VehicleType, steps: Steps) -> list[_Remainder]:
    """For each step, what follows it."""
    remainders = []
    busy = 0.0
    earliest_return = 0.0
    latest_end = math.inf if limits.shift_end is None else limits.shift_end + limits.break_seconds
    for step in reversed(range(len(steps))):
        latest_end = min(latest_end, steps.due[step])
        remainders.append(_Remainder(busy, earliest_return, latest_end))
        earliest_return = max(earliest_return, steps.ready[step] + steps.work[step] + busy)
        busy += steps.travel[step] + steps.work[step]
        latest_end -= steps.travel[step] + steps.work[step]
    return remainders[::-1]
