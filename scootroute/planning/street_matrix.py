"""Distances and driving times between the stops of one vehicle profile, on real streets."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from scootroute.arrays import Bools, Floats, Ints, offsets
from scootroute.errors import InputError
from scootroute.reporting import Reporter
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.hierarchy import Hierarchy
from scootroute.streets.routing.router import Router, build_hierarchy
from scootroute.streets.routing.spots import Spot, depot_spot, stop_spots
from scootroute.streets.routing.weights import AVOIDED_SHIFT, UNREACHED, unpack_weights

MAX_STORED = 4500  # spots; above this, each block of the matrix is computed when it is asked for
CACHE_VERSION = 2  # raise it whenever routing would give other weights


class ArrayCache(Protocol):
    """Keeps one set of arrays under each name. The key says what the arrays were computed for."""

    def load_arrays(self, name: str, key: str) -> Mapping[str, Ints] | None: ...

    def save_arrays(self, name: str, key: str, arrays: Mapping[str, Ints]) -> None: ...


def router_for(
    network: StreetNetwork,
    objective: str,
    profile: str,
    spots: Sequence[Spot],
    threads: int,
    cache: ArrayCache,
    reporter: Reporter,
) -> Router:
    """Build a router between these spots, with the network's contraction hierarchy from the cache if it is there."""
    name = f"hierarchy-{profile}-{objective}"
    key = f"{CACHE_VERSION} {network.id}"
    if (saved := cache.load_arrays(name, key)) is None:
        reporter.step("Preparing the streets for routing")
        saved = build_hierarchy(network, objective, threads)._asdict()
        cache.save_arrays(name, key, saved)
    return Router(network, objective, Hierarchy(**saved), spots, threads)


def points_along(network: StreetNetwork, nodes: Ints) -> Floats:
    """The positions to draw for a leg: the nodes that OpenStreetMap has, and the last node in any case."""
    nodes = nodes[network.mapped[nodes] | (np.arange(len(nodes)) == len(nodes) - 1)]
    return np.stack([network.lon[nodes], network.lat[nodes]], axis=1)


class StreetMatrix:
    """The ways between all spots of one profile.

    A *place* is a depot, a van that is on the road, or a stop, and spots are numbered in that order. A depot and a van
    have one spot each. A stop has one spot for each heading in which a van can stand there.
    """

    def __init__(
        self,
        network: StreetNetwork,
        *,
        depots: Sequence[int],
        stops: Sequence[int],
        vans_on_road: Sequence[Spot] = (),
        objective: str,
        u_turns: bool,
        profile: str,
        traffic: float,
        threads: int,
        cache: ArrayCache,
        reporter: Reporter,
    ) -> None:
        """`depots` and `stops` are nodes, and `stops` is sorted. `objective` is what a way minimises."""
        self.network = network
        self.traffic = traffic
        self._objective = objective
        self._stop_nodes = np.array(stops, np.int64)
        self._first_stop_place = len(depots) + len(vans_on_road)

        places = [[depot_spot(network, node)] for node in depots]
        # A van's two candidates are to keep its heading, and to turn round where it stands.
        places += [[spot, replace(depot_spot(network, spot.node), is_depot=False)] for spot in vans_on_road]
        places += [stop_spots(network, node, u_turns) for node in stops]
        candidates = [spot for place in places for spot in place]
        self._router = router_for(network, objective, profile, candidates, threads, cache, reporter)

        place_sizes = [len(place) for place in places]
        is_usable = self._usable_candidates(place_sizes, len(depots) + 2 * np.arange(len(vans_on_road)))
        self._candidate_of_spot = np.flatnonzero(is_usable)
        self._first_spot_of_place = offsets(np.add.reduceat(is_usable.astype(int), offsets(place_sizes)[:-1]))
        self.spots = [candidates[index] for index in self._candidate_of_spot]

        self._all_weights: Ints | None = None
        if len(self.spots) <= MAX_STORED:
            self._all_weights = self._cached_weights(f"matrix-{profile}-{objective}", cache, reporter)

    def _usable_candidates(self, place_sizes: list[int], van_headings: Ints) -> Bools:
        """Keep each place's candidates that need the fewest avoided turns, or a stop could excuse a shortcut.

        `van_headings` are the candidates in which the vans on the road stand. The next candidate is the van turned.
        """
        candidates = np.arange(sum(place_sizes))
        depot = np.zeros(1, np.int64)
        outward = self._router.weights(depot, candidates)[0]
        homeward = self._router.weights(candidates, depot)[:, 0]
        is_reachable = np.maximum(outward, homeward) < UNREACHED
        penalty = np.where(is_reachable, (outward >> AVOIDED_SHIFT) + (homeward >> AVOIDED_SHIFT), np.inf)
        # A van keeps its heading, unless a closure has left it no way on.
        penalty[van_headings] = np.where(homeward[van_headings] < UNREACHED, 0, np.inf)
        penalty[van_headings + 1] = np.where(homeward[van_headings + 1] < UNREACHED, 1, np.inf)
        least_penalty = np.minimum.reduceat(penalty, offsets(place_sizes)[:-1])
        if np.isinf(least_penalty).any():
            raise InputError("A stop cannot be reached from the depot on these streets. Run `scootroute snap` again.")
        return penalty == np.repeat(least_penalty, place_sizes)

    def _cached_weights(self, name: str, cache: ArrayCache, reporter: Reporter) -> Ints:
        key = f"{CACHE_VERSION} {self.network.id}" + hashlib.sha256(repr(self.spots).encode()).hexdigest()
        saved = cache.load_arrays(name, key)
        if saved is None:
            reporter.step(f"Measuring the ways between {len(self._stop_nodes):,} stops")
            saved = {"weights": self._router.weights(self._candidate_of_spot, self._candidate_of_spot)}
            cache.save_arrays(name, key, saved)
        return saved["weights"]

    def _weights(self, rows: Ints, columns: Ints) -> Ints:
        """A new block of packed weights, each of which holds both the metres and the seconds of a way."""
        if self._all_weights is not None:
            return self._all_weights[rows[:, None], columns]
        return self._router.weights(self._candidate_of_spot[rows], self._candidate_of_spot[columns])

    def metres(self, rows: Ints, columns: Ints) -> Floats:
        return unpack_weights(self._weights(rows, columns), self._objective == "distance", 1, overwrite=True)

    def seconds(self, rows: Ints, columns: Ints) -> Floats:
        return unpack_weights(self._weights(rows, columns), self._objective == "time", self.traffic, overwrite=True)

    def spot_ranges(self, nodes: Ints) -> tuple[Ints, Ints]:
        """For the stops at these nodes, each stop's first spot and one past its last."""
        places = self._first_stop_place + np.searchsorted(self._stop_nodes, nodes)
        return self._first_spot_of_place[places], self._first_spot_of_place[places + 1]

    def path(self, origin: int, destination: int) -> Ints:
        """The network's nodes along the way from one spot to another."""
        return self._router.path(int(self._candidate_of_spot[origin]), int(self._candidate_of_spot[destination]))
