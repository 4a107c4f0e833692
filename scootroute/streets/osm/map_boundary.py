"""Find the nodes where the map ends but the streets may go on, so that a van takes none of them for a dead end."""

from typing import Any

import numpy as np
import shapely

from scootroute.arrays import Bools, Floats, Ints
from scootroute.streets.street_map import MISSING

COMPASS_DIRECTIONS = 16
MIN_WAYS_TO_GUESS_EXTENT = 200


def find_edge_nodes(points: Floats, *, way_nodes: Ints, way_start: Ints, is_on_street: Bools, extent: Any) -> Bools:
    """Mark each node that lies at the edge of the map.

    Sources keep a way whole if it touches their area, so where a way sticks out, the ways that join it are missing.
    `extent` is that area if it is known. `is_on_street` marks the entries of `way_nodes` that are known nodes of a
    street or path.
    """
    way_at = np.repeat(np.arange(len(way_start) - 1), np.diff(way_start))
    if extent is None:
        is_at_edge = _beyond_guessed_extent(points, way_nodes[is_on_street], way_at[is_on_street])
    else:
        is_at_edge = ~shapely.intersects_xy(extent, *points.T)

    # A street also leaves the map wherever its next or previous node is missing.
    is_same_way = way_at[:-1] == way_at[1:]
    is_missing = way_nodes == MISSING
    is_at_edge[way_nodes[:-1][is_same_way & is_on_street[:-1] & is_missing[1:]]] = True
    is_at_edge[way_nodes[1:][is_same_way & is_on_street[1:] & is_missing[:-1]]] = True
    return is_at_edge


def _beyond_guessed_extent(points: Floats, street_nodes: Ints, way_at: Ints) -> Bools:
    """Mark the nodes outside an extract's area, taken to reach in each direction as far as the last whole way."""
    is_beyond = np.zeros(len(points), bool)
    way_starts = np.flatnonzero(np.diff(way_at, prepend=-1))
    if len(way_starts) < MIN_WAYS_TO_GUESS_EXTENT:
        return is_beyond
    for angle in np.arange(COMPASS_DIRECTIONS) * 2 * np.pi / COMPASS_DIRECTIONS:
        reach = points[:, 0] * np.cos(angle) + points[:, 1] * np.sin(angle)
        innermost_reach_of_way = np.minimum.reduceat(reach[street_nodes], way_starts)
        is_beyond |= reach > innermost_reach_of_way.max()
    return is_beyond
