"""A plan as map features with properties. The formats for GIS all write these."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from scootroute.export.request import ExportRequest
from scootroute.model.local_clock import LocalClock
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.sites import Depot
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.model.time_windows import local_moment
from scootroute.model.trips import Stop, StreetTrip
from scootroute.wording import plan_phrases


class FeatureKind(StrEnum):
    DEPOT = "depot"
    TRIP = "trip"
    STOP = "stop"
    SCOOTER = "scooter"
    TARGET = "target"
    SKIPPED = "skipped"


@dataclass(frozen=True, slots=True)
class Feature:
    """One line or point. Within a plan, all features of one kind have the same properties."""

    kind: FeatureKind
    subject: Depot | StreetTrip | Stop | PlacedScooter | Target | SkippedScooter  # the part of the plan that it shows
    properties: dict[str, Any]

    @property
    def geometry(self) -> dict[str, Any] | None:
        """The geometry as in GeoJSON. None for a scooter that has no usable position."""
        if isinstance(self.subject, StreetTrip):
            return {"type": "LineString", "coordinates": self.subject.path}
        if self.subject.lat is None:
            return None
        return {"type": "Point", "coordinates": [self.subject.lon, self.subject.lat]}


def plan_features(request: ExportRequest[StreetPlan]) -> Iterator[Feature]:
    """The depots, then each trip followed by its stops and their scooters, then the targets and skipped scooters.

    Targets and skipped scooters belong to no van, so they are left out unless every van is written.
    """
    plan = request.plan
    for index, depot in enumerate(plan.depots):
        yield Feature(FeatureKind.DEPOT, depot, {"name": plan_phrases.depot_name(index)})
    builder = _TripFeatures(
        scooters=plan.scooters_by_id(),
        has_task_details=not plan.is_plain_collection,
        in_place=plan.in_place_kinds,
        clock=plan.settings.clock,
    )
    for van in request.vans:
        for number, trip in enumerate(plan.trips_of(van), 1):
            yield from builder.features(trip, number)
    if request.vans == plan.vans:
        yield from map(_target_feature, plan.targets)
        for skipped in plan.skipped:
            yield Feature(FeatureKind.SKIPPED, skipped, {"scooter": skipped.id, "reason": skipped.reason})


@dataclass(frozen=True, kw_only=True)
class _TripFeatures:
    """Makes the features of one plan's trips."""

    scooters: Mapping[str, PlacedScooter]
    has_task_details: bool  # plain collection has no properties for other tasks or for deadlines
    in_place: tuple[TaskKind, ...]
    clock: LocalClock

    def features(self, trip: StreetTrip, trip_number: int) -> Iterator[Feature]:
        trip_key = {"van": trip.van, "trip": trip_number}
        yield Feature(FeatureKind.TRIP, trip, trip_key | self._trip_properties(trip))
        for stop_number, stop in enumerate(trip.stops, 1):
            stop_key = trip_key | {"stop": stop_number}
            yield Feature(FeatureKind.STOP, stop, stop_key | self._stop_properties(stop))
            for scooter_id in stop.served:
                scooter = self.scooters[scooter_id]
                yield Feature(FeatureKind.SCOOTER, scooter, stop_key | self._scooter_properties(scooter))

    def _trip_properties(self, trip: StreetTrip) -> dict[str, Any]:
        properties: dict[str, Any] = {"distance": trip.distance, "duration": trip.duration, "load": trip.load}
        if self.has_task_details:
            properties["start_load"] = trip.start_load
            properties["batteries"] = trip.batteries_used
        return properties

    def _stop_properties(self, stop: Stop) -> dict[str, Any]:
        properties: dict[str, Any] = {"name": stop.street, "arrival": stop.arrival, "load": len(stop.scooters)}
        if self.has_task_details:
            for kind in self.in_place:
                properties[str(kind.effects.stop_field)] = stop.listed_for(kind)
            properties["dropped"] = stop.dropped
            properties["target"] = stop.target
        properties["scooters"] = stop.scooters
        return properties

    def _scooter_properties(self, scooter: PlacedScooter) -> dict[str, Any]:
        properties: dict[str, Any] = {"scooter": scooter.id, "battery": scooter.battery, "walk": scooter.walk}
        if self.has_task_details:
            properties["task"] = scooter.task.value
            properties["ready"] = local_moment(scooter.ready, self.clock)
            properties["due"] = local_moment(scooter.due, self.clock)
        return properties


def _target_feature(target: Target) -> Feature:
    properties = {
        "target": target.id,
        "name": target.name,
        "wanted": target.target,
        "before": target.before,
        "after": target.after,
    }
    return Feature(FeatureKind.TARGET, target, properties)
