"""From segments to links: one for each open direction of each run of segments between junctions."""

from dataclasses import dataclass

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets, ranges
from scootroute.geo import bearing, metres_between, turn_angle
from scootroute.streets.graph.segments import Segments
from scootroute.streets.profile.access import Access

SWEEP = 15.0  # metres before and after a junction, over which a turn is made


@dataclass(frozen=True, eq=False)
class Links:
    start: Ints  # into `nodes`
    nodes: Ints
    at: Ints  # the link of each position
    steps: Floats  # metres from each position to the next; 0 between links
    way: Ints
    is_backward: Ints
    reverse: Ints
    destination: Bools
    tail: Ints
    head: Ints
    setting_off: Floats  # [0] is the bearing of each link's first segment, and [1] that of its first SWEEP metres
    arriving: Floats

    def along(self, steps: Floats) -> Floats:
        """Sums from the start of each link."""
        totals = np.concatenate([[0], np.cumsum(steps)])
        return (totals - totals[self.start[self.at]]).round(4)

    def angles(self, source: Ints | int, target: Ints | int) -> Floats:
        """Of turns, in degrees to the right: at the junction itself, and over the sweep."""
        return turn_angle(self.arriving[:, source], self.setting_off[:, target])


def links_of(segments: Segments, is_junction: Bools) -> Links:
    tail, head = segments.tail, segments.head
    continues = (segments.way[1:] == segments.way[:-1]) & (tail[1:] == head[:-1]) & ~is_junction[tail[1:]]
    first = np.flatnonzero(np.append(True, ~continues))
    chain_nodes = np.insert(head, first, tail[first])
    chain_start = np.append(first + np.arange(len(first)), len(chain_nodes))

    access = segments.way_access[segments.way[first]]
    chain, backward = np.nonzero(access)
    low, high = chain_start[chain], chain_start[chain + 1]
    start, at, places = offsets(high - low), np.repeat(np.arange(len(chain)), high - low), ranges(low, high)
    nodes = chain_nodes[np.where(backward[at], (low + high - 1)[at] - places, places)]
    lon, lat, firsts, lasts = segments.lon[nodes], segments.lat[nodes], start[:-1], start[1:] - 1
    steps = metres_between(lon[:-1], lat[:-1], lon[1:], lat[1:]) * (at[:-1] == at[1:])
    totals = np.append(0, np.cumsum(steps))
    ahead = np.stack([firsts + 1, np.searchsorted(totals, totals[firsts] + SWEEP).clip(firsts + 1, lasts)])
    behind = np.stack([lasts - 1, (np.searchsorted(totals, totals[lasts] - SWEEP) - 1).clip(firsts, lasts - 1)])
    return Links(
        start=start,
        nodes=nodes.astype(np.int32),
        at=at,
        steps=steps,
        way=segments.way[first[chain]],
        is_backward=backward,
        reverse=np.where(access[chain].all(axis=1), np.arange(len(chain)) + 1 - 2 * backward, -1),
        destination=access[chain, backward] == Access.DESTINATION,
        tail=nodes[firsts],
        head=nodes[lasts],
        setting_off=bearing(lon[firsts], lat[firsts], lon[ahead], lat[ahead]),
        arriving=bearing(lon[behind], lat[behind], lon[lasts], lat[lasts]),
    )
