"""A van's part of a plan as a list to tick. Each stop is a *step*, and so is each trip's unloading.

A step has *items*: one for each scooter, one for all that is put down, or one for the unloading.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from scootroute.model.events import SERVED_EVENT_TYPES, PutDown, StopSnapshot, StreetEvent, Unloaded, kind_of
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.sites import Depot
from scootroute.model.tasks import SCOOTER_KINDS, SERVED_FIELDS
from scootroute.model.trips import Stop, StreetTrip, served_fields

# For each field of a `Stop` that lists scooters, the kind of event that says one of them is served.
EVENT_KIND_OF_FIELD = {task.effects.stop_field: task.effects.event for task in SCOOTER_KINDS}


@dataclass(frozen=True)
class Item:
    """One thing that a driver ticks."""

    event_kind: str  # of the event that says it is done
    scooter: PlacedScooter | None = None  # None for a drop or an unloading
    total_put_down: int = 0  # for a drop, all that the van has put down at this target by then


@dataclass(frozen=True, kw_only=True)
class Step:
    """A stop, or the unloading at the end of a trip."""

    van: int
    trip: StreetTrip
    trip_index: int  # among the van's trips
    number: int  # of the stop, from 1 through the night; an unloading has that of the stop before it
    stop: Stop | None  # None for an unloading
    depot: Depot  # where the trip ends
    items: tuple[Item, ...]
    begins: float  # when the van is planned to set off for this step

    @property
    def ends(self) -> float:
        """When the van is planned to have finished this step."""
        return self.stop.departure if self.stop else self.trip.end

    @property
    def is_done(self) -> bool:
        """Whether the step was already done when the plan was made."""
        return self.stop.done if self.stop else self.trip.done

    def done_event(self, item: Item, *, plan: int | None, at: float, estimated: bool = False) -> StreetEvent:
        """The event which says that one of this step's items is done. `plan` is the plan's document in the log."""
        shared_fields: dict[str, Any] = {
            "at": round(at, 2),
            "estimated": estimated,
            "van": self.van,
            "plan": plan,
            "trip": self.trip_index,
            "stop": self.number,
            "planned": self.ends,
        }
        if self.stop is None:
            return Unloaded(depot=self.depot, depot_index=self.trip.to_depot, **shared_fields)
        place = StopSnapshot(
            stop=replace(self.stop, not_found=(), **served_fields([])),
            came_from=self.trip.path[max(0, self.stop.path_index - 1)],
            start_load=self.trip.start_load,
        )
        if item.scooter is None:
            return PutDown(count=self.stop.dropped, place=place, **shared_fields)
        return SERVED_EVENT_TYPES[item.event_kind](scooter=item.scooter, place=place, **shared_fields)


StepItem = tuple[Step, Item]


def steps_of(plan: StreetPlan, van: int, scooters: Mapping[str, PlacedScooter] | None = None) -> list[Step]:
    """List a van's steps in driving order. Pass the plan's `scooters_by_id()` to share it between calls."""
    if scooters is None:
        scooters = plan.scooters_by_id()
    steps = []
    stop_number = 0
    put_down_by_target: Counter[str | None] = Counter()
    for trip_index, trip in enumerate(plan.trips_of(van)):
        places: list[Stop | None] = [*trip.stops]
        if trip.stops or not trip.done:  # an empty drive that is over leaves nothing to tick
            places.append(None)
        begins = trip.departure
        for stop in places:
            if stop is None:
                items: tuple[Item, ...] = (Item(kind_of(Unloaded)),)
            else:
                stop_number += 1
                put_down_by_target[stop.target] += stop.dropped
                items = _items_at(stop, scooters, put_down_by_target[stop.target])
            step = Step(
                van=van,
                trip=trip,
                trip_index=trip_index,
                number=stop_number,
                stop=stop,
                depot=plan.depots[trip.to_depot],
                items=items,
                begins=begins,
            )
            steps.append(step)
            begins = step.ends
    return steps


def _items_at(stop: Stop, scooters: Mapping[str, PlacedScooter], total_put_down: int) -> tuple[Item, ...]:
    """A stop's items. Taps and progress codes name an item by its position, so this order must not change."""
    items = []
    if stop.dropped:
        items.append(Item(kind_of(PutDown), total_put_down=total_put_down))
    for field_name in SERVED_FIELDS:
        for scooter_id in getattr(stop, field_name):
            items.append(Item(EVENT_KIND_OF_FIELD[field_name], scooters[scooter_id]))
    for scooter_id in stop.not_found:
        scooter = scooters[scooter_id]
        items.append(Item(scooter.task.effects.event, scooter))
    return tuple(items)
