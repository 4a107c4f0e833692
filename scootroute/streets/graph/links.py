"""Join segments into links: one for each open direction of each chain of segments between junctions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets, ranges
from scootroute.geo import bearing, metres_between, turn_angle
from scootroute.streets.graph.segments import Segments
from scootroute.streets.profile.access import Access

TURN_SWEEP_METRES = 15.0  # before and after a junction, over which a vehicle makes its turn
AT_JUNCTION, OVER_SWEEP = range(2)  # the rows of bearings and angles: by the nearest segment, or over the sweep
NO_REVERSE = -1


@dataclass(frozen=True, eq=False)
class Links:
    """The links of a network under construction. A *position* is an index into `nodes`."""

    start: Ints  # the first position of each link, with the total at the end
    nodes: Ints
    link_at: Ints  # the link of each position
    step_metres: Floats  # from each position to the next; 0 between links
    way: Ints  # this and the rest are for each link
    direction: Ints  # 0 along its way, and 1 against it
    reverse: Ints  # the link that runs the other way, or NO_REVERSE
    is_destination_only: Bools
    tail: Ints
    head: Ints
    start_bearings: Floats  # [AT_JUNCTION or OVER_SWEEP, link]
    end_bearings: Floats

    def accumulate(self, steps: Floats) -> Floats:
        """For each position, the sum of the steps since the start of its link."""
        totals = np.concatenate([[0], np.cumsum(steps)])
        return (totals - totals[self.start[self.link_at]]).round(4)

    def turn_angles(self, source: Ints | int, target: Ints | int) -> Floats:
        """The degrees to the right from one link to the next, in the rows AT_JUNCTION and OVER_SWEEP."""
        return turn_angle(self.end_bearings[:, source], self.start_bearings[:, target])


class _Chains(NamedTuple):
    """Runs of one way's segments from junction to junction, in the way's direction."""

    start: Ints  # into `nodes`
    nodes: Ints
    way: Ints


def build_links(segments: Segments, ends_links: Bools) -> Links:
    """Build the links. A link ends where its way does, and at each node marked in `ends_links`."""
    chains = _find_chains(segments, ends_links)
    access = segments.way_access[chains.way]
    chain, direction = np.nonzero(access)  # of each link; a two-way chain's links are neighbours
    is_backward = direction == 1

    chain_start = chains.start[chain]
    chain_end = chains.start[chain + 1]
    start = offsets(chain_end - chain_start)
    link_at = np.repeat(np.arange(len(chain)), chain_end - chain_start)
    forward_places = ranges(chain_start, chain_end)
    nodes = chains.nodes[
        np.where(is_backward[link_at], (chain_start + chain_end - 1)[link_at] - forward_places, forward_places)
    ]

    lon = segments.lon[nodes]
    lat = segments.lat[nodes]
    step_metres = metres_between(lon[:-1], lat[:-1], lon[1:], lat[1:])
    step_metres[link_at[:-1] != link_at[1:]] = 0
    first = start[:-1]
    last = start[1:] - 1
    ahead, behind = _sighting_positions(step_metres, first, last)
    neighbour = np.arange(len(chain)) + np.where(is_backward, -1, 1)
    return Links(
        start=start,
        nodes=nodes.astype(np.int32),
        link_at=link_at,
        step_metres=step_metres,
        way=chains.way[chain],
        direction=direction,
        reverse=np.where(access[chain].all(axis=1), neighbour, NO_REVERSE),
        is_destination_only=access[chain, direction] == Access.DESTINATION,
        tail=nodes[first],
        head=nodes[last],
        start_bearings=bearing(lon[first], lat[first], lon[ahead], lat[ahead]),
        end_bearings=bearing(lon[behind], lat[behind], lon[last], lat[last]),
    )


def _find_chains(segments: Segments, ends_links: Bools) -> _Chains:
    tail = segments.tail
    head = segments.head
    continues_previous = (segments.way[1:] == segments.way[:-1]) & (tail[1:] == head[:-1]) & ~ends_links[tail[1:]]
    first_segments = np.flatnonzero(np.append(True, ~continues_previous))
    # A chain's nodes are the tail of its first segment, and then the head of every segment.
    nodes = np.insert(head, first_segments, tail[first_segments])
    start = np.append(first_segments + np.arange(len(first_segments)), len(nodes))
    return _Chains(start, nodes, segments.way[first_segments])


def _sighting_positions(step_metres: Floats, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """The positions that give each link's bearings: those ahead of its start, and those behind its end.

    Both have the rows AT_JUNCTION and OVER_SWEEP.
    """
    totals = np.append(0, np.cumsum(step_metres))
    sweep_end = np.searchsorted(totals, totals[first] + TURN_SWEEP_METRES).clip(first + 1, last)
    sweep_start = (np.searchsorted(totals, totals[last] - TURN_SWEEP_METRES) - 1).clip(first, last - 1)
    return np.stack([first + 1, sweep_end]), np.stack([last - 1, sweep_start])
