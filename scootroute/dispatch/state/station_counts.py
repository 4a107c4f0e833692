"""Count a night's stations again from a fresh feed, without counting twice what the vans have moved."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scootroute.dispatch.state.known_scooters import KnownScooters, with_fresh_count
from scootroute.dispatch.state.night import Night
from scootroute.ingest.station_status import StationStatus
from scootroute.model.events import Withdrawn
from scootroute.model.scooters import PlacedScooter, SelectedScooter, SkippedScooter
from scootroute.model.targets import Target
from scootroute.snapping.parking import Parking
from scootroute.snapping.surplus import docked_scooters, place_surplus
from scootroute.snapping.target_counts import without_collected

MAX_FEED_DELAY_SECONDS = 300.0  # a feed may not yet show work that was done this long before its own time


def recount_stations(
    night: Night, known: KnownScooters, statuses: Mapping[str, StationStatus], *, counted_at: float, parking: Parking
) -> KnownScooters:
    """Give the known stations their fresh counts, and as many spare scooters as they now have.

    `counted_at` is the feed's own time in seconds into the night, or NaN if the feed does not say.
    """
    gains = night.target_gains()
    unseen_gains = _gains_not_yet_shown(night, known.snapped.targets, statuses, gains=gains, counted_at=counted_at)
    targets = []
    spare_counts = {}
    for target in known.snapped.targets:
        if target.id in statuses:
            present = _present_station(night, target, statuses[target.id])
            present = replace(present, before=max(0, present.before + unseen_gains[target.id]))
            spare_counts[target.id] = present.surplus
            target = with_fresh_count(present, present.before, gains[target.id])
        targets.append(target)
    recounted = replace(known, snapped=replace(known.snapped, targets=tuple(targets)))
    return _with_spare_counts(night, recounted, spare_counts, parking)


def _present_station(night: Night, station: Target, status: StationStatus) -> Target:
    """The station as the feed has it, less the scooters there that vans have yet to collect."""
    if status.limit is None and station.limit is not None:  # the capacity is not in a file of counts alone
        status = replace(status, limit=station.limit + len(station.to_collect))
    scooters = [night.scooters.get(night.present_id(scooter_id)) for scooter_id in station.to_collect]
    waiting = [scooter.id for scooter in scooters if scooter and not night.settling_events(scooter)]
    return without_collected(status.applied_to(station), waiting)


def _gains_not_yet_shown(
    night: Night,
    targets: Sequence[Target],
    statuses: Mapping[str, StationStatus],
    *,
    gains: Counter[str],
    counted_at: float,
) -> Counter[str]:
    """The vans' latest work at each station whose fresh count is exactly what it would be without that work.

    A feed with no time of its own is taken to lag only if that holds for all of tonight's work at every station.
    """
    has_time = not math.isnan(counted_at)
    recent_gains = night.target_gains(since=counted_at - MAX_FEED_DELAY_SECONDS) if has_time else gains
    unseen: Counter[str] = Counter()
    for station in targets:
        if station.id not in statuses:
            continue
        count = _present_station(night, station, statuses[station.id]).before
        if count == station.count_with(gains[station.id] - recent_gains[station.id]):
            unseen[station.id] = recent_gains[station.id]
        elif not has_time:
            return Counter()
    return unseen


def _with_spare_counts(
    night: Night, known: KnownScooters, spare_counts: Mapping[str, int], parking: Parking
) -> KnownScooters:
    """Add or remove made-up scooters, until each of these stations has so many that wait to be taken.

    Those that events have settled stay known, so that the events can still be undone.
    """
    snapped = known.snapped
    wanted_counts = Counter(spare_counts)
    planned_ids = {scooter_id for trip in night.plan.trips for stop in trip.stops for scooter_id in stop.served}
    pending: dict[str, list[PlacedScooter]] = defaultdict(list)
    for scooter in sorted(snapped.scooters, key=lambda scooter: scooter.id not in planned_ids):
        if scooter.target is None or scooter.target not in spare_counts:
            continue
        settling = night.settling_events(scooter)
        if not settling:
            pending[scooter.target].append(scooter)
        elif isinstance(settling[0], Withdrawn):  # it is still in its dock, and must not come back under a new id
            wanted_counts[scooter.target] -= 1

    ids_in_use = {scooter.id for scooter in snapped.scooters} | {scooter.id for scooter in snapped.skipped}
    ids_in_use.update(night.event_index.scooter_ids)
    gone: dict[str, PlacedScooter] = {}
    added: list[SelectedScooter] = []
    for station in snapped.targets:
        if station.id in spare_counts:
            wanted = max(0, wanted_counts[station.id])
            gone.update({scooter.id: scooter for scooter in pending[station.id][wanted:]})
            added += docked_scooters(station, max(0, wanted - len(pending[station.id])), ids_in_use)

    placed = place_surplus(parking, added, snapped.settings)
    kept = [scooter for scooter in snapped.scooters if scooter.id not in gone]
    vanished = [SkippedScooter(scooter.id, "vanished", scooter.lat, scooter.lon) for scooter in gone.values()]
    is_one_network = not placed or (snapped.roads or snapped.network) == parking.network.id
    snapped = replace(
        snapped,
        scooters=(*kept, *placed),
        skipped=(*snapped.skipped, *vanished),
        roads=snapped.roads if is_one_network else None,
    )
    return KnownScooters(snapped, lapsed=(*known.lapsed, *gone))
