"""The names that users choose among, and the defaults that both an option and a lower layer need.

They stand apart from the tables that give them meaning, because `--help` must list them without loading the solver.
"""

from enum import StrEnum


class MethodName(StrEnum):
    """The keys of the table in `solve/methods.py`."""

    SEARCH = "search"
    GREEDY = "greedy"
    GREEDY_CLUSTERING = "greedy-clustering"
    SINGLE_LINKAGE = "single-linkage"
    COMPLETE_LINKAGE = "complete-linkage"
    AVERAGE_LINKAGE = "average-linkage"
    EXACT = "exact"


class VehicleName(StrEnum):
    """The names of the profiles in `streets/profile/vehicles.py`."""

    VAN = "van"
    CAR = "car"
    CARGO_BIKE = "cargo-bike"


OBJECTIVES = ("distance", "time", "work", "finish")
TOURS = ("2-opt", "held-karp", "cutting-plane")

ROUNDINGS = ("nearest", "down", "dimacs", "none")  # of the distances between an instance's coordinates
DEFAULT_TOUR = TOURS[0]
DEFAULT_SEED = 0
DEFAULT_CAPACITY = 15
MAX_VANS = 10_000
