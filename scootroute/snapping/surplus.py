"""Choose the scooters that targets can spare."""

from collections.abc import Container, Mapping, Sequence
from itertools import count, islice

from scootroute.ingest.scooter import RawScooter
from scootroute.ingest.task_selection import select_scooter
from scootroute.model.scooters import PlacedScooter, SelectedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.snapping.choose_stops import place_scooters
from scootroute.snapping.parking import Parking
from scootroute.snapping.target_counts import count_at_targets, with_reachable_zones


def find_surplus(
    parking: Parking,
    targets: Sequence[Target],
    settings: SnapSettings,
    *,
    scooters: Sequence[RawScooter],
    skip_reasons: Sequence[str],
) -> tuple[list[Target], list[PlacedScooter]]:
    """Return the targets with their counts, and the scooters that they can spare: those with the shortest walks."""
    if not targets:
        return [], []
    targets = with_reachable_zones(targets, parking, settings.max_walk)
    targets, movable = count_at_targets(targets, scooters, skip_reasons, settings)
    ids_in_use = {scooter.id for scooter in scooters}
    candidates = []
    for station in targets:
        if station.is_station:
            candidates += docked_scooters(station, station.surplus, ids_in_use)
    for scooter, target in movable:
        if target.surplus:
            candidates.append(select_scooter(scooter, TaskKind.SURPLUS, spared_by=target.id))
    placed = place_surplus(parking, candidates, settings)
    return targets, _nearest_to_their_stops(placed, {target.id: target.surplus for target in targets})


def docked_scooters(station: Target, quantity: int, ids_in_use: Container[str]) -> list[SelectedScooter]:
    """Make up scooters that a station can spare. A station's source only counts its vehicles, so they are numbered."""
    numbered_ids = (f"{station.id}#{number}" for number in count(1))
    free_ids = (scooter_id for scooter_id in numbered_ids if scooter_id not in ids_in_use)
    return [
        SelectedScooter(scooter_id, lat=station.lat, lon=station.lon, task=TaskKind.SURPLUS, target=station.id)
        for scooter_id in islice(free_ids, quantity)
    ]


def place_surplus(parking: Parking, spare: Sequence[SelectedScooter], settings: SnapSettings) -> list[PlacedScooter]:
    """Give spare scooters their stops. Those that no van can reach are simply not moved."""
    return [outcome for outcome in place_scooters(parking, spare, settings) if isinstance(outcome, PlacedScooter)]


def _nearest_to_their_stops(candidates: Sequence[PlacedScooter], spare: Mapping[str, int]) -> list[PlacedScooter]:
    """Take from each target as many scooters as it can spare."""
    remaining = dict(spare)
    surplus = []
    for scooter in sorted(candidates, key=lambda scooter: scooter.walk):
        assert scooter.target is not None
        if remaining[scooter.target] > 0:
            remaining[scooter.target] -= 1
            surplus.append(scooter)
    return surplus
