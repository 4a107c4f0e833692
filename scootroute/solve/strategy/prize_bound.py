"""A lower bound on the uncollected prize. Once a search reaches it, there is no need to make room for more work."""

import math
from collections.abc import Sequence

import numpy as np

from scootroute.arrays import Bools, Ints
from scootroute.model.vehicles import Vehicle
from scootroute.solve.problem import Fleet
from scootroute.solve.tasks import Tasks
from scootroute.solve.timing import leg_seconds, work_seconds


def unattainable_prize(fleet: Fleet, tasks: Tasks, prizes: Ints, *, vehicles: Sequence[Vehicle], stock: float) -> int:
    """The prize of the tasks that no vehicle can reach in time, and of the drops for which there are no scooters."""
    is_too_late = tasks.least(~_is_servable_in_time(fleet, tasks, vehicles))
    late_prize = prizes[is_too_late] @ tasks.quantity[is_too_late]

    is_timely_drop = tasks.is_drop & ~is_too_late
    drop_prizes = np.sort(np.repeat(prizes[is_timely_drop], tasks.quantity[is_timely_drop]))  # for each scooter
    supply = stock + sum(vehicle.state.healthy for vehicle in vehicles) + tasks.healthy_supply
    unsupplied_count = int(max(0, len(drop_prizes) - supply))
    return int(late_prize + drop_prizes[:unsupplied_count].sum())


def _is_servable_in_time(fleet: Fleet, tasks: Tasks, vehicles: Sequence[Vehicle]) -> Bools:
    """For each choice, whether some vehicle could serve it if that vehicle did nothing else."""
    ready = tasks.ready[tasks.task_of_choice]
    due = tasks.due[tasks.task_of_choice]
    work = work_seconds(fleet, tasks)
    way_back = leg_seconds(fleet, tasks.spots, np.array(fleet.depots)).min(axis=1)
    is_servable = np.zeros(len(work), bool)
    for vehicle in set(vehicles):
        arrival = vehicle.state.elapsed + leg_seconds(fleet, np.array([vehicle.state.spot]), tasks.spots)[0]
        departure = np.maximum(arrival, ready - vehicle.type.break_seconds) + work
        shift_end = vehicle.type.shift_end or math.inf
        is_servable |= np.isfinite(departure) & (departure <= due) & (departure + way_back <= shift_end)
    return is_servable
