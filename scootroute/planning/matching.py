"""Recognise a plan's scooters in a fresh feed. GBFS ids change after every ride, so position counts too."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from scootroute.geo import in_space
from scootroute.scooters.snapped import Placed

SAME_SPOT = 20.0  # metres; a parked scooter's GPS wanders about this much
MADE_UP = "scooter-"  # such ids only count rows, and mean nothing in another file


def match(old: Sequence[Placed], fresh: Sequence[Placed]) -> dict[str, str]:
    """The old id of each fresh scooter that is recognised: by id, or else as the nearest one at the same spot."""
    old_ids = {scooter.id for scooter in old if not scooter.id.startswith(MADE_UP)}
    known = {scooter.id: scooter.id for scooter in fresh if scooter.id in old_ids}
    old, fresh = ([scooter for scooter in group if scooter.id not in known] for group in (old, fresh))
    if not (old and fresh):
        return known
    old_tree, fresh_tree = (KDTree(in_space([s.lon for s in group], [s.lat for s in group])) for group in (old, fresh))
    pairs = old_tree.sparse_distance_matrix(fresh_tree, SAME_SPOT, output_type="ndarray")
    taken = set()
    for before, after, _ in pairs[np.argsort(pairs["v"], kind="stable")].tolist():
        operators = {old[before].operator, fresh[after].operator} - {None}
        if before not in taken and fresh[after].id not in known and len(operators) < 2:
            known[fresh[after].id] = old[before].id
            taken.add(before)
    return known
