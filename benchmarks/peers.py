"""Each solver as a function from a matrix, whose row 0 is the depot, to trips.

Peers are imported on use, in processes of their own: OR-Tools and highspy carry clashing copies of HiGHS.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scootroute.arrays import Ints

Trips = Sequence[Sequence[Any]]


def ours(matrix: Ints, k: int, seconds: float, seed: int, threads: int = 1, full_trips: bool = False) -> Trips:
    import scootroute

    return scootroute.plan(matrix, k=k, time_limit=seconds, seed=seed, threads=threads, full_trips=full_trips).trips


def pyvrp(matrix: Ints, k: int, seconds: float, seed: int, full_trips: bool = False) -> Trips:
    import pyvrp as library

    size = len(matrix) - 1
    fleet = [(size // k, k), (int(size % k > 0), size % k)] if full_trips else [(size, k)]
    vans = [library.VehicleType(count, capacity=[capacity]) for count, capacity in fleet if count]
    clients = [library.Client(node, delivery=[1]) for node in range(1, size + 1)]
    return pyvrp_routes(library, clients, library.Depot(0), vans, (matrix, np.zeros_like(matrix)), seconds, seed)


def pyvrp_routes(
    library: Any, clients: list, depot: Any, vans: list, matrices: tuple, seconds: float, seed: int
) -> Trips:
    """Each vehicle's nodes, with 0 where it reloads."""
    places = [library.Location(0, 0) for _ in matrices[0]]
    data = library.ProblemData(places, clients, [depot], vans, [matrices[0]], [matrices[1]])
    best = library.solve(data, library.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    assert best.is_feasible()
    return [[step.idx + 1 if step.is_client() else 0 for step in route.schedule()][1:-1] for route in best.routes()]


def vroom(matrix: Ints, k: int, _seconds: float, _seed: int) -> Trips:
    import vroom as library

    problem = library.Input()
    problem.set_durations_matrix("car", matrix.astype(np.uint32))
    problem.add_vehicle([library.Vehicle(van, start=0, end=0, capacity=[k]) for van in range(len(matrix) // k + 3)])
    problem.add_job([library.Job(node, location=node, delivery=[1]) for node in range(1, len(matrix))])
    steps = problem.solve(exploration_level=1, nb_threads=1).routes
    return [list(rows.location_index) for _, rows in steps[steps.type == "job"].groupby("vehicle_id")]


def ortools(matrix: Ints, k: int, seconds: float, _seed: int) -> Trips:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    vans = len(matrix) // k + 3
    manager = pywrapcp.RoutingIndexManager(len(matrix), vans, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix.tolist()))
    model.AddDimension(model.RegisterUnaryTransitVector([0] + [1] * (len(matrix) - 1)), 0, k, True, "load")
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    solution, trips = model.SolveWithParameters(settings), []
    for van in range(vans):
        trips.append([])
        index = solution.Value(model.NextVar(model.Start(van)))
        while not model.IsEnd(index):
            trips[-1].append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
    return trips
