"""Attach scooters to their nearest stopping places, and account for every one that is not."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.geo import EARTH_RADIUS, in_space, metres_between
from scootroute.reporting import Reporter, counted, some
from scootroute.scooters.filters import is_position, reasons_to_skip
from scootroute.scooters.gather import gather
from scootroute.scooters.parking import Parking, mainland, served_from
from scootroute.scooters.scooter import Scooter, Source, require_few_enough
from scootroute.scooters.snapped import Depot, Placed, Skipped, Snapped, SnapSettings
from scootroute.streets.network import StreetNetwork
from scootroute.streets.rules import HIGHWAYS

SAME_CITY = 5000.0  # metres from a street
SAMPLE_SIZE = 150


def place_depots(
    network: StreetNetwork, positions: Sequence[tuple[float, float]], reporter: Reporter
) -> tuple[Parking, list[int]]:
    """The stopping places that the first depot serves, and each depot's node."""
    main = mainland(network)
    if positions:
        first = main.depot_at(*positions[0], reporter)
        to_nodes = metres_between(*positions[0], network.lon, network.lat)
        if to_nodes[first] > to_nodes[network.may_stop].min() + 20:
            reporter.warn("The depot's own street is cut off from the rest, so the nearest connected street is used.")
    else:
        first = int(main.nearest(*main.centre(), np.inf)[1])
        street = network.street_name(first)
        reporter.warn(
            f"No --depot was given, so a central one is used: {network.lat[first]:.5f},{network.lon[first]:.5f}"
            + (f" ({street})." if street else ".")
        )
    parking = served_from(network, first)
    if len(parking.nodes) < 0.7 * len(main.nodes):
        reporter.warn(
            f"The streets are in separate parts; the depot reaches {len(parking.nodes) / len(main.nodes):.0%} of them."
        )
    return parking, list(dict.fromkeys([first, *(parking.depot_at(*position, reporter) for position in positions[1:])]))


def sample_scooters(parking: Parking, count: int, seed: int, max_walk: float) -> Source:
    """Seeded scooters beside the streets. They keep off service roads, where few are left."""
    require_few_enough(count, "The sample")
    network, rng = parking.network, np.random.default_rng(seed)
    on_street = network.link_nodes[network.link_highway[network.link_at] != list(HIGHWAYS).index("service")]
    choices = parking.nodes[np.isin(parking.nodes, on_street)]
    nodes = rng.choice(choices if len(choices) else parking.nodes, count)
    east, north = np.degrees(rng.uniform(-1, 1, (2, count)) * min(10, max_walk / 2) / EARTH_RADIUS)
    lat = (network.lat[nodes] + north).round(7)
    lon = (network.lon[nodes] + east / np.cos(np.radians(lat))).round(7)
    rows = zip(lon.tolist(), lat.tolist(), rng.integers(3, 100, count).tolist(), strict=True)
    return Source("the sample", [Scooter(f"sample-{n}", x, y, float(level)) for n, (x, y, level) in enumerate(rows, 1)])


def snap(
    parking: Parking,
    depots: Sequence[int],
    sources: Sequence[Source],
    settings: SnapSettings,
    reporter: Reporter,
    *,
    sample: bool = False,
    may_be_empty: bool = False,
) -> Snapped:
    network, scooters = parking.network, [scooter for source in sources for scooter in source.scooters]
    _require_this_city(parking, sources, reporter, may_be_empty)
    reasons = reasons_to_skip(scooters, settings, reporter, may_be_empty)
    lon, lat = _positions(scooters)
    walks, nodes = parking.nearest(lon, lat, settings.max_walk)
    reasons = [
        reason or ("too-far-from-street" if walk == math.inf else "")
        for reason, walk in zip(reasons, walks, strict=True)
    ]
    _name_bad_rows(parking, scooters, reasons, settings, reporter)
    kept = np.flatnonzero([not reason for reason in reasons])
    if len(kept) == 0 and not may_be_empty:
        tally = ", ".join(f"{count:,} {reason}" for reason, count in Counter(reasons).most_common())
        raise InputError(
            f"No scooter is left to collect ({tally}). Raise --max-walk, fetch a larger area, or check the data."
        )
    if settings.gather and len(kept):
        radius = min(settings.gather, settings.max_walk)
        nodes[kept] = gather(network, in_space(lon[kept], lat[kept]), nodes[kept], radius)
    walks = metres_between(lon[kept], lat[kept], network.lon[nodes[kept]], network.lat[nodes[kept]]).round(1)
    placed = (
        Placed(s.id, s.lat, s.lon, node, walk, s.battery, s.operator or None, dict(s.numbers) or None)
        for s, node, walk in zip((scooters[index] for index in kept), nodes[kept].tolist(), walks.tolist(), strict=True)
    )
    skipped = (
        Skipped(scooter.id, reason, *((scooter.lat, scooter.lon) if is_position(scooter.lon, scooter.lat) else ()))
        for scooter, reason in zip(scooters, reasons, strict=True)
        if reason
    )
    places = tuple(Depot(float(network.lat[node]), float(network.lon[node]), node) for node in depots)
    return Snapped(network.id, sample, settings, places, tuple(placed), tuple(skipped))


def _positions(scooters: Sequence[Scooter]) -> Floats:
    return np.array([(scooter.lon, scooter.lat) for scooter in scooters]).reshape(-1, 2).T


def _require_this_city(parking: Parking, sources: Sequence[Source], reporter: Reporter, may_be_empty: bool) -> None:
    complaints = []
    for source in sources:
        lon, lat = _positions(source.scooters)
        near, swapped = (np.isfinite(parking.nearest(*axes, SAME_CITY)[0]).sum() for axes in ((lon, lat), (lat, lon)))
        if swapped > 2 * near:
            raise InputError(
                f"Latitude and longitude are swapped in {source.name}: only that way round do its scooters lie in "
                f"{parking.network.name}. Correct the file, or switch --swap-lat-lon."
            )
        valid = is_position(lon, lat)
        if not source.scooters and not may_be_empty:
            complaints.append(f"{source.name} holds no scooters. Check that it is the right file or feed.")
        elif source.scooters and not valid.any():
            complaints.append(f"No scooter in {source.name} has a usable position. Give points in degrees, or --crs.")
        elif source.scooters and near == 0:
            middle = np.median(lon[valid]), np.median(lat[valid])
            complaints.append(
                f"{source.name} is for another city: its scooters are around {middle[1]:.4f},{middle[0]:.4f}, "
                f"{metres_between(*middle, *parking.centre()) / 1000:,.0f} km from {parking.network.name}. "
                "Fetch that city first."
            )
    if len(complaints) == len(sources):
        raise InputError(" ".join(complaints))
    for complaint in complaints:
        reporter.warn(complaint)


def _name_bad_rows(
    parking: Parking, scooters: Sequence[Scooter], reasons: list[str], settings: SnapSettings, reporter: Reporter
) -> None:
    faults = {"no-position": "no usable position", "bad-count": "a count that is no whole number"}
    faults["too-far-from-street"] = f"over {settings.max_walk:g} m to walk (--max-walk)"
    for reason, fault in faults.items():
        rows = [scooter for scooter, its_reason in zip(scooters, reasons, strict=True) if its_reason == reason]
        if not rows:
            continue
        lon, lat = _positions(rows)
        swapped = np.isfinite(parking.nearest(lat, lon, settings.max_walk)[0])
        farthest = np.argsort(
            -np.nan_to_num(metres_between(lon.clip(-180, 180), lat.clip(-90, 90), *parking.centre())), kind="stable"
        )
        names = [
            f"{rows[i].id} ({rows[i].place}{', latitude and longitude swapped' if swapped[i] else ''})"
            for i in farthest
        ]
        reporter.warn(
            f"Skipped {counted(len(rows), 'scooter')} with {fault}: {some(names, 5 if len(rows) < 50 else 3)}."
        )
