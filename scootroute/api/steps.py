"""`fetch` and `snap`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

from scootroute.api.calling import REPLIES, File, area_from, calling, whole
from scootroute.api.results import Scooters, Streets
from scootroute.checks import require_range
from scootroute.errors import InputError
from scootroute.ingest.columns.names import guessed_columns, named_columns
from scootroute.ingest.formats.gis import frame_table
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import ReadOptions
from scootroute.model.settings import SnapSettings
from scootroute.steps.fetch import found_streets
from scootroute.steps.options import box_asked, check_layout, check_snapping
from scootroute.steps.snap import Scatter, Sources, Targets, snapped_to
from scootroute.streets import fetched_streets
from scootroute.streets.graph.build_network import summarise_network
from scootroute.streets.osm.build_map import street_map
from scootroute.streets.osm.graphml import from_graph
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import MultiDiGraph
    from pandas import DataFrame
    from shapely import Geometry, Point

    Position: TypeAlias = str | tuple[float, float] | Point


class Reading(TypedDict, total=False):
    """As the options of `scootroute snap`."""

    id_column: str
    lat_column: str
    lon_column: str
    position_column: str
    battery_column: str
    type_column: str
    time_column: str
    battery_scale: str
    decimal_mark: str
    records: str
    encoding: str
    crs: str
    swap_lat_lon: bool
    headers: Mapping[str, str]


def fetch(
    source: "File | MultiDiGraph[Any] | None" = None,
    *,
    bbox: Sequence[float] | None = None,
    around: "Position | None" = None,
    radius: float = 3000,
    nominatim_url: str | None = None,
    overpass_url: str | None = None,
    refresh: bool = False,
) -> Streets:
    """The streets of a place, an OpenStreetMap file or an osmnx graph. `bbox` is west, south, east, north."""
    with calling() as reporter:
        box = box_asked(
            None if bbox is None else ",".join(map(str, bbox)), next(iter(_typed_positions(around)), None), radius
        )
        if source is None or isinstance(source, (str, os.PathLike)):
            servers = (_server("NOMINATIM", nominatim_url), _server("OVERPASS", overpass_url))
            is_file = isinstance(source, os.PathLike)
            found = found_streets(os.fspath(source or "").strip(), box, REPLIES, reporter, *servers, refresh, is_file)
        elif hasattr(source, "is_directed"):
            found = street_map(
                from_graph(source, "The graph", box, reporter), str(source.graph.get("name") or "The graph")
            )
        else:
            raise InputError(f"The source is a {type(source).__name__}. Give a place's name, a file or an osmnx graph.")
        summarise_network(
            found, fetched_streets.DrivingConditions().rules_on(found)
        )  # raises if a van cannot drive there
        return Streets(fetched_streets.FetchedStreets(found))


def _server(kind: str, url: str | None) -> str | None:
    return url or os.environ.get(f"SCOOTROUTE_{kind}_URL")


def snap(
    streets: Streets,
    scooters: "File | DataFrame | Sequence[File | DataFrame] | None" = None,
    *,
    depot: "Position | Sequence[Position] | None" = None,
    battery_below: float | None = None,
    swap_below: float | None = None,
    targets: "File | DataFrame | None" = None,
    fill: float | None = None,
    all_disabled: bool = False,
    operator: str | Sequence[str] = (),
    vehicle_type: str | Sequence[str] = (),
    within: "File | Geometry | GeoDataFrame | None" = None,
    max_walk: float = 150,
    gather: float = 0,
    walks: str = "paths",
    vehicle: str = "van",
    sample: int | None = None,
    seed: int = 0,
    nominatim_url: str | None = None,
    **reading: Unpack[Reading],
) -> Scooters:
    """Attach scooters to the streets: from files, feeds' URLs or (Geo)DataFrames, or a `sample` of so many.

    A `depot` is (lat, lon), a shapely point or an address. The rest work like the options of `scootroute snap`.
    """
    if unknown := reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"snap() got an unexpected keyword argument {min(unknown)!r}")
    notes: list[str] = []
    with calling(notes) as reporter:
        if not isinstance(streets, Streets):
            raise InputError(f"The streets are a {type(streets).__name__}. Give what `scootroute fetch` returns.")
        if (scooters is None) == (sample is None) and not (targets is not None and scooters is None):
            raise InputError("Give either scooters, or a `sample` of so many.")
        settings = SnapSettings(
            battery_below=None if battery_below is None else float(battery_below),
            swap_below=None if swap_below is None else float(swap_below),
            all_disabled=bool(all_disabled),
            operators=tuple(_several(operator)),
            vehicle_types=tuple(_several(vehicle_type)),
            within=area_from(within, "--within"),
            max_walk=float(max_walk),
            gather=float(gather),
            walks=walks,
        )
        options = replace(
            ReadOptions(**reading), swap_lat_lon=bool(reading.get("swap_lat_lon")), crs=_text(reading.get("crs"))
        )
        check_snapping(settings, vehicle, fill, targets is not None)
        check_layout(options)
        require_range("sample", sample, 1)
        source: Sources | Scatter = Sources([_source(it, "The scooters") for it in _several(scooters)], options)
        snapped = snapped_to(
            streets._streets,
            source if sample is None else Scatter(whole("sample", sample), seed),
            _typed_positions(depot),
            settings,
            REPLIES,
            reporter,
            vehicle=VEHICLE_PROFILES[vehicle],
            nominatim_url=_server("NOMINATIM", nominatim_url),
            targets=None if targets is None else Targets(_source(targets, "The targets"), fill),
        )
    return Scooters(streets, snapped, tuple(notes))


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


def _several(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, (list, tuple)) else [value]


def _source(value: Any, name: str) -> str | Table:
    if isinstance(value, (str, os.PathLike)):
        return str(os.fspath(value))
    if hasattr(value, "to_frame") and hasattr(value, "crs"):
        value = value.to_frame("geometry")
    if not hasattr(value, "columns"):
        raise InputError(f"{name} are a {type(value).__name__}. Give a file, a URL, a DataFrame or a GeoDataFrame.")
    if value.index.names == [None] and value.index.dtype.kind not in "iu":
        titles = list(map(str, value.columns))
        has_ids = named_columns(titles, "id") or guessed_columns(titles, "id")
        value = value.rename_axis("timestamp" if value.index.dtype.kind == "M" else None if has_ids else "key")
    is_wanted = all(it is not None and it not in value.columns for it in value.index.names)
    return frame_table(value.reset_index(drop=not is_wanted), f"{name}' frame")


def _typed_positions(value: Any) -> list[str]:
    """As they would be typed."""
    if hasattr(value, "geometry"):
        value = value.to_crs(4326).geometry if getattr(value, "crs", None) else value.geometry
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, (list, tuple)) and not (value and isinstance(value[0], Real)):
        return [text for each in value for text in _typed_positions(each)]
    value = (value.y, value.x) if hasattr(value, "x") else value
    if not (value is None or isinstance(value, (str, list, tuple))):
        raise InputError(f"A position is a {type(value).__name__}. Give (lat, lon), a point or an address.")
    return [] if value is None else [value if isinstance(value, str) else ",".join(map(str, value))]
