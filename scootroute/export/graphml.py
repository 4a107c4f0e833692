"""The street network as GraphML, with the plan's scooters as vertex weights. osmnx and `plan --instance` read it.

Vertices are junctions and stops. Turn restrictions are lost, since a plain graph cannot hold them.
"""

import io
from collections import Counter
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from scootroute.arrays import Bools
from scootroute.export.request import RequestWithStreets
from scootroute.export.xml_text import xml_safe
from scootroute.model.plan import StreetPlan
from scootroute.model.tasks import IN_PLACE_KINDS
from scootroute.model.trips import Stop
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import HIGHWAYS
from scootroute.wording import plan_phrases


def graphml_text(request: RequestWithStreets) -> str:
    plan = request.plan
    network = request.streets.network(driving_conditions(plan.settings))
    depot = network.node_at(plan.depot.lon, plan.depot.lat)
    stops_by_node = _stops_by_node(plan, network)
    is_vertex = _is_link_end(network)
    is_vertex[[*stops_by_node, depot]] = True

    graph = nx.MultiDiGraph(crs="epsg:4326", simplified=True, attribution=plan_phrases.CREDIT)
    for node in np.flatnonzero(is_vertex).tolist():
        graph.add_node(node, **_vertex_attributes(network, node, stops_by_node.get(node, []), is_depot=node == depot))
    _add_edges(graph, network, is_vertex)
    _add_street_counts(graph)
    _convert_attributes_to_text(graph)
    content = io.BytesIO()
    nx.write_graphml(graph, content)
    return content.getvalue().decode()


def _stops_by_node(plan: StreetPlan, network: StreetNetwork) -> dict[int, list[Stop]]:
    """A stop's stored node may be that of another vehicle's network. It is then found by its position."""
    stops_by_node: dict[int, list[Stop]] = {}
    for trip in plan.trips:
        for stop in trip.stops:
            is_stored_node_right = network.lies_at(stop.node, stop.lon, stop.lat)
            node = stop.node if is_stored_node_right else network.node_at(stop.lon, stop.lat)
            stops_by_node.setdefault(node, []).append(stop)
    return stops_by_node


def _is_link_end(network: StreetNetwork) -> Bools:
    """For each node, whether a link begins or ends there."""
    is_end = np.zeros(len(network.lon), bool)
    is_end[network.link_nodes[network.link_start[:-1]]] = True
    is_end[network.link_nodes[network.link_start[1:] - 1]] = True
    return is_end


def _vertex_attributes(network: StreetNetwork, node: int, stops: list[Stop], *, is_depot: bool) -> dict[str, Any]:
    attributes = {
        "x": float(network.lon[node]),
        "y": float(network.lat[node]),
        "weight": sum(len(stop.scooters) - stop.dropped for stop in stops),
        "depot": is_depot,
    }
    for kind in IN_PLACE_KINDS:
        count = sum(len(stop.listed_for(kind)) for stop in stops)
        if count:
            attributes[kind.effects.plural] = count
    return attributes


def _add_edges(graph: Any, network: StreetNetwork, is_vertex: Bools) -> None:
    """Add an edge for each piece of a link between two vertices."""
    positions = np.flatnonzero(is_vertex[network.link_nodes]).tolist()  # in `link_nodes`
    for first, last in pairwise(positions):
        link = network.link_at[first]
        if link != network.link_at[last]:
            continue
        nodes = network.link_nodes[first : last + 1]
        reverse = network.link_reverse[link]
        is_one_way = bool(reverse < 0)
        street = int(link if is_one_way else min(link, reverse))  # the same for both directions
        points = ", ".join(f"{network.lon[node]} {network.lat[node]}" for node in nodes)
        graph.add_edge(
            int(nodes[0]),
            int(nodes[-1]),
            osmid=-1 - street,  # by convention, ids that are not OpenStreetMap's are negative
            reversed=bool(street != link),
            length=round(float(network.metres[last] - network.metres[first]), 3),
            travel_time=round(float(network.seconds[last] - network.seconds[first]), 2),
            highway=HIGHWAYS[network.link_highway[link]],
            name=xml_safe(network.names[network.link_name[link]]),
            oneway=is_one_way,
            geometry=f"LINESTRING ({points})",
        )


def _add_street_counts(graph: Any) -> None:
    """Give each vertex the number of streets that meet there, as osmnx does. A two-way street counts once."""
    street_counts: Counter[int] = Counter()
    for tail, head, is_reversed in graph.edges(data="reversed"):
        if not is_reversed:
            street_counts[tail] += 1
            street_counts[head] += 1
    nx.set_node_attributes(graph, street_counts, "street_count")


def _convert_attributes_to_text(graph: Any) -> None:
    """osmnx loads no other type of attribute."""
    of_vertices = [attributes for _, attributes in graph.nodes(data=True)]
    of_edges = [attributes for _, _, attributes in graph.edges(data=True)]
    for attributes in (graph.graph, *of_vertices, *of_edges):
        attributes.update({name: str(value) for name, value in attributes.items()})
