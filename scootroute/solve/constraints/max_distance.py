"""Each van drives only so far in the whole night."""

import math
from typing import Self

import numpy as np

from scootroute.arrays import Records
from scootroute.model.vehicles import Vehicle
from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.resource_limit import ResourceLimit
from scootroute.solve.limits import DRIVING_RANGE
from scootroute.solve.sisr.integer_costs import leg_table
from scootroute.solve.sisr.sentinels import UNLIMITED

CENTIMETRES_PER_METRE = 100


class MaxDistance(ResourceLimit):
    """The resource is distance, in centimetres. Legs are rounded up and limits down."""

    @classmethod
    def build(cls, context: FleetContext) -> Self:
        legs = context.once_per_region(_centimetres_between_spots)
        limits = np.array([_remaining_centimetres(context, legs, vehicle) for vehicle in context.vehicles])
        return cls.from_tables(context, legs=legs, limits=limits)


def _centimetres_between_spots(context: FleetContext) -> Records:
    distances = context.fleet.distances
    assert distances is not None
    spots = context.tables.original_spots
    return leg_table(distances(spots, spots), CENTIMETRES_PER_METRE)


def _remaining_centimetres(context: FleetContext, legs: Records, vehicle: Vehicle) -> int:
    """What the vehicle has left, and always enough to drive home."""
    metres = DRIVING_RANGE.remaining(vehicle)
    if metres == math.inf:
        return UNLIMITED
    spot, home = context.tables.local_spots([vehicle.state.spot, vehicle.type.home])
    return max(math.floor(metres * CENTIMETRES_PER_METRE), int(legs["outbound"][spot, home]))
