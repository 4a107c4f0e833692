"""Costs between stops on real streets."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from scootroute.arrays import Floats, Ints, offsets
from scootroute.errors import InputError
from scootroute.reporting import Reporter
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.hierarchy import Hierarchy
from scootroute.streets.routing.router import Router, build_hierarchy
from scootroute.streets.routing.spots import Spot, depot_spot, stop_spots
from scootroute.streets.routing.weights import AVOIDED_SHIFT, UNREACHED, measure

MAX_STORED = 4500  # spots; above this, blocks are computed when they are asked for
CACHE_VERSION = 2  # raise it whenever routing would give other weights


class ArrayCache(Protocol):
    def load_arrays(self, name: str, key: str) -> Mapping[str, Ints] | None: ...

    def save_arrays(self, name: str, key: str, arrays: Mapping[str, Ints]) -> None: ...


def router_for(
    network: StreetNetwork,
    objective: str,
    vehicle: str,
    spots: Sequence[Spot],
    threads: int,
    cache: ArrayCache,
    reporter: Reporter,
) -> Router:
    name, key = f"hierarchy-{vehicle}-{objective}", f"{CACHE_VERSION} {network.id}"
    if (saved := cache.load_arrays(name, key)) is None:
        reporter.step("Preparing the streets for routing")
        saved = build_hierarchy(network, objective, threads)._asdict()
        cache.save_arrays(name, key, saved)
    return Router(network, objective, Hierarchy(**saved), spots, threads)


def points_along(network: StreetNetwork, nodes: Ints) -> Floats:
    """A leg's mapped nodes, and its last."""
    nodes = nodes[network.mapped[nodes] | (np.arange(len(nodes)) == len(nodes) - 1)]
    return np.stack([network.lon[nodes], network.lat[nodes]], axis=1)


class StreetMatrix:
    """Its spots are those of the depots, then of the vans that are out, then of the stops, whose nodes are sorted."""

    def __init__(
        self,
        network: StreetNetwork,
        depots: Sequence[int],
        stops: Sequence[int],
        *,
        vans_out: Sequence[Spot] = (),
        objective: str,
        u_turns: bool,
        vehicle: str,
        traffic: float,
        threads: int,
        cache: ArrayCache,
        reporter: Reporter,
    ) -> None:
        self.network, self.objective, self.first_stop = network, objective, len(depots) + len(vans_out)
        self.traffic, kind = traffic, f"{vehicle}-{objective}"
        self.stops = np.array(stops, np.int64)
        places = [[depot_spot(network, node)] for node in depots]
        places += [[spot, replace(depot_spot(network, spot.node), is_depot=False)] for spot in vans_out]
        places += [stop_spots(network, node, u_turns) for node in stops]
        candidates = [spot for place in places for spot in place]
        self.router = router_for(network, objective, vehicle, candidates, threads, cache, reporter)
        place_sizes = [len(place) for place in places]
        usable = self._usable(place_sizes, len(depots) + 2 * np.arange(len(vans_out)))
        self.chosen = np.flatnonzero(usable)
        self.first_spot = offsets(np.add.reduceat(usable.astype(int), offsets(place_sizes)[:-1]))
        self.spots = [candidates[index] for index in self.chosen]

        self.stored: Ints | None = None
        if len(self.chosen) <= MAX_STORED:
            key = f"{CACHE_VERSION} {network.id}" + hashlib.sha256(repr(self.spots).encode()).hexdigest()
            if (saved := cache.load_arrays(f"matrix-{kind}", key)) is None:
                reporter.step(f"Measuring the ways between {len(stops):,} stops")
                saved = {"weights": self.router.weights(self.chosen, self.chosen)}
                cache.save_arrays(f"matrix-{kind}", key, saved)
            self.stored = saved["weights"]

    def _usable(self, place_sizes: list[int], vans: Ints) -> Ints:
        """Of each place's spots, those that need the fewest avoided turns, or a stop could excuse a shortcut."""
        everything, depot = np.arange(sum(place_sizes)), np.zeros(1, np.int64)
        out, back = self.router.weights(depot, everything)[0], self.router.weights(everything, depot)[:, 0]
        avoided = np.where(np.maximum(out, back) < UNREACHED, (out >> AVOIDED_SHIFT) + (back >> AVOIDED_SHIFT), np.inf)
        # A van keeps its heading, unless a closure has left it no way on: then it turns where it stands.
        avoided[vans] = np.where(back[vans] < UNREACHED, 0, np.inf)
        avoided[vans + 1] = np.where(back[vans + 1] < UNREACHED, 1, np.inf)
        fewest = np.minimum.reduceat(avoided, offsets(place_sizes)[:-1])
        if np.isinf(fewest).any():
            raise InputError("A stop cannot be reached from the depot on these streets. Run `scootroute snap` again.")
        return avoided == np.repeat(fewest, place_sizes)

    def _weights(self, rows: Ints, columns: Ints) -> Ints:
        if self.stored is not None:
            return self.stored[rows[:, None], columns]
        return self.router.weights(self.chosen[rows], self.chosen[columns])

    def spot_ranges(self, nodes: Ints) -> tuple[Ints, Ints]:
        """For the stops at these nodes, each one's first spot and one past its last."""
        places = self.first_stop + np.searchsorted(self.stops, nodes)
        return self.first_spot[places], self.first_spot[places + 1]

    def costs(self, rows: Ints, columns: Ints) -> Floats:
        factor = self.traffic if self.objective == "time" else 1
        return measure(self._weights(rows, columns), True, factor, overwrite=True)

    def seconds(self, rows: Ints, columns: Ints) -> Floats:
        return measure(self._weights(rows, columns), self.objective == "time", self.traffic, overwrite=True)

    def path(self, source: int, target: int) -> Ints:
        return self.router.path(int(self.chosen[source]), int(self.chosen[target]))
