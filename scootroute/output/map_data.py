"""The one data blob of the map."""

from typing import Any

import numpy as np

from scootroute.arrays import ranges
from scootroute.output import words
from scootroute.output.pages import packed, packed_points
from scootroute.planning.clock import parse_time_of_day
from scootroute.planning.plan import StreetPlan
from scootroute.scooters.snapped import FILTERED
from scootroute.streets.network import StreetNetwork
from scootroute.streets.rules import HIGHWAYS

# Paul Tol's vibrant and muted schemes and Okabe and Ito's, less those too pale for a light map.
COLOURS = ("#0072b2", "#d55e00", "#009988", "#aa3377", "#332288", "#c98a00", "#3aa5d9", "#117733", "#882255", "#444444")
MOST_STREET_POINTS = 260_000
RANKS = {"motorway": 0, "trunk": 0, "primary": 1, "secondary": 1, "tertiary": 2, "service": 4}  # others are 3


def map_data(plan: StreetPlan, network: StreetNetwork) -> dict[str, Any]:
    paths = [np.array(trip.path) for trip in plan.trips]
    placed = plan.scooters_by_id()

    def scooter(name: str) -> list[Any]:
        it = placed[name]
        return [name, round(it.lat, 6), round(it.lon, 6), it.battery and round(it.battery), round(it.walk)]

    trips = [
        {
            "van": trip.van,
            "colour": colour,
            "distance": trip.distance,
            "departure": trip.departure,
            "duration": trip.duration,
            "to": words.depot_name(trip.to_depot),
            "done": trip.done,
            "path": packed_points(*path.T),
            "stops": [
                [
                    stop.path_index,
                    stop.street,
                    round(stop.arrival),
                    list(map(scooter, stop.scooters)),
                    int(stop.done),
                ]
                for stop in trip.stops
            ],
        }
        for trip, path, colour in zip(plan.trips, paths, _colours(plan), strict=True)
    ]
    reasons = sorted({skipped.reason for skipped in plan.skipped}, key=lambda reason: (reason in FILTERED, reason))
    skipped = [
        {
            "reason": words.REASONS.get(reason, reason),
            "filtered": reason in FILTERED,
            "scooters": [
                [s.id, s.lat and round(s.lat, 5), s.lon and round(s.lon, 5)] for s in plan.skipped if s.reason == reason
            ],
        }
        for reason in reasons
    ]
    depots = np.array([(depot.lon, depot.lat) for depot in plan.depots])
    return {
        "place": plan.place,
        "method": plan.method,
        "k": plan.k,
        "start": parse_time_of_day(plan.settings.start, "start"),
        "shift": plan.settings.shift,
        "distance": plan.total_distance,
        "proof": words.proof(plan),
        "notice": words.SAMPLE_NOTICE if plan.sample else "",
        "depots": [[words.depot_name(index), depot.lat, depot.lon] for index, depot in enumerate(plan.depots)],
        "trips": trips,
        "skipped": skipped,
        "streets": _streets(network, np.concatenate([depots, *paths])),
    }


def _colours(plan: StreetPlan) -> list[str]:
    """Each trip takes the colour whose nearest other trip is farthest away."""
    places = (np.array([(stop.lon, stop.lat) for stop in trip.stops] or trip.path) for trip in plan.trips)
    middles = np.array([points.mean(axis=0) for points in places])
    clearance, chosen = np.full((len(middles), len(COLOURS)), np.inf), []
    for index, middle in enumerate(middles):
        colour = int(clearance[index].argmax())
        apart = np.hypot(*((middles - middle) * (np.cos(np.radians(middle[1])), 1)).T)
        clearance[:, colour] = np.minimum(clearance[:, colour], apart)
        chosen.append(COLOURS[colour])
    return chosen


def _streets(network: StreetNetwork, shown: Any) -> dict[str, Any]:
    """The streets around what is shown, one direction of each, the smallest left out if they are too many."""
    margin = np.maximum(0.6 * np.ptp(shown, axis=0), (0.04, 0.02))
    points = np.stack([network.lon, network.lat], axis=1)
    inside = ((points >= shown.min(axis=0) - margin) & (points <= shown.max(axis=0) + margin)).all(axis=1)
    rank = np.array([RANKS.get(highway.removesuffix("_link"), 3) for highway in HIGHWAYS])[network.link_highway]
    wanted = np.logical_or.reduceat(inside[network.link_nodes], network.link_start[:-1])
    links = np.flatnonzero(wanted & (network.link_reverse < np.arange(len(rank))))
    links = links[np.argsort(rank[links], kind="stable")]
    sizes = np.add.reduceat(network.mapped[network.link_nodes].astype(int), network.link_start[:-1])
    links = np.sort(links[np.cumsum(sizes[links]) <= MOST_STREET_POINTS])
    nodes = network.link_nodes[ranges(network.link_start[links], network.link_start[links + 1])]
    names, name_of = np.unique(network.link_name[links], return_inverse=True)
    return {
        "points": packed_points(*points[nodes[network.mapped[nodes]]].T),
        "sizes": packed(sizes[links]),
        "ranks": packed(rank[links]),
        "nameOf": packed(np.diff(name_of, prepend=0)),
        "names": [network.names[name] for name in names],
    }
