"""Which link may follow which, and how long the turn takes."""

from dataclasses import dataclass

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, group, offsets, ranges
from scootroute.streets.graph.links import Links
from scootroute.streets.graph.restrictions import Route
from scootroute.streets.graph.segments import Segments
from scootroute.streets.osm.tags import FAST, HIGHWAYS, MAIN
from scootroute.streets.profile.access import Access
from scootroute.streets.profile.vehicles import VehicleProfile

STRAIGHT, SQUARE, HAIRPIN = 30, 90, 140  # degrees


@dataclass(frozen=True, eq=False)
class Turns:
    state_link: Ints
    start: Ints
    to: Ints
    avoided: Bools
    seconds: Floats
    may_reverse: Bools


class Junctions:
    """Every pair of links that meet, and what the shape of the streets says about turning from one to the other."""

    def __init__(self, segments: Segments, links: Links, highway: Ints, vehicle: VehicleProfile) -> None:
        self.segments, self.links, self.vehicle = segments, links, vehicle
        self.is_fast, self.is_main = (np.isin(HIGHWAYS, list(kinds))[highway] for kinds in (FAST, MAIN))
        by_tail, starts = group(links.tail, len(segments.lon))
        self.source = np.repeat(np.arange(len(links.tail)), np.diff(starts)[links.head])
        self.target = by_tail[ranges(starts[links.head], starts[links.head + 1])]
        self.node, self.angles = links.head[self.source], links.angles(self.source, self.target)
        # Going by nodes also catches a U-turn onto a second way drawn over the first.
        self.turns_back = links.nodes[links.start[self.target] + 1] == links.nodes[links.start[self.source + 1] - 2]
        degree = np.bincount(np.concatenate([segments.tail, segments.head]))
        self.is_junction = degree[self.node] > 2
        self.has_way_on = self._any_from_source(~self.turns_back)
        is_short = np.bincount(links.at[1:], links.steps) < vehicle.size.length
        self.is_stub = is_short & (degree[links.tail] > 2) & ~self.has_way_on & ~segments.turning_place[links.head]

    def _any_from_source(self, chosen: Bools) -> Bools:
        return np.bincount(self.source[chosen], minlength=len(self.links.tail)) > 0

    def possible(self) -> Bools:
        segments, source = self.segments, self.source
        goes_on_unseen = segments.at_edge[self.node] | (segments.before_trap[self.node] & self.is_main[source])
        may_turn_round = ~(self.has_way_on[source] | self.is_stub[source] | goes_on_unseen)
        return np.where(self.turns_back, may_turn_round, ~self._hairpins())

    def _hairpins(self) -> Bools:
        """Across a motorway or a trunk road, or round the nose of a divided main road."""
        source, target, links = self.source, self.target, self.links
        on_fast_road = np.zeros(len(self.segments.lon), bool)
        on_fast_road[links.tail[self.is_fast]] = on_fast_road[links.head[self.is_fast]] = True
        one_way = links.reverse < 0
        on_divided_road = self.is_main[source] & self.is_main[target] & (one_way[source] | one_way[target])
        is_sharp = (np.abs(self.angles) >= HAIRPIN).any(axis=0)
        return is_sharp & self.is_junction & (on_fast_road[self.node] | on_divided_road)

    def avoided(self) -> Bools:
        segments, destination = self.segments, self.links.destination
        enters = (destination[self.target] & ~destination[self.source]) | (segments.access[self.node] != Access.OPEN)
        return enters | (self.turns_back & ~segments.dead_end[self.node])  # a street that goes on, but not for us

    def seconds(self, drives_left: bool) -> Floats:
        with_traffic, across, turning_round = self.vehicle.turn_seconds
        angle = self.angles[1]
        sharpness = np.maximum(np.abs(angle) - STRAIGHT, 0) / (SQUARE - STRAIGHT)
        turning = sharpness * np.where((angle > 0) == drives_left, across, with_traffic) * self.is_junction
        return np.where(self.turns_back, turning_round, turning).round(2)


def legal_turns(junctions: Junctions, bans: set[Route], drives_left: bool) -> Turns:
    links, possible = junctions.links, junctions.possible()
    count = len(links.tail)
    # A history is the longest run of links just driven that starts some banned sequence.
    histories = sorted({ban[:length] for ban in bans for length in range(2, len(ban))})
    state_of = {history: count + number for number, history in enumerate(histories)}
    state_link = np.array([*range(count), *(history[-1] for history in histories)], np.int64)
    first_turn = offsets(np.bincount(junctions.source[possible], minlength=count))
    copied = np.flatnonzero(possible)[ranges(first_turn[state_link], first_turn[state_link + 1])]
    source, target = np.repeat(np.arange(len(state_link)), np.diff(first_turn)[state_link]), junctions.target[copied]

    for turn in np.flatnonzero((source >= count) | np.isin(source, [ban[0] for ban in bans])).tolist():
        state = int(source[turn])
        driven = (*(histories[state - count] if state >= count else (state,)), int(target[turn]))
        endings = [driven[cut:] for cut in range(len(driven) - 1)]
        if any(ending in bans for ending in endings):
            target[turn] = -1
        else:
            target[turn] = next((state_of[ending] for ending in endings if ending in state_of), driven[-1])

    may_reverse = np.append((links.reverse >= 0) & ~junctions.is_stub, np.zeros(len(histories), bool))
    may_reverse[[ban[0] for ban in bans if ban[1] == links.reverse[ban[0]]]] = False
    legal = target >= 0
    start, chosen = offsets(np.bincount(source[legal], minlength=len(state_link))), copied[legal]
    avoided, seconds = junctions.avoided()[chosen], junctions.seconds(drives_left)[chosen]
    return Turns(state_link, start, target[legal], avoided, seconds, may_reverse)
