"""The value that no plan can get. Once only that is left behind, the search need not make more room."""

import math
from collections.abc import Sequence

import numpy as np

from scootroute.arrays import Bools, Ints
from scootroute.model.vehicles import Vehicle
from scootroute.solve.problem import Fleet
from scootroute.solve.tasks import Tasks
from scootroute.solve.timing import leg_seconds, work_seconds


def hopeless(fleet: Fleet, tasks: Tasks, vans: Sequence[Vehicle], stock: float, values: Ints) -> int:
    """What no van could reach in time, and the drops for which there are no scooters."""
    is_lost = tasks.least(~_in_time(fleet, tasks, vans))
    drops = (tasks.is_drop) & ~is_lost
    supply = stock + sum(van.state.healthy for van in vans) + tasks.healthy_supply
    each_drop = np.sort(np.repeat(values[drops], tasks.quantity[drops]))
    return int(values[is_lost] @ tasks.quantity[is_lost] + each_drop[: int(max(0, len(each_drop) - supply))].sum())


def _in_time(fleet: Fleet, tasks: Tasks, vans: Sequence[Vehicle]) -> Bools:
    """For each choice, whether some van could serve it if it did nothing else."""
    ready, due, work = tasks.ready[tasks.task_of_choice], tasks.due[tasks.task_of_choice], work_seconds(fleet, tasks)
    back, found = leg_seconds(fleet, tasks.spots, np.array(fleet.depots)).min(axis=1), np.zeros(len(work), bool)
    for van in set(vans):
        there = van.state.elapsed + leg_seconds(fleet, np.array([van.state.spot]), tasks.spots)[0]
        end = np.maximum(there, ready - van.type.break_seconds) + work
        found |= np.isfinite(end) & (end <= due) & (end + back <= (van.type.shift_end or math.inf))
    return found
