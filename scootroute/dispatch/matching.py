"""Recognise a plan's scooters in a fresh feed. GBFS ids change after every ride, so position counts too."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from scootroute.geo import in_space
from scootroute.planning.plan import StreetPlan
from scootroute.scooters.snapped import Placed, Skipped, Snapped, Wanted

SAME_PLACE = 20.0  # metres; a parked scooter's GPS wanders about this much


@dataclass(frozen=True)
class Remaining:
    waiting: tuple[Placed, ...]
    skipped: tuple[Skipped, ...]
    new_name: dict[str, str]  # for each waiting scooter of the old plan
    gone: int = 0
    has_docked: bool = False
    unplaced: tuple[Wanted, ...] = ()  # skipped, but another vehicle may reach them


def remaining(old: StreetPlan, collected: set[str], fresh: Snapped | None) -> Remaining:
    pending = [scooter for scooter in old.scooters if scooter.id not in collected]
    if fresh is None:
        ids = {scooter.id: scooter.id for scooter in pending}
        return Remaining(tuple(pending), tuple(s for s in old.skipped if s.id not in ids), ids)
    # A station's vehicles are not in a feed of scooters, so they stay as planned.
    stations = {target.id for target in old.targets if target.radius is None}
    docked, pending = [s for s in pending if s.target in stations], [s for s in pending if s.target not in stations]
    names = {s.id for s in (*old.scooters, *fresh.scooters)} | {s.id for s in fresh.skipped}
    counted = _counted_ids(names)
    old_ids = {scooter.id for scooter in old.scooters} - counted
    old_name = {scooter.id: scooter.id for scooter in fresh.scooters if scooter.id in old_ids}
    filtered = {scooter.id for scooter in fresh.skipped} & old_ids
    for group in (pending, [scooter for scooter in old.scooters if scooter.id in collected]):
        recognised = filtered | set(old_name.values())
        unknown = [scooter for scooter in fresh.scooters if scooter.id not in old_name]
        old_name |= _at_same_place([scooter for scooter in group if scooter.id not in recognised], unknown)

    reserved = {scooter.id for scooter in old.scooters} & counted

    def own_name(name: str) -> str:
        """A counted id may already stand for another scooter."""
        if name in reserved:
            while name in names:
                name += "+"
            names.add(name)
        return name

    waiting = []
    new_name: dict[str, str] = {}
    accounted_for = filtered & collected
    skipped = [replace(s, id=own_name(s.id)) for s in fresh.skipped if s.id not in accounted_for]
    for scooter in fresh.scooters:
        before = old_name.get(scooter.id)
        if before not in collected:
            waiting.append(replace(scooter, id=before if before and scooter.id in counted else own_name(scooter.id)))
            new_name |= {before: waiting[-1].id} if before else {}
        elif scooter.id != before:  # a feed may lag behind the van
            skipped.append(Skipped(own_name(scooter.id), "already-collected", scooter.lat, scooter.lon))
    gone = [scooter for scooter in pending if scooter.id not in new_name]
    skipped += [Skipped(s.id, "vanished", s.lat, s.lon) for s in gone if s.id not in filtered]
    new_name |= {scooter.id: scooter.id for scooter in docked}
    unplaced = tuple(it for it in fresh.unplaced if it.id not in collected and it.id not in reserved)
    new_name |= {it.id: it.id for it in unplaced if it.id in old_ids}
    lost = sum(it.task != "move" and it.id not in new_name for it in gone)
    return Remaining((*waiting, *docked), tuple(skipped), new_name, lost, bool(docked), unplaced)


def _counted_ids(names: set[str]) -> set[str]:
    """Ids that were made up, or number a pile, say nothing about who is who in another file."""
    numbered = {name for name in names if re.search(r"(^scooter-|#)\d+\+*$", name)}
    return numbered | {name.rpartition("#")[0] for name in numbered}


def _at_same_place(old: Sequence[Placed], fresh: Sequence[Placed]) -> dict[str, str]:
    """Old ids by fresh id, the closest pairs first."""
    if not (old and fresh):
        return {}
    old_tree, fresh_tree = (KDTree(in_space([s.lon for s in group], [s.lat for s in group])) for group in (old, fresh))
    pairs = old_tree.sparse_distance_matrix(fresh_tree, SAME_PLACE, output_type="ndarray")
    known: dict[str, str] = {}
    taken = set()
    for before, after, _ in pairs[np.argsort(pairs["v"], kind="stable")].tolist():
        operators = {old[before].operator, fresh[after].operator} - {None}
        if before not in taken and fresh[after].id not in known and len(operators) < 2:
            known[fresh[after].id] = old[before].id
            taken.add(before)
    return known
