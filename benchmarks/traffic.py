"""Our driving times beside those of taxis in Porto. Every second trip fits the factors, and the others test them."""

import csv
import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.cities import fetched_porto
from benchmarks.common import DATA, table
from scootroute.arrays import Bools, Floats
from scootroute.geo import metres_between
from scootroute.model.clock import HOUR
from scootroute.planning.driving_conditions import traffic_at
from scootroute.reporting import SILENT
from scootroute.snapping.depots import place_depots
from scootroute.streets.fetched_streets import DrivingConditions
from scootroute.streets.routing.router import Router, build_hierarchy
from scootroute.streets.routing.spots import depot_spot
from scootroute.streets.routing.weights import unpack_weights

SECONDS_BETWEEN_POSITIONS = 15
UTC_OFFSET = HOUR
MIN_TRIP_METRES = 1000
MAX_STEP_METRES = 700  # a longer step is a gap in the positions
MAX_STANDING_METRES = 10  # a shorter step is noise
MAX_METRES_FROM_STREET = 50  # at a trip's two ends
MAX_DETOUR_RATIO = 1.3  # times our route's length; a longer trip went somewhere on the way
NIGHT = "01:00 to 07:00"
PERIODS = {NIGHT: (0, 7), "07:00 to 10:00": (7, 10), "10:00 to 12:00": (10, 16), "17:30": (16, 19)}  # hours


class TaxiTrip(NamedTuple):
    hour: float  # of the day, at its start
    seconds: float
    metres: float
    ends: Floats  # a longitude and a latitude for each end


class Durations(NamedTuple):
    """Columns with an entry for each usable trip."""

    hours: Floats
    real: Floats  # seconds
    ours: Floats  # seconds between the trip's ends, at night


def run() -> str:
    hours, real, ours = _durations()
    is_test = np.arange(len(hours)) % 2 == 1

    def ours_over_real(is_chosen: Bools) -> float:
        return ours[is_chosen].sum() / real[is_chosen].sum()

    _, night_end = PERIODS[NIGHT]
    night_ratio = ours_over_real(~is_test & (hours < night_end))
    rows = []
    for title, (first_hour, end_hour) in PERIODS.items():
        is_within = (first_hour <= hours) & (hours < end_hour)
        is_tested = is_within & is_test
        fitted_factor = night_ratio / ours_over_real(is_within & ~is_test)
        used_factors = traffic_at(hours[is_tested])
        ours_with_traffic = ours[is_tested] * used_factors
        ratio_with_traffic = ours_with_traffic.sum() / real[is_tested].sum()
        median_error = np.median(np.abs(ours_with_traffic / night_ratio / real[is_tested] - 1))
        ratios = [fitted_factor, used_factors.mean(), ours_over_real(is_tested), ratio_with_traffic]
        rows.append([title, np.count_nonzero(is_within), *(f"{ratio:.2f}" for ratio in ratios), f"{median_error:.0%}"])
    titles = ["Start", "Trips", "Fitted factor", "Factor used", "Ours over real, without", "With", "Error of one trip"]
    return table(titles, rows)


def _read_taxi_trips() -> Iterator[TaxiTrip]:
    """Read the trips that are long enough and have no gap in their positions."""
    for path in sorted((DATA / "porto" / "taxi").glob("*.csv")):
        for row in csv.DictReader(path.read_text().splitlines()):
            points = np.array(json.loads(row["POLYLINE"])).reshape(-1, 2)
            step_metres = metres_between(*points[:-1].T, *points[1:].T)
            if step_metres.sum() < MIN_TRIP_METRES or step_metres.max() > MAX_STEP_METRES:
                continue
            # The meter also runs before and after the drive.
            moving_steps = np.flatnonzero(step_metres > MAX_STANDING_METRES)
            first_point = moving_steps[0]
            last_point = moving_steps[-1] + 1
            yield TaxiTrip(
                hour=(int(row["TIMESTAMP"]) + UTC_OFFSET) / HOUR % 24,
                seconds=SECONDS_BETWEEN_POSITIONS * (last_point - first_point),
                metres=step_metres.sum(),
                ends=points[[first_point, last_point]],
            )


def _durations() -> Durations:
    """Route between the ends of each trip, and keep the trips that went about directly."""
    streets = fetched_porto().load_streets()
    network = streets.network(DrivingConditions())
    parking, _ = place_depots(streets, network, [], SILENT)
    trips = []
    spots = []  # each trip's origin, then its destination
    for trip in _read_taxi_trips():
        metres_from_street, nodes = parking.nearest(*trip.ends.T, MAX_METRES_FROM_STREET)
        if np.isfinite(metres_from_street).all():
            trips.append(trip)
            spots += [depot_spot(network, int(node)) for node in nodes]

    router = Router(network, "time", build_hierarchy(network, "time", threads=2), spots)
    weights = np.array([router.weights([origin], [origin + 1])[0, 0] for origin in range(0, len(spots), 2)])
    our_seconds = unpack_weights(weights, of_objective=True)
    our_metres = unpack_weights(weights, of_objective=False)

    hours = np.array([trip.hour for trip in trips])
    real_seconds = np.array([trip.seconds for trip in trips])
    real_metres = np.array([trip.metres for trip in trips])
    is_direct = np.isfinite(our_seconds) & (real_metres <= MAX_DETOUR_RATIO * our_metres)
    return Durations(hours[is_direct], real_seconds[is_direct], our_seconds[is_direct])
