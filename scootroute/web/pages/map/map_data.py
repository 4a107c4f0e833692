"""The data that the map's scripts read. map-model.js turns it into objects.

Stops, scooters and targets are lists instead of objects, which keeps the page of a large night small.
"""

from typing import Any

import numpy as np

from scootroute.model.clock import parse_time_of_day
from scootroute.model.local_clock import LocalClock
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.skip_reasons import FILTERED, REASONS
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import Stop, StreetTrip
from scootroute.planning.fleet import profile_names
from scootroute.planning.work_totals import WorkTotals
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.shared.base_map import base_map
from scootroute.web.pages.shared.html import COLOURS, packed_points, van_colour
from scootroute.web.pages.shared.task_styles import styles_by_task
from scootroute.wording import plan_phrases
from scootroute.wording.clock_phrases import describe_day

# Decimals of a degree.
SERVED_POSITION_DECIMALS = 6
SKIPPED_POSITION_DECIMALS = 5


def map_data(plan: StreetPlan, streets: FetchedStreets) -> dict[str, Any]:
    totals = WorkTotals(plan)
    task_counts = totals.count_by_kind(plan.trips)
    encoder = _TripEncoder(totals)
    depot_points = [(depot.lon, depot.lat) for depot in plan.depots]
    points_shown = np.concatenate([depot_points, *(trip.path for trip in plan.trips)])
    vehicles = profile_names(plan.fleet) or [plan.settings.vehicle]
    clock = plan.settings.clock
    return {
        "place": plan.place,
        "method": plan.method,
        "k": plan.k,
        "start": parse_time_of_day(plan.settings.start, "start"),
        "clockChanges": clock.changes(max(plan.end, plan.settings.shift or 0)),
        "day": describe_day(clock),
        "shift": plan.settings.shift,
        "distance": plan.total_distance,
        "proof": plan_phrases.optimality_statement(plan),
        "notice": plan_phrases.sample_notice(plan),
        "depots": [[plan_phrases.depot_name(index), depot.lat, depot.lon] for index, depot in enumerate(plan.depots)],
        "vehicle": " and ".join(vehicles).replace("-", " "),
        "avoid": plan.settings.avoid or [],
        "trips": [encoder.trip(trip, colour) for trip, colour in zip(plan.trips, _trip_colours(plan), strict=True)],
        "vans": {van: _van_data(totals, van) for van in plan.vans},
        "counts": totals.counts(plan.trips),
        "tasks": styles_by_task(kind for kind in TaskKind if task_counts[kind]),
        "earned": plan_phrases.earnings_phrase(totals, plan.trips),
        "targets": [_target_data(target, clock) for target in plan.targets],
        "skipped": _skipped_groups(plan),
        "streets": base_map(streets, points_shown),
    }


class _TripEncoder:
    """Makes the data of one plan's trips, with their stops and scooters."""

    def __init__(self, totals: WorkTotals) -> None:
        self.totals = totals
        self.is_plain_collection = totals.plan.is_plain_collection
        self.target_indices = {target.id: index for index, target in enumerate(totals.plan.targets)}

    def trip(self, trip: StreetTrip, colour: str) -> dict[str, Any]:
        return {
            "van": trip.van,
            "colour": colour,
            "distance": trip.distance,
            "departure": trip.departure,
            "duration": trip.duration,
            "to": plan_phrases.depot_name(trip.to_depot),
            "done": trip.done,
            "work": plan_phrases.work_phrase(self.totals, [trip]),
            "toLoad": plan_phrases.cargo_phrase(trip),
            "path": packed_points(*np.array(trip.path).T),
            "stops": [self._stop(stop) for stop in trip.stops],
        }

    def _stop(self, stop: Stop) -> list[Any]:
        scooters = [self._scooter(self.totals.placed[scooter_id]) for scooter_id in stop.served]
        fields = [stop.path_index, stop.street, round(stop.arrival), scooters, int(stop.done)]
        if stop.target:
            fields += [stop.dropped, self.target_indices[stop.target]]
        return fields

    def _scooter(self, scooter: PlacedScooter) -> list[Any]:
        """The fields at the end are left out where the script's defaults do."""
        fields: list[Any] = [
            scooter.id,
            round(scooter.lat, SERVED_POSITION_DECIMALS),
            round(scooter.lon, SERVED_POSITION_DECIMALS),
            scooter.battery and round(scooter.battery),
            round(scooter.walk),
        ]
        if scooter.walk_path:
            bends = np.array(scooter.walk_path[1:-1])  # the ends are the scooter and the stop
            fields += [packed_points(*bends.T), int(scooter.detour)]
        elif not self.is_plain_collection:
            fields += ["", int(scooter.detour)]
        if not self.is_plain_collection:
            fields += [
                plan_phrases.task_instruction(scooter, self.totals.plan.settings.clock, names_task=True),
                None if scooter.task == TaskKind.COLLECT else scooter.task,
                self.target_indices.get(scooter.target or ""),
            ]
        return fields


def _van_data(totals: WorkTotals, van: int) -> dict[str, Any]:
    plan = totals.plan
    break_start = plan.break_of(van)
    return {
        "name": plan_phrases.van_name(plan, van),
        "work": plan_phrases.work_phrase(totals, plan.trips_of(van)),
        "rest": None if break_start is None else [break_start, plan.settings.break_time],
        "colour": van_colour(van),
    }


def _target_data(target: Target, clock: LocalClock) -> list[Any]:
    time_window = plan_phrases.task_instruction(target, clock, names_task=False)
    reason = target.reason if target.is_open else "station-closed"
    remark = f"{time_window} ({REASONS.get(reason, reason)})".strip() if reason else time_window
    counts = [target.target, target.before, target.after]
    return [target.name or target.id, target.lat, target.lon, *counts, remark, int(target.is_met)]


def _skipped_groups(plan: StreetPlan) -> list[dict[str, Any]]:
    """The skipped scooters by reason. Those that the user's own filters removed come last."""
    reasons = sorted({scooter.reason for scooter in plan.skipped}, key=lambda reason: (reason in FILTERED, reason))
    return [
        {
            "reason": REASONS.get(reason, reason),
            "filtered": reason in FILTERED,
            "scooters": [_skipped_data(scooter) for scooter in plan.skipped if scooter.reason == reason],
        }
        for reason in reasons
    ]


def _skipped_data(scooter: SkippedScooter) -> list[Any]:
    lat = None if scooter.lat is None else round(scooter.lat, SKIPPED_POSITION_DECIMALS)
    lon = None if scooter.lon is None else round(scooter.lon, SKIPPED_POSITION_DECIMALS)
    return [scooter.id, lat, lon]


def _trip_colours(plan: StreetPlan) -> list[str]:
    """Colour the trips so that neighbours differ. Each in turn takes the colour whose nearest trip is farthest away."""
    centres = np.array([_centre_of(trip) for trip in plan.trips])
    # For each trip and colour, the distance to the nearest trip that has that colour so far.
    nearest_use = np.full((len(centres), len(COLOURS)), np.inf)
    colours = []
    for index, centre in enumerate(centres):
        colour = int(nearest_use[index].argmax())
        longitude_scale = np.cos(np.radians(centre[1]))
        differences = (centres - centre) * (longitude_scale, 1)
        nearest_use[:, colour] = np.minimum(nearest_use[:, colour], np.hypot(*differences.T))
        colours.append(COLOURS[colour])
    return colours


def _centre_of(trip: StreetTrip) -> Any:
    """The mean longitude and latitude of a trip's stops, or of its path if it has no stops."""
    stop_points = [(stop.lon, stop.lat) for stop in trip.stops]
    return np.array(stop_points or trip.path).mean(axis=0)
