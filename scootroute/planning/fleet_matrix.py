"""The matrices of all vehicle profiles as one.

Each profile has spots of its own, and no way leads from one profile's spots to another's. The solver therefore keeps
each vehicle on its own streets without knowing about profiles.
"""

from collections.abc import Callable, Sequence

import numpy as np

from scootroute.arrays import Floats, Ints, offsets
from scootroute.planning.street_matrix import StreetMatrix
from scootroute.streets.graph.network import StreetNetwork


class FleetMatrix:
    """Numbers the spots of several `StreetMatrix` objects one after the other."""

    def __init__(self, parts: Sequence[StreetMatrix]) -> None:
        self.parts = parts  # one for each profile
        self.network = parts[0].network
        self.traffic = max(part.traffic for part in parts)
        self.spots = [spot for part in parts for spot in part.spots]
        self.first_spot = offsets([len(part.spots) for part in parts])  # of each profile
        self.profile_of = np.repeat(np.arange(len(parts)), np.diff(self.first_spot))  # for each spot

    def metres(self, rows: Ints, columns: Ints) -> Floats:
        return self._combine(StreetMatrix.metres, rows, columns)

    def seconds(self, rows: Ints, columns: Ints) -> Floats:
        return self._combine(StreetMatrix.seconds, rows, columns)

    def _combine(self, block_of: Callable[[StreetMatrix, Ints, Ints], Floats], rows: Ints, columns: Ints) -> Floats:
        if len(self.parts) == 1:
            return block_of(self.parts[0], rows, columns)
        matrix = np.full((len(rows), len(columns)), np.inf)
        for profile, part in enumerate(self.parts):
            own_rows = np.flatnonzero(self.profile_of[rows] == profile)
            own_columns = np.flatnonzero(self.profile_of[columns] == profile)
            first = self.first_spot[profile]
            matrix[np.ix_(own_rows, own_columns)] = block_of(part, rows[own_rows] - first, columns[own_columns] - first)
        return matrix

    def depot_spot(self, profile: int, depot: int) -> int:
        return int(self.first_spot[profile]) + depot

    def local_spot(self, spot: int) -> int:
        """A spot's number within its own profile. For a depot that is its index among the depots."""
        return int(spot - self.first_spot[self.profile_of[spot]])

    def network_at(self, spot: int) -> StreetNetwork:
        return self.parts[self.profile_of[spot]].network

    def path(self, origin: int, destination: int) -> Ints:
        """The network's nodes along the way from one spot to another."""
        return self.parts[self.profile_of[origin]].path(self.local_spot(origin), self.local_spot(destination))
