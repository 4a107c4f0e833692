"""Decide which polygons to download for a place or a box. Coordinates are degrees of longitude and latitude."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from scootroute.errors import InputError
from scootroute.geo import EARTH_RADIUS_METRES
from scootroute.reporting import Reporter, counted
from scootroute.streets.download.nominatim import AREA_REMEDY, Place

KM_PER_DEGREE = math.radians(EARTH_RADIUS_METRES) / 1000
MAX_SQUARE_KM = 5000
MAX_TILE_KM = 15  # on each side; the replies for the centre of a large city are then about 100 MB
PLACE_MARGIN_DEGREES = 0.003  # about 300 m, so that the streets at a place's edge still connect
MAX_HULL_GROWTH = 4  # times a place's area; a larger convex hull around its islands is mostly sea
# osmnx downloads streets up to 500 m around a polygon, and features only inside it. The extra covers its projection.
OSMNX_STREET_MARGIN_KM = 0.51
# osmnx repeats the polygon about 80 times in a query for features, and some servers refuse queries over 1 MB.
MAX_FEATURE_CORNERS = 150


def square_km(area: Any) -> float:
    return area.area * KM_PER_DEGREE**2 * math.cos(math.radians(area.centroid.y))


def require_city_size(area: Any, name: str) -> None:
    """Refuse an area that is too large to ask volunteers' servers for."""
    size = square_km(area)
    if size > MAX_SQUARE_KM:
        raise InputError(
            f"{name} covers {size:,.0f} km², and downloads stop at {MAX_SQUARE_KM:,} km². Name a city, or cut an "
            f"extract. {AREA_REMEDY}"
        )


def outline_of(place: Place, reporter: Reporter) -> Any:
    """One simple polygon around a place, with a margin and without holes."""
    require_city_size(place.boundary, place.name)
    outline = place.boundary.buffer(PLACE_MARGIN_DEGREES).simplify(PLACE_MARGIN_DEGREES / 2)
    if outline.geom_type != "Polygon":
        # The roads between islands are wanted too, but not an ocean.
        hull = outline.convex_hull
        is_compact = hull.area < MAX_HULL_GROWTH * outline.area
        outline = hull if is_compact else _main_part(place, outline, reporter)
    return shapely.Polygon(outline.exterior)


def _main_part(place: Place, outline: Any, reporter: Reporter) -> Any:
    """Choose the part that holds the place's own point, since the largest part may be an empty island."""
    main = min(outline.geoms, key=shapely.Point(place.lon, place.lat).distance)
    far_parts = [part for part in outline.geoms if not part.equals(main)]
    largest_far_part = max(far_parts, key=lambda part: part.area)
    box = ",".join(f"{edge:.4f}" for edge in largest_far_part.bounds)
    reporter.warn(
        f"Only the part of {place.name} around {place.lat:.4f},{place.lon:.4f} is fetched. Left out: "
        f"{counted(len(far_parts), 'far-off part')}, of {sum(map(square_km, far_parts)):,.0f} km². "
        f"For the largest, give --bbox {box}."
    )
    return main


def cut_into_tiles(outline: Any) -> list[Any]:
    """Cut a polygon along a grid, so that each piece is a small request that can be retried and cached alone."""
    west, south, east, north = outline.bounds
    km_east, km_north = _km_per_degree(outline)
    columns = math.ceil((east - west) * km_east / MAX_TILE_KM)
    rows = math.ceil((north - south) * km_north / MAX_TILE_KM)
    tiles = []
    for bottom, top in pairwise(np.linspace(south, north, rows + 1)):
        for left, right in pairwise(np.linspace(west, east, columns + 1)):
            tile = outline.intersection(shapely.box(left, bottom, right, top))
            if tile.area > 0:
                tiles.append(tile if tile.geom_type == "Polygon" else tile.convex_hull)
    return tiles


def with_street_margin(tile: Any) -> Any:
    """A polygon with few corners that covers all that osmnx downloads streets for.

    Turn restrictions are asked for in this polygon, so that no downloaded street lacks its restrictions.
    """
    scale = np.array(_km_per_degree(tile))
    tile_in_km = shapely.transform(tile, lambda degrees: degrees * scale)
    tolerance_km = 0.01
    while True:
        # Simplifying moves the edge by up to the tolerance, so the margin grows by as much.
        widened = tile_in_km.simplify(tolerance_km).buffer(OSMNX_STREET_MARGIN_KM + tolerance_km, join_style="mitre")
        if len(widened.exterior.coords) <= MAX_FEATURE_CORNERS:
            return shapely.transform(shapely.Polygon(widened.exterior), lambda km: km / scale)
        tolerance_km *= 2


def _km_per_degree(area: Any) -> tuple[float, float]:
    """Kilometres in a degree of longitude, and in a degree of latitude, at the middle of an area."""
    return KM_PER_DEGREE * math.cos(math.radians(area.centroid.y)), KM_PER_DEGREE
