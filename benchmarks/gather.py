"""What parking once saves on Oslo."""

from benchmarks.common import job_in, snapped_city, table
from scootroute.solve.options import SolverOptions


def run() -> str:
    rows = []
    for metres in (0, 25, 50, 75, 100):
        plan = job_in(snapped_city("Oslo", "--battery-below", 40, "--gather", metres)).plan(
            "search", 15, SolverOptions(time_limit=3)
        )
        walk = sum(scooter.walk for scooter in plan.scooters) / len(plan.scooters)
        stops = sum(len(trip.stops) for trip in plan.trips)
        rows.append(
            [
                metres,
                stops,
                f"{plan.total_distance / 1000:.1f} km",
                f"{walk:.0f} m",
                f"{plan.total_duration / 3600:.1f} h",
            ]
        )
    return table(["`--gather`", "Stops", "Distance", "Mean walk", "Work"], rows)
