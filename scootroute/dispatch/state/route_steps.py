"""A van's part of a plan as a list to tick: each trip's stops, and then its unloading."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from scootroute.model.events import PUT_DOWN, SWAPPED, TAKEN, UNLOADED, Event, StopSnapshot
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.sites import Depot
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import Stop, StreetTrip


@dataclass(frozen=True)
class Item:
    """One thing to tick."""

    kind: str  # of the event that says it is done
    scooter: PlacedScooter | None = None
    so_far: int = 0  # for a drop, all that the van has put down at this target by then


@dataclass(frozen=True)
class Step:
    van: int
    trip: StreetTrip
    trip_index: int
    number: int  # of the stop, through the night; an unloading has that of the stop before it
    stop: Stop | None  # None for the unloading
    depot: Depot  # where the trip ends
    items: tuple[Item, ...]
    begins: float  # when the van sets off for it

    @property
    def ends(self) -> float:
        return self.stop.departure if self.stop else self.trip.end

    @property
    def is_done(self) -> bool:
        """Already when the plan was made."""
        return self.stop.done if self.stop else self.trip.done

    def event(self, item: Item, plan: int | None, at: float, **more: Any) -> Event:
        """That this item is done, unless `more` says otherwise."""
        facts: dict[str, Any] = {"depot": self.depot, "depot_index": self.trip.to_depot}
        if stop := self.stop:
            came_from = self.trip.path[max(0, stop.path_index - 1)]
            place = StopSnapshot(replace(stop, scooters=(), swapped=(), not_found=()), came_from, self.trip.start_load)
            facts = {"place": place, "scooter": item.scooter, "count": stop.dropped if item.kind == PUT_DOWN else None}
        facts |= {"kind": item.kind, "trip": self.trip_index, "stop": self.number, "planned": self.ends}
        return Event(van=self.van, plan=plan, at=round(at, 2), **facts | more)


def steps_of(plan: StreetPlan, van: int, placed: Mapping[str, PlacedScooter] | None = None) -> list[Step]:
    placed = plan.scooters_by_id() if placed is None else placed
    steps, number, dropped = list[Step](), 0, dict[str | None, int]()
    for index, trip in enumerate(plan.trips_of(van)):
        depot, clock = plan.depots[trip.to_depot], trip.departure
        for stop in trip.stops:
            dropped[stop.target] = dropped.get(stop.target, 0) + stop.dropped
            items = [Item(PUT_DOWN, so_far=dropped[stop.target])] if stop.dropped else []
            items += [Item(TAKEN, placed[name]) for name in stop.scooters]
            items += [Item(SWAPPED, placed[name]) for name in stop.swapped]
            items += [Item(SWAPPED if placed[it].task == TaskKind.SWAP else TAKEN, placed[it]) for it in stop.not_found]
            number += 1
            steps.append(Step(van, trip, index, number, stop, depot, tuple(items), clock))
            clock = stop.departure
        if trip.stops or not trip.done:
            steps.append(Step(van, trip, index, number, None, depot, (Item(UNLOADED),), clock))
    return steps
