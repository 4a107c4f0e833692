"""Get scooters, targets and depots onto the streets, and into the workspace."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

from scootroute.errors import InputError
from scootroute.geo import looks_like_position, metres_between, parse_position
from scootroute.ingest.feed_headers import FeedHeaders
from scootroute.ingest.read_targets import TargetReading, read_targets
from scootroute.ingest.scooter import ReadOptions, Source
from scootroute.ingest.sources import read_sources
from scootroute.ingest.task_selection import FLAT_BATTERY_PERCENT
from scootroute.model.settings import ReadSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.reporting import SILENT, Reporter
from scootroute.snapping.depots import place_depots
from scootroute.snapping.parking import MAX_DEPOT_MOVE_METRES
from scootroute.snapping.resnap import resnap_for_network
from scootroute.snapping.sample import sample_scooters
from scootroute.snapping.snap import no_scooters_error, snap
from scootroute.steps.night import retire_night
from scootroute.steps.snap_request import Sample, SnapRequest, Sources, Targets
from scootroute.storage.workspace import Workspace
from scootroute.streets.download import nominatim
from scootroute.streets.download.cached_requests import ReplyCache, ReplySource
from scootroute.streets.fetched_streets import FIRST_FORMAT_WARNING, DrivingConditions, FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES


def snap_scooters(workspace: Workspace, request: SnapRequest, reporter: Reporter) -> SnappedScooters:
    """Snap to the workspace's streets, and store the result. This retires the present night."""
    snapped = snap_to_streets(workspace.load_streets(), request, workspace, reporter)
    with workspace.locked(reporter):
        retire_night(workspace, reporter)
        workspace.save_snapped(snapped)
    return snapped


def snap_to_streets(
    streets: FetchedStreets, request: SnapRequest, cache: ReplyCache, reporter: Reporter
) -> SnappedScooters:
    """Read the scooters and the targets, place the depots, and give each scooter and target a stop."""
    scooters = request.scooters
    # A mistyped position is refused before the slow work begins.
    typed_positions = [
        parse_position(text, "--depot") if looks_like_position(text) else None for text in request.depots
    ]
    network = streets.network(DrivingConditions(request.vehicle))
    if streets.map is None:
        reporter.warn(FIRST_FORMAT_WARNING)
    if request.settings.gather > request.settings.max_walk:
        reporter.warn(f"--gather is held to --max-walk, {request.settings.max_walk:g} m.")

    sources, targets = _read_scooters_and_targets(request, reporter)
    layout = scooters.reading.layout if isinstance(scooters, Sources) else ReadSettings()
    settings = replace(request.settings, rebalances=request.targets is not None, reading=layout)

    replies = ReplySource(cache, reporter, request.refresh)
    positions = [
        position or _geocode_depot(text, network, replies, request.nominatim_url)
        for position, text in zip(typed_positions, request.depots, strict=True)
    ]
    parking, depots = place_depots(streets, network, positions, reporter)
    if isinstance(scooters, Sample):
        sources = [sample_scooters(parking, scooters.count, scooters.seed, settings.max_walk)]

    is_sample = isinstance(scooters, Sample) or scooters.are_samples
    snapped = snap(parking, depots, sources, settings, reporter, sample=is_sample, targets=targets)
    snapped = replace(snapped, depots_given=[list(position) for position in positions] or None)
    if targets:
        _require_target_near_streets(targets, network)
    elif not snapped.scooters:
        _require_reachable_by_another_vehicle(snapped, streets, reporter)
    return snapped


def _read_scooters_and_targets(request: SnapRequest, reporter: Reporter) -> tuple[list[Source], Sequence[Target]]:
    """Read the request's files and feeds. A sample is not made here, since it needs the depots."""
    scooters = request.scooters
    sources = []
    if isinstance(scooters, Sources):
        sources = read_sources(scooters.names, scooters.reading.for_types(request.settings.vehicle_types), reporter)
    if request.targets is None:
        return sources, ()

    attempts = _options_for_targets(request.targets, scooters)
    reading = TargetReading(fill=request.targets.fill, settings=request.settings, attempts=attempts)
    targets = read_targets(request.targets.source, reading, reporter)
    has_scooters = bool(sources) or isinstance(scooters, Sample)
    if not targets:
        fault = "No target passes the filters. Check --within, --operator and --vehicle-type."
        if not has_scooters:
            raise InputError(fault)
        reporter.warn(fault)
    elif not (has_scooters or any(target.is_station for target in targets)):
        reporter.warn(
            "No scooters or counts are given, so every target is taken to be empty. "
            "Give the scooters too, or name the targets' --count-column."
        )
    if has_scooters and not request.settings.has_thresholds:
        reporter.warn(
            f"Scooters under {FLAT_BATTERY_PERCENT:g}% are collected, as are disabled ones; "
            "--battery-below says otherwise."
        )
    return sources, targets


def _options_for_targets(targets: Targets, scooters: Sources | Sample) -> list[ReadOptions]:
    """The reading options to try on the targets, in order.

    With scooters too, the options for a layout are theirs, and apply only to targets that cannot be read without. The
    headers, which may hold keys, do not go to another server than the scooters'.
    """
    if isinstance(scooters, Sample):
        return [ReadOptions()]
    if not scooters.names:
        return [scooters.reading]
    scooter_servers = {_server_of(name) for name in scooters.names} - {None}
    target_server = _server_of(targets.source)
    is_other_server = bool(scooter_servers) and target_server is not None and target_server not in scooter_servers
    reading = scooters.reading
    headers = FeedHeaders() if is_other_server else reading.headers
    plain = ReadOptions(encoding=reading.encoding, decimal_mark=reading.decimal_mark, headers=headers)
    return [plain] if plain.layout == reading.layout else [plain, plain.completed_by(reading.layout)]


def _server_of(source: object) -> str | None:
    """The host and port of a source that is a URL."""
    if isinstance(source, str) and "://" in source:
        return urlsplit(source).netloc
    return None


def _is_near_streets(network: StreetNetwork, lon: float, lat: float) -> bool:
    return bool(metres_between(lon, lat, network.lon, network.lat).min() <= MAX_DEPOT_MOVE_METRES)


def _require_target_near_streets(targets: Sequence[Target], network: StreetNetwork) -> None:
    if not any(_is_near_streets(network, target.lon, target.lat) for target in targets):
        raise InputError(
            f"No target lies in {network.name}; the first is at {targets[0].lat},{targets[0].lon}. "
            "Check that latitude and longitude are not swapped, or fetch their city."
        )


def _require_reachable_by_another_vehicle(
    snapped: SnappedScooters, streets: FetchedStreets, reporter: Reporter
) -> None:
    """Refuse a snap that left no scooters, unless another vehicle reaches some, since `plan` chooses the vehicle."""
    for vehicle in VEHICLE_PROFILES.values():
        with suppress(InputError):
            network = streets.network(DrivingConditions(vehicle))
            if resnap_for_network(snapped, streets, network, True, SILENT).scooters:
                reporter.warn(
                    f"These scooters are out of reach, except with `scootroute plan --vehicle {vehicle.name}`."
                )
                return
    raise no_scooters_error(snapped.skipped)


def _geocode_depot(address: str, network: StreetNetwork, replies: ReplySource, url: str | None) -> tuple[float, float]:
    """Find an address as (lon, lat). It takes the best match near the streets, since many towns share street names."""
    places = nominatim.search(address, replies, url)
    for place in places:
        if _is_near_streets(network, place.lon, place.lat):
            replies.reporter.warn(f"The depot is at {place.name} ({place.lat:.5f},{place.lon:.5f}).")
            return place.lon, place.lat
    outcome = f"found only places outside {network.name}, such as {places[0].name}" if places else "found nothing"
    raise InputError(f"For the depot {address!r} Nominatim {outcome}. Add the city's name, or give --depot LAT,LON.")
