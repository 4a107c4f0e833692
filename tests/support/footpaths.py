"""Walks by the raw OSM file's ways, with networkx. This shares no code with the product."""

import math
from itertools import pairwise, product
from typing import NamedTuple

import networkx as nx
import numpy as np
import osmium
import shapely

NOT_WALKED = {"motorway", "motorway_link", "construction", "proposed"}
OPEN_GROUND = 10  # metres beyond the nearest way
METRES_PER_DEGREE = 111_195.08


class Access(NamedTuple):
    """Where a walker can step from a position onto an edge."""

    edge: tuple
    metres_aside: float
    metres_along: float


class RawPaths:
    def __init__(self, path):
        self.graph = nx.Graph()  # its nodes are points in metres
        self.open_air_edges = []
        self._longitude_scale = None
        for way in osmium.FileProcessor(str(path)).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
            if way.is_way() and way.tags["highway"] not in NOT_WALKED and way.tags.get("foot") != "no":
                edges = list(pairwise(self._in_metres(node.lon, node.lat) for node in way.nodes))
                self.graph.add_weighted_edges_from((start, end, math.dist(start, end)) for start, end in edges)
                if way.tags.get("tunnel") != "yes":  # nobody steps down through a tunnel's roof
                    self.open_air_edges += edges
        self.tree = shapely.STRtree(shapely.linestrings(np.array(self.open_air_edges)))

    def _in_metres(self, lon, lat):
        if self._longitude_scale is None:
            self._longitude_scale = math.cos(math.radians(lat))
        return lon * self._longitude_scale * METRES_PER_DEGREE, lat * METRES_PER_DEGREE

    def _accesses(self, position, slack):
        """List the accesses to the nearest edge, and to those up to `slack` metres further away."""
        point = shapely.Point(self._in_metres(*position))
        _, distances = self.tree.query_nearest(point, return_distance=True)
        accesses = []
        for index in self.tree.query(point, "dwithin", distances[0] + slack):
            line = self.tree.geometries[index]
            accesses.append(Access(self.open_air_edges[index], line.distance(point), line.project(point)))
        return accesses

    def is_over(self, scooter, stop, max_metres):
        """Whether the ways make the walk between two positions longer than this."""
        starts = self._accesses(scooter, OPEN_GROUND)
        ends = self._accesses(stop, 0.1)
        links = []
        for name, accesses in (("start", starts), ("end", ends)):
            for edge, aside, along in accesses:
                links.append((name, edge[0], aside + along))
                links.append((name, edge[1], aside + max(0, math.dist(*edge) - along)))
        for start, end in product(starts, ends):
            if start.edge == end.edge:
                along = abs(start.metres_along - end.metres_along)
                links.append(("start", "end", start.metres_aside + along + end.metres_aside))

        # Of two links between the same nodes the graph keeps the last, so the shortest goes last.
        self.graph.add_weighted_edges_from(sorted(links, key=lambda link: -link[2]))
        is_reached = "end" in nx.single_source_dijkstra_path_length(self.graph, "start", max_metres)
        self.graph.remove_nodes_from(["start", "end"])
        return not is_reached

    def far_longer(self, plan):
        """The scooters whose walk by the ways is over twice, and 100 m more than, what the plan says."""
        placed = {scooter["id"]: scooter for scooter in plan["scooters"]}
        names = []
        for stop in (stop for trip in plan["trips"] for stop in trip["stops"]):
            for name in stop["scooters"]:
                scooter = placed[name]
                max_metres = max(2 * scooter["walk"], scooter["walk"] + 100)
                if self.is_over((scooter["lon"], scooter["lat"]), (stop["lon"], stop["lat"]), max_metres):
                    names.append(name)
        return names
