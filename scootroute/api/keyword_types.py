"""The types of the API's keyword arguments, for editors and type checkers.

A type checker cannot read them from the options' declarations, so they are spelled out here. A test holds the two
together. Nothing reads these classes at run time.
"""

import datetime
import os
import zoneinfo
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame
    from shapely import Geometry

File = str | os.PathLike[str]
Duration = str | float | datetime.timedelta  # such as "6h"; a number is seconds


class ReadingKeywords(TypedDict, total=False):
    """How `snap` reads its sources."""

    id_column: str
    lat_column: str
    lon_column: str
    position_column: str
    battery_column: str
    type_column: str
    time_column: str
    task_column: str
    ready_column: str
    due_column: str
    battery_scale: str
    decimal_mark: str
    records: str
    encoding: str
    crs: str
    swap_lat_lon: bool
    headers: Mapping[str, str]
    token_file: File


class SolvingKeywords(TypedDict, total=False):
    """What `plan` takes for any problem."""

    k: int
    method: str
    full_trips: bool
    whole_piles: bool
    tour: str
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int | None
    bound: bool
    bound_time: float


class NightKeywords(TypedDict, total=False):
    """What `plan` takes only on streets."""

    objective: str
    vans: int | None
    shift: Duration | None
    start: str | datetime.time
    date: str | datetime.date | None
    timezone: str | zoneinfo.ZoneInfo | None
    break_time: Duration | None
    max_trips: int | None
    max_distance: float | None
    value: str | None
    batteries: int | None
    stock: int
    fleet: "Sequence[Mapping[str, Any]] | DataFrame"
    clear_surplus: bool
    vehicle: str
    height: float | None
    width: float | None
    length: float | None
    weight: float | None
    u_turns: bool
    avoid: "File | Geometry | GeoDataFrame | None"
    traffic: float | None
    stop_time: Duration | None
    scooter_time: Duration
    swap_time: Duration
    inspect_time: Duration
    unload_time: Duration


class StreetKeywords(SolvingKeywords, NightKeywords, total=False):
    """All that `plan` takes on streets."""
