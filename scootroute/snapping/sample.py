"""Make up scooters, for trying the program without data."""

import numpy as np

from scootroute.geo import EARTH_RADIUS_METRES
from scootroute.ingest.limits import require_within_scooter_limit
from scootroute.ingest.scooter import RawScooter, Source
from scootroute.snapping.parking import Parking
from scootroute.streets.osm.tags import HIGHWAYS
from scootroute.streets.street_map import COORDINATE_DECIMALS

DEFAULT_SAMPLE_SCOOTERS = 150  # scooters, unless the user asks for another number
MAX_OFFSET_METRES = 10  # from a node, east or west and north or south
MIN_BATTERY_PERCENT = 3


def sample_scooters(parking: Parking, count: int, seed: int, max_walk: float) -> Source:
    """Scatter scooters beside the streets. They keep off service roads, where few real ones are left."""
    require_within_scooter_limit(count, "The sample")
    network = parking.network
    rng = np.random.default_rng(seed)
    street_nodes = network.link_nodes[network.link_highway[network.link_at] != HIGHWAYS.index("service")]
    candidates = parking.nodes[np.isin(parking.nodes, street_nodes)]
    nodes = rng.choice(candidates if len(candidates) else parking.nodes, count)

    offset_metres = rng.uniform(-1, 1, (2, count)) * min(MAX_OFFSET_METRES, max_walk / 2)
    degrees_east, degrees_north = np.degrees(offset_metres / EARTH_RADIUS_METRES)
    lats = (network.lat[nodes] + degrees_north).round(COORDINATE_DECIMALS)
    lons = (network.lon[nodes] + degrees_east / np.cos(np.radians(lats))).round(COORDINATE_DECIMALS)
    levels = rng.integers(MIN_BATTERY_PERCENT, 100, count)

    rows = zip(lons.tolist(), lats.tolist(), levels.tolist(), strict=True)
    scooters = [
        RawScooter(f"sample-{number}", lon=lon, lat=lat, battery=float(level))
        for number, (lon, lat, level) in enumerate(rows, 1)
    ]
    return Source("the sample", scooters)
