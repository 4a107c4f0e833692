"""Our driving times beside those of taxis in Porto. Every second trip fits the factors, and the others test them."""

import csv
import json

import numpy as np

from benchmarks.common import DATA, OUT, command, table
from scootroute.geo import metres_between
from scootroute.model.clock import HOUR
from scootroute.planning.driving_conditions import traffic_at
from scootroute.reporting import SILENT
from scootroute.snapping.depots import place_depots
from scootroute.storage.workspace import Workspace
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.routing.router import Router, build_hierarchy
from scootroute.streets.routing.spots import depot_spot
from scootroute.streets.routing.weights import unpack_weights

TICK = 15  # seconds between positions
UTC_OFFSET = HOUR
LONGEST_STEP, SHORTEST_TRIP, FARTHEST_END, STANDING = 700, 1000, 50, 10  # metres
MAX_ROUNDABOUT = 1.3  # times our route's length; a longer trip went somewhere on the way
PERIODS = {"01:00 to 07:00": (0, 7), "07:00 to 10:00": (7, 10), "10:00 to 12:00": (10, 16), "17:30": (16, 19)}


def run() -> str:
    hours, real, ours = _timed_trips()
    is_test, rows = np.arange(len(hours)) % 2 == 1, []

    def ratio(chosen: np.ndarray) -> float:
        return ours[chosen].sum() / real[chosen].sum()

    at_night = ratio(~is_test & (hours < PERIODS["01:00 to 07:00"][1]))
    for title, (first, end) in PERIODS.items():
        within = (first <= hours) & (hours < end)
        fit, test = within & ~is_test, within & is_test
        factor = traffic_at(hours[test])
        timed = ours[test] * factor
        error = np.median(np.abs(timed / at_night / real[test] - 1))
        cells = [at_night / ratio(fit), factor.mean(), ratio(test), timed.sum() / real[test].sum()]
        rows.append([title, within.sum(), *(f"{cell:.2f}" for cell in cells), f"{error:.0%}"])
    titles = ["Start", "Trips", "Fitted factor", "Factor used", "Ours over real, without", "With", "Error of one trip"]
    return table(titles, rows)


def _timed_trips() -> np.ndarray:
    """For each usable trip its hour of the day, its seconds, and ours between its ends at night."""
    porto = Workspace(OUT / "Porto")
    command(porto.folder, "fetch", DATA / "porto" / "region.osm.pbf")
    streets = porto.load_streets()
    network = streets.network(DrivingConditions())
    parking, trips, spots = place_depots(streets, network, [], SILENT)[0], [], []
    for path in sorted((DATA / "porto" / "taxi").glob("*.csv")):
        for row in csv.DictReader(path.read_text().splitlines()):
            points = np.array(json.loads(row["POLYLINE"])).reshape(-1, 2)
            steps = metres_between(*points[:-1].T, *points[1:].T)
            if steps.sum() < SHORTEST_TRIP or steps.max() > LONGEST_STEP:
                continue
            moving = np.flatnonzero(steps > STANDING)  # the meter also runs before and after the drive
            metres, nodes = parking.nearest(*points[[moving[0], moving[-1] + 1]].T, FARTHEST_END)
            if np.isfinite(metres).all():
                hour = (int(row["TIMESTAMP"]) + UTC_OFFSET) / HOUR % 24
                trips.append((hour, TICK * (moving[-1] + 1 - moving[0]), steps.sum()))
                spots += [depot_spot(network, int(node)) for node in nodes]
    router = Router(network, "time", build_hierarchy(network, "time", 2), spots)
    weights = np.array([router.weights([number], [number + 1])[0, 0] for number in range(0, len(spots), 2)])
    hours, real, driven = np.array(trips).T
    direct = (driven <= MAX_ROUNDABOUT * unpack_weights(weights, of_objective=False)) & np.isfinite(
        unpack_weights(weights, True)
    )
    return np.stack([hours, real, unpack_weights(weights, of_objective=True)])[:, direct]
