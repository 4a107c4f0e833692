"""TSPLIB's ways of measuring between coordinates. Each takes two arrays whose first axis is x, y and perhaps z."""

from collections.abc import Callable

import numpy as np

from scootroute.arrays import Floats

# The format fixes both values, and its published optima rest on them.
PI, EARTH_RADIUS = 3.141592, 6378.388


def _straight(start: Floats, end: Floats) -> Floats:
    return np.sqrt(sum((one - other) ** 2 for one, other in zip(start, end, strict=True)))


def _nearest(lengths: Floats) -> Floats:
    return np.floor(lengths + 0.5)


def _on_the_globe(start: Floats, end: Floats) -> Floats:
    """Whole kilometres between latitudes and longitudes that are written as degrees.minutes."""
    (lat, lon), (end_lat, end_lon) = ((np.trunc(at) + (at - np.trunc(at)) * 5 / 3) * PI / 180 for at in (start, end))
    across = np.cos(lon - end_lon)
    cosine = ((1 + across) * np.cos(lat - end_lat) - (1 - across) * np.cos(lat + end_lat)) / 2
    return np.floor(EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1) * (start != end).any(axis=0)


DISTANCES: dict[str, Callable[[Floats, Floats], Floats]] = {
    **dict.fromkeys(("EUC_2D", "EUC_3D"), lambda start, end: _nearest(_straight(start, end))),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda start, end: _nearest(np.abs(start - end).sum(axis=0))),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda start, end: _nearest(np.abs(start - end).max(axis=0))),
    "CEIL_2D": lambda start, end: np.ceil(_straight(start, end)),
    "FLOOR_2D": lambda start, end: np.floor(_straight(start, end)),
    "EXACT_2D": _straight,
    "ATT": lambda start, end: np.ceil(_straight(start, end) / np.sqrt(10)),
    "GEO": _on_the_globe,
}
