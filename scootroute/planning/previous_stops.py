"""In a replan, work stays at the stop that the previous plan gave it, as long as neither has changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scootroute.geo import metres_between
from scootroute.model.sites import Site, SiteKey
from scootroute.model.trips import Stop
from scootroute.snapping.parking import Parking
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.spots import Spot


@dataclass(frozen=True)
class PreviousStop:
    """Where the previous plan served a site."""

    site: Site  # as that plan had it
    stop: Stop
    max_drift: float  # metres by which the site may have moved since, and still keep the stop


@dataclass(frozen=True)
class ReplanContext:
    """What a replan's problem takes over from the night so far. Spots and stops go by their vehicle profile."""

    vans_on_road: Sequence[tuple[str, Spot]]  # where each van stands that is not at a depot
    stops: Mapping[str, Mapping[SiteKey, PreviousStop]]
    healthy_aboard: int = 0  # of all vans together


def keep_previous_stops(
    sites: Mapping[SiteKey, Site], previous: Mapping[SiteKey, PreviousStop], parking: Parking
) -> dict[SiteKey, Site]:
    """Move each site back to its previous stop, unless the site has moved away or a van can no longer stop there."""
    open_nodes = set(parking.nodes.tolist())
    return {
        key: _at_previous_stop(site, previous[key], parking.network, open_nodes) if key in previous else site
        for key, site in sites.items()
    }


def _at_previous_stop(site: Site, previous: PreviousStop, network: StreetNetwork, open_nodes: set[int]) -> Site:
    before = previous.site
    stop = previous.stop
    drift = 0.0
    if (before.lon, before.lat) != (site.lon, site.lat):
        drift = float(metres_between(before.lon, before.lat, site.lon, site.lat))

    def is_that_stop(node: int) -> bool:
        return node in open_nodes and network.lies_at(node, stop.lon, stop.lat)

    # A closure numbers the nodes anew. Only the stop that a van is heading for is then looked up by its position.
    node = stop.node
    if previous.max_drift and not is_that_stop(node):
        node = network.node_at(stop.lon, stop.lat)
    if drift > previous.max_drift or not is_that_stop(node):
        return site

    walk = before.walk
    walk_path = before.walk_path
    if drift and walk_path:
        walk = round(walk + drift, 1)
        walk_path = [[site.lon, site.lat], *walk_path]
    elif drift:
        walk = round(float(metres_between(site.lon, site.lat, stop.lon, stop.lat)), 1)
    return replace(site, node=node, walk=walk, walk_path=walk_path, detour=before.detour)
