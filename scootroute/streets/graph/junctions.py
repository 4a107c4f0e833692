"""Judge each turn by the shape of the streets: whether it is possible or avoided, and how long it takes."""

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, group_indices, ranges
from scootroute.streets.graph.links import NO_REVERSE, OVER_SWEEP, Links
from scootroute.streets.graph.segments import Segments
from scootroute.streets.osm.tags import FAST_ROADS, HIGHWAYS, MAIN_ROADS
from scootroute.streets.profile.access import Access
from scootroute.streets.profile.vehicles import VehicleProfile

MAX_STRAIGHT_DEGREES = 30  # a turn up to this angle takes no time
RIGHT_ANGLE_DEGREES = 90
MIN_HAIRPIN_DEGREES = 140


class Junctions:
    """Every pair of links that meet, sorted by the first link. Each public method has one answer for each pair."""

    def __init__(self, segments: Segments, links: Links, link_highway: Ints, vehicle: VehicleProfile) -> None:
        self.segments = segments
        self.links = links
        self.vehicle = vehicle
        degree = segments.node_degrees()

        # For each pair:
        links_by_tail, group_start = group_indices(links.tail, len(segments.lon))
        self.source = np.repeat(np.arange(len(links.tail)), np.diff(group_start)[links.head])
        self.target = links_by_tail[ranges(group_start[links.head], group_start[links.head + 1])]
        self.node = links.head[self.source]
        self.angles = links.turn_angles(self.source, self.target)
        self.is_at_junction = degree[self.node] > 2
        # Comparing nodes, and not links, also catches a U-turn onto a second way drawn over the first.
        node_before = links.nodes[links.start[self.source + 1] - 2]
        node_after = links.nodes[links.start[self.target] + 1]
        self.is_u_turn = node_before == node_after

        # For each link:
        self.is_fast = np.isin(HIGHWAYS, list(FAST_ROADS))[link_highway]
        self.is_main = np.isin(HIGHWAYS, list(MAIN_ROADS))[link_highway]
        self.leads_on = np.bincount(self.source[~self.is_u_turn], minlength=len(links.tail)) > 0
        # A stub is a dead end off a junction that is too short to turn round in.
        is_short = np.bincount(links.link_at[1:], links.step_metres) < vehicle.size.length
        self.is_stub = is_short & (degree[links.tail] > 2) & ~self.leads_on & ~segments.turning_place[links.head]

    def is_possible(self) -> Bools:
        """Whether the vehicle can make each turn. It turns round only where the street ends, and makes no hairpins."""
        segments = self.segments
        source = self.source
        goes_on_unmapped = segments.at_edge[self.node] | (segments.before_trap[self.node] & self.is_main[source])
        may_turn_round = ~(self.leads_on[source] | self.is_stub[source] | goes_on_unmapped)
        return np.where(self.is_u_turn, may_turn_round, ~self._is_hairpin())

    def is_avoided(self) -> Bools:
        """Whether each turn is a last resort: into a destination-only area, or round in a street that goes on."""
        is_destination_only = self.links.is_destination_only
        enters_restricted_street = is_destination_only[self.target] & ~is_destination_only[self.source]
        passes_restricted_node = self.segments.access[self.node] != Access.OPEN
        turns_before_closed_street = self.is_u_turn & ~self.segments.dead_end[self.node]
        return enters_restricted_street | passes_restricted_node | turns_before_closed_street

    def seconds(self, drives_left: bool) -> Floats:
        """The time that each turn takes, which grows with its angle. A bend between junctions takes none."""
        times = self.vehicle.turn_seconds
        angle = self.angles[OVER_SWEEP]
        sharpness = np.maximum(np.abs(angle) - MAX_STRAIGHT_DEGREES, 0) / (RIGHT_ANGLE_DEGREES - MAX_STRAIGHT_DEGREES)
        crosses_traffic = (angle > 0) == drives_left
        seconds = sharpness * np.where(crosses_traffic, times.across_traffic, times.with_traffic)
        seconds[~self.is_at_junction] = 0
        seconds[self.is_u_turn] = times.u_turn
        return seconds.round(2)

    def _is_hairpin(self) -> Bools:
        """Mark the sharp turns across a motorway or trunk road, and those round the nose of a divided main road."""
        links = self.links
        source = self.source
        target = self.target
        is_on_fast_road = np.zeros(len(self.segments.lon), bool)
        is_on_fast_road[links.tail[self.is_fast]] = True
        is_on_fast_road[links.head[self.is_fast]] = True
        is_one_way = links.reverse == NO_REVERSE
        is_on_divided_road = self.is_main[source] & self.is_main[target] & (is_one_way[source] | is_one_way[target])
        is_sharp = (np.abs(self.angles) >= MIN_HAIRPIN_DEGREES).any(axis=0)
        return is_sharp & self.is_at_junction & (is_on_fast_road[self.node] | is_on_divided_road)
