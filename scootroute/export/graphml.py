"""The network as GraphML, with the plan's scooters as vertex weights. osmnx and `plan --instance` both read it."""

import io
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np

from scootroute.export.gpx import xml_safe
from scootroute.export.request import RequestWithStreets
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.streets.osm.tags import HIGHWAYS
from scootroute.wording import plan_phrases


def graphml_text(request: RequestWithStreets) -> str:
    """Vertices are junctions and stops. A plain graph cannot hold turn restrictions."""
    plan = request.plan
    network = request.streets.network(driving_conditions(plan.settings))
    depot, weights, swaps = network.node_at(plan.depot.lon, plan.depot.lat), Counter[int](), Counter[int]()
    for stop in (stop for trip in plan.trips for stop in trip.stops):
        node = stop.node if network.lies_at(stop.node, stop.lon, stop.lat) else network.node_at(stop.lon, stop.lat)
        weights[node] += len(stop.scooters) - stop.dropped
        swaps[node] += len(stop.swapped)
    is_vertex = np.zeros(len(network.lon), bool)
    is_vertex[network.link_nodes[np.append(network.link_start[:-1], network.link_start[1:] - 1)]] = True
    is_vertex[[*weights, depot]] = True
    graph = nx.MultiDiGraph(crs="epsg:4326", simplified=True, attribution=plan_phrases.CREDIT)
    for node in np.flatnonzero(is_vertex).tolist():
        place = {"x": float(network.lon[node]), "y": float(network.lat[node])}
        graph.add_node(node, **place, weight=weights[node], depot=node == depot)
        if swaps[node]:
            graph.nodes[node]["swaps"] = swaps[node]
    for first, last in pairwise(np.flatnonzero(is_vertex[network.link_nodes]).tolist()):
        link, nodes = network.link_at[first], network.link_nodes[first : last + 1]
        reverse = network.link_reverse[link]
        if link == network.link_at[last]:
            graph.add_edge(
                int(nodes[0]),
                int(nodes[-1]),
                osmid=-1 - int(link if reverse < 0 else min(link, reverse)),  # below 0, as ids that are not OSM's are
                reversed=bool(0 <= reverse < link),
                length=round(float(network.metres[last] - network.metres[first]), 3),
                travel_time=round(float(network.seconds[last] - network.seconds[first]), 2),
                highway=HIGHWAYS[network.link_highway[link]],
                name=xml_safe(network.names[network.link_name[link]]),
                oneway=bool(reverse < 0),
                geometry="LINESTRING ({})".format(", ".join(f"{network.lon[n]} {network.lat[n]}" for n in nodes)),
            )
    streets = Counter(node for *ends, is_reversed in graph.edges(data="reversed") if not is_reversed for node in ends)
    nx.set_node_attributes(graph, streets, "street_count")
    for *_, facts in ((graph.graph,), *graph.nodes(data=True), *graph.edges(data=True)):
        facts.update({key: str(value) for key, value in facts.items()})  # osmnx loads nothing else
    out = io.BytesIO()
    nx.write_graphml(graph, out)
    return out.getvalue().decode()
