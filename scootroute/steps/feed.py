"""Read a fresh feed into a night, in the same way as its first scooters were read."""

import math
import time
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from scootroute.dispatch.state.known_scooters import KnownScootersUpdate, is_wanted, update_known_scooters
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.station_counts import recount_stations
from scootroute.errors import InputError, NeedsForceError
from scootroute.ingest.fresh_stations import read_fresh_stations
from scootroute.ingest.scooter import ReadOptions, Source
from scootroute.ingest.sources import OpenedSource, Upload, read_sources
from scootroute.model.plan import StreetPlan
from scootroute.model.snapped import SnappedScooters
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.fleet import settings_for_van, vans_of
from scootroute.reporting import Reporter, counted
from scootroute.snapping.parking import Parking, parking_reachable_from
from scootroute.snapping.snap import snap
from scootroute.streets.fetched_streets import FetchedStreets

MAX_UNQUESTIONED_LOSS = 2  # so many scooters may go from any feed without --force


@dataclass(frozen=True)
class Feed:
    """Where fresh scooters come from, and how to read them."""

    sources: Sequence[str | Upload | OpenedSource]
    reading: ReadOptions


class _SnappedFeed(NamedTuple):
    sources: list[Source]  # as they were read, before any filter
    snapped: SnappedScooters


def read_fresh_feed(
    night: Night, streets: FetchedStreets, feed: Feed, *, now: float, force: bool, reporter: Reporter
) -> KnownScootersUpdate:
    """Merge a feed's scooters and its stations' counts into the night. What the feed does not cover stays as it is.

    `now` is in seconds into the night. A feed of scooters that looks incomplete needs `force`.
    """
    first_plan = night.first_plan
    stations = {target.id: target for target in first_plan.targets if target.is_station}
    fresh = read_fresh_stations(
        feed.sources,
        stations,
        settings=first_plan.snap_settings,
        options=feed.reading,
        has_scooters=_has_scooters_of_its_own(first_plan, stations),
        reporter=reporter,
    )
    update = KnownScootersUpdate(night.known_scooters, renamed={}, gone=(), new_count=0)
    if fresh.scooter_sources:
        scooter_feed = replace(feed, sources=fresh.scooter_sources)
        update = _read_fresh_scooters(night, streets, scooter_feed, force=force, reporter=reporter)
    if not fresh.statuses:
        return update
    age = time.time() - fresh.counted_at
    parking, _ = _first_parking(first_plan, streets)
    known = recount_stations(night, update.known_scooters, fresh.statuses, counted_at=now - age, parking=parking)
    return replace(update, known_scooters=known, recounted_stations=len(fresh.statuses))


def _has_scooters_of_its_own(plan: StreetPlan, station_ids: Container[str]) -> bool:
    """Whether `snap` read any scooters, beside those that it made up for stations."""
    made_up_ids = {scooter.id for scooter in plan.scooters if scooter.target in station_ids}
    return bool(({scooter.id for scooter in plan.scooters} | {scooter.id for scooter in plan.skipped}) - made_up_ids)


def _read_fresh_scooters(
    night: Night, streets: FetchedStreets, feed: Feed, *, force: bool, reporter: Reporter
) -> KnownScootersUpdate:
    """Read and snap a feed of scooters, and merge it into the known scooters."""
    fresh = _snap_with_remembered_options(night, streets, feed, reporter)
    settled_ids = set(night.deciding_events())
    settled_ids |= {scooter.id for scooter in night.scooters.values() if night.settling_events(scooter)}

    # If a pile has shrunk, the scooters that a van was to take first are the ones that are gone, so they come last.
    arrivals = _planned_arrivals(night.plan)
    scooters = sorted(night.scooters.values(), key=lambda scooter: -arrivals.get(scooter.id, math.inf))
    update = update_known_scooters(
        night.known_scooters,
        fresh.snapped,
        scooters=scooters,
        settled_ids=settled_ids,
        target_gains=night.target_gains(),
    )
    if not force:
        _require_all_operators(fresh.sources, update)
        _require_most_work_stays(night, settled_ids, update)
    return update


def _planned_arrivals(plan: StreetPlan) -> dict[str, float]:
    """When a van comes for each scooter that the plan serves."""
    stops = [stop for trip in plan.trips for stop in trip.stops]
    return {scooter_id: stop.arrival for stop in stops for scooter_id in stop.served}


def _snap_with_remembered_options(
    night: Night, streets: FetchedStreets, feed: Feed, reporter: Reporter
) -> _SnappedFeed:
    """Read a feed with the options that the earlier scooters had, such as column names, or failing that, without."""
    remembered = feed.reading.completed_by(night.known_scooters.snapped.settings.reading)
    try:
        return _snap_feed(night.first_plan, streets, replace(feed, reading=remembered), reporter)
    except InputError as error:
        if remembered == feed.reading or "-" in feed.sources:  # standard input cannot be read twice
            raise
        try:
            fresh = _snap_feed(night.first_plan, streets, feed, reporter)
        except InputError:
            raise error from None
        reporter.warn(f"The feed is read without the options that the earlier scooters had. With them: {error}")
        return fresh


def _snap_feed(first_plan: StreetPlan, streets: FetchedStreets, feed: Feed, reporter: Reporter) -> _SnappedFeed:
    """Read a feed, and snap it with the first plan's filters, depots and streets."""
    sources = read_sources(feed.sources, feed.reading.for_types(first_plan.snap_settings.vehicle_types), reporter)
    parking, depot_nodes = _first_parking(first_plan, streets)
    targets = [target for target in first_plan.targets if not target.is_station]
    settings = replace(first_plan.snap_settings, reading=feed.reading.layout)
    snapped = snap(parking, depot_nodes, sources, settings, reporter, may_be_empty=True, targets=targets)
    return _SnappedFeed(sources, snapped)


def _first_parking(first_plan: StreetPlan, streets: FetchedStreets) -> tuple[Parking, list[int]]:
    """The stops that the first plan's first van could use, and the depots' nodes among them."""
    first_van = vans_of(first_plan)[0]
    network = streets.network(driving_conditions(settings_for_van(first_plan.settings, first_van)))
    depot_nodes = [network.node_at(depot.lon, depot.lat) for depot in first_plan.depots]
    return parking_reachable_from(streets, network, depot_nodes[0], first_plan.settings.u_turns), depot_nodes


def _require_all_operators(sources: Sequence[Source], update: KnownScootersUpdate) -> None:
    """Refuse a feed that is empty, or that lacks an operator with pending scooters."""
    operators = {scooter.operator for source in sources for scooter in source.scooters}
    if update.gone and not operators:
        gone_ids = {scooter.id for scooter in update.gone}
        raise _incomplete_feed(f"The feed is empty, so it would cancel all {len(gone_ids):,} scooters that wait.")
    if operators <= {""}:  # the feed does not name its operators
        return
    for operator, count in Counter(scooter.operator for scooter in update.gone).items():
        if operator and operator not in operators and count > MAX_UNQUESTIONED_LOSS:
            raise _incomplete_feed(
                f"The feed has none of {operator}'s scooters, so it would cancel {count:,} that wait."
            )


def _require_most_work_stays(night: Night, settled_ids: set[str], update: KnownScootersUpdate) -> None:
    """Refuse a feed that cancels more than half of the pending scooters, or of those in the vans' routes."""
    gone_ids = {scooter.id for scooter in update.gone}
    pending_ids = {scooter.id for scooter in night.scooters.values() if is_wanted(scooter)} - settled_ids
    routed_ids = pending_ids & _planned_arrivals(night.plan).keys()
    for ids, description in ((pending_ids, "that wait"), (routed_ids, "in the vans' routes")):
        cancelled = len(gone_ids & ids)
        if cancelled > max(MAX_UNQUESTIONED_LOSS, len(ids) / 2):
            raise _incomplete_feed(
                f"The feed would cancel {cancelled:,} of the {counted(len(ids), 'scooter')} {description}."
            )


def _incomplete_feed(doubt: str) -> NeedsForceError:
    return NeedsForceError(doubt, "Check that it is the whole feed, with every operator")
