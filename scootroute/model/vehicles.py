"""Vans as users describe them, and vehicles as the solver sees them."""

from dataclasses import dataclass, replace
from typing import Any

from scootroute.model.fields import Amount, Index, VanNumber
from scootroute.model.tasks import TaskKind


@dataclass(frozen=True)
class Van:
    """One van of a night, in the user's terms. This is the layout of an entry of `fleet` in plan.json."""

    van: VanNumber
    name: str
    vehicle: str  # the name of its profile, such as "cargo-bike"
    k: Index
    batteries: Index
    start: str  # HH:MM
    shift: Amount | None  # seconds
    stop_time: Amount
    depot: Index = 0  # an index into the plan's depots
    break_at: Amount | None = None  # seconds into the night; set by planning
    max_distance: Amount | None = None  # metres

    def can_do(self, kind: TaskKind) -> bool:
        """Whether the van has the room and the batteries that this kind of task needs."""
        has_room = self.k > 0 or kind.effects.load == 0
        has_batteries = self.batteries > 0 or kind.effects.batteries == 0
        return has_room and has_batteries


@dataclass(frozen=True)
class VanGroup:
    """Identical vans, as one [[van]] table describes them."""

    van: Van  # its number and depot are filled in later
    count: int = 1
    depot: int | tuple[float, float] = 1  # a number from 1, or a longitude and a latitude


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """A vehicle's limits, which do not change during the night. `solve/limits.py` evaluates the nightly ones.

    Times are seconds since the start of the night.
    """

    home: int = 0  # the spot of the depot at which the vehicle finishes

    # For each trip.
    capacity: int | None = None  # scooters; None means the problem's k
    batteries: int = 0

    # For the whole night. None means no limit.
    shift_end: float | None = None  # less the break, so that this limit needs no notion of breaks
    max_trips: int | None = None
    max_distance: float | None = None  # metres

    # The break that is still to be taken.
    break_seconds: float = 0.0
    break_start: float = 0.0  # unless a wait or a deadline gives a reason to move the break
    break_advance: float = 0.0  # the most by which the break may begin earlier
    break_delay: float = 0.0  # or later

    @property
    def earliest_break(self) -> float:
        return self.break_start - self.break_advance

    @property
    def latest_break(self) -> float:
        return self.break_start + self.break_delay


@dataclass(frozen=True, kw_only=True)
class VehicleState:
    """Where a vehicle stands when planning begins, what it has aboard, and how much of its limits it has used."""

    spot: int = 0  # away from a depot, a spot that no task and no other vehicle uses

    # Since it left the depot.
    load: int = 0
    healthy: int = 0  # the part of the load that may be put down
    batteries_used: int = 0
    has_worked: bool = False

    # Since the night began.
    elapsed: float = 0.0
    trips_done: int = 0
    distance: float = 0.0  # metres

    @property
    def needs_unloading(self) -> bool:
        """Whether the next call at a depot takes the unloading time, even if the vehicle does no more work first."""
        return bool(self.load or self.batteries_used or self.has_worked)

    def unloaded_at(self, depot: int) -> "VehicleState":
        return replace(self, spot=depot, load=0, healthy=0, batteries_used=0, has_worked=False)

    def loaded_with(self, healthy: int) -> "VehicleState":
        """The state on leaving a depot with this many healthy scooters and a full set of batteries."""
        return replace(self, load=healthy, healthy=healthy, batteries_used=0)


@dataclass(frozen=True)
class Vehicle:
    """One vehicle of the solver's fleet."""

    type: VehicleType = VehicleType()
    state: VehicleState = VehicleState()

    @property
    def is_away(self) -> bool:
        """Whether the vehicle still has to drive home, whatever else it does."""
        return self.state.spot != self.type.home

    def after_break(self) -> "Vehicle":
        """The vehicle once it has had its break, which then no longer comes off its shift."""
        shift_end = None if self.type.shift_end is None else self.type.shift_end + self.type.break_seconds
        return self.with_type(shift_end=shift_end, break_seconds=0.0)

    def with_type(self, **changes: Any) -> "Vehicle":
        return Vehicle(replace(self.type, **changes), self.state)

    def with_state(self, **changes: Any) -> "Vehicle":
        return Vehicle(self.type, replace(self.state, **changes))
