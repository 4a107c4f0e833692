"""Positions on the globe. Everything inside the package is (lon, lat), as in files."""

import math
import re
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError

SEGMENTS_PER_BLOCK = 100_000
EARTH_RADIUS = 6_371_009.0
Box = tuple[float, float, float, float]  # west, south, east, north
Polygons = list[list[list[list[float]]]]  # the coordinates of a MultiPolygon


def metres_between(lon: Any, lat: Any, other_lon: Any, other_lat: Any) -> Any:
    north, east = np.radians(other_lat - lat) / 2, np.radians(other_lon - lon) / 2
    haversine = np.sin(north) ** 2 + np.cos(np.radians(lat)) * np.cos(np.radians(other_lat)) * np.sin(east) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def segment_metres(lon: Floats, lat: Floats, tail: Ints, head: Ints) -> Floats:
    """The length of each segment between two numbered points.

    It works in blocks, since the temporary arrays for a whole city would take several times the result's memory.
    """
    metres = np.empty(len(tail))
    for start in range(0, len(tail), SEGMENTS_PER_BLOCK):
        block = slice(start, start + SEGMENTS_PER_BLOCK)
        metres[block] = metres_between(lon[tail[block]], lat[tail[block]], lon[head[block]], lat[head[block]])
    return metres


def bearing(lon: Any, lat: Any, other_lon: Any, other_lat: Any) -> Any:
    """Degrees clockwise from north, over a short distance."""
    return np.degrees(np.arctan2((other_lon - lon) * np.cos(np.radians(lat)), other_lat - lat))


def turn_angle(heading: Any, onward: Any) -> Any:
    """Degrees to the right, from one bearing to another."""
    return (onward - heading + 180) % 360 - 180


def path_length(path: Floats) -> float:
    return float(metres_between(path[:-1, 0], path[:-1, 1], path[1:, 0], path[1:, 1]).sum())


def in_space(lon: Any, lat: Any) -> Floats:
    """Points in metres, in three dimensions, where a k-d tree measures true distances at any latitude."""
    lon, lat = np.radians(lon), np.radians(lat)
    return EARTH_RADIUS * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def area_of(polygons: Polygons) -> Any:
    """As one shapely geometry, ready for many tests."""
    import shapely

    area = shapely.union_all([shapely.make_valid(shapely.Polygon(rings[0], rings[1:])) for rings in polygons])
    shapely.prepare(area)
    return area


def on_globe(lon: Any, lat: Any) -> Any:
    return (np.abs(lon) <= 180) & (np.abs(lat) <= 90)


def looks_like_position(text: str) -> bool:
    """Also a malformed one, which must not go to a geocoder as an address. A postcode alone is no position."""
    rest = re.sub(r"(?i)\b(nan|inf|infinity|none|null|na|undefined|lat|lon|lng)\b|(?<=\d)e(?=[-+\d])", "0", text)
    return not re.search(r"[^\W\d_ºNSEWnsew]", rest) and (
        not rest.strip() or bool(re.search(r"[.,;°º]", rest)) or rest != text
    )


def parse_position(text: str, option: str) -> tuple[float, float]:
    """(lon, lat) from the LAT,LON that people type."""
    lat, lon = _numbers(text, 2, f"{option} takes LAT,LON, such as 59.9127,10.7900")
    if not on_globe(lon, lat):
        hint = f"Latitude and longitude look swapped: try {lon},{lat}." if on_globe(lat, lon) else "Give degrees."
        raise InputError(f"{option} {text} is not on the globe. {hint}")
    return lon, lat


def parse_box(text: str) -> Box:
    west, south, east, north = _numbers(text, 4, "--bbox takes W,S,E,N, such as 10.70,59.90,10.80,59.95")
    if not (on_globe(west, south) and on_globe(east, north) and west < east and south < north):
        raise InputError(f"--bbox {text} is no area. Give W,S,E,N in degrees, west before east and south before north.")
    return west, south, east, north


def box_around(lon: float, lat: float, radius: float) -> Box:
    north = math.degrees(radius / EARTH_RADIUS)
    east = north / max(0.01, math.cos(math.radians(lat)))
    return max(-180, lon - east), max(-90, lat - north), min(180, lon + east), min(90, lat + north)


def _numbers(text: str, count: int, usage: str) -> list[float]:
    try:
        numbers = [float(part) for part in re.split(r"\s*[,;]\s*|\s+", text.strip())]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise InputError(f"{usage}, not {text!r}.")
    return numbers
