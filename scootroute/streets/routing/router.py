"""Weights and paths between a fixed list of spots."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scootroute.arrays import Ints, group, ranges
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.hierarchy import IN, OUT, Hierarchy, contract
from scootroute.streets.routing.labels import build_labels, table, unpack
from scootroute.streets.routing.spots import Spot
from scootroute.streets.routing.weights import AVOIDED, along_links, of_turns

HALVINGS = 3  # of the map, into cells that threads contract side by side


def build_hierarchy(network: StreetNetwork, objective: str, threads: int) -> Hierarchy:
    """A vertex is the end of a state, so an arc weighs a turn and the whole link it leads onto."""
    whole = along_links(network, objective)[network.link_start[1:] - 1][network.state_link]
    weights = whole[network.turn_to] + of_turns(network, objective)
    ends = network.link_nodes[network.link_start[1:] - 1][network.state_link]
    cells = [np.arange(len(ends))]
    for halving in range(HALVINGS if len(ends) > 2000 else 0):
        place = (network.lon if halving % 2 else network.lat)[ends]
        cells = [half for cell in cells for half in np.array_split(cell[np.argsort(place[cell], kind="stable")], 2)]
    return contract(network.turn_from, network.turn_to, weights, cells, threads)


class Router:
    def __init__(
        self, network: StreetNetwork, objective: str, hierarchy: Hierarchy, spots: Sequence[Spot], threads: int = 1
    ) -> None:
        self.network, self.hierarchy, self.spots, self.threads = network, hierarchy, spots, threads
        self.along, self.turning = along_links(network, objective), of_turns(network, objective)
        self.last = network.link_start[1:][network.state_link] - 1  # position of each state
        self.turns_into, self.first_turn_into = group(network.turn_to, len(network.state_link))
        self.scratch = np.empty(2 * len(hierarchy.rank) + 2, np.int64)
        seeds = {OUT: self._leaving_seeds(), IN: self._arriving_seeds()}
        with ThreadPoolExecutor(threads) as pool:
            self.leaving, self.arriving = pool.map(
                lambda side: build_labels(hierarchy, side, seeds[side], len(spots)), seeds
            )

    def weights(self, sources: Ints, targets: Ints) -> Ints:
        sources, targets = np.ascontiguousarray(sources, np.int64), np.ascontiguousarray(targets, np.int64)
        out, hubs = np.empty((len(sources), len(targets)), np.int64), len(self.hierarchy.rank) + len(self.spots)

        def fill(rows: slice) -> None:
            table(self.leaving, self.arriving, sources[rows], targets, hubs, out[rows])

        if out.size < 2_000_000:
            fill(slice(None))
        else:
            share = -(-len(sources) // self.threads)
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(fill, [slice(low, low + share) for low in range(0, len(sources), share)]))
        return out

    def path(self, source: int, target: int) -> Ints:
        """The nodes driven through after the source's, up to and with the target's."""
        network, start, end = self.network, self.spots[source], self.spots[target]
        count = unpack(self.hierarchy, self.leaving, self.arriving, source, target, self.scratch)
        if count == 0:
            _, first, last = min(self._direct(start, end))
            return network.link_nodes[first + 1 : last + 1]
        states = self.scratch[:count]
        turns = range(network.turn_start[states[-1]], network.turn_start[states[-1] + 1])
        _, final_state, final_position = min(
            (self.along[position] + self.turning[turn], state, position)
            for state, position in end.arrivals
            for turn in turns
            if network.turn_to[turn] == state
        )
        firsts = network.link_start[network.state_link[np.append(states, final_state)]]
        firsts[0] = min(
            (AVOIDED * avoided - self.along[position], position)
            for state, position, avoided in start.departures
            if state == states[0]
        )[1]
        return network.link_nodes[ranges(firsts + 1, np.append(self.last[states], final_position) + 1)]

    def _direct(self, start: Spot, end: Spot) -> Iterator[tuple[int, int, int]]:
        """Ways that pass no junction: their weight, and their first and last position."""
        if start == end or (start.node == end.node and (start.is_depot or end.is_depot)):
            yield 0, 0, 0
        for state, first, avoided in start.departures:
            for end_state, last in end.arrivals:
                if state == end_state and first <= last:
                    yield int(self.along[last] - self.along[first]) + AVOIDED * avoided, first, last

    def _leaving_seeds(self) -> Ints:
        rows = [(number, *departure) for number, spot in enumerate(self.spots) for departure in spot.departures]
        numbers, states, positions, avoided = np.array(rows, np.int64).reshape(-1, 4).T
        rest = self.along[self.last[states]] - self.along[positions] + AVOIDED * avoided
        in_state, at_node = defaultdict(list), defaultdict(list)
        for number, spot in enumerate(self.spots):
            at_node[spot.node].append(number)
            for state, _ in spot.arrivals:
                in_state[state].append(number)
        direct = [
            (number, len(self.hierarchy.rank) + other, weight)
            for number, spot in enumerate(self.spots)
            for other in set(at_node[spot.node]).union(*(in_state[state] for state, _, _ in spot.departures))
            for weight, _, _ in self._direct(spot, self.spots[other])
        ]
        return np.concatenate([np.stack([numbers, self.hierarchy.rank[states], rest], axis=1), direct])

    def _arriving_seeds(self) -> Ints:
        rows = [(number, *arrival) for number, spot in enumerate(self.spots) for arrival in spot.arrivals]
        numbers, states, positions = np.array(rows, np.int64).reshape(-1, 3).T
        low, high = self.first_turn_into[states], self.first_turn_into[states + 1]
        turns = self.turns_into[ranges(low, high)]
        weights = np.repeat(self.along[positions], high - low) + self.turning[turns]
        before = self.hierarchy.rank[self.network.turn_from[turns]]
        own = np.arange(len(self.spots))
        direct = np.stack([own, len(self.hierarchy.rank) + own, np.zeros_like(own)], axis=1)
        return np.concatenate([np.stack([np.repeat(numbers, high - low), before, weights], axis=1), direct])
