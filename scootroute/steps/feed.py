"""Read a fresh feed into a night, as its first scooters were read."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.roster import RosterUpdate, refreshed
from scootroute.errors import InputError, NeedsForceError
from scootroute.ingest.scooter import ReadOptions, Source
from scootroute.ingest.sources import Upload, read_sources
from scootroute.model.snapped import SnappedScooters
from scootroute.model.tasks import TaskKind
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.fleet import settings_for_van, vans_of
from scootroute.reporting import Reporter, counted
from scootroute.snapping.parking import parking_reachable_from
from scootroute.snapping.snap import snap
from scootroute.streets.fetched_streets import FetchedStreets

FEW = 2  # so many scooters may go from any feed


@dataclass(frozen=True)
class Feed:
    sources: Sequence[str | Upload]
    reading: ReadOptions


def fresh_roster(night: Night, streets: FetchedStreets, feed: Feed, force: bool, reporter: Reporter) -> RosterUpdate:
    remembered = feed.reading.completed_by(night.roster.snapped.settings.reading)
    try:
        found, fresh = _snapped(night, streets, feed.sources, remembered, reporter)
    except InputError as error:
        if remembered == feed.reading or "-" in feed.sources:
            raise
        try:
            found, fresh = _snapped(night, streets, feed.sources, feed.reading, reporter)
        except InputError:
            raise error from None
        reporter.warn(f"The feed is read without the options that the earlier scooters had. With them: {error}")
    settled = set(night.deciding_events()) | {name for name, it in night.known.items() if night.events_on(it)}
    # Of a pile that has shrunk, those are gone that a van was to take first.
    due = {name: stop.arrival for trip in night.plan.trips for stop in trip.stops for name in stop.served}
    known = sorted(night.known.values(), key=lambda it: -due.get(it.id, math.inf))
    result = refreshed(night.roster, known, settled, fresh, night.gains())
    if not force:
        _require_plausible(night, settled, found, result)
    return result


def _snapped(
    night: Night, streets: FetchedStreets, sources: Sequence[str | Upload], reading: ReadOptions, reporter: Reporter
) -> tuple[list[Source], SnappedScooters]:
    first, found = (
        night.first,
        read_sources(sources, reading.for_types(night.first.snap_settings.vehicle_types), reporter),
    )
    network = streets.network(driving_conditions(settings_for_van(first.settings, vans_of(first)[0])))
    depots = [network.node_at(depot.lon, depot.lat) for depot in first.depots]
    parking = parking_reachable_from(streets, network, depots[0], first.settings.u_turns)
    targets = [target for target in first.targets if target.radius is not None]
    settings = replace(first.snap_settings, reading=reading.layout)
    return found, snap(parking, depots, found, settings, reporter, may_be_empty=True, targets=targets)


def _require_plausible(night: Night, settled: set[str], found: Sequence[Source], result: RosterUpdate) -> None:
    remedy = "Check that it is the whole feed, with every operator"
    waiting = {name for name, it in night.known.items() if name not in settled and it.task != TaskKind.SURPLUS}
    planned = waiting & {name for trip in night.plan.trips for stop in trip.stops for name in stop.served}
    gone, scooters = {it.id for it in result.gone}, [it for source in found for it in source.scooters]
    if gone and not scooters:
        raise NeedsForceError(f"The feed is empty, so it would cancel all {len(gone):,} scooters that wait.", remedy)
    operators = {it.operator for it in scooters}
    for operator, count in Counter(it.operator for it in result.gone if it.operator not in operators).items():
        if operator and operators - {""} and count > FEW:
            doubt = f"The feed has none of {operator}'s scooters, so it would cancel {count:,} that wait."
            raise NeedsForceError(doubt, remedy)
    for names, words in ((waiting, "that wait"), (planned, "in the vans' routes")):
        if len(gone & names) > max(FEW, len(names) / 2):
            raise NeedsForceError(
                f"The feed would cancel {len(gone & names):,} of the {counted(len(names), 'scooter')} {words}.", remedy
            )
