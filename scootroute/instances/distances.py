"""TSPLIB's distance functions.

Each takes two arrays of points that broadcast together, and whose first axis is x, y and perhaps z.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from scootroute.arrays import Floats

Distance = Callable[[Floats, Floats], Floats]

# The format fixes both values, and its published optima rest on them.
TSPLIB_PI = 3.141592
TSPLIB_EARTH_RADIUS_KM = 6378.388


def _euclidean(start: Floats, end: Floats) -> Floats:
    squares = ((start_axis - end_axis) ** 2 for start_axis, end_axis in zip(start, end, strict=True))
    return np.sqrt(reduce(np.add, squares))


def _rounded_euclidean(start: Floats, end: Floats) -> Floats:
    return _round_half_up(_euclidean(start, end))


def _rounded_manhattan(start: Floats, end: Floats) -> Floats:
    return _round_half_up(np.abs(start - end).sum(axis=0))


def _rounded_chebyshev(start: Floats, end: Floats) -> Floats:
    return _round_half_up(np.abs(start - end).max(axis=0))


def _round_half_up(lengths: Floats) -> Floats:
    return np.floor(lengths + 0.5)


def _geographical(start: Floats, end: Floats) -> Floats:
    """Return the whole kilometres between points given as latitude and longitude, by TSPLIB's formula."""
    start_lat, start_lon = _radians(start)
    end_lat, end_lon = _radians(end)
    lon_cosine = np.cos(start_lon - end_lon)
    cosine = ((1 + lon_cosine) * np.cos(start_lat - end_lat) - (1 - lon_cosine) * np.cos(start_lat + end_lat)) / 2
    kilometres = np.floor(TSPLIB_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1)
    # The formula gives 1 from a point to itself.
    return np.where((start == end).all(axis=0), 0.0, kilometres)


def _radians(angles: Floats) -> Floats:
    """Convert angles written as degrees.minutes, in which 10.30 is ten and a half degrees."""
    whole_degrees = np.trunc(angles)
    degrees = whole_degrees + (angles - whole_degrees) * 5 / 3
    return degrees * TSPLIB_PI / 180


# The ways to round a Euclidean distance, by the names in `model/choices.py`.
ROUNDED_EUCLIDEAN: dict[str, Distance] = {
    "nearest": _rounded_euclidean,
    "down": lambda start, end: np.floor(_euclidean(start, end)),
    "dimacs": lambda start, end: np.floor(10 * _euclidean(start, end)) / 10,
    "none": _euclidean,
}

# By EDGE_WEIGHT_TYPE.
DISTANCES: dict[str, Distance] = {
    "EUC_2D": _rounded_euclidean,
    "EUC_3D": _rounded_euclidean,
    "MAN_2D": _rounded_manhattan,
    "MAN_3D": _rounded_manhattan,
    "MAX_2D": _rounded_chebyshev,
    "MAX_3D": _rounded_chebyshev,
    "CEIL_2D": lambda start, end: np.ceil(_euclidean(start, end)),
    "FLOOR_2D": ROUNDED_EUCLIDEAN["down"],
    "EXACT_2D": _euclidean,
    "ATT": lambda start, end: np.ceil(_euclidean(start, end) / np.sqrt(10)),
    "GEO": _geographical,
}
