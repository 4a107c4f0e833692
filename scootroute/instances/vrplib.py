"""Build an instance from VRPLIB or TSPLIB text."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.instances.distances import DISTANCES, ROUNDED_EUCLIDEAN, Distance
from scootroute.instances.instance import Instance, as_number, from_matrix, scooter_counts
from scootroute.instances.schedule import Schedule
from scootroute.instances.vrplib_syntax import VrplibFile
from scootroute.reporting import SILENT, Reporter

MAX_NODES = 200_000
END_OF_DEPOTS = -1
UNSUPPORTED_FIELDS = {
    "DISTANCE": "limits the length of a route",
    "VEHICLES_MAX_DISTANCE": "limits the length of a route",
    "VEHICLES_MAX_DURATION": "limits the duration of a route",
    "VEHICLES_FIXED_COST": "puts a cost on each route",
}
CELLS_PER_BLOCK = 12_000  # distances that are computed together, within the processor's cache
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


def parse_vrplib(
    text: str, name: str, depot_label: str | None = None, rounding: str | None = None, reporter: Reporter = SILENT
) -> Instance:
    """Build an instance in which a node's demand is its number of scooters, and CAPACITY is k.

    Without demands, every node but the depot has one scooter. `depot_label` overrules the file's depot, and that
    node's demand is then dropped. `rounding` overrules that of Euclidean distances. `name` is for messages.
    """
    file = VrplibFile(text, name)
    node_count = _node_count(file)
    for key, meaning in UNSUPPORTED_FIELDS.items():
        if key in file.fields:
            raise file.error(f"{key} {meaning}, which is not supported")
    axis_count = 3 if file.fields.get("EDGE_WEIGHT_TYPE", "").endswith("_3D") else 2
    coordinates = file.node_table("NODE_COORD", node_count=node_count, values_per_node=axis_count)
    demands = file.node_table("DEMAND", node_count=node_count, values_per_node=1)
    labels = _node_labels(file, node_count, coordinates=coordinates, demands=demands)
    depot = _find_depot(file, labels, depot_label)
    weights = scooter_counts([1] * node_count if demands is None else demands[:, 1].tolist(), labels)
    if demands is None or depot_label:
        weights[depot] = 0
    schedule = _schedule(file, labels, depot)

    if "EDGE_WEIGHT" in file.sections:
        if rounding is not None:
            raise InputError(f"{name} gives its costs as a matrix, which is used as it is. Drop --rounding.")
        instance = from_matrix(_explicit_matrix(file, node_count), labels, weights, depot)
    elif coordinates is not None:
        distance = _distance(file, rounding, has_windows=schedule is not None, reporter=reporter)
        instance = _from_coordinates(distance, coordinates[:, 1:], labels=labels, weights=weights, depot=depot)
    else:
        raise file.error("it has neither NODE_COORD_SECTION nor EDGE_WEIGHT_SECTION")
    if demands is None and "CVRP" in file.fields.get("TYPE", ""):
        raise file.error("it is a CVRP with no DEMAND_SECTION")
    return replace(
        instance,
        k=file.positive_integer("CAPACITY"),
        vehicle_count=file.positive_integer("VEHICLES"),
        schedule=schedule,
        visits_all=schedule is not None,
    )


def _schedule(file: VrplibFile, labels: list[str], depot: int) -> Schedule | None:
    """Read the time windows and the service times. Without windows, service times change nothing."""
    windows = _values_by_node(file, "TIME_WINDOW", labels, values_per_node=2)
    if windows is None:
        return None
    service = _values_by_node(file, "SERVICE_TIME", labels, values_per_node=1)
    if service is None:
        service = np.full(len(labels), as_number(file.fields.get("SERVICE_TIME", 0)))
        if np.isnan(service).any():
            raise file.error("SERVICE_TIME is no number")
        service[depot] = 0
    return Schedule.checked(windows, service.ravel(), labels=labels, depot=depot)


def _values_by_node(file: VrplibFile, section: str, labels: list[str], *, values_per_node: int) -> Floats | None:
    rows = file.node_table(section, node_count=len(labels), values_per_node=values_per_node)
    if rows is None:
        return None
    if _as_labels(rows[:, 0]) != labels:
        raise file.error(f"{section}_SECTION numbers its nodes differently from the other sections")
    return rows[:, 1:]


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


def _distance(file: VrplibFile, rounding: str | None, *, has_windows: bool, reporter: Reporter) -> Distance:
    """Choose the distance between coordinates, by the file's type and the conventions of its kind of problem."""
    weight_type = file.fields.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if weight_type not in DISTANCES:
        raise file.error(f"with coordinates, EDGE_WEIGHT_TYPE must be one of {', '.join(DISTANCES)}, not {weight_type}")
    if not weight_type.startswith("EUC_"):
        if rounding is not None:
            raise InputError(f"{file.name} has the type {weight_type}, which fixes its rounding. Drop --rounding.")
        return DISTANCES[weight_type]
    if rounding is None and has_windows:
        reporter.warn("Distances are cut off after one decimal, as is usual with time windows. See --rounding.")
        rounding = "dimacs"
    return ROUNDED_EUCLIDEAN[rounding or "nearest"]


def _from_coordinates(distance: Distance, points: Floats, *, labels: list[str], weights: Ints, depot: int) -> Instance:
    """Build an instance that works out its costs from the points on demand, so that it holds no matrix."""

    def costs(rows: Ints, columns: Ints) -> Floats:
        matrix = np.empty((len(rows), len(columns)))
        destinations = np.ascontiguousarray(points.T[:, None, columns])
        rows_per_block = 1 + CELLS_PER_BLOCK // max(1, len(columns))
        for first in range(0, len(rows), rows_per_block):
            block = slice(first, first + rows_per_block)
            matrix[block] = distance(points.T[:, rows[block], None], destinations)
        return matrix

    _, first_node_at_place, place_of_node = np.unique(points, axis=0, return_index=True, return_inverse=True)
    first_node_at_same_place = first_node_at_place[place_of_node.ravel()]
    return Instance(costs, labels, weights, depot, first_node_at_same_place)
