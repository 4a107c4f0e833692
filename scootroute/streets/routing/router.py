"""Find weights and paths between a fixed list of spots.

A vertex of the hierarchy is the end of a state. A path between two spots therefore has three parts: the rest of the
link that it sets off on, a path through the hierarchy, and a last turn with the start of the link that it arrives on.
A *direct* path stays on one link, and needs no hierarchy.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scootroute.arrays import Ints, group_indices, ranges
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.contraction import IN, OUT
from scootroute.streets.routing.hierarchy import Hierarchy, contract_graph
from scootroute.streets.routing.labels import build_labels
from scootroute.streets.routing.queries import fill_table, unpack_path
from scootroute.streets.routing.spots import Spot
from scootroute.streets.routing.weights import AVOIDED_TURN_WEIGHT, position_weights, turn_weights

CELL_HALVINGS = 3  # of the map, into cells that threads contract side by side
MAX_STATES_IN_ONE_CELL = 2000  # a map this small is not halved
MIN_PAIRS_FOR_THREADS = 2_000_000


def build_hierarchy(network: StreetNetwork, objective: str, threads: int) -> Hierarchy:
    """Contract a network's graph of turns. An arc weighs a turn and the whole link that the turn leads onto."""
    state_weights = position_weights(network, objective)[_last_positions(network)]
    arc_weights = state_weights[network.turn_to] + turn_weights(network, objective)
    cells = _divide_into_cells(network)
    return contract_graph(network.turn_from, network.turn_to, arc_weights, cells=cells, threads=threads)


def _last_positions(network: StreetNetwork) -> Ints:
    """The position at which each state ends."""
    return network.link_start[1:][network.state_link] - 1


def _divide_into_cells(network: StreetNetwork) -> list[Ints]:
    """Divide the states into compact cells of equal size, halving by latitude and by longitude in turn."""
    end_nodes = network.link_nodes[_last_positions(network)]
    cells = [np.arange(len(end_nodes))]
    if len(end_nodes) <= MAX_STATES_IN_ONE_CELL:
        return cells
    for halving in range(CELL_HALVINGS):
        axis = network.lat if halving % 2 == 0 else network.lon
        coordinate = axis[end_nodes]
        halves = []
        for cell in cells:
            halves += np.array_split(cell[np.argsort(coordinate[cell], kind="stable")], 2)
        cells = halves
    return cells


def _avoidance_weight(is_avoided: bool) -> int:
    return AVOIDED_TURN_WEIGHT if is_avoided else 0


class Router:
    """Shortest legal paths between spots, which its methods take by their index in `spots`."""

    def __init__(
        self, network: StreetNetwork, objective: str, hierarchy: Hierarchy, spots: Sequence[Spot], threads: int = 1
    ) -> None:
        self.network = network
        self.hierarchy = hierarchy
        self.spots = spots
        self.threads = threads
        self._position_weight = position_weights(network, objective)
        self._turn_weight = turn_weights(network, objective)
        self._last_position = _last_positions(network)
        self._path_buffer = np.empty(2 * len(hierarchy.rank) + 2, np.int64)
        leaving_seeds = self._leaving_seeds()
        arriving_seeds = self._arriving_seeds()
        with ThreadPoolExecutor(threads) as pool:
            leaving = pool.submit(build_labels, hierarchy, OUT, leaving_seeds, len(spots))
            arriving = pool.submit(build_labels, hierarchy, IN, arriving_seeds, len(spots))
            self._leaving_labels = leaving.result()
            self._arriving_labels = arriving.result()

    def weights(self, sources: Ints, targets: Ints) -> Ints:
        """Compute the table of packed weights, with a row for each source and a column for each target."""
        sources = np.ascontiguousarray(sources, np.int64)
        targets = np.ascontiguousarray(targets, np.int64)
        table = np.empty((len(sources), len(targets)), np.int64)
        hub_count = len(self.hierarchy.rank) + len(self.spots)

        def fill_rows(rows: slice) -> None:
            fill_table(self._leaving_labels, self._arriving_labels, sources[rows], targets, hub_count, table[rows])

        if table.size < MIN_PAIRS_FOR_THREADS:
            fill_rows(slice(None))
            return table
        rows_per_thread = math.ceil(len(sources) / self.threads)
        blocks = [slice(first, first + rows_per_thread) for first in range(0, len(sources), rows_per_thread)]
        with ThreadPoolExecutor(self.threads) as pool:
            list(pool.map(fill_rows, blocks))
        return table

    def path(self, source: int, target: int) -> Ints:
        """List the nodes of the shortest path, without the source's node and with the target's."""
        network = self.network
        origin = self.spots[source]
        destination = self.spots[target]
        state_count = unpack_path(
            self.hierarchy, self._leaving_labels, self._arriving_labels, source, target, self._path_buffer
        )
        if state_count == 0:
            _, first_position, last_position = min(self._direct_paths(origin, destination))
            return network.link_nodes[first_position + 1 : last_position + 1]
        states = self._path_buffer[:state_count]
        final_state, final_position = self._best_arrival(destination, previous_state=states[-1])
        first_positions = network.link_start[network.state_link[np.append(states, final_state)]]
        first_positions[0] = self._best_departure_position(origin, states[0])
        last_positions = np.append(self._last_position[states], final_position)
        return network.link_nodes[ranges(first_positions + 1, last_positions + 1)]

    def _best_departure_position(self, spot: Spot, first_state: int) -> int:
        """The position from which the end of this state is cheapest to reach. A link may pass a node twice."""
        _, position = min(
            (_avoidance_weight(is_avoided) - self._position_weight[position], position)
            for state, position, is_avoided in spot.departures
            if state == first_state
        )
        return position

    def _best_arrival(self, spot: Spot, previous_state: int) -> tuple[int, int]:
        """The state and position of the spot's arrival that is cheapest by one turn from `previous_state`."""
        network = self.network
        turns = range(network.turn_start[previous_state], network.turn_start[previous_state + 1])
        _, state, position = min(
            (self._position_weight[position] + self._turn_weight[turn], state, position)
            for state, position in spot.arrivals
            for turn in turns
            if network.turn_to[turn] == state
        )
        return state, position

    def _direct_paths(self, origin: Spot, destination: Spot) -> Iterator[tuple[int, int, int]]:
        """Yield the weight, the first position and the last position of each path that passes no junction."""
        is_at_same_depot = origin.node == destination.node and (origin.is_depot or destination.is_depot)
        if is_at_same_depot or origin == destination:
            yield 0, 0, 0
        for departure_state, first_position, is_avoided in origin.departures:
            for arrival_state, last_position in destination.arrivals:
                if departure_state == arrival_state and first_position <= last_position:
                    weight = int(self._position_weight[last_position] - self._position_weight[first_position])
                    yield weight + _avoidance_weight(is_avoided), first_position, last_position

    def _leaving_seeds(self) -> Ints:
        """Rows of (spot, hub, weight): each departure leads to the end of its state."""
        rows = [(number, *departure) for number, spot in enumerate(self.spots) for departure in spot.departures]
        spot_numbers, states, positions, is_avoided = np.array(rows, np.int64).reshape(-1, 4).T
        weights = self._position_weight[self._last_position[states]] - self._position_weight[positions]
        weights += np.where(is_avoided, AVOIDED_TURN_WEIGHT, 0)
        street_seeds = np.stack([spot_numbers, self.hierarchy.rank[states], weights], axis=1)
        return np.concatenate([street_seeds, self._direct_leaving_seeds()])

    def _direct_leaving_seeds(self) -> list[tuple[int, int, int]]:
        """A seed for each direct path, at the hub that stands for its target."""
        spots_at_node = defaultdict(list)
        spots_in_state = defaultdict(list)
        for number, spot in enumerate(self.spots):
            spots_at_node[spot.node].append(number)
            for state, _ in spot.arrivals:
                spots_in_state[state].append(number)
        first_spot_hub = len(self.hierarchy.rank)
        seeds = []
        for source, spot in enumerate(self.spots):
            targets = set(spots_at_node[spot.node])
            for state, _, _ in spot.departures:
                targets.update(spots_in_state[state])
            for target in targets:
                for weight, _, _ in self._direct_paths(spot, self.spots[target]):
                    seeds.append((source, first_spot_hub + target, weight))
        return seeds

    def _arriving_seeds(self) -> Ints:
        """Rows of (spot, hub, weight): each arrival is reached from the end of every state that turns into it."""
        network = self.network
        rows = [(number, *arrival) for number, spot in enumerate(self.spots) for arrival in spot.arrivals]
        spot_numbers, states, positions = np.array(rows, np.int64).reshape(-1, 3).T
        turns_by_target, group_start = group_indices(network.turn_to, len(network.state_link))
        turns = turns_by_target[ranges(group_start[states], group_start[states + 1])]
        turn_counts = group_start[states + 1] - group_start[states]
        hubs = self.hierarchy.rank[network.turn_from[turns]]
        weights = np.repeat(self._position_weight[positions], turn_counts) + self._turn_weight[turns]
        street_seeds = np.stack([np.repeat(spot_numbers, turn_counts), hubs, weights], axis=1)

        # Direct paths end at the spot's own hub.
        all_spots = np.arange(len(self.spots))
        own_hub_seeds = np.stack([all_spots, len(self.hierarchy.rank) + all_spots, np.zeros_like(all_spots)], axis=1)
        return np.concatenate([street_seeds, own_hub_seeds])
