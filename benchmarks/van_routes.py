"""A van's whole night as one list of nodes, the form in which our plans and PyVRP's are compared.

Node 0 is the depot, and task t is node t + 1. The depot is listed between two trips, but not at either end.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from scootroute.solve.trips import Trip

DEPOT = 0

Route = Sequence[int]


def route_of_trips(trips: Iterable[Trip]) -> Route:
    """Join one van's trips, as our solver returns them."""
    nodes = []
    for trip in trips:
        nodes += [visit.task + 1 for visit in trip.visits]
        nodes.append(DEPOT)
    return nodes[:-1]


def route_of_pyvrp(route: Any) -> Route:
    """Convert a route of PyVRP's solution."""
    nodes = [step.idx + 1 if step.is_client() else DEPOT for step in route.schedule()]
    return nodes[1:-1]


def split_at_depot(route: Route) -> list[list[int]]:
    """List the nodes of each trip."""
    return [list(nodes) for is_depot, nodes in groupby(route, key=lambda node: node == DEPOT) if not is_depot]


def served_nodes(routes: Iterable[Route]) -> list[int]:
    """List the nodes that the vans serve, after checking that none is served twice."""
    nodes = [node for route in routes for node in route if node != DEPOT]
    assert len(set(nodes)) == len(nodes)
    return nodes
