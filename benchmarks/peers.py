"""Each solver as a function from a case to trips, whose visits are a node and the scooters taken there.

Peers are imported on use, in processes of their own: OR-Tools and highspy carry clashing copies of HiGHS.
"""

import math
import os
import time
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from benchmarks.common import Case

Routes = Sequence[Sequence[int]]
Trips = Sequence[Sequence[tuple[int, int]]]
COMMIV_TRIAL = 20_000  # iterations


def ours(case: Case, seconds: float, seed: int, **options: Any) -> Trips:
    import scootroute

    options = {"threads": 1, "whole_piles": case.whole_piles, **options}
    trips = scootroute.plan(case.matrix, k=case.k, weights=case.piles, time_limit=seconds, seed=seed, **options).trips
    return [[(node, len(list(taken))) for node, taken in groupby(trip)] for trip in trips]


def _whole(case: Case, routes: Iterable[Sequence[int]]) -> Trips:
    return [[(node, case.piles[node]) for node in route] for route in routes]


def alkaid(case: Case, seconds: float, seed: int) -> Trips:
    """Its trips also pass through nodes and take nothing, where rounding makes that shorter."""
    import sdvrp_py

    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)  # it prints its progress from C++
    piles, matrix = case.piles[1:].tolist(), case.matrix.tolist()
    return sdvrp_py.solve_sdvrp(case.k, piles, distance_matrix=matrix, random_seed=seed, time_limit=seconds)


def commiv(case: Case, seconds: float, seed: int) -> Trips:
    """It takes no time limit, so two short trials tell how many iterations fill the time. They are not counted."""
    import commiv as library

    def solve(iterations: int) -> tuple[Routes, float]:
        began = time.perf_counter()
        found = library.solve_cvrp(case.matrix, case.piles, case.k, seed=seed, iters=iterations, threads=1)
        return found.routes, time.perf_counter() - began

    setting_up, trial = solve(1)[1], solve(COMMIV_TRIAL)[1]
    each = max(trial - setting_up, trial / 10) / COMMIV_TRIAL
    routes, spent = solve(max(COMMIV_TRIAL, math.ceil((seconds - setting_up) / each)))
    return Timed(_whole(case, routes), spent)


class Timed(list):
    """Trips from a peer whose own time is only a part of the call's."""

    def __init__(self, trips: Trips, seconds: float) -> None:
        super().__init__(trips)
        self.seconds = seconds


def pyvrp(case: Case, seconds: float, seed: int, full_trips: bool = False) -> Trips:
    import pyvrp as library

    size, k, matrices = len(case.matrix) - 1, case.k, (case.matrix, np.zeros_like(case.matrix))
    fleet = [(size // k, k), (int(size % k > 0), size % k)] if full_trips else [(size, k)]
    vans = [library.VehicleType(count, capacity=[capacity]) for count, capacity in fleet if count]
    clients = [library.Client(node, delivery=[int(case.piles[node])]) for node in range(1, size + 1)]
    return _whole(case, pyvrp_routes(library, clients, library.Depot(0), vans, matrices, seconds, seed))


def pyvrp_routes(
    library: Any, clients: list, depot: Any, vans: list, matrices: tuple, seconds: float, seed: int
) -> Routes:
    """Each vehicle's nodes, with 0 where it reloads."""
    places = [library.Location(0, 0) for _ in matrices[0]]
    data = library.ProblemData(places, clients, [depot], vans, [matrices[0]], [matrices[1]])
    best = library.solve(data, library.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    assert best.is_feasible()
    return [[step.idx + 1 if step.is_client() else 0 for step in route.schedule()][1:-1] for route in best.routes()]


def vroom(case: Case, _seconds: float, _seed: int) -> Trips:
    import vroom as library

    matrix, k, problem = case.matrix, case.k, library.Input()
    problem.set_durations_matrix("car", matrix.astype(np.uint32))
    problem.add_vehicle(
        [library.VehicleProfile(van, start=0, end=0, capacity=[k]) for van in range(len(matrix) // k + 3)]
    )
    problem.add_job([library.Job(node, location=node, delivery=[1]) for node in range(1, len(matrix))])
    steps = problem.solve(exploration_level=1, nb_threads=1).routes
    return _whole(case, (rows.location_index for _, rows in steps[steps.type == "job"].groupby("vehicle_id")))


def ortools(case: Case, seconds: float, _seed: int) -> Trips:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    matrix, k = case.matrix, case.k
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
    return _whole(case, trips)
