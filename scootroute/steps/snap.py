"""Get scooters and depots into the workspace."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlsplit

from scootroute.errors import InputError
from scootroute.geo import looks_like_position, metres_between, parse_position
from scootroute.ingest.read_targets import read_targets
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import ReadOptions
from scootroute.ingest.sources import read_sources
from scootroute.ingest.task_selection import FLAT_BATTERY_PERCENT
from scootroute.model.settings import ReadSettings, SnapSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.reporting import SILENT, Reporter
from scootroute.snapping.parking import DEPOT_REACH
from scootroute.snapping.resnap import resnap_for_network
from scootroute.snapping.snap import no_scooters_error, place_depots, sample_scooters, snap
from scootroute.steps.night import retire_night
from scootroute.storage.workspace import Workspace
from scootroute.streets.download import nominatim
from scootroute.streets.download.replies import ReplyCache, ReplySource
from scootroute.streets.fetched_streets import OLD_STREETS, DrivingConditions, FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.profile.vehicles import VAN, VEHICLE_PROFILES, VehicleProfile


@dataclass(frozen=True)
class Sources:
    names: Sequence[str | Table]  # files, URLs, - for standard input, or records
    reading: ReadOptions
    are_samples: bool = False


@dataclass(frozen=True)
class Scatter:
    count: int
    seed: int = 0


@dataclass(frozen=True)
class Targets:
    name: str | Table
    fill: float | None = None  # percent of each one's capacity


def snap_scooters(
    workspace: Workspace,
    scooters: Sources | Scatter,
    depots: Sequence[str],
    settings: SnapSettings,
    reporter: Reporter,
    **more: Any,
) -> SnappedScooters:
    """As `snapped_to`, on the workspace's streets, and stored."""
    snapped = snapped_to(workspace.load_streets(), scooters, depots, settings, workspace, reporter, **more)
    with workspace.held(reporter):
        retire_night(workspace, reporter)
        workspace.save_snapped(snapped)
    return snapped


def snapped_to(
    streets: FetchedStreets,
    scooters: Sources | Scatter,
    depots: Sequence[str],
    settings: SnapSettings,
    cache: ReplyCache,
    reporter: Reporter,
    *,
    vehicle: VehicleProfile = VAN,
    nominatim_url: str | None = None,
    refresh: bool = False,
    targets: Targets | None = None,
) -> SnappedScooters:
    """Each depot is a position or an address."""
    given = [parse_position(text, "--depot") if looks_like_position(text) else None for text in depots]
    network = streets.network(DrivingConditions(vehicle))
    if streets.map is None:
        reporter.warn(OLD_STREETS)
    if settings.gather > settings.max_walk:
        reporter.warn(f"--gather is held to --max-walk, {settings.max_walk:g} m.")
    found = (
        read_sources(scooters.names, scooters.reading.for_types(settings.vehicle_types), reporter)
        if isinstance(scooters, Sources)
        else []
    )
    places = () if targets is None else read_targets(targets.name, targets.fill, _for(targets, scooters), reporter)
    if places and not settings.has_thresholds and (found or isinstance(scooters, Scatter)):
        reporter.warn(
            f"Scooters under {FLAT_BATTERY_PERCENT:g}% are collected, as are disabled ones; "
            "--battery-below says otherwise."
        )
    layout = scooters.reading.layout if isinstance(scooters, Sources) else ReadSettings()
    settings = replace(settings, rebalances=bool(places), reading=layout)
    positions = [
        position or _locate(text, cache, network, reporter, nominatim_url, refresh)
        for position, text in zip(given, depots, strict=True)
    ]
    parking, placed = place_depots(streets, network, positions, reporter)
    if isinstance(scooters, Scatter):
        found = [sample_scooters(parking, scooters.count, scooters.seed, settings.max_walk)]
    is_sample = isinstance(scooters, Scatter) or scooters.are_samples
    snapped = snap(parking, placed, found, settings, reporter, sample=is_sample, targets=places)
    snapped = replace(snapped, depots_given=[list(position) for position in positions] or None)
    if places:
        _require_among_the_streets(places, network)
    elif not snapped.scooters:
        _require_another_vehicle(snapped, streets, reporter)
    return snapped


def _for(targets: Targets, scooters: Sources | Scatter) -> ReadOptions:
    """The options that name columns are the scooters'. So are the headers, if those come from another server."""
    if isinstance(scooters, Scatter):
        return ReadOptions()
    servers = {urlsplit(name).netloc for name in scooters.names if isinstance(name, str) and "://" in name}
    address = targets.name if isinstance(targets.name, str) else ""
    is_theirs = servers and "://" in address and urlsplit(address).netloc not in servers
    reading = scooters.reading
    return ReadOptions(
        encoding=reading.encoding, decimal_mark=reading.decimal_mark, headers={} if is_theirs else reading.headers
    )


def _is_near(network: StreetNetwork, lon: float, lat: float) -> bool:
    return bool(metres_between(lon, lat, network.lon, network.lat).min() <= DEPOT_REACH)


def _require_among_the_streets(targets: Sequence[Target], network: StreetNetwork) -> None:
    if not any(_is_near(network, it.lon, it.lat) for it in targets):
        raise InputError(
            f"No target lies in {network.name}; the first is at {targets[0].lat},{targets[0].lon}. "
            "Check that latitude and longitude are not swapped, or fetch their city."
        )


def _require_another_vehicle(snapped: SnappedScooters, streets: FetchedStreets, reporter: Reporter) -> None:
    """Which vehicle it will be is for `plan` to say, so a snap that suits only another one is no error."""
    for vehicle in VEHICLE_PROFILES.values():
        with suppress(InputError):
            if resnap_for_network(snapped, streets, streets.network(DrivingConditions(vehicle)), True, SILENT).scooters:
                reporter.warn(
                    f"These scooters are out of reach, except with `scootroute plan --vehicle {vehicle.name}`."
                )
                return
    raise no_scooters_error(snapped.skipped)


def _locate(
    address: str, cache: ReplyCache, network: StreetNetwork, reporter: Reporter, url: str | None, refresh: bool
) -> tuple[float, float]:
    """The best match that lies among the streets: many towns have a street of the same name."""
    places = nominatim.search(address, ReplySource(cache, reporter, refresh), url)
    for place in places:
        if _is_near(network, place.lon, place.lat):
            reporter.warn(f"The depot is at {place.name} ({place.lat:.5f},{place.lon:.5f}).")
            return place.lon, place.lat
    found = f"found only places outside {network.name}, such as {places[0].name}" if places else "found nothing"
    raise InputError(f"For the depot {address!r} Nominatim {found}. Add the city's name, or give --depot LAT,LON.")
