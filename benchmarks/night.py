"""More work than fits: 3 vans, 6 h shifts and 1,000 Oslo scooters, beside PyVRP with reloads and optional clients."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, pairwise

import numpy as np
import pyvrp

from benchmarks.cities import keep_random_scooters, prepare_problem, snapped_city
from benchmarks.common import SEEDS, longest_time, table, timed
from benchmarks.peers import solve_pyvrp_model
from benchmarks.van_routes import DEPOT, Route, route_of_trips, served_nodes, split_at_depot
from scootroute.arrays import Floats, Ints
from scootroute.model.clock import HOUR
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.reformulations import split_into_scooters
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from scootroute.storage.workspace import Workspace
from tests.support.fleets import vehicle, work_times

SCOOTER_COUNT = 1000
VAN_COUNT = 3
K = 15
SHIFT_SECONDS = 6 * HOUR
PARKING_SECONDS = 90
LOADING_SECONDS = 60
UNLOADING_SECONDS = 900
SEARCH = SolverOptions(time_limit=10, threads=2)
WARM_UP = replace(SEARCH, time_limit=0.1)  # loads the compiled code
PRIZES = (400, 1000, 5000)  # PyVRP needs a prize for each scooter, in seconds; it is given the best of these


@dataclass(frozen=True)
class Night:
    """The instance that both solvers are given, in whole seconds. Node 0 is the depot, and scooter s is node s + 1."""

    problem: Problem  # the same instance in our solver's form
    legs: Ints  # between nodes, with the parking at the leg's end
    handling: Floats  # by scooter: the walk and the loading


def run() -> str:
    workspace = snapped_city("Oslo")
    keep_random_scooters(workspace, SCOOTER_COUNT, keep_order=True)
    night = _build_night(workspace)
    solve(night.problem, "search", WARM_UP)

    rows = [_row_with_choice_of_parking(workspace)]
    best_prize = max(PRIZES, key=lambda prize: _checked_count(night, _solve_with_pyvrp(night, seed=0, prize=prize)))
    solvers = {
        "scootroute, nearest stops": _solve_with_scootroute,
        f"PyVRP, prize {best_prize}": partial(_solve_with_pyvrp, prize=best_prize),
    }
    for name, solver in solvers.items():
        runs = [timed(solver, night, seed) for seed in SEEDS]
        counts = [_checked_count(night, routes) for routes, _ in runs]
        rows.append([name, *counts, longest_time(runs)])
    return table(["Scooters collected", *(f"Seed {seed}" for seed in SEEDS), "Wall time"], rows)


def _row_with_choice_of_parking(workspace: Workspace) -> list[object]:
    prepared = prepare_problem(workspace, objective="work", vans=VAN_COUNT, shift=float(SHIFT_SECONDS))
    prepared.plan("search", K, WARM_UP)
    runs = [timed(prepared.plan, "search", K, replace(SEARCH, seed=seed)) for seed in SEEDS]
    return ["scootroute, `work`", *(plan.collected for plan, _ in runs), longest_time(runs)]


def _build_night(workspace: Workspace) -> Night:
    """Serve each scooter from its nearest stop.

    PyVRP has no headings, so a leg takes the time between the best headings at its two ends.
    """
    street_problem = prepare_problem(workspace, objective="time").base
    scooters = split_into_scooters(street_problem).problem.tasks
    _, first_scooter_of_stop, stop_of_scooter = np.unique(scooters.first_spots, return_index=True, return_inverse=True)
    stops = scooters.take(first_scooter_of_stop)
    driving = np.ceil(replace(street_problem, tasks=stops).task_matrix())
    walks = np.ceil(scooters.least(scooters.walks))

    spot_of_node = np.append(DEPOT, stop_of_scooter + 1)
    needs_parking = (spot_of_node[:, None] != spot_of_node) & (spot_of_node != DEPOT)
    legs = driving[np.ix_(spot_of_node, spot_of_node)] + np.where(needs_parking, PARKING_SECONDS, 0)

    times = work_times(matrix_costs(driving), PARKING_SECONDS, LOADING_SECONDS, UNLOADING_SECONDS)
    fleet = Fleet(times, (vehicle(shift_end=SHIFT_SECONDS),) * VAN_COUNT)
    tasks = replace(Tasks.at(spot_of_node[1:]), walks=walks)
    return Night(Problem(times.driving, tasks, K, fleet=fleet), legs.astype(np.int64), walks + LOADING_SECONDS)


def _solve_with_scootroute(night: Night, seed: int) -> list[Route]:
    trips = solve(night.problem, "search", replace(SEARCH, seed=seed)).trips
    return [route_of_trips(van_trips) for _, van_trips in groupby(trips, key=lambda trip: trip.van)]


def _solve_with_pyvrp(night: Night, seed: int, prize: int) -> list[Route]:
    clients = [
        pyvrp.Client(node, pickup=[1], service_duration=int(seconds), prize=prize, required=False)
        for node, seconds in enumerate(night.handling, start=1)
    ]
    # PyVRP spends a depot's time before each trip where we spend it after, which sums to the same.
    depot = pyvrp.Depot(0, service_duration=UNLOADING_SECONDS)
    vans = pyvrp.VehicleType(VAN_COUNT, capacity=[K], shift_duration=SHIFT_SECONDS, reload_depots=[0])
    return solve_pyvrp_model(
        clients, depot, [vans], distances=night.legs, durations=night.legs, seconds=SEARCH.time_limit, seed=seed
    )


def _checked_count(night: Night, routes: list[Route]) -> int:
    """Check the loads and shifts of either solver's routes, and return the number of scooters collected."""
    assert len(routes) <= VAN_COUNT
    for route in routes:
        trips = split_at_depot(route)
        assert max(map(len, trips)) <= K
        driving = sum(night.legs[leg] for leg in pairwise([DEPOT, *route, DEPOT]))
        handling = sum(night.handling[node - 1] for trip in trips for node in trip)
        assert driving + handling + UNLOADING_SECONDS * len(trips) <= SHIFT_SECONDS
    return len(served_nodes(routes))
