"""Each van has only so much working time."""

from typing import Self

from scootroute.solve.constraints.build_context import FleetContext
from scootroute.solve.constraints.resource_limit import ResourceLimit
from scootroute.solve.sisr.state import SearchState


class ShiftLength(ResourceLimit):
    """The resource is time, in ticks. Vans never wait, so the order of their trips does not matter."""

    @classmethod
    def build(cls, context: FleetContext) -> Self:
        times = context.times
        limits = times.remaining_shifts(context.vehicles)
        return cls.from_tables(context, legs=times.legs, work=times.work, limits=limits)

    def prepare_opening(self, state: SearchState, scratch_trip: int, opening: int) -> int:
        """Break ties in favour of the least busy van."""
        van = max(state.trips[scratch_trip].van, 0)
        return self.limits[van] - self.remaining[van]
