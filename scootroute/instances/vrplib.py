"""Build an instance from VRPLIB or TSPLIB text."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.instances.distances import DISTANCES
from scootroute.instances.instance import Instance, from_matrix, scooter_counts
from scootroute.instances.vrplib_syntax import VrplibFile

MAX_NODES = 200_000
END_OF_DEPOTS = -1
# For each triangular EDGE_WEIGHT_FORMAT, the numpy function that lists its cells, and that function's diagonal offset.
TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    # A triangle by columns is the opposite one by rows.
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def parse_vrplib(text: str, name: str, depot_label: str | None = None) -> Instance:
    """Build an instance in which a node's demand is its number of scooters, and CAPACITY is k.

    Without demands, every node but the depot has one scooter. `depot_label` overrules the file's depot, and that
    node's demand is then dropped. `name` is for messages.
    """
    file = VrplibFile(text, name)
    node_count = _node_count(file)
    if "DISTANCE" in file.fields:
        raise file.error("DISTANCE limits the length of a route, which is not supported")
    axis_count = 3 if file.fields.get("EDGE_WEIGHT_TYPE", "").endswith("_3D") else 2
    coordinates = file.node_table("NODE_COORD", node_count=node_count, values_per_node=axis_count)
    demands = file.node_table("DEMAND", node_count=node_count, values_per_node=1)
    labels = _node_labels(file, node_count, coordinates=coordinates, demands=demands)
    depot = _find_depot(file, labels, depot_label)
    weights = scooter_counts([1] * node_count if demands is None else demands[:, 1].tolist(), labels)
    if demands is None or depot_label:
        weights[depot] = 0

    if "EDGE_WEIGHT" in file.sections:
        instance = from_matrix(_explicit_matrix(file, node_count), labels, weights, depot)
    elif coordinates is not None:
        instance = _from_coordinates(file, coordinates[:, 1:], labels=labels, weights=weights, depot=depot)
    else:
        raise file.error("it has neither NODE_COORD_SECTION nor EDGE_WEIGHT_SECTION")
    if demands is None and "CVRP" in file.fields.get("TYPE", ""):
        raise file.error("it is a CVRP with no DEMAND_SECTION")
    return replace(instance, k=file.positive_integer("CAPACITY"))


def _node_count(file: VrplibFile) -> int:
    node_count = file.positive_integer("DIMENSION")
    if node_count is None:
        raise InputError(f"{file.name} has no DIMENSION line, so it is not VRPLIB. Give a .vrp or a GraphML file.")
    if node_count > MAX_NODES:
        raise file.error(f"DIMENSION is over the limit of {MAX_NODES:,}")
    return node_count


def _node_labels(file: VrplibFile, node_count: int, *, coordinates: Floats | None, demands: Floats | None) -> list[str]:
    """Return the nodes' numbers as text: those that the tables use, or 1, 2, 3 and so on if there is no table."""
    if coordinates is None:
        return _as_labels(range(1, node_count + 1) if demands is None else demands[:, 0])
    if demands is not None and not np.array_equal(coordinates[:, 0], demands[:, 0]):
        raise file.error("NODE_COORD_SECTION and DEMAND_SECTION number their nodes differently")
    return _as_labels(coordinates[:, 0])


def _as_labels(node_numbers: Iterable[float]) -> list[str]:
    return [f"{number:.0f}" for number in node_numbers]


def _find_depot(file: VrplibFile, labels: list[str], depot_label: str | None) -> int:
    """Return the depot's position among the nodes: the one asked for, else the file's, else the first."""
    if depot_label:
        depots = [depot_label]
    else:
        depots = _as_labels(number for number in file.numbers("DEPOT") if number != END_OF_DEPOTS)
    if not depots:
        return 0
    if len(depots) > 1 or depots[0] not in labels:
        raise file.error(f"the depot must be one of its nodes, not {' and '.join(depots[:3])}")
    return labels.index(depots[0])


def _explicit_matrix(file: VrplibFile, node_count: int) -> Floats:
    """Read EDGE_WEIGHT_SECTION as a full matrix. A triangle is mirrored."""
    layout = file.fields.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    numbers = file.numbers("EDGE_WEIGHT")
    if layout == "FULL_MATRIX":
        expected = node_count * node_count
    elif layout not in TRIANGLES:
        raise file.error(f"EDGE_WEIGHT_FORMAT {layout} is none of FULL_MATRIX, {', '.join(TRIANGLES)}")
    elif "DIAG" in layout:
        expected = node_count * (node_count + 1) // 2
    else:
        expected = node_count * (node_count - 1) // 2
    if len(numbers) != expected:
        raise file.error(f"EDGE_WEIGHT_SECTION has {len(numbers):,} numbers where {layout} needs {expected:,}")

    if layout == "FULL_MATRIX":
        return numbers.reshape(node_count, node_count)
    list_cells, diagonal_offset = TRIANGLES[layout]
    triangle = np.zeros((node_count, node_count))
    triangle[list_cells(node_count, diagonal_offset)] = numbers
    return triangle + triangle.T


def _from_coordinates(file: VrplibFile, points: Floats, *, labels: list[str], weights: Ints, depot: int) -> Instance:
    """Build an instance that works out its costs from the points on demand, so that it holds no matrix."""
    weight_type = file.fields.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if weight_type not in DISTANCES:
        raise file.error(f"with coordinates, EDGE_WEIGHT_TYPE must be one of {', '.join(DISTANCES)}, not {weight_type}")
    distance = DISTANCES[weight_type]

    def costs(rows: Ints, columns: Ints) -> Floats:
        return distance(points.T[:, rows, None], points.T[:, None, columns])

    _, first_node_at_place, place_of_node = np.unique(points, axis=0, return_index=True, return_inverse=True)
    first_node_at_same_place = first_node_at_place[place_of_node.ravel()]
    return Instance(costs, labels, weights, depot, first_node_at_same_place)
