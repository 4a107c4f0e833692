"""Positions on the globe. Everything inside the package is (lon, lat), as in files."""

import math
import re
from typing import Any

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError

SEGMENTS_PER_BLOCK = 100_000
EARTH_RADIUS_METRES = 6_371_009.0  # metres
MIN_LATITUDE_COSINE = 0.01  # keeps a box near a pole from growing without bound
# What a script may leave in a position in place of digits: a missing value, a label, or the "e" of an exponent.
NUMBER_LIKE_WORD = re.compile(r"(?i)\b(nan|inf|infinity|none|null|na|undefined|lat|lon|lng)\b|(?<=\d)e(?=[-+\d])")
NON_COMPASS_LETTER = re.compile(r"[^\W\d_ºNSEWnsew]")
POSITION_PUNCTUATION = re.compile(r"[.,;°º]")

Box = tuple[float, float, float, float]  # west, south, east, north
Polygons = list[list[list[list[float]]]]  # the coordinates of a MultiPolygon


def metres_between(lon: Any, lat: Any, to_lon: Any, to_lat: Any) -> Any:
    """The great-circle distance between positions, as numbers or as arrays."""
    half_north = np.radians(to_lat - lat) / 2
    half_east = np.radians(to_lon - lon) / 2
    haversine = np.sin(half_north) ** 2 + np.cos(np.radians(lat)) * np.cos(np.radians(to_lat)) * np.sin(half_east) ** 2
    return 2 * EARTH_RADIUS_METRES * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def segment_metres(lon: Floats, lat: Floats, tail: Ints, head: Ints) -> Floats:
    """The length of each segment between two numbered points.

    It works in blocks, since the temporary arrays for a whole city would take several times the result's memory.
    """
    metres = np.empty(len(tail))
    for start in range(0, len(tail), SEGMENTS_PER_BLOCK):
        block = slice(start, start + SEGMENTS_PER_BLOCK)
        metres[block] = metres_between(lon[tail[block]], lat[tail[block]], lon[head[block]], lat[head[block]])
    return metres


def bearing(lon: Any, lat: Any, to_lon: Any, to_lat: Any) -> Any:
    """The direction from one position to another close by, in degrees clockwise from north."""
    return np.degrees(np.arctan2((to_lon - lon) * np.cos(np.radians(lat)), to_lat - lat))


def turn_angle(heading: Any, onward: Any) -> Any:
    """The turn from one bearing to another, in degrees to the right from -180 to 180."""
    return (onward - heading + 180) % 360 - 180


def path_length(path: Floats) -> float:
    """The metres along rows of longitude and latitude."""
    return float(metres_between(path[:-1, 0], path[:-1, 1], path[1:, 0], path[1:, 1]).sum())


def to_cartesian(lon: Any, lat: Any) -> Floats:
    """Convert positions to metres in three dimensions, where a k-d tree measures true distances at any latitude."""
    lon = np.radians(lon)
    lat = np.radians(lat)
    return EARTH_RADIUS_METRES * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def union_of_polygons(polygons: Polygons) -> Any:
    """Join polygons into one valid shapely geometry, prepared for many tests."""
    import shapely

    area = shapely.union_all([shapely.make_valid(shapely.Polygon(rings[0], rings[1:])) for rings in polygons])
    shapely.prepare(area)
    return area


def on_globe(lon: Any, lat: Any) -> Any:
    """Whether coordinates are within the range of degrees. NaN is not."""
    return (np.abs(lon) <= 180) & (np.abs(lat) <= 90)


def looks_like_position(text: str) -> bool:
    """Whether text is meant as a position, even a malformed one, and so must not go to a geocoder as an address.

    A postcode alone is no position.
    """
    without_words = NUMBER_LIKE_WORD.sub("0", text)
    if NON_COMPASS_LETTER.search(without_words):
        return False
    had_number_like_word = without_words != text
    return had_number_like_word or not text.strip() or POSITION_PUNCTUATION.search(text) is not None


def parse_position(text: str, option: str) -> tuple[float, float]:
    """Read the LAT,LON that people type as (lon, lat). `option` is named in any error."""
    lat, lon = _parse_numbers(text, 2, f"{option} takes LAT,LON, such as 59.9127,10.7900")
    if not on_globe(lon, lat):
        hint = f"Latitude and longitude look swapped: try {lon},{lat}." if on_globe(lat, lon) else "Give degrees."
        raise InputError(f"{option} {text} is not on the globe. {hint}")
    return lon, lat


def parse_box(text: str) -> Box:
    """Read the W,S,E,N of --bbox."""
    west, south, east, north = _parse_numbers(text, 4, "--bbox takes W,S,E,N, such as 10.70,59.90,10.80,59.95")
    if not (on_globe(west, south) and on_globe(east, north) and west < east and south < north):
        raise InputError(f"--bbox {text} is no area. Give W,S,E,N in degrees, west before east and south before north.")
    return west, south, east, north


def box_around(lon: float, lat: float, radius: float) -> Box:
    """The box that reaches `radius` metres from a position on each side, cut off at the ends of the globe."""
    half_height = math.degrees(radius / EARTH_RADIUS_METRES)
    half_width = half_height / max(MIN_LATITUDE_COSINE, math.cos(math.radians(lat)))
    west = max(-180, lon - half_width)
    south = max(-90, lat - half_height)
    east = min(180, lon + half_width)
    north = min(90, lat + half_height)
    return west, south, east, north


def _parse_numbers(text: str, count: int, usage: str) -> list[float]:
    """Read exactly `count` finite numbers, or raise an InputError that starts with `usage`."""
    try:
        numbers = [float(part) for part in re.split(r"\s*[,;]\s*|\s+", text.strip())]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise InputError(f"{usage}, not {text!r}.")
    return numbers
