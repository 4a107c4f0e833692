"""Read VRPLIB and TSPLIB text."""

import re
from dataclasses import replace

import numpy as np

from scootroute.arrays import Floats, Ints
from scootroute.errors import InputError
from scootroute.instances.distances import DISTANCES
from scootroute.instances.instance import Instance, as_number, from_matrix, scooter_counts

MAX_NODES = 200_000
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
SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "DEMAND", "DEPOT", "DISPLAY_DATA")
KEYWORD = re.compile(r"^[ \t]*(?:(\w+)_SECTION[ \t]*:?|(EOF)\b|([A-Z_]+)[ \t]*:(.*)|#.*)", re.MULTILINE | re.IGNORECASE)


def parse_vrplib(text: str, name: str, depot_label: str | None = None) -> Instance:
    file = _File(text, name)
    size = file.whole("DIMENSION")
    if size is None:
        raise InputError(f"{name} has no DIMENSION line, so it is not VRPLIB. Give a .vrp or a GraphML file.")
    if size > MAX_NODES:
        raise file.fault(f"DIMENSION is over the limit of {MAX_NODES:,}")
    if "DISTANCE" in file.fields:
        raise file.fault("DISTANCE limits the length of a route, which is not supported")
    axes = 3 if file.fields.get("EDGE_WEIGHT_TYPE", "").endswith("_3D") else 2
    coordinates, demands = file.table("NODE_COORD", size, axes), file.table("DEMAND", size, 1)
    tables = [table for table in (coordinates, demands) if table is not None]
    if len(tables) == 2 and not np.array_equal(tables[0][:, 0], tables[1][:, 0]):
        raise file.fault("NODE_COORD_SECTION and DEMAND_SECTION number their nodes differently")
    labels = [f"{number:.0f}" for number in (tables[0][:, 0] if tables else range(1, size + 1))]
    depots = [depot_label] if depot_label else [f"{node:.0f}" for node in file.numbers("DEPOT") if node != -1]
    if len(depots) > 1 or not set(depots) <= set(labels):
        raise file.fault(f"the depot must be one of its nodes, not {' and '.join(depots[:3])}")
    depot = labels.index(depots[0]) if depots else 0
    weights = scooter_counts(demands[:, 1].tolist() if demands is not None else [1] * size, labels)
    if demands is None or depot_label:
        weights[depot] = 0
    if "EDGE_WEIGHT" in file.sections:
        instance = from_matrix(_matrix(file, size), labels, weights, depot)
    elif coordinates is not None:
        instance = _from_coordinates(file, coordinates[:, 1:], labels, weights, depot)
    else:
        raise file.fault("it has neither NODE_COORD_SECTION nor EDGE_WEIGHT_SECTION")
    if demands is None and "CVRP" in file.fields.get("TYPE", ""):
        raise file.fault("it is a CVRP with no DEMAND_SECTION")
    return replace(instance, k=file.whole("CAPACITY"))


class _File:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.fields: dict[str, str] = {}
        self.sections: dict[str, str] = {}
        text = text.replace("\r", "\n")
        matches, section = list(KEYWORD.finditer(text)), None
        for match, following in zip(matches, [*matches[1:], None], strict=False):
            if match[2]:
                break
            if match[3]:
                self.fields[match[3].upper()], section = match[4].strip().upper(), None
            elif match[1]:
                section = match[1].upper()
                if section not in SECTIONS:
                    raise self.fault(f"{section}_SECTION is not supported, and ignoring it would change the problem")
            if section:
                body = text[match.end() : following.start() if following else None]
                self.sections[section] = self.sections.get(section, "") + body

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.name} cannot be planned: {cause}. Correct the file.")

    def whole(self, key: str) -> int | None:
        if key not in self.fields:
            return None
        number = as_number(self.fields[key])
        if not (number >= 1 and number.is_integer()):
            raise self.fault(f"{key} is {self.fields[key][:40]!r}, not a whole number above 0")
        return int(number)

    def numbers(self, section: str) -> Floats:
        try:
            lines = self.sections.get(section, "").splitlines()
            numbers = np.concatenate([np.zeros(0), *(np.array(line.split(), float) for line in lines)])
        except ValueError as error:
            raise self.fault(f"{section}_SECTION holds something that is no number ({str(error)[-40:]})") from None
        if not (np.abs(numbers) < 1e15).all():
            raise self.fault(f"{section}_SECTION holds a number that is infinite or too large")
        return numbers

    def table(self, section: str, size: int, values: int) -> Floats | None:
        """Rows of a node number and its values, in order of number."""
        if section not in self.sections:
            return None
        numbers = self.numbers(section)
        if len(numbers) != size * (values + 1):
            raise self.fault(f"{section}_SECTION should have {size} lines of {values + 1} numbers")
        rows = numbers.reshape(size, values + 1)
        if len(np.unique(rows[:, 0].round())) != size:
            raise self.fault(f"{section}_SECTION repeats a node number")
        return rows[np.argsort(rows[:, 0])]


def _matrix(file: _File, size: int) -> Floats:
    layout, numbers = file.fields.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), file.numbers("EDGE_WEIGHT")
    if layout != "FULL_MATRIX" and layout not in TRIANGLES:
        raise file.fault(f"EDGE_WEIGHT_FORMAT {layout} is none of FULL_MATRIX, {', '.join(TRIANGLES)}")
    expected = size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
    if len(numbers) != expected:
        raise file.fault(f"EDGE_WEIGHT_SECTION has {len(numbers):,} numbers where {layout} needs {expected:,}")
    if layout == "FULL_MATRIX":
        return numbers.reshape(size, size)
    indices, offset = TRIANGLES[layout]
    matrix = np.zeros((size, size))
    matrix[indices(size, offset)] = numbers
    return matrix + matrix.T


def _from_coordinates(file: _File, points: Floats, labels: list[str], weights: Ints, depot: int) -> Instance:
    kind = file.fields.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if kind not in DISTANCES:
        raise file.fault(f"with coordinates, EDGE_WEIGHT_TYPE must be one of {', '.join(DISTANCES)}, not {kind}")

    def costs(rows: Ints, columns: Ints) -> Floats:
        return DISTANCES[kind](points.T[:, rows, None], points.T[:, None, columns])

    _, first, spot = np.unique(points, axis=0, return_index=True, return_inverse=True)
    return Instance(costs, labels, weights, depot, first[spot.ravel()])
