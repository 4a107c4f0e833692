"""Turn a graph of osmnx back into ways. It holds no turn restrictions, and few tags."""

import ast
import io
from collections.abc import Callable
from itertools import count
from typing import Any

import networkx as nx
import pyproj
import shapely

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.geo import Box
from scootroute.reporting import Reporter
from scootroute.streets.osm.data import OsmData, Tags, Way, inside, name_in
from scootroute.streets.osm.tags import HIGHWAYS, NODE_KEYS

Point = tuple[float, float]


def from_graphml(content: bytes, name: str, box: Box | None, reporter: Reporter) -> OsmData:
    try:
        graph = nx.read_graphml(io.BytesIO(content))
    except Exception as error:  # networkx lets many kinds through
        raise InputError(
            f"{name} is not readable GraphML ({summarise_error(error)}). Save it again with osmnx."
        ) from None
    return from_graph(graph, name, box, reporter)


def from_graph(graph: Any, name: str, box: Box | None, reporter: Reporter) -> OsmData:
    try:
        to_degrees = pyproj.Transformer.from_crs(graph.graph.get("crs", 4326), 4326, always_xy=True).transform
        data = _ways(graph, to_degrees, box or (-180, -90, 180, 90))
    except KeyError:
        raise InputError(f"{name} has nodes without x and y. For a graph with no map, use `plan --instance`.") from None
    except Exception as error:  # as do shapely and pyproj
        raise InputError(
            f"{name} is not readable as osmnx's ({summarise_error(error)}). Make it again with osmnx."
        ) from None
    lost = "turn restrictions" + ("" if graph.is_directed() else " and, being undirected, no one-way directions")
    reporter.warn(f"This graph has no {lost}, so routes may not be legal to drive. An OSM extract has them.")
    return data


def _ways(graph: Any, to_degrees: Callable[[float, float], Point], box: Box) -> OsmData:
    data, numbers = OsmData(), count(1)

    def add_node(point: Point) -> int:
        number, position = next(numbers), to_degrees(*point)
        if inside(box, *position):
            data.positions.add(number, *position)
        return number

    points = {node: (float(facts["x"]), float(facts["y"])) for node, facts in graph.nodes(data=True)}
    junctions = {node: add_node(point) for node, point in points.items()}
    for node, facts in graph.nodes(data=True):
        data.node_tags[junctions[node]] = {key: str(value) for key, value in facts.items() if key in NODE_KEYS}
    one_way: dict[tuple[Any, ...], Way] = {}
    for tail, head, facts in graph.edges(data=True):
        geometry = facts.get("geometry")
        line = list(getattr(shapely.from_wkt(geometry) if isinstance(geometry, str) else geometry, "coords", ()))
        start = shapely.Point(points[tail])
        if line and start.distance(shapely.Point(line[0])) > start.distance(shapely.Point(line[-1])):
            line.reverse()
        shape, tags = line[1:-1], _tags(facts)
        if opposite := one_way.pop((head, *shape[::-1], tail), None):
            opposite.tags["oneway"] = "no"
        elif tags["highway"] in HIGHWAYS:
            tags["oneway"] = "yes" if graph.is_directed() else "no"
            way = Way([junctions[tail], *map(add_node, shape), junctions[head]], tags, name_in(tags))
            data.ways[len(data.ways)] = one_way[tail, *shape, head] = way
    return data


def _tags(facts: dict[str, Any]) -> Tags:
    """Where osmnx joined ways with different values, the one that allows least."""
    tags = {"highway": "road"}
    for key, value in facts.items():
        if key == "geometry" or value is None or value != value:  # the last is a frame's NaN
            continue
        values = [str(value)]
        if values[0].startswith("['") and values[0].endswith("']"):
            values = [str(item) for item in ast.literal_eval(values[0])]
        if key == "highway":
            values.sort(key=lambda kind: list(HIGHWAYS).index(kind) if kind in HIGHWAYS else -1)
        elif key == "access":
            values.sort(key=lambda access: (access in ("yes", "permissive", "designated"), access == "destination"))
        tags[key] = values[0]
    return tags
