"""A plan as a GeoPackage, with a layer for each kind of feature and the same properties as in GeoJSON."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.geometry import shape

from scootroute.errors import InputError
from scootroute.export.features import Feature, FeatureKind, plan_features
from scootroute.export.request import ExportRequest
from scootroute.files import REPLACEMENT_CHARACTER, summarise_error
from scootroute.model.plan import StreetPlan
from scootroute.wording import plan_phrases

LAYER_NAMES = {
    FeatureKind.DEPOT: "depots",
    FeatureKind.TRIP: "trips",
    FeatureKind.STOP: "stops",
    FeatureKind.SCOOTER: "scooters",
    FeatureKind.TARGET: "targets",
    FeatureKind.SKIPPED: "skipped",
}
# Types are declared, because a column may hold only nulls, or only whole numbers by chance. Other columns are text.
INTEGER_COLUMNS = {"van", "trip", "stop", "load", "start_load", "batteries", "dropped", "wanted", "before", "after"}
REAL_COLUMNS = {"distance", "duration", "arrival", "battery", "walk"}
GEOPACKAGE_VERSION = "1.2"  # older GIS programs warn about later versions, which add nothing that we use


def geopackage_bytes(request: ExportRequest[StreetPlan]) -> bytes:
    """The content of the file. A kind of feature that the plan lacks gets no layer."""
    features_by_kind: dict[FeatureKind, list[Feature]] = {}
    for feature in plan_features(request):
        features_by_kind.setdefault(feature.kind, []).append(feature)
    description = f"{plan_phrases.sample_notice(request.plan)} {plan_phrases.CREDIT}".strip()
    try:
        with tempfile.TemporaryDirectory() as folder:  # only a file on disk can be given a second layer
            path = Path(folder) / "plan.gpkg"
            for kind, features in features_by_kind.items():
                _frame(features).to_file(
                    path,
                    layer=LAYER_NAMES[kind],
                    driver="GPKG",
                    engine="pyogrio",
                    geometry_type="LineString" if kind is FeatureKind.TRIP else "Point",
                    dataset_options={"VERSION": GEOPACKAGE_VERSION},
                    layer_options={"DESCRIPTION": description},
                )
            return path.read_bytes()
    except (OSError, DataSourceError, DataLayerError) as error:
        raise InputError(
            f"The GeoPackage cannot be built in the folder for temporary files ({summarise_error(error)}). "
            "Free some space there, or set TMPDIR to another folder."
        ) from None


def _frame(features: Sequence[Feature]) -> geopandas.GeoDataFrame:
    """One layer, from features of one kind."""
    rows = [{name: _cell(value) for name, value in feature.properties.items()} for feature in features]
    geometries = [shape(feature.geometry) if feature.geometry else None for feature in features]
    frame = geopandas.GeoDataFrame(rows, geometry=geometries, crs="EPSG:4326")
    return frame.astype({name: _column_type(name) for name in features[0].properties})


def _column_type(name: str) -> str:
    """The name of a pandas type that allows nulls."""
    if name in INTEGER_COLUMNS:
        return "Int64"
    return "float64" if name in REAL_COLUMNS else "string"


def _cell(value: Any) -> Any:
    """A GeoPackage has no lists, so a list of ids becomes JSON. Commas alone would not do: an id may contain one."""
    if isinstance(value, tuple):
        value = json.dumps(value, ensure_ascii=False)
    if isinstance(value, str):
        # GDAL ends a text at a null character, and cannot take a lone surrogate.
        return value.replace("\0", REPLACEMENT_CHARACTER).encode(errors="replace").decode()
    return value
