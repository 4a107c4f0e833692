"""RFC 7946 GeoJSON."""

import json
from typing import Any

from scootroute.export.request import ExportRequest
from scootroute.model.plan import StreetPlan
from scootroute.wording import plan_phrases


def geojson_text(request: ExportRequest[StreetPlan]) -> str:
    plan = request.plan
    vans = request.vans
    placed, is_mixed = plan.scooters_by_id(), not plan.is_plain_collection

    def if_mixed(**properties: Any) -> dict[str, Any]:
        return properties if is_mixed else {}

    features = [
        _feature(_point(depot), kind="depot", name=plan_phrases.depot_name(n)) for n, depot in enumerate(plan.depots)
    ]
    for van in vans:
        for number, trip in enumerate(plan.trips_of(van), 1):
            ours = {"van": van, "trip": number}
            line = {"type": "LineString", "coordinates": trip.path}
            totals = {"distance": trip.distance, "duration": trip.duration, "load": trip.load}
            features.append(
                _feature(
                    line, kind="trip", **ours, **totals, **if_mixed(start_load=trip.start_load, batteries=trip.swaps)
                )
            )
            for order, stop in enumerate(trip.stops, 1):
                ours["stop"] = order
                details = {"name": stop.street, "arrival": stop.arrival, "load": len(stop.scooters)}
                details |= if_mixed(swapped=stop.swapped, dropped=stop.dropped, target=stop.target)
                features.append(_feature(_point(stop), kind="stop", **ours, **details, scooters=stop.scooters))
                for scooter in map(placed.__getitem__, stop.served):
                    facts = {"scooter": scooter.id, "battery": scooter.battery, "walk": scooter.walk}
                    facts |= if_mixed(task=scooter.task.value, ready=scooter.ready, due=scooter.due)
                    features.append(_feature(_point(scooter), kind="scooter", **ours, **facts))
    if list(vans) == plan.vans:
        features += [
            _feature(
                _point(it),
                kind="target",
                target=it.id,
                name=it.name,
                wanted=it.target,
                before=it.before,
                after=it.after,
            )
            for it in plan.targets
        ]
        features += [_feature(_point(s), kind="skipped", scooter=s.id, reason=s.reason) for s in plan.skipped]
    collection = {
        "type": "FeatureCollection",
        "attribution": plan_phrases.CREDIT,
        "sample": plan.sample,
        "features": features,
    }
    return json.dumps(collection) + "\n"


def _point(place: Any) -> dict[str, Any] | None:
    return None if place.lat is None else {"type": "Point", "coordinates": [place.lon, place.lat]}


def _feature(geometry: dict[str, Any] | None, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
