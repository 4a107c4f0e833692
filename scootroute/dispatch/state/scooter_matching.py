"""Recognise a night's scooters in a fresh feed. GBFS ids change with each ride, so position counts as well as id."""

import re
from collections.abc import Sequence

import numpy as np

from scootroute.geo import to_cartesian
from scootroute.model.scooters import PlacedScooter
from scootroute.model.snapped import SnappedScooters

MAX_GPS_DRIFT_METRES = 20.0  # a parked scooter's position wanders about this much
GENERATED_ID = re.compile(r"(^scooter-|#)\d+\+*$")


class ScooterIds:
    """The ids in use before and in a fresh feed.

    An id is *generated* if it was made up for a row without one, or numbers the scooters of a pile. Such an id says
    nothing about who is who in another file.
    """

    def __init__(self, earlier_ids: set[str], fresh: SnappedScooters) -> None:
        self._used = earlier_ids | {scooter.id for scooter in fresh.scooters}
        self._used |= {scooter.id for scooter in fresh.skipped}
        self.generated = _generated_ids(self._used)
        self.trusted = earlier_ids - self.generated  # each means the same scooter in the fresh feed
        self.reserved = earlier_ids & self.generated  # each already stands for a scooter, and may not get another

    def claim(self, scooter_id: str) -> str:
        """The id under which a scooter of the fresh feed joins the night. A reserved id gets plus signs."""
        if scooter_id in self.reserved:
            while scooter_id in self._used:
                scooter_id += "+"
            self._used.add(scooter_id)
        return scooter_id


def _generated_ids(ids: set[str]) -> set[str]:
    """The generated ones among these ids, and the names of their piles, such as "P" for "P#2"."""
    numbered = {scooter_id for scooter_id in ids if GENERATED_ID.search(scooter_id)}
    return numbered | {scooter_id.rpartition("#")[0] for scooter_id in numbered}


def match_scooters(
    old_groups: Sequence[Sequence[PlacedScooter]], fresh: SnappedScooters, trusted_ids: set[str]
) -> dict[str, str]:
    """The old id of each fresh scooter that is recognised: by a trusted id, or else by its position.

    Earlier groups get the first choice of the scooters near them.
    """
    old_id_of = {scooter.id: scooter.id for scooter in fresh.scooters if scooter.id in trusted_ids}
    now_skipped = {scooter.id for scooter in fresh.skipped} & trusted_ids
    for group in old_groups:
        recognised = now_skipped | set(old_id_of.values())
        unmatched_old = [scooter for scooter in group if scooter.id not in recognised]
        unmatched_fresh = [scooter for scooter in fresh.scooters if scooter.id not in old_id_of]
        old_id_of |= _match_by_position(unmatched_old, unmatched_fresh)
    return old_id_of


def _match_by_position(old: Sequence[PlacedScooter], fresh: Sequence[PlacedScooter]) -> dict[str, str]:
    """Pair scooters greedily, the closest first, and return the old ids by fresh id."""
    old_id_of: dict[str, str] = {}
    matched_old = set()
    for old_index, fresh_index in _close_pairs(old, fresh):
        old_scooter = old[old_index]
        fresh_scooter = fresh[fresh_index]
        operators = {old_scooter.operator, fresh_scooter.operator} - {None}
        if old_index not in matched_old and fresh_scooter.id not in old_id_of and len(operators) <= 1:
            old_id_of[fresh_scooter.id] = old_scooter.id
            matched_old.add(old_index)
    return old_id_of


def _close_pairs(old: Sequence[PlacedScooter], fresh: Sequence[PlacedScooter]) -> list[tuple[int, int]]:
    """The indices of the pairs that GPS drift can explain, by distance and then by index."""
    from scipy.spatial import KDTree

    def tree_of(scooters: Sequence[PlacedScooter]) -> KDTree:
        return KDTree(to_cartesian([scooter.lon for scooter in scooters], [scooter.lat for scooter in scooters]))

    if not (old and fresh):
        return []
    pairs = tree_of(old).sparse_distance_matrix(tree_of(fresh), MAX_GPS_DRIFT_METRES, output_type="ndarray")
    pairs = pairs[np.lexsort((pairs["j"], pairs["i"], pairs["v"]))]
    return list(zip(pairs["i"].tolist(), pairs["j"].tolist(), strict=True))
