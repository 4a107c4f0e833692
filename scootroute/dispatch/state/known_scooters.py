"""The scooters of a night, and how a fresh feed changes them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scootroute.dispatch.state.scooter_matching import ScooterIds, match_scooters
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter, skip
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target

LAPSED_REASONS = ("vanished", "not-found", "withdrawn")  # for skipping a scooter that was once wanted


@dataclass(frozen=True)
class KnownScooters:
    """The scooters that the latest feed showed. It does not say what is done, so it stays true after an undo."""

    snapped: SnappedScooters
    lapsed: tuple[str, ...] = ()  # the ids of those that are skipped now but were once wanted; they stay listed

    @classmethod
    def from_plan(cls, plan: StreetPlan) -> "KnownScooters":
        """The scooters of a night that has had no fresh feed."""
        placed = plan.scooters_by_id()
        skipped = tuple(scooter for scooter in plan.skipped if scooter.id not in placed)
        snapped = SnappedScooters(
            network=plan.network,
            sample=plan.sample,
            settings=plan.snap_settings,
            depots=plan.depots,
            scooters=plan.scooters,
            skipped=skipped,
            roads=plan.roads,
            targets=plan.targets,
        )
        return cls(snapped, lapsed=tuple(scooter.id for scooter in skipped if scooter.reason in LAPSED_REASONS))

    def lapsed_scooters(self) -> list[SkippedScooter]:
        lapsed_ids = set(self.lapsed)
        return [scooter for scooter in self.snapped.skipped if scooter.id in lapsed_ids]


@dataclass(frozen=True)
class KnownScootersUpdate:
    """The known scooters after a fresh feed, and how they differ from those before."""

    known_scooters: KnownScooters
    renamed: dict[str, str]  # the new id for each old one
    gone: tuple[PlacedScooter, ...]  # were pending, and are no longer there to be served
    new_count: int
    recounted_stations: int = 0


def update_known_scooters(
    old: KnownScooters,
    fresh: SnappedScooters,
    *,
    scooters: Sequence[PlacedScooter],
    settled_ids: set[str],
    target_gains: Counter[str],
) -> KnownScootersUpdate:
    """Merge a fresh feed into the known scooters.

    `scooters` are all that could be served until now. If a pile has shrunk, the last of its scooters vanish first.
    `settled_ids` are those that events have settled, and `target_gains` is what tonight's work has brought each target.
    """
    # A station's vehicles are not in a feed of scooters, so they stay as planned.
    stations = {target.id for target in old.snapped.targets if target.is_station}
    docked = [scooter for scooter in scooters if scooter.target in stations]
    free_floating = [scooter for scooter in scooters if scooter.target not in stations]

    ids = ScooterIds({scooter.id for scooter in scooters} | set(old.lapsed) | settled_ids, fresh)
    old_id_of = match_scooters(_matching_order(old, free_floating, settled_ids, ids), fresh, ids.trusted)
    present, renamed = _with_night_ids(_still_required(fresh.scooters, old_id_of, scooters), old_id_of, ids)
    skipped = [replace(scooter, id=ids.claim(scooter.id)) for scooter in fresh.skipped]
    unplaced = tuple(scooter for scooter in fresh.unplaced if scooter.id not in ids.reserved)

    present_ids = {scooter.id for scooter in present} | set(renamed)
    once_wanted: list[PlacedScooter | SkippedScooter] = [*old.lapsed_scooters(), *free_floating]
    lapsed = {scooter.id: scooter for scooter in once_wanted if scooter.id not in present_ids}
    skipped_ids = {scooter.id for scooter in skipped}
    for scooter in lapsed.values():
        if scooter.id not in skipped_ids:
            skipped.append(skip(scooter, "vanished"))

    snapped = replace(
        fresh,
        sample=old.snapped.sample,
        scooters=(*present, *docked),
        skipped=tuple(skipped),
        # The docked scooters' nodes refer to the old network, so there may be no network to which all nodes refer.
        roads=fresh.roads if fresh.roads == old.snapped.roads or not docked else None,
        unplaced=unplaced,
        targets=_recount_targets(old.snapped.targets, fresh.targets, target_gains),
    )
    accounted_for = present_ids | settled_ids | {scooter.id for scooter in unplaced}
    gone = tuple(scooter for scooter in free_floating if is_wanted(scooter) and scooter.id not in accounted_for)
    new = [scooter for scooter in fresh.scooters if is_wanted(scooter) and scooter.id not in old_id_of]
    return KnownScootersUpdate(KnownScooters(snapped, tuple(lapsed)), renamed, gone, new_count=len(new))


def is_wanted(scooter: PlacedScooter) -> bool:
    """Whether the scooter's task is work in its own right, and not only a way to supply a target."""
    return not scooter.task.effects.is_optional


def _matching_order(
    old: KnownScooters, scooters: Sequence[PlacedScooter], settled_ids: set[str], ids: ScooterIds
) -> list[list[PlacedScooter]]:
    """The old scooters that may be recognised by position, in groups by who has the first choice.

    Settled scooters come last, since they are in the feed only if it lags behind the van. Lapsed ones take part if
    their ids are generated, because then nothing but their position can find them again.
    """
    pending = [scooter for scooter in scooters if scooter.id not in settled_ids]
    settled = [scooter for scooter in scooters if scooter.id in settled_ids]
    lapsed = [
        PlacedScooter(scooter.id, scooter.lat, scooter.lon, node=0, walk=0)
        for scooter in old.lapsed_scooters()
        if scooter.id in ids.generated and scooter.id not in settled_ids and scooter.lat and scooter.lon
    ]
    return [pending, lapsed, settled]


def _still_required(
    fresh: Sequence[PlacedScooter], old_id_of: Mapping[str, str], old: Sequence[PlacedScooter]
) -> list[PlacedScooter]:
    """The fresh scooters. Work that was required stays so, unless the fresh source has a column that says otherwise."""
    required_ids = {scooter.id for scooter in old if scooter.required}
    scooters = []
    for scooter in fresh:
        stays_required = scooter.required is None and is_wanted(scooter) and old_id_of.get(scooter.id) in required_ids
        scooters.append(replace(scooter, required=True) if stays_required else scooter)
    return scooters


def _with_night_ids(
    fresh: Sequence[PlacedScooter], old_id_of: Mapping[str, str], ids: ScooterIds
) -> tuple[list[PlacedScooter], dict[str, str]]:
    """The fresh scooters under the ids that the night will use, and the new id for each old one that changes.

    A recognised scooter takes the feed's id, unless that id is generated.
    """
    scooters = []
    renamed = {}
    for scooter in fresh:
        old_id = old_id_of.get(scooter.id)
        night_id = old_id if old_id is not None and scooter.id in ids.generated else ids.claim(scooter.id)
        scooters.append(replace(scooter, id=night_id))
        if old_id is not None and old_id != night_id:
            renamed[old_id] = night_id
    return scooters, renamed


def _recount_targets(old: Sequence[Target], fresh: Sequence[Target], gains: Counter[str]) -> tuple[Target, ...]:
    """The targets with the fresh feed's counts, where it has any."""
    counts = {target.id: target.before for target in fresh}
    return tuple(
        with_fresh_count(target, counts[target.id], gains[target.id]) if target.id in counts else target
        for target in old
    )


def with_fresh_count(target: Target, count: int, gain: int) -> Target:
    """Give a target the starting count from which `gain`, tonight's work there so far, leads to a fresh count."""
    return replace(target, before=max(0, count - gain), ridden_away=max(0, gain - count))
