"""The scooters of a night, and how a feed changes them. GBFS ids change with each ride, so position counts too."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.geo import in_space
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind

SAME_PLACE = 20.0  # metres; a parked scooter's GPS wanders about this much


@dataclass(frozen=True)
class Roster:
    """What the latest feed showed. It does not say what is done, so it stays true when an event is undone."""

    snapped: SnappedScooters
    lapsed: tuple[str, ...] = ()  # skipped now, but once wanted; these are never forgotten

    @classmethod
    def of(cls, plan: StreetPlan) -> "Roster":
        placed = plan.scooters_by_id()
        skipped = tuple(it for it in plan.skipped if it.id not in placed)
        found = (plan.snap_settings, plan.depots, plan.scooters, skipped, plan.roads)
        lapsed = tuple(it.id for it in skipped if it.reason in ("vanished", "not-found", "withdrawn"))
        return cls(SnappedScooters(plan.network, plan.sample, *found, targets=plan.targets), lapsed)


@dataclass(frozen=True)
class RosterUpdate:
    roster: Roster
    renamed: dict[str, str]
    gone: tuple[PlacedScooter, ...]  # were waiting, and are no longer there to be served
    new: int


def refreshed(
    old: Roster, known: Sequence[PlacedScooter], settled: set[str], fresh: SnappedScooters, gains: Counter[str]
) -> RosterUpdate:
    """`known` has all that may be served, and of those at one place the last vanish first.

    `settled` has the ids that events name, and `gains` what targets have got.
    """
    # A station's vehicles are not in a feed of scooters, so they stay as planned.
    stations = {target.id for target in old.snapped.targets if target.radius is None}
    docked, loose = [it for it in known if it.target in stations], [it for it in known if it.target not in stations]
    names = _Names({it.id for it in known} | set(old.lapsed) | settled, fresh)
    # Those that are settled come last, since a feed may lag behind the van. With no id, only its place finds one again.
    unseen = names.counted & set(old.lapsed) - settled
    nameless = [
        PlacedScooter(it.id, it.lat, it.lon, 0, 0)
        for it in old.snapped.skipped
        if it.id in unseen and it.lat and it.lon
    ]
    groups = ([it for it in loose if it.id not in settled], nameless, [it for it in loose if it.id in settled])
    old_name = _recognised(groups, names.trusted, fresh)

    def name_of(it: PlacedScooter) -> str:
        return old_name[it.id] if it.id in old_name and it.id in names.counted else names.own(it.id)

    scooters = [replace(it, id=name_of(it)) for it in fresh.scooters]
    pairs = ((old_name.get(it.id, now.id), now.id) for it, now in zip(fresh.scooters, scooters, strict=True))
    renamed = {before: after for before, after in pairs if before != after}
    skipped = [replace(it, id=names.own(it.id)) for it in fresh.skipped]
    unplaced = tuple(it for it in fresh.unplaced if it.id not in names.reserved)

    present, was_lapsed = {it.id for it in scooters} | set(renamed), set(old.lapsed)
    earlier: list[PlacedScooter | SkippedScooter] = [*(it for it in old.snapped.skipped if it.id in was_lapsed), *loose]
    lapsed, listed = {it.id: it for it in earlier if it.id not in present}, {it.id for it in skipped}
    skipped += [SkippedScooter(it.id, "vanished", it.lat, it.lon) for it in lapsed.values() if it.id not in listed]
    accounted_for = present | settled | {it.id for it in unplaced}
    snapped = replace(
        fresh,
        sample=old.snapped.sample,
        scooters=(*scooters, *docked),
        skipped=tuple(skipped),
        roads=fresh.roads if fresh.roads == old.snapped.roads or not docked else None,
        unplaced=unplaced,
        targets=_recounted(old.snapped.targets, fresh.targets, gains),
    )
    gone = tuple(it for it in loose if it.task != TaskKind.SURPLUS and it.id not in accounted_for)
    new = sum(it.id not in old_name and it.task != TaskKind.SURPLUS for it in fresh.scooters)
    return RosterUpdate(Roster(snapped, tuple(lapsed)), renamed, gone, new)


class _Names:
    def __init__(self, earlier: set[str], fresh: SnappedScooters) -> None:
        self.taken = earlier | {it.id for it in fresh.scooters} | {it.id for it in fresh.skipped}
        self.counted = _counted_ids(self.taken)
        self.trusted, self.reserved = earlier - self.counted, earlier & self.counted

    def own(self, name: str) -> str:
        """A counted id may already stand for another scooter."""
        if name in self.reserved:
            while name in self.taken:
                name += "+"
            self.taken.add(name)
        return name


def _recognised(groups: Sequence[Sequence[PlacedScooter]], trusted: set[str], fresh: SnappedScooters) -> dict[str, str]:
    """Old ids by fresh id. Earlier groups are matched first."""
    old_name = {it.id: it.id for it in fresh.scooters if it.id in trusted}
    filtered = {it.id for it in fresh.skipped} & trusted
    for group in groups:
        found = filtered | set(old_name.values())
        sought = [it for it in group if it.id not in found]
        old_name |= _at_same_place(sought, [it for it in fresh.scooters if it.id not in old_name])
    return old_name


def _recounted(old: Sequence[Target], fresh: Sequence[Target], gains: Counter[str]) -> tuple[Target, ...]:
    """As they would stand without tonight's work."""
    counts = {it.id: max(0, it.before - gains[it.id]) for it in fresh}
    return tuple(replace(it, before=counts.get(it.id, it.before)) for it in old)


def _counted_ids(names: set[str]) -> set[str]:
    """Ids that were made up, or number a pile, say nothing about who is who in another file."""
    numbered = {name for name in names if re.search(r"(^scooter-|#)\d+\+*$", name)}
    return numbered | {name.rpartition("#")[0] for name in numbered}


def _at_same_place(old: Sequence[PlacedScooter], fresh: Sequence[PlacedScooter]) -> dict[str, str]:
    """Old ids by fresh id, the closest pairs first."""
    from scipy.spatial import KDTree

    if not (old and fresh):
        return {}
    old_tree, fresh_tree = (KDTree(in_space([s.lon for s in group], [s.lat for s in group])) for group in (old, fresh))
    pairs = old_tree.sparse_distance_matrix(fresh_tree, SAME_PLACE, output_type="ndarray")
    known: dict[str, str] = {}
    taken = set()
    for before, after, _ in pairs[np.lexsort((pairs["j"], pairs["i"], pairs["v"]))].tolist():
        operators = {old[before].operator, fresh[after].operator} - {None}
        if before not in taken and fresh[after].id not in known and len(operators) < 2:
            known[fresh[after].id] = old[before].id
            taken.add(before)
    return known
