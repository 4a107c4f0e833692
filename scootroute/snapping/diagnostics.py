"""Tell the user what is wrong with the scooters, in the ways that show only once they are laid over the streets."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from scootroute.errors import InputError
from scootroute.geo import metres_between, to_cartesian
from scootroute.ingest.filters import is_position
from scootroute.ingest.scooter import RawScooter, Source
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.tasks import FILE_KINDS_IN_WORDS
from scootroute.reporting import Reporter, counted, short_list
from scootroute.snapping.coordinate_arrays import lon_lat_arrays
from scootroute.snapping.parking import Parking
from scootroute.streets.graph.network import StreetNetwork

SAME_CITY_METRES = 5000.0  # from a street
SWAPPED_AXES_FACTOR = 2  # axes are swapped if that puts over this many times as many scooters in the city
NEAR_MAP_EDGE_METRES = 500.0
MANY_BAD_ROWS = 50  # from this many on, a warning names fewer of them


def require_sources_in_this_city(
    parking: Parking, sources: Sequence[Source], reporter: Reporter, *, may_be_empty: bool
) -> None:
    """Warn of each source that has no scooters in the city. It is an error if that is true of all of them."""
    faults = []
    for source in sources:
        if source.scooters:
            fault = _position_fault(parking, source)
            if fault:
                faults.append(fault)
        elif not may_be_empty:
            faults.append(f"{source.name} holds no scooters. Check that it is the right file or feed.")
    if len(faults) == len(sources):
        raise InputError(" ".join(faults))
    for fault in faults:
        reporter.warn(fault)


def _position_fault(parking: Parking, source: Source) -> str | None:
    """Say why none of a source's scooters is in the city, if none is. Swapped axes are always an error."""
    lon, lat = lon_lat_arrays(source.scooters)
    count_in_city = np.count_nonzero(parking.is_within_reach(lon, lat, SAME_CITY_METRES))
    count_if_swapped = np.count_nonzero(parking.is_within_reach(lon=lat, lat=lon, reach=SAME_CITY_METRES))
    if count_if_swapped > SWAPPED_AXES_FACTOR * count_in_city:
        raise InputError(
            f"Latitude and longitude are swapped in {source.name}: only that way round do its scooters lie in "
            f"{parking.network.name}. Correct the file, or switch --swap-lat-lon."
        )
    is_usable = is_position(lon, lat)
    if not is_usable.any():
        return (
            f"No scooter in {source.name} has a usable position (the first is {source.scooters[0].label}). Give "
            "degrees such as 59.9127 and 10.79, or name other columns with --lat-column and --lon-column."
        )
    if count_in_city == 0:
        median_lon = np.median(lon[is_usable])
        median_lat = np.median(lat[is_usable])
        kilometres = metres_between(median_lon, median_lat, *parking.centre()) / 1000
        return (
            f"{source.name} is for another city: its scooters are around {median_lat:.4f},{median_lon:.4f}, "
            f"{kilometres:,.0f} km from {parking.network.name}. Fetch that city first."
        )
    return None


def warn_of_bad_rows(
    parking: Parking,
    scooters: Sequence[RawScooter],
    skip_reasons: Sequence[str],
    settings: SnapSettings,
    reporter: Reporter,
) -> None:
    """Name the scooters that are skipped for a fault, rather than by one of the user's filters."""
    fault_of_reason = {
        "no-position": "no usable position",
        "bad-count": "a count that is no whole number",
        "bad-task": f"a task other than {FILE_KINDS_IN_WORDS}",
        "bad-time": "a ready or due that is no time (HH:MM)",
        "too-far-from-street": f"over {settings.max_walk:g} m to walk (--max-walk)",
        "unreachable": "no way to drive and walk there from the depot",
    }
    for fault_reason, fault in fault_of_reason.items():
        skipped = [scooter for scooter, reason in zip(scooters, skip_reasons, strict=True) if reason == fault_reason]
        if not skipped:
            continue
        names = _names_farthest_first(parking, skipped, settings.max_walk)
        names_shown = 5 if len(skipped) < MANY_BAD_ROWS else 3
        warning = f"Skipped {counted(len(skipped), 'scooter')} with {fault}: {short_list(names, names_shown)}."
        if fault_reason == "unreachable":
            warning += _map_edge_advice(parking.network, skipped)
        reporter.warn(warning)


def _names_farthest_first(parking: Parking, scooters: Sequence[RawScooter], max_walk: float) -> list[str]:
    """Name scooters with their rows. Those far from the city come first, as the likeliest mistakes."""
    lon, lat = lon_lat_arrays(scooters)
    is_swapped = parking.is_within_reach(lon=lat, lat=lon, reach=max_walk)
    metres_from_centre = metres_between(lon.clip(-180, 180), lat.clip(-90, 90), *parking.centre())
    names = []
    for index in np.argsort(-np.nan_to_num(metres_from_centre), kind="stable"):
        hint = ", latitude and longitude swapped" if is_swapped[index] else ""
        names.append(f"{scooters[index].id} ({scooters[index].label}{hint})")
    return names


def _map_edge_advice(network: StreetNetwork, unreachable: Sequence[RawScooter]) -> str:
    """A sentence to add to the warning, or nothing if the edge of the map is not the likely cause."""
    edge_tree = KDTree(to_cartesian(network.lon[network.at_edge], network.lat[network.at_edge]))
    metres_to_edge, _ = edge_tree.query(to_cartesian(*lon_lat_arrays(unreachable)))
    count = np.count_nonzero(metres_to_edge <= NEAR_MAP_EDGE_METRES)
    if count == 0:
        return ""
    return f" Near {count:,} of them the map ends, and a van cannot turn there; fetch a larger area or --bbox."


def warn_of_detours(placed: Sequence[PlacedScooter], reporter: Reporter) -> None:
    detours = sorted((scooter for scooter in placed if scooter.detour), key=lambda scooter: -scooter.walk)
    if detours:
        names = short_list([f"{scooter.id} ({scooter.walk:,.0f} m)" for scooter in detours], 3)
        reporter.warn(f"The walk is far longer than the straight line for {counted(len(detours), 'scooter')}: {names}.")
