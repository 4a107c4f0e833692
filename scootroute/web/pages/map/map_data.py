"""The one data blob of the map."""

from typing import Any

import numpy as np

from scootroute.model.clock import parse_time_of_day
from scootroute.model.plan import StreetPlan
from scootroute.model.skip_reasons import FILTERED, REASONS
from scootroute.model.tasks import TaskKind
from scootroute.planning.fleet import profile_names
from scootroute.planning.work_totals import WorkTotals
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.shared.base_map import base_map
from scootroute.web.pages.shared.html import COLOURS, packed_points, van_colour
from scootroute.wording import plan_phrases


def map_data(plan: StreetPlan, streets: FetchedStreets) -> dict[str, Any]:
    paths = [np.array(trip.path) for trip in plan.trips]
    results, is_mixed = WorkTotals(plan), not plan.is_plain_collection
    placed, place_of = results.placed, {target.id: number for number, target in enumerate(plan.targets)}

    def scooter(name: str) -> list[Any]:
        it = placed[name]
        facts = [name, round(it.lat, 6), round(it.lon, 6), it.battery and round(it.battery), round(it.walk)]
        walk = [packed_points(*np.array(it.walk_path[1:-1]).T) if it.walk_path else "", int(it.detour)]
        job = [
            plan_phrases.job(it, is_mixed),
            None if it.task == TaskKind.COLLECT else it.task,
            place_of.get(it.target or ""),
        ]
        return facts + (walk + job if is_mixed else walk if it.walk_path else [])

    trips = [
        {
            "van": trip.van,
            "colour": colour,
            "distance": trip.distance,
            "departure": trip.departure,
            "duration": trip.duration,
            "to": plan_phrases.depot_name(trip.to_depot),
            "done": trip.done,
            "work": plan_phrases.work_done(results, [trip]),
            "toLoad": plan_phrases.to_load(trip),
            "path": packed_points(*path.T),
            "stops": [
                [
                    stop.path_index,
                    stop.street,
                    round(stop.arrival),
                    list(map(scooter, stop.served)),
                    int(stop.done),
                    *([stop.dropped, place_of[stop.target]] if stop.target else []),
                ]
                for stop in trip.stops
            ],
        }
        for trip, path, colour in zip(plan.trips, paths, _colours(plan), strict=True)
    ]
    reasons = sorted({skipped.reason for skipped in plan.skipped}, key=lambda reason: (reason in FILTERED, reason))
    skipped = [
        {
            "reason": REASONS.get(reason, reason),
            "filtered": reason in FILTERED,
            "scooters": [
                [s.id, s.lat and round(s.lat, 5), s.lon and round(s.lon, 5)] for s in plan.skipped if s.reason == reason
            ],
        }
        for reason in reasons
    ]
    depots = np.array([(depot.lon, depot.lat) for depot in plan.depots])
    return {
        "place": plan.place,
        "method": plan.method,
        "k": plan.k,
        "start": parse_time_of_day(plan.settings.start, "start"),
        "shift": plan.settings.shift,
        "distance": plan.total_distance,
        "proof": plan_phrases.proof(plan),
        "notice": plan_phrases.SAMPLE_NOTICE if plan.sample else "",
        "depots": [[plan_phrases.depot_name(index), depot.lat, depot.lon] for index, depot in enumerate(plan.depots)],
        "vehicle": " and ".join(profile_names(plan.fleet) or [plan.settings.vehicle]).replace("-", " "),
        "avoid": plan.settings.avoid or [],
        "trips": trips,
        "vans": {van: _van(plan, results, van) for van in plan.vans},
        "counts": results.counts(plan.trips),
        "earned": plan_phrases.earned(results, plan.trips),
        "targets": [
            [it.name or it.id, it.lat, it.lon, it.target, it.before, it.after, plan_phrases.job(it, is_mixed)]
            for it in plan.targets
        ],
        "skipped": skipped,
        "streets": base_map(streets, np.concatenate([depots, *paths])),
    }


def _van(plan: StreetPlan, results: WorkTotals, van: int) -> dict[str, Any]:
    rest, work = plan.break_of(van), plan_phrases.work_done(results, plan.trips_of(van))
    pause = None if rest is None else [rest, plan.settings.break_time]
    return {"name": plan_phrases.van_name(plan, van), "work": work, "rest": pause, "colour": van_colour(van)}


def _colours(plan: StreetPlan) -> list[str]:
    """Each trip takes the colour whose nearest other trip is farthest away."""
    places = (np.array([(stop.lon, stop.lat) for stop in trip.stops] or trip.path) for trip in plan.trips)
    middles = np.array([points.mean(axis=0) for points in places])
    clearance, chosen = np.full((len(middles), len(COLOURS)), np.inf), []
    for index, middle in enumerate(middles):
        colour = int(clearance[index].argmax())
        apart = np.hypot(*((middles - middle) * (np.cos(np.radians(middle[1])), 1)).T)
        clearance[:, colour] = np.minimum(clearance[:, colour], apart)
        chosen.append(COLOURS[colour])
    return chosen
