"""Build the graph of legal turns, from the turns that are possible and the sequences of links that are banned.

A ban on three or more links needs memory. A *history* is the longest run of two or more links just driven that starts
some banned sequence. Each history gets a state of its own, which is a copy of its last link.
"""

from dataclasses import dataclass

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets, ranges
from scootroute.streets.graph.junctions import Junctions
from scootroute.streets.graph.links import NO_REVERSE
from scootroute.streets.graph.restrictions import LinkSequence

BANNED = -1  # in place of the state that a turn leads to


@dataclass(frozen=True, eq=False)
class Turns:
    """The fields of a `StreetNetwork` that describe its states and turns."""

    state_link: Ints
    start: Ints  # the first turn out of each state, with the total at the end
    to: Ints
    avoided: Bools
    seconds: Floats
    may_reverse: Bools  # for each state


class _States:
    """The states of a network, and the state that each turn leads to. Links come first, and then histories."""

    def __init__(self, link_count: int, bans: set[LinkSequence]) -> None:
        self._link_count = link_count
        self._bans = bans
        self._histories = sorted({ban[:length] for ban in bans for length in range(2, len(ban))})
        self._state_of_history = {history: link_count + number for number, history in enumerate(self._histories)}
        self.link = np.array([*range(link_count), *(history[-1] for history in self._histories)], np.int64)

    def after_turn(self, state: int, next_link: int) -> int:
        """The state reached by turning onto a link, or BANNED if that completes a banned sequence."""
        history = (state,) if state < self._link_count else self._histories[state - self._link_count]
        driven = (*history, next_link)
        suffixes = [driven[start:] for start in range(len(driven) - 1)]  # the longest first
        if not self._bans.isdisjoint(suffixes):
            return BANNED
        for suffix in suffixes:
            if suffix in self._state_of_history:
                return self._state_of_history[suffix]
        return next_link


def build_turns(junctions: Junctions, bans: set[LinkSequence], *, drives_left: bool) -> Turns:
    link_count = len(junctions.links.tail)
    states = _States(link_count, bans)
    state_count = len(states.link)

    # Each state starts with all the possible turns out of its link.
    is_possible = junctions.is_possible()
    link_turn_start = offsets(np.bincount(junctions.source[is_possible], minlength=link_count))
    pairs = np.flatnonzero(is_possible)[ranges(link_turn_start[states.link], link_turn_start[states.link + 1])]
    source = np.repeat(np.arange(state_count), np.diff(link_turn_start)[states.link])
    target = junctions.target[pairs]

    # Bans can only touch the turns out of a history, or out of a ban's first link.
    is_affected = (source >= link_count) | np.isin(source, [ban[0] for ban in bans])
    for turn in np.flatnonzero(is_affected).tolist():
        target[turn] = states.after_turn(int(source[turn]), int(target[turn]))

    is_legal = target != BANNED
    legal_pairs = pairs[is_legal]
    return Turns(
        state_link=states.link,
        start=offsets(np.bincount(source[is_legal], minlength=state_count)),
        avoided=junctions.is_avoided()[legal_pairs],
        seconds=junctions.seconds(drives_left)[legal_pairs],
        to=target[is_legal],
        may_reverse=_may_reverse(junctions, bans, state_count),
    )


def _may_reverse(junctions: Junctions, bans: set[LinkSequence], state_count: int) -> Bools:
    """For each state, whether a van may turn round at a stop there. In a history it never may."""
    reverse = junctions.links.reverse
    may_reverse = np.zeros(state_count, bool)
    may_reverse[: len(reverse)] = (reverse != NO_REVERSE) & ~junctions.is_stub
    links_with_banned_u_turn = [ban[0] for ban in bans if ban[1] == reverse[ban[0]]]
    may_reverse[links_with_banned_u_turn] = False
    return may_reverse
