"""A plan as one GeoJSON feature collection (RFC 7946)."""

import json
from typing import Any

from scootroute.export.features import Feature, plan_features
from scootroute.export.request import ExportRequest
from scootroute.model.plan import StreetPlan
from scootroute.wording import plan_phrases


def geojson_text(request: ExportRequest[StreetPlan]) -> str:
    collection = {
        "type": "FeatureCollection",
        "attribution": plan_phrases.CREDIT,
        "sample": request.plan.sample,
        "features": [_as_geojson(feature) for feature in plan_features(request)],
    }
    return json.dumps(collection) + "\n"


def _as_geojson(feature: Feature) -> dict[str, Any]:
    properties = {"kind": feature.kind.value, **feature.properties}
    return {"type": "Feature", "geometry": feature.geometry, "properties": properties}
