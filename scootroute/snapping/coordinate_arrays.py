"""The positions of scooters and targets as arrays."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from scootroute.arrays import Floats


class HasPosition(Protocol):
    @property
    def lon(self) -> float: ...

    @property
    def lat(self) -> float: ...


def lon_lat_arrays(places: Sequence[HasPosition]) -> tuple[Floats, Floats]:
    lon, lat = np.array([(place.lon, place.lat) for place in places]).reshape(-1, 2).T
    return lon, lat
