"""What --gather, which serves nearby scooters from one stop, saves on Oslo."""

from benchmarks.cities import prepare_problem, snapped_city
from benchmarks.common import table
from scootroute.model.clock import HOUR
from scootroute.solve.options import SolverOptions

GATHER_METRES = (0, 25, 50, 75, 100)
K = 15


def run() -> str:
    rows = []
    for metres in GATHER_METRES:
        workspace = snapped_city("Oslo", "--battery-below", 40, "--gather", metres)
        plan = prepare_problem(workspace).plan("search", K, SolverOptions(time_limit=3))
        stop_count = sum(len(trip.stops) for trip in plan.trips)
        kilometres = plan.total_distance / 1000
        mean_walk = sum(scooter.walk for scooter in plan.scooters) / len(plan.scooters)
        hours = plan.total_duration / HOUR
        rows.append([metres, stop_count, f"{kilometres:.1f} km", f"{mean_walk:.0f} m", f"{hours:.1f} h"])
    return table(["`--gather`", "Stops", "Distance", "Mean walk", "Work"], rows)
