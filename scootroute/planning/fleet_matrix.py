"""The matrices of a fleet's vehicles as one. Each has spots of its own, and no way leads from one's to another's."""

from collections.abc import Callable, Sequence

import numpy as np

from scootroute.arrays import Floats, Ints, offsets
from scootroute.planning.street_matrix import StreetMatrix


class FleetMatrix:
    def __init__(self, parts: Sequence[StreetMatrix]) -> None:
        self.parts, self.network, self.traffic = parts, parts[0].network, max(part.traffic for part in parts)
        self.first = offsets([len(part.spots) for part in parts])
        self.spots = [spot for part in parts for spot in part.spots]
        self.vehicle_of = np.repeat(np.arange(len(parts)), np.diff(self.first))

    def costs(self, rows: Ints, columns: Ints) -> Floats:
        return self._joined(StreetMatrix.costs, rows, columns)

    def seconds(self, rows: Ints, columns: Ints) -> Floats:
        return self._joined(StreetMatrix.seconds, rows, columns)

    def _joined(self, block: Callable[[StreetMatrix, Ints, Ints], Floats], rows: Ints, columns: Ints) -> Floats:
        if len(self.parts) == 1:
            return block(self.parts[0], rows, columns)
        matrix = np.full((len(rows), len(columns)), np.inf)
        for vehicle, part in enumerate(self.parts):
            its_rows, its_columns = (np.flatnonzero(self.vehicle_of[spots] == vehicle) for spots in (rows, columns))
            own = (rows[its_rows] - self.first[vehicle], columns[its_columns] - self.first[vehicle])
            matrix[np.ix_(its_rows, its_columns)] = block(part, *own)
        return matrix

    def own_number(self, spot: int) -> int:
        """Among its vehicle's spots, of which the depots come first."""
        return int(spot - self.first[self.vehicle_of[spot]])

    def path(self, source: int, target: int) -> Ints:
        return self.parts[self.vehicle_of[source]].path(self.own_number(source), self.own_number(target))
