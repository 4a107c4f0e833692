"""Turn a graph of osmnx back into ways. Such a graph holds no turn restrictions, and few tags."""

import ast
from collections.abc import Callable
from itertools import count
from typing import Any

import pyproj
import shapely

from scootroute.errors import InputError
from scootroute.files import read_graphml, summarise_error
from scootroute.geo import Box
from scootroute.reporting import Reporter
from scootroute.streets.osm.data import GLOBE, OsmData, Tags, Way, inside, name_in
from scootroute.streets.osm.tags import HIGHWAYS, NODE_KEYS

Point = tuple[float, float]
WGS84 = 4326  # the EPSG code of longitude and latitude


def from_graphml(content: bytes, name: str, box: Box | None, reporter: Reporter) -> OsmData:
    """Read a GraphML file that osmnx saved."""
    graph = read_graphml(content, name, saved_with="osmnx")
    return from_graph(graph, name, box, reporter)


def from_graph(graph: Any, name: str, box: Box | None, reporter: Reporter) -> OsmData:
    """Read a networkx graph in any projection, and warn of the driving rules that it lacks."""
    try:
        to_degrees = pyproj.Transformer.from_crs(graph.graph.get("crs", WGS84), WGS84, always_xy=True).transform
        data = _convert_graph(graph, to_degrees, box or GLOBE)
    except KeyError:
        raise InputError(f"{name} has nodes without x and y. For a graph with no map, use `plan --instance`.") from None
    except Exception as error:  # shapely and pyproj let many kinds through
        raise InputError(
            f"{name} is not readable as osmnx's ({summarise_error(error)}). Make it again with osmnx."
        ) from None
    lacking = "turn restrictions"
    if not graph.is_directed():
        lacking += " and, being undirected, no one-way directions"
    reporter.warn(f"This graph has no {lacking}, so routes may not be legal to drive. An OSM extract has them.")
    return data


def _convert_graph(graph: Any, to_degrees: Callable[[float, float], Point], box: Box) -> OsmData:
    """Make a way of each edge. Two opposite edges with the same shape become one two-way way."""
    data = OsmData()
    new_ids = count(1)

    def add_node(point: Point) -> int:
        node_id = next(new_ids)
        lon, lat = to_degrees(*point)
        if inside(box, lon, lat):
            data.positions.add(node_id, lon, lat)
        return node_id

    points = {node: (float(attributes["x"]), float(attributes["y"])) for node, attributes in graph.nodes(data=True)}
    node_ids = {node: add_node(point) for node, point in points.items()}
    for node, attributes in graph.nodes(data=True):
        data.node_tags[node_ids[node]] = {key: str(value) for key, value in attributes.items() if key in NODE_KEYS}

    unpaired_ways: dict[tuple[Any, ...], Way] = {}  # by tail, bends and head
    for tail, head, attributes in graph.edges(data=True):
        bends = _bends(attributes.get("geometry"), start=points[tail])
        tags = _edge_tags(attributes)
        opposite_way = unpaired_ways.pop((head, *reversed(bends), tail), None)
        if opposite_way is not None:
            opposite_way.tags["oneway"] = "no"
        elif tags["highway"] in HIGHWAYS:
            tags["oneway"] = "yes" if graph.is_directed() else "no"
            way = Way([node_ids[tail], *map(add_node, bends), node_ids[head]], tags, name_in(tags))
            data.ways[len(data.ways)] = way
            unpaired_ways[tail, *bends, head] = way
    return data


def _bends(geometry: Any, start: Point) -> list[Point]:
    """The points between an edge's ends, in order from `start`. The geometry may be WKT, a line, or missing."""
    if isinstance(geometry, str):
        geometry = shapely.from_wkt(geometry)
    line = list(getattr(geometry, "coords", ()))
    distance_from_start = shapely.Point(start).distance
    if line and distance_from_start(shapely.Point(line[0])) > distance_from_start(shapely.Point(line[-1])):
        line.reverse()
    return line[1:-1]


def _edge_tags(attributes: dict[str, Any]) -> Tags:
    tags = {"highway": "road"}
    for key, value in attributes.items():
        is_missing = key == "geometry" or value is None or value != value  # the last finds a data frame's NaN
        if not is_missing:
            tags[key] = _single_value(key, str(value))
    return tags


def _single_value(key: str, text: str) -> str:
    """Choose one value where osmnx joined ways and listed theirs: the strictest access, or the highest class."""
    if not (text.startswith("['") and text.endswith("']")):
        return text
    values = [str(value) for value in ast.literal_eval(text)]
    if key == "highway":  # a class that we do not know comes first, and drops the edge
        return min(values, key=lambda highway: HIGHWAYS.index(highway) if highway in HIGHWAYS else -1)
    if key == "access":
        return min(values, key=lambda access: (access in ("yes", "permissive", "designated"), access == "destination"))
    return values[0]
