"""Find where else a van could park for each site: on another street, or where it serves several sites at once.

The search chooses among these stops. Each distinct node enlarges its matrix, so sites share the few that are *offered*.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Bools, Floats, Ints, offsets
from scootroute.geo import metres_between, to_cartesian
from scootroute.model.settings import SnapSettings
from scootroute.model.sites import Site
from scootroute.snapping.coordinate_arrays import lon_lat_arrays
from scootroute.snapping.parking import Parking
from scootroute.streets.graph.network import StreetNetwork

MAX_EXTRA_METRES_TO_OTHER_STREET = 120.0  # beyond the nearest stop
MAX_OTHER_STREETS = 3  # for each site
MAX_SHARING_NEIGHBOURS = 10  # with which a site's shared stops are sought
NEW_STOP_PENALTY_METRES = 1.0  # of walking; a stop that is offered already may be this much worse than a new one
MAX_STOPS_PER_SITE = 24


@dataclass(frozen=True)
class AlternativeStops:
    """The stops of some sites, as rows of a node and the walk to it.

    Site s has the rows from first[s] up to first[s + 1], with the nearest stop first.
    """

    first: Ints
    node: Ints
    metres: Floats
    walk_path: Callable[[int, int], list[list[float]] | None] = lambda site, node: None  # None if the walk is straight

    @classmethod
    def as_snapped(cls, sites: Sequence[Site]) -> "AlternativeStops":
        """Give each site only the stop that it was snapped to."""
        return cls(
            first=np.arange(len(sites) + 1),
            node=np.array([site.node for site in sites], np.int64),
            metres=np.array([site.walk for site in sites]),
        )

    def served_from(self, number: int, site: Site, node: int) -> Site:
        """Return site `number` as it is when served from one of its stops."""
        if node == site.node:
            return site
        first_row = self.first[number]
        row = first_row + self.node[first_row : self.first[number + 1]].tolist().index(node)
        return replace(site, node=node, walk=float(self.metres[row]), walk_path=self.walk_path(number, node))


@dataclass(frozen=True)
class _Candidates:
    """A table with a row for each site and stop. The properties need it sorted by site, and then by walk."""

    site: Ints
    node: Ints
    metres: Floats

    def select(self, rows: Bools | Ints) -> "_Candidates":
        return _Candidates(self.site[rows], self.node[rows], self.metres[rows])

    @property
    def rank(self) -> Ints:
        """For each row, its place among its site's stops. The nearest has rank 0."""
        return np.arange(len(self.site)) - self._first_row_of_site

    @property
    def extra_metres(self) -> Floats:
        """For each row, how much longer its walk is than that to the site's nearest stop."""
        return self.metres - self.metres[self._first_row_of_site]

    @property
    def _first_row_of_site(self) -> Ints:
        return np.searchsorted(self.site, self.site)


def find_alternative_stops(
    parking: Parking, sites: Sequence[Site], settings: SnapSettings, metres_worth_walking: float
) -> AlternativeStops:
    """Choose each site's stops. `metres_worth_walking` is the longest extra walk that saving a stop could pay for."""
    from scootroute.snapping.nearby_stops import FootpathStopFinder, StraightStopFinder

    network = parking.network
    lon, lat = lon_lat_arrays(sites)
    finder_class = StraightStopFinder if settings.walks == "straight" else FootpathStopFinder
    finder = finder_class(parking, lon, lat, max(metres_worth_walking, MAX_EXTRA_METRES_TO_OTHER_STREET))
    snapped = AlternativeStops.as_snapped(sites)

    candidates = _tabulate([finder.stops_around(site) for site in range(len(sites))])
    candidates = candidates.select(_is_allowed(candidates, sites, snapped, network, settings.max_walk))
    candidates = _with_snapped_stops(candidates, snapped)
    chosen = _choose_stops(candidates, snapped, network, to_cartesian(lon, lat), metres_worth_walking)

    def walk_path(site: int, node: int) -> list[list[float]] | None:
        bends = finder.bends(site, node)
        if not bends:
            return None
        start = [sites[site].lon, sites[site].lat]
        end = [float(network.lon[node]), float(network.lat[node])]
        return [start, *bends, end]

    first = offsets(np.bincount(chosen.site))
    return AlternativeStops(first=first, node=chosen.node, metres=chosen.metres, walk_path=walk_path)


def _tabulate(stops_by_site: list[tuple[Ints, Floats]]) -> _Candidates:
    nodes, metres = zip(*stops_by_site, strict=True)
    site = np.repeat(np.arange(len(nodes)), [len(site_nodes) for site_nodes in nodes])
    return _Candidates(site, np.concatenate(nodes), np.concatenate(metres).round(1))


def _is_allowed(
    candidates: _Candidates, sites: Sequence[Site], snapped: AlternativeStops, network: StreetNetwork, max_walk: float
) -> Bools:
    """Mark the rows whose stop is near enough, and open to the van."""
    site = candidates.site
    node = candidates.node
    lon, lat = lon_lat_arrays(sites)
    straight_metres = metres_between(lon[site], lat[site], network.lon[node], network.lat[node])
    max_metres = np.maximum(snapped.metres, max_walk)  # a site's own walk may be longer than the limit
    is_in_reach = (straight_metres <= max_walk) & (candidates.metres <= max_metres[site])

    # Parking in somebody's yard would excuse a shortcut through it, so only a site that is there anyway allows that.
    may_park = np.zeros(len(network.lon), bool)
    may_park[network.link_nodes[~network.link_destination[network.link_at]]] = True
    may_park[snapped.node] = True
    return is_in_reach & may_park[node]


def _with_snapped_stops(candidates: _Candidates, snapped: AlternativeStops) -> _Candidates:
    """Make sure that each site has the stop that it was snapped to, with its stored walk, and sort the table."""
    others = candidates.select(candidates.node != snapped.node[candidates.site])
    joined = _Candidates(
        site=np.concatenate([others.site, np.arange(len(snapped.node))]),
        node=np.concatenate([others.node, snapped.node]),
        metres=np.concatenate([others.metres, snapped.metres]),
    )
    return joined.select(np.lexsort((joined.node, joined.metres, joined.site)))


def _choose_stops(
    candidates: _Candidates,
    snapped: AlternativeStops,
    network: StreetNetwork,
    points: Floats,
    metres_worth_walking: float,
) -> _Candidates:
    """Keep each site's snapped stop and its stops on other streets, and the nearby stops that are offered anyway."""
    is_offered = np.zeros(len(network.lon), bool)  # by node
    is_offered[snapped.node] = True
    is_offered[candidates.node[candidates.rank == 0]] = True
    is_nearby = candidates.extra_metres <= metres_worth_walking
    _offer_shared_stops(candidates.select(is_nearby), points, is_offered)

    is_essential = _is_nearest_on_its_street(network, candidates) | (candidates.node == snapped.node[candidates.site])
    is_offered[candidates.node[is_essential]] = True
    is_kept = is_essential | (is_nearby & is_offered[candidates.node])
    kept = candidates.select(is_kept)
    return kept.select(is_essential[is_kept] | (kept.rank < MAX_STOPS_PER_SITE))


def _is_nearest_on_its_street(network: StreetNetwork, candidates: _Candidates) -> Bools:
    """Mark each site's nearest stop on each of its few nearest streets. A street is a link with its reverse."""
    link_count = len(network.link_reverse)
    street_of_link = np.maximum(np.arange(link_count), network.link_reverse)
    street_of_node = np.zeros(len(network.lon), np.int64)
    street_of_node[network.link_nodes] = street_of_link[network.link_at]
    site_and_street = candidates.site * link_count + street_of_node[candidates.node]
    _, nearest_rows = np.unique(site_and_street, return_index=True)
    nearest_rows = np.sort(nearest_rows)
    street_rank = candidates.select(nearest_rows).rank
    is_marked = np.zeros(len(candidates.node), bool)
    is_marked[nearest_rows[street_rank <= MAX_OTHER_STREETS]] = True
    return is_marked


def _offer_shared_stops(candidates: _Candidates, points: Floats, is_offered: Bools) -> None:
    """For each site with its nearest one, two and more neighbours, offer the node with the least walking in all."""
    node_count = len(is_offered)
    keys = candidates.site * node_count + candidates.node
    rows_by_key = np.argsort(keys)
    first_rows = np.flatnonzero(candidates.rank == 0)
    total_metres = candidates.metres.copy()  # from each row's node to its site and to the neighbours so far
    # The nearest point to a site is the site itself, so its neighbours begin with the second.
    _, neighbours = KDTree(points).query(points, k=list(range(2, MAX_SHARING_NEIGHBOURS + 2)))
    for neighbour_of_site in neighbours.T:
        # Look up the row of the same node for the neighbour. A node that the neighbour lacks cannot be shared.
        neighbour_keys = neighbour_of_site[candidates.site] * node_count + candidates.node
        places = np.searchsorted(keys, neighbour_keys, sorter=rows_by_key).clip(max=len(keys) - 1)
        neighbour_rows = rows_by_key[places]
        total_metres += np.where(keys[neighbour_rows] == neighbour_keys, candidates.metres[neighbour_rows], np.inf)

        cost = total_metres + np.where(is_offered[candidates.node], 0.0, NEW_STOP_PENALTY_METRES)
        best_rows = np.lexsort((candidates.node, cost, candidates.site))[first_rows]
        best_rows = best_rows[np.isfinite(cost[best_rows])]
        is_offered[candidates.node[best_rows]] = True
