"""Attach scooters to their nearest stopping places, and account for every one that is not."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.geo import EARTH_RADIUS, in_space, metres_between
from scootroute.ingest.filters import is_position, reasons_to_skip
from scootroute.ingest.scooter import RawScooter, Source, require_few_enough
from scootroute.ingest.task_selection import select_scooter, task_for
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.sites import Depot
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.reporting import Reporter, counted, short_list
from scootroute.snapping.choose_stops import available_walk_settings, place_scooters
from scootroute.snapping.parking import Parking, mainland, parking_reachable_from
from scootroute.snapping.surplus import find_surplus
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import HIGHWAYS

SAME_CITY = 5000.0  # metres from a street
NEAR_THE_EDGE = 500.0  # metres
SAMPLE_SIZE = 150


def place_depots(
    streets: FetchedStreets,
    network: StreetNetwork,
    positions: Sequence[tuple[float, float]],
    reporter: Reporter,
    u_turns: bool = True,
) -> tuple[Parking, list[int]]:
    """The stopping places that the first depot serves, and each depot's node."""
    main = mainland(streets, network)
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
    parking = parking_reachable_from(streets, network, first, u_turns)
    if len(parking.nodes) < 0.7 * len(main.nodes):
        reporter.warn(
            f"The streets are in separate parts; the depot reaches {len(parking.nodes) / len(main.nodes):.0%} of them."
        )
    return parking, list(dict.fromkeys([first, *(parking.depot_at(*position, reporter) for position in positions[1:])]))


def depots_at(network: StreetNetwork, nodes: Sequence[int]) -> tuple[Depot, ...]:
    return tuple(Depot(float(network.lat[node]), float(network.lon[node]), node) for node in nodes)


def sample_scooters(parking: Parking, count: int, seed: int, max_walk: float) -> Source:
    """Seeded scooters beside the streets. They keep off service roads, where few are left."""
    require_few_enough(count, "The sample")
    network, rng = parking.network, np.random.default_rng(seed)
    on_street = network.link_nodes[network.link_highway[network.link_at] != HIGHWAYS.index("service")]
    choices = parking.nodes[np.isin(parking.nodes, on_street)]
    nodes = rng.choice(choices if len(choices) else parking.nodes, count)
    east, north = np.degrees(rng.uniform(-1, 1, (2, count)) * min(10, max_walk / 2) / EARTH_RADIUS)
    lat = (network.lat[nodes] + north).round(7)
    lon = (network.lon[nodes] + east / np.cos(np.radians(lat))).round(7)
    rows = zip(lon.tolist(), lat.tolist(), rng.integers(3, 100, count).tolist(), strict=True)
    return Source(
        "the sample", [RawScooter(f"sample-{n}", x, y, float(level)) for n, (x, y, level) in enumerate(rows, 1)]
    )


def snap(
    parking: Parking,
    depots: Sequence[int],
    sources: Sequence[Source],
    settings: SnapSettings,
    reporter: Reporter,
    *,
    sample: bool = False,
    may_be_empty: bool = False,
    targets: Sequence[Target] = (),
) -> SnappedScooters:
    network, scooters = parking.network, [scooter for source in sources for scooter in source.scooters]
    if sources:
        _require_this_city(parking, sources, reporter, may_be_empty)
    reasons = reasons_to_skip(scooters, settings, reporter, may_be_empty)
    settings = available_walk_settings(parking, settings)
    wanted = [
        select_scooter(it, task_for(it, settings)) for it, reason in zip(scooters, reasons, strict=True) if not reason
    ]
    outcomes = place_scooters(parking, wanted, settings)
    in_turn = (outcome.reason if isinstance(outcome, SkippedScooter) else "" for outcome in outcomes)
    reasons = [reason or next(in_turn) for reason in reasons]
    _name_bad_rows(parking, scooters, reasons, settings, reporter)
    placed = tuple(outcome for outcome in outcomes if isinstance(outcome, PlacedScooter))
    _name_detours(placed, reporter)
    targets, surplus = find_surplus(parking, scooters, reasons, targets, settings)
    movable = {scooter.id for scooter in surplus}
    skipped = (
        SkippedScooter(
            scooter.id, reason, *((scooter.lat, scooter.lon) if is_position(scooter.lon, scooter.lat) else ())
        )
        for scooter, reason in zip(scooters, reasons, strict=True)
        if reason and scooter.id not in movable
    )
    unplaced = tuple(it for it, outcome in zip(wanted, outcomes, strict=True) if isinstance(outcome, SkippedScooter))
    roads = None if network.id == parking.streets.id else network.id
    found = (depots_at(network, depots), (*placed, *surplus), tuple(skipped))
    return SnappedScooters(parking.streets.id, sample, settings, *found, roads, unplaced, targets=tuple(targets))


def no_scooters_error(skipped: Sequence[SkippedScooter]) -> InputError:
    reasons = Counter(scooter.reason for scooter in skipped)
    tally = ", ".join(f"{count:,} {reason}" for reason, count in reasons.most_common())
    closed = " Streets may be closed to this vehicle or at this hour." * ("unreachable" in reasons)
    return InputError(
        f"No scooter is left to collect ({tally}).{closed} Raise --max-walk, fetch a larger area, or check the data."
    )


def _name_detours(placed: Sequence[PlacedScooter], reporter: Reporter) -> None:
    if detours := sorted((scooter for scooter in placed if scooter.detour), key=lambda scooter: -scooter.walk):
        names = short_list([f"{scooter.id} ({scooter.walk:,.0f} m)" for scooter in detours], 3)
        reporter.warn(f"The walk is far longer than the straight line for {counted(len(detours), 'scooter')}: {names}.")


def _edge_advice(network: StreetNetwork, lon: Floats, lat: Floats) -> str:
    edge = KDTree(in_space(network.lon[network.at_edge], network.lat[network.at_edge]))
    count = int((edge.query(in_space(lon, lat))[0] <= NEAR_THE_EDGE).sum())
    return f" Near {count:,} of them the map ends, and a van cannot turn there; fetch a larger area or --bbox." * bool(
        count
    )


def _positions(scooters: Sequence[RawScooter]) -> Floats:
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
            complaints.append(
                f"No scooter in {source.name} has a usable position (the first is {source.scooters[0].place}). Give "
                "degrees such as 59.9127 and 10.79, or name other columns with --lat-column and --lon-column."
            )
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
    parking: Parking, scooters: Sequence[RawScooter], reasons: list[str], settings: SnapSettings, reporter: Reporter
) -> None:
    faults = {"no-position": "no usable position", "bad-count": "a count that is no whole number"}
    faults |= {"bad-task": "a task other than collect or swap", "bad-time": "a ready or due that is no time (HH:MM)"}
    faults["too-far-from-street"] = f"over {settings.max_walk:g} m to walk (--max-walk)"
    faults["unreachable"] = "no way to drive and walk there from the depot"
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
            f"Skipped {counted(len(rows), 'scooter')} with {fault}: {short_list(names, 5 if len(rows) < 50 else 3)}."
            + (_edge_advice(parking.network, lon, lat) if reason == "unreachable" else "")
        )
