"""Where else a van could park for each scooter: on another street, or where it serves several at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints, offsets
from scootroute.geo import in_space, metres_between
from scootroute.model.settings import SnapSettings
from scootroute.model.sites import Site
from scootroute.snapping.parking import Parking
from scootroute.streets.graph.network import StreetNetwork

FARTHEST_EXTRA = 120.0  # metres beyond the nearest stop, to another street
OTHER_STREETS = 3  # for each scooter
COMPANIONS = 10  # the most neighbours that a shared stop is sought with
GOOD_ENOUGH = 1.0  # metres of walking; a stop that is offered already may be this much worse than a new one
MAX_STOPS = 24  # for each scooter


@dataclass(frozen=True)
class Alternatives:
    """Rows of a node and the walk to it. Scooter s has those from first[s] up to first[s + 1], the nearest first."""

    first: Ints
    node: Ints
    metres: Floats
    line: Callable[[int, int], list[list[float]] | None] = lambda scooter, node: None

    @classmethod
    def as_snapped(cls, scooters: Sequence[Site]) -> "Alternatives":
        nodes, walks = [scooter.node for scooter in scooters], [scooter.walk for scooter in scooters]
        return cls(np.arange(len(scooters) + 1), np.array(nodes, np.int64), np.array(walks))

    def fetched_from(self, number: int, scooter: Site, node: int) -> Site:
        if node == scooter.node:
            return scooter
        row = self.first[number] + self.node[self.first[number] : self.first[number + 1]].tolist().index(node)
        return replace(scooter, node=node, walk=float(self.metres[row]), walk_path=self.line(number, node))


@dataclass(frozen=True)
class _Rows:
    """By scooter, and then by walk."""

    scooter: Ints
    node: Ints
    metres: Floats

    def where(self, chosen: Bools | Ints) -> "_Rows":
        return _Rows(self.scooter[chosen], self.node[chosen], self.metres[chosen])

    @property
    def ranks(self) -> Ints:
        return np.arange(len(self.scooter)) - np.searchsorted(self.scooter, self.scooter)

    @property
    def extra(self) -> Floats:
        return self.metres - self.metres[np.searchsorted(self.scooter, self.scooter)]


def alternatives(parking: Parking, scooters: Sequence[Site], settings: SnapSettings, worth: float) -> Alternatives:
    """`worth` is the longest extra walk that saving a stop could pay for."""
    from scootroute.snapping.nearby_stops import Paths, StraightLines

    network, own = parking.network, Alternatives.as_snapped(scooters)
    lon, lat = np.array([(scooter.lon, scooter.lat) for scooter in scooters]).T
    around = (StraightLines if settings.walks == "straight" else Paths)(parking, lon, lat, max(worth, FARTHEST_EXTRA))
    nodes, metres = zip(*map(around.stops, range(len(scooters))), strict=True)
    owners = np.repeat(np.arange(len(scooters)), list(map(len, nodes)))
    rows = _Rows(owners, np.concatenate(nodes), np.concatenate(metres).round(1))
    straight = metres_between(lon[owners], lat[owners], network.lon[rows.node], network.lat[rows.node])
    is_in_reach = (straight <= settings.max_walk) & (rows.metres <= np.maximum(own.metres, settings.max_walk)[owners])
    is_welcome = _is_public(network)
    is_welcome[own.node] = True
    rows = rows.where(is_in_reach & is_welcome[rows.node] & (rows.node != own.node[owners]))
    columns = zip(vars(rows).values(), (np.arange(len(scooters)), own.node, own.metres), strict=True)
    rows = _Rows(*map(np.concatenate, columns))
    rows = rows.where(np.lexsort((rows.node, rows.metres, rows.scooter)))

    is_offered = np.zeros(len(network.lon), bool)
    is_offered[own.node] = is_offered[rows.node[rows.ranks == 0]] = True
    is_near = rows.extra <= worth
    _offer_shared_stops(rows.where(is_near), in_space(lon, lat), worth, is_offered)
    is_wanted = _on_other_streets(network, rows) | (rows.node == own.node[rows.scooter])
    is_offered[rows.node[is_wanted]] = True
    kept = is_wanted | (is_near & is_offered[rows.node])
    rows, is_wanted = rows.where(kept), is_wanted[kept]
    rows = rows.where(is_wanted | (rows.ranks < MAX_STOPS))

    def line(scooter: int, node: int) -> list[list[float]] | None:
        start, end = (
            [scooters[scooter].lon, scooters[scooter].lat],
            [float(network.lon[node]), float(network.lat[node])],
        )
        return [start, *bends, end] if (bends := around.bends(scooter, node)) else None

    return Alternatives(offsets(np.bincount(rows.scooter)), rows.node, rows.metres, line)


def _is_public(network: StreetNetwork) -> Bools:
    """Parking in somebody's yard would excuse a shortcut through it."""
    found = np.zeros(len(network.lon), bool)
    found[network.link_nodes[~network.link_destination[network.link_at]]] = True
    return found


def _on_other_streets(network: StreetNetwork, rows: _Rows) -> Bools:
    """The nearest node of each of the nearest links."""
    street, links = np.zeros(len(network.lon), np.int64), np.arange(len(network.link_reverse))
    street[network.link_nodes] = np.maximum(links, network.link_reverse)[network.link_at]
    nearest = np.sort(np.unique(rows.scooter * len(links) + street[rows.node], return_index=True)[1])
    found = np.zeros(len(rows.node), bool)
    found[nearest[rows.where(nearest).ranks <= OTHER_STREETS]] = True
    return found


def _offer_shared_stops(rows: _Rows, points: Floats, worth: float, is_offered: Bools) -> None:
    """For each scooter with its nearest one, two and more neighbours, the node with the least walking."""
    keys = rows.scooter * len(is_offered) + rows.node
    by_key, total = np.argsort(keys), rows.metres.copy()
    firsts = np.flatnonzero(rows.ranks == 0)
    for companion in KDTree(points).query(points, list(range(2, COMPANIONS + 2)))[1].T:
        sought = companion[rows.scooter] * len(is_offered) + rows.node
        found = by_key[np.searchsorted(keys, sought, sorter=by_key).clip(max=len(keys) - 1)]
        total += np.where(keys[found] == sought, rows.metres[found], np.inf)
        cost = total + GOOD_ENOUGH * ~is_offered[rows.node]
        best = np.lexsort((rows.node, cost, rows.scooter))[firsts]
        is_offered[rows.node[best[np.isfinite(cost[best])]]] = True
