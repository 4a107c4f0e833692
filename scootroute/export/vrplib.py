"""The problem and its solution as VRPLIB."""

from itertools import count

import numpy as np

from scootroute.arrays import Floats
from scootroute.model.plan import StreetPlan
from scootroute.wording import plan_phrases

MAX_SCOOTERS = 5000


def vrplib_texts(plan: StreetPlan, matrix: Floats) -> tuple[str, str]:
    """Row 0 of the matrix is the depot; the collected scooters follow in the plan's order."""
    whole, size = matrix.round().astype(np.int64), len(matrix)
    unit = "metres" if plan.settings.objective == "distance" else "seconds"
    lines = [
        "NAME : scootroute",
        f"COMMENT : directed street costs in {unit}. {plan_phrases.CREDIT.replace('©', '(c)')}",
        "TYPE : ACVRP",
        f"DIMENSION : {size}",
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        f"CAPACITY : {plan.k}",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, row.tolist())) for row in whole),
        "DEMAND_SECTION",
        *(f"{node + 1} {int(node > 0)}" for node in range(size)),
        *("DEPOT_SECTION", "1", "-1", "EOF", ""),
    ]
    numbers = count(1)
    routes = [[next(numbers) for _ in range(trip.load)] for trip in plan.trips if trip.load]
    cost = sum(int(whole[[0, *route], [*route, 0]].sum()) for route in routes)
    solution = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(routes, 1)]
    return "\n".join(lines), "\n".join([*solution, f"Cost {cost}", ""])
