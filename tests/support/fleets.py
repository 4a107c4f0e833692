"""Short ways to write the solver's vehicles, times and task kinds."""

from dataclasses import fields

from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Vehicle, VehicleState, VehicleType
from scootroute.solve.problem import WorkTimes
from scootroute.solve.tasks import KINDS

COLLECT = KINDS.index(TaskKind.COLLECT)
SWAP = KINDS.index(TaskKind.SWAP)
DROP = KINDS.index(TaskKind.DROP)
SURPLUS = KINDS.index(TaskKind.SURPLUS)


def vehicle(**values):
    """Build a vehicle from the fields of its type and of its state, given together."""
    state = {field.name: values.pop(field.name) for field in fields(VehicleState) if field.name in values}
    return Vehicle(VehicleType(**values), VehicleState(**state))


def work_times(driving, parking, loading, unloading, swapping=0):
    service = dict.fromkeys(TaskKind, loading) | {TaskKind.SWAP: swapping}
    return WorkTimes(driving, parking=parking, service=service, unloading=unloading)
