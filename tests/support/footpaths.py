"""Walks by the raw OSM file's ways, with networkx. This shares no code with the product."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np
import osmium
import shapely

NOT_WALKED = {"motorway", "motorway_link", "construction", "proposed"}
OPEN_GROUND = 10  # metres beyond the nearest way


class RawPaths:
    def __init__(self, path):
        self.graph, self.shrink, self.edges = nx.Graph(), None, []
        for way in osmium.FileProcessor(str(path)).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
            if way.is_way() and way.tags["highway"] not in NOT_WALKED and way.tags.get("foot") != "no":
                edges = list(pairwise(self._flat(node.lon, node.lat) for node in way.nodes))
                self.graph.add_weighted_edges_from((a, b, math.dist(a, b)) for a, b in edges)
                self.edges += edges * (way.tags.get("tunnel") != "yes")  # nobody steps down through a tunnel's roof
        self.tree = shapely.STRtree(shapely.linestrings(np.array(self.edges)))

    def _flat(self, lon, lat):
        self.shrink = self.shrink or math.cos(math.radians(lat))
        return lon * self.shrink * 111_195.08, lat * 111_195.08

    def _onto_ways(self, point, slack):
        """Each nearby edge, the metres to its nearest point, and how far along that lies."""
        point = shapely.Point(point)
        reach = self.tree.query_nearest(point, return_distance=True)[1][0] + slack
        for edge in self.tree.query(point, "dwithin", reach):
            line = self.tree.geometries[edge]
            along, aside = line.project(point), line.distance(point)
            yield self.edges[edge], aside, along

    def is_over(self, scooter, stop, most):
        """Whether the ways make the walk between two positions longer than this."""
        starts = list(self._onto_ways(self._flat(*scooter), OPEN_GROUND))
        ends = list(self._onto_ways(self._flat(*stop), 0.1))
        steps = [
            (name, node, aside + metres)
            for name, found in (("start", starts), ("end", ends))
            for edge, aside, along in found
            for node, metres in zip(edge, (along, max(0, math.dist(*edge) - along)), strict=True)
        ]
        steps += [("start", "end", a[1] + abs(a[2] - b[2]) + b[1]) for a in starts for b in ends if a[0] == b[0]]
        self.graph.add_weighted_edges_from(sorted(steps, key=lambda step: -step[2]))
        reached = "end" in nx.single_source_dijkstra_path_length(self.graph, "start", most)
        self.graph.remove_nodes_from(["start", "end"])
        return not reached

    def far_longer(self, plan):
        """The scooters whose walk by the ways is over twice, and 100 m more than, what the plan says."""
        placed = {scooter["id"]: scooter for scooter in plan["scooters"]}
        return [
            it["id"]
            for trip in plan["trips"]
            for stop in trip["stops"]
            for it in map(placed.get, stop["scooters"])
            if self.is_over((it["lon"], it["lat"]), (stop["lon"], stop["lat"]), max(2 * it["walk"], it["walk"] + 100))
        ]
