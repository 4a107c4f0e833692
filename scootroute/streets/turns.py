"""Which link may follow which."""

from dataclasses import dataclass

import numpy as np

from scootroute.arrays import Bools, Ints, group, offsets, ranges
from scootroute.streets.restrictions import LinkEnds, Links
from scootroute.streets.rules import Access
from scootroute.streets.segments import Segments


@dataclass(frozen=True, eq=False)
class Turns:
    state_link: Ints
    start: Ints
    to: Ints
    avoided: Bools
    may_reverse: Bools


def legal_turns(
    segments: Segments, links: LinkEnds, second: Ints, second_last: Ints, destination: Bools, bans: set[Links]
) -> Turns:
    """`second` and `second_last` are each link's mapped nodes next to its ends."""
    count = len(links.tail)
    by_tail, starts = group(links.tail, len(segments.lon))
    source = np.repeat(np.arange(count), np.diff(starts)[links.head])
    target = by_tail[ranges(starts[links.head], starts[links.head + 1])]
    # Going by nodes also catches a U-turn onto a second way drawn over the first.
    turns_back = second[target] == second_last[source]
    has_way_on = np.bincount(source[~turns_back], minlength=count) > 0
    allowed = ~turns_back | ~has_way_on[source]
    source, target, turns_back = source[allowed], target[allowed], turns_back[allowed]

    junction = links.head[source]
    avoided = (destination[target] & ~destination[source]) | (segments.access[junction] != Access.OPEN)
    avoided |= turns_back & ~segments.dead_end[junction]  # a street that goes on, but not for us

    # A history is the longest run of links just driven that starts some banned sequence.
    histories = sorted({ban[:length] for ban in bans for length in range(2, len(ban))})
    state_of = {history: count + number for number, history in enumerate(histories)}
    state_link = np.array([*range(count), *(history[-1] for history in histories)], np.int64)
    first_turn = offsets(np.bincount(source, minlength=count))
    copied = ranges(first_turn[state_link], first_turn[state_link + 1])
    source = np.repeat(np.arange(len(state_link)), np.diff(first_turn)[state_link])
    target, avoided = target[copied], avoided[copied]

    for turn in np.flatnonzero((source >= count) | np.isin(source, [ban[0] for ban in bans])).tolist():
        state = int(source[turn])
        driven = (*(histories[state - count] if state >= count else (state,)), int(target[turn]))
        endings = [driven[cut:] for cut in range(len(driven) - 1)]
        if any(ending in bans for ending in endings):
            target[turn] = -1
        else:
            target[turn] = next((state_of[ending] for ending in endings if ending in state_of), driven[-1])

    may_reverse = np.append(links.reverse >= 0, np.zeros(len(histories), bool))
    may_reverse[[ban[0] for ban in bans if ban[1] == links.reverse[ban[0]]]] = False
    legal = target >= 0
    start = offsets(np.bincount(source[legal], minlength=len(state_link)))
    return Turns(state_link, start, target[legal], avoided[legal], may_reverse)
