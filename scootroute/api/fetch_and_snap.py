"""`fetch` and `snap`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack
from zoneinfo import ZoneInfo

from scootroute.api.arguments import (
    as_list,
    defaults_of,
    options_by_keyword,
    parse_keywords,
    reject_unknown_keywords,
)
from scootroute.api.keyword_types import File, ReadingKeywords
from scootroute.api.memory import REPLIES
from scootroute.api.place_arguments import as_typed_numbers, as_typed_positions
from scootroute.api.python_reporter import python_reporting
from scootroute.api.results import Scooters, Streets
from scootroute.api.source_arguments import as_source
from scootroute.errors import InputError
from scootroute.ingest.feed_headers import FeedHeaders
from scootroute.ingest.scooter import ReadOptions
from scootroute.options.fetch import FETCH, TIMEZONE
from scootroute.options.snap import SAMPLE_COUNT, SNAP
from scootroute.steps.fetch import read_or_download, requested_box, require_drivable, street_request
from scootroute.steps.snap import snap_to_streets
from scootroute.steps.snap_request import Sample, Sources, snap_request
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.osm.build_map import build_street_map
from scootroute.streets.osm.graphml import from_graph

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import MultiDiGraph
    from pandas import DataFrame
    from shapely import Geometry, Point

    Position: TypeAlias = str | tuple[float, float] | Point

FETCH_DEFAULTS = defaults_of(FETCH)
SNAP_DEFAULTS = defaults_of(SNAP)


def fetch(
    source: "File | MultiDiGraph[Any] | None" = None,
    *,
    bbox: Sequence[float] | None = None,
    around: "Position | None" = None,
    radius: float = FETCH_DEFAULTS["radius"],
    timezone: str | ZoneInfo | None = None,
    nominatim_url: str | None = None,
    overpass_url: str | None = None,
    refresh: bool = FETCH_DEFAULTS["refresh"],
) -> Streets:
    """The streets of a place, an OpenStreetMap file or an osmnx graph. `bbox` is west, south, east, north."""
    arguments = dict(locals())
    with python_reporting() as reporter:
        arguments["bbox"] = None if bbox is None else as_typed_numbers(bbox)
        arguments["around"] = next(iter(as_typed_positions(around, "--around")), None)
        values = parse_keywords(FETCH, arguments, reporter)
        if source is None or isinstance(source, (str, os.PathLike)):
            streets = read_or_download(street_request(source or "", values), REPLIES, reporter)
        elif hasattr(source, "is_directed"):
            data = from_graph(source, "The graph", requested_box(values), reporter)
            streets = build_street_map(data, str(source.graph.get("name") or "The graph"))
        else:
            raise InputError(f"The source is a {type(source).__name__}. Give a place's name, a file or an osmnx graph.")
        require_drivable(streets)
        return Streets(FetchedStreets(streets, values[TIMEZONE]))


def snap(
    streets: Streets,
    scooters: "File | DataFrame | Sequence[File | DataFrame] | None" = None,
    *,
    depot: "Position | Sequence[Position] | DataFrame | None" = None,
    battery_below: float | None = None,
    swap_below: float | None = None,
    targets: "File | DataFrame | None" = None,
    fill: float | None = None,
    target_column: str | None = None,
    capacity_column: str | None = None,
    count_column: str | None = None,
    all_disabled: bool = SNAP_DEFAULTS["all_disabled"],
    operator: str | Sequence[str] = (),
    vehicle_type: str | Sequence[str] = (),
    within: "File | Geometry | GeoDataFrame | None" = None,
    max_walk: float = SNAP_DEFAULTS["max_walk"],
    gather: float = SNAP_DEFAULTS["gather"],
    walks: str = SNAP_DEFAULTS["walks"],
    vehicle: str = SNAP_DEFAULTS["vehicle"],
    sample: int | None = None,
    seed: int = SNAP_DEFAULTS["seed"],
    nominatim_url: str | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Scooters:
    """Attach scooters to the streets: from files, feeds' URLs or (Geo)DataFrames, or a `sample` of so many.

    A `depot` is (lat, lon), a shapely point or an address. The rest work like the options of `scootroute snap`.
    """
    arguments: dict[str, Any] = {**locals(), **reading}
    reject_unknown_keywords("snap", reading, options_by_keyword(SNAP))
    notes: list[str] = []
    with python_reporting(notes) as reporter:
        if not isinstance(streets, Streets):
            raise InputError(f"The streets are a {type(streets).__name__}. Give what `scootroute fetch` returns.")
        has_both = scooters is not None and sample is not None
        has_nothing = scooters is None and sample is None and targets is None
        if has_both or has_nothing:
            raise InputError("Give either scooters, or a `sample` of so many.")
        drawn_sample = None if sample is None else Sample(_sample_count(sample), seed)

        arguments["depot"] = as_typed_positions(depot, "--depot")
        if reading.get("crs") is not None:
            arguments["crs"] = str(reading["crs"])  # it may be a number or a pyproj object
        values = parse_keywords(SNAP, arguments, reporter)
        read_options = values.settings(ReadOptions, headers=_as_feed_headers(reading))
        sources = Sources([as_source(source, "The scooters") for source in as_list(scooters)], read_options)
        target_source = None if targets is None else as_source(targets, "The targets")
        request = snap_request(drawn_sample or sources, target_source, values)
        snapped = snap_to_streets(streets._streets, request, REPLIES, reporter)
    return Scooters(streets, snapped, tuple(notes))


def _as_feed_headers(reading: ReadingKeywords) -> FeedHeaders:
    """Check `headers` and `token_file`. The errors name only types, since the values may be keys."""
    headers = reading.get("headers") or {}
    token_file = reading.get("token_file")
    if not isinstance(headers, Mapping) or not all(isinstance(name, str) for name in headers):
        raise InputError(f"--header is a {type(headers).__name__}. Give a dict with each header's name and value.")
    if token_file is None:
        return FeedHeaders(headers)
    if not isinstance(token_file, (str, os.PathLike)):
        raise InputError(f"--token-file is a {type(token_file).__name__}. Give the name of a file.")
    return FeedHeaders(headers, Path(token_file))


def _sample_count(sample: Any) -> int:
    SAMPLE_COUNT.type.parse(sample, SAMPLE_COUNT.keyword)
    return SAMPLE_COUNT.type.from_python(sample, SAMPLE_COUNT.keyword)
