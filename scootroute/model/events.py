"""What can happen in a night. docs/formats.md describes how it is stored."""

import secrets
import time
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace

from scootroute.geo import Polygons
from scootroute.model.fields import Number, omitted
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.sites import Depot
from scootroute.model.trips import Stop

TAKEN, SWAPPED, PUT_DOWN, NOT_FOUND, UNLOADED = "taken", "swapped", "put-down", "not-found", "unloaded"
WITHDRAWN, VAN_OUT, VAN_ADDED, SHIFT, CLOSED, FEED = "withdrawn", "van-out", "van-added", "shift", "closed", "feed"
PLANNED, UNDO, OPENED, RETIRED = "planned", "undo", "opened", "retired"

SERVED = (TAKEN, SWAPPED)
ON_THE_STREET = (TAKEN, SWAPPED, PUT_DOWN, NOT_FOUND, UNLOADED)
CHANGING_THE_PLAN = (VAN_OUT, VAN_ADDED, SHIFT, CLOSED, FEED)


def new_id() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True)
class StopSnapshot:
    """A stop as its plan had it, less its scooters."""

    stop: Stop
    came_from: list[float]  # the point before it on the path, which tells the heading on any network
    start_load: int | None = None  # of its trip


@dataclass(frozen=True, kw_only=True)
class Event:
    """It carries all that it speaks of, so that it keeps its meaning under any later plan."""

    kind: str
    at: Number  # seconds into the night
    id: str = field(default_factory=new_id)
    recorded: float = field(default_factory=time.time)
    number: int = omitted(0)  # its place in the log, once it is there
    batch: str | None = None  # shared by all that one replan records
    estimated: bool = omitted(False)  # a code tells what is done, but not when
    van: int | None = None
    scooter: PlacedScooter | None = None
    count: int | None = None  # put down, at the place's target

    # Which step of which plan it ticks.
    plan: int | None = None
    trip: int | None = None
    stop: int | None = None  # counted through the van's night; an unloading has that of the stop before it
    planned: Number | None = None
    place: StopSnapshot | None = None
    depot: Depot | None = None
    depot_index: int | None = None

    undoes: tuple[str, ...] = omitted(())
    like: int | None = None  # the van that an added one is a copy of
    shift: Number | None = None
    area: Polygons | None = None
    document: int | None = None  # the plan that was made, or the scooters after a feed
    renamed: dict[str, str] | None = None  # a feed's new id for each old one
    fingerprint: str | None = None
    settings: PlanSettings | None = None
    changed: tuple[int, ...] = omitted(())  # the vans whose routes a plan changed

    @property
    def target(self) -> str | None:
        return self.place.stop.target if self.place and self.kind == PUT_DOWN else None


def with_misses(found: Iterable[Event], missing: Container[str]) -> list[Event]:
    """Those on the scooters with these ids say that they were not found."""
    return [replace(it, kind=NOT_FOUND) if it.scooter and it.scooter.id in missing else it for it in found]
