"""A plan's collection as a VRPLIB problem and its solution, for other solvers."""

from dataclasses import replace

import numpy as np

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.export.request import RequestWithStreets
from scootroute.model.plan import StreetPlan
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import Stop
from scootroute.planning.build_problem import collected_matrix
from scootroute.wording import plan_phrases

MAX_SCOOTERS = 5000  # the file holds a full matrix


def vrplib_texts(request: RequestWithStreets) -> tuple[str, str]:
    """The problem and the solution. The first node is the depot; the collected scooters follow in the plan's order."""
    plan = request.plan
    if not plan.is_plain_collection:
        plan = _collection_only(plan)
        request.reporter.warn(
            "VRPLIB holds only the scooters that are collected: no other task, deadline or second vehicle."
        )
    if not plan.collected:
        raise InputError(
            "This plan collects nothing, and VRPLIB holds only that. Use --format csv, geojson or graphml."
        )
    if plan.collected > MAX_SCOOTERS:
        raise InputError(f"VRPLIB is written for up to {MAX_SCOOTERS:,} scooters. Snap fewer, or use --format graphml.")
    costs = collected_matrix(request.streets, plan, request.cache, request.reporter).round().astype(np.int64)
    return _problem_text(plan, costs), _solution_text(plan, costs)


def _collection_only(plan: StreetPlan) -> StreetPlan:
    """The plan with no scooters taken aboard but those that are collected, and no vans that cannot carry any."""
    collected = {scooter.id for scooter in plan.scooters if scooter.task == TaskKind.COLLECT}

    def filtered(stop: Stop) -> Stop:
        return replace(stop, scooters=tuple(scooter_id for scooter_id in stop.scooters if scooter_id in collected))

    trips = tuple(replace(trip, stops=tuple(map(filtered, trip.stops))) for trip in plan.trips)
    return replace(plan, trips=trips, fleet=tuple(van for van in plan.fleet if van.k))


def _problem_text(plan: StreetPlan, costs: Ints) -> str:
    node_count = len(costs)
    unit = "metres" if plan.settings.objective == "distance" else "seconds"
    credit = plan_phrases.CREDIT.replace("©", "(c)")
    lines = [
        "NAME : scootroute",
        f"COMMENT : directed street costs in {unit}. {credit}",
        "TYPE : ACVRP",
        f"DIMENSION : {node_count}",
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        f"CAPACITY : {plan.k}",
        "EDGE_WEIGHT_SECTION",
    ]
    lines += [" ".join(map(str, row.tolist())) for row in costs]
    lines += ["DEMAND_SECTION", "1 0"]  # a problem numbers its nodes from 1
    lines += [f"{node} 1" for node in range(2, node_count + 1)]
    lines += ["DEPOT_SECTION", "1", "-1", "EOF", ""]
    return "\n".join(lines)


def _solution_text(plan: StreetPlan, costs: Ints) -> str:
    """A solution numbers the depot 0 and the customers from 1, as the matrix does."""
    loads = [trip.load for trip in plan.trips if trip.load]
    lines = []
    total_cost = 0
    first_customer = 1
    for number, load in enumerate(loads, 1):
        route = range(first_customer, first_customer + load)
        lines.append(f"Route #{number}: {' '.join(map(str, route))}")
        total_cost += int(costs[[0, *route], [*route, 0]].sum())
        first_customer += load
    return "\n".join([*lines, f"Cost {total_cost}", ""])
