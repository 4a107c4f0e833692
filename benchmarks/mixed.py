"""Swaps and collections with deadlines, by two vans and two cargo bikes, beside PyVRP on the same matrices."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyvrp

from benchmarks.cities import snapped_city
from benchmarks.common import SEEDS, longest_time, table, timed
from benchmarks.van_routes import DEPOT, Route, route_of_pyvrp, route_of_trips, served_nodes, split_at_depot
from scootroute.arrays import Bools, Ints
from scootroute.model.clock import HOUR
from scootroute.model.settings import PlanSettings
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Van, Vehicle, VehicleState, VehicleType
from scootroute.planning.build_problem import build_problem
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, WorkTimes
from scootroute.solve.reformulations import split_into_scooters
from scootroute.solve.tasks import Tasks, kind_codes
from scootroute.solve.trips import matrix_costs
from scootroute.storage.workspace import Workspace

SEARCH_SECONDS = 10
UNLOAD_SECONDS = 900
VAN = Van(1, "van", "van", k=15, batteries=30, start="22:00", shift=6 * HOUR, stop_time=90)
CARGO_BIKE = Van(2, "bike", "cargo-bike", k=0, batteries=12, start="22:00", shift=5 * HOUR, stop_time=20)
VAN_TYPES = (VAN, CARGO_BIKE)
VANS_PER_TYPE = 2
SHARE_COLLECTED = 0.25  # the other scooters are swapped
SHARE_WITH_DEADLINE = 0.3
PRIZES = (3, 10, 50)  # seconds for a unit of value; PyVRP is given the best of these
NEVER = 10**6  # the seconds of a leg that cannot be driven, and the deadline of a scooter that has none
SHIFT_TOLERANCE_SECONDS = 0.02  # our search keeps a margin for rounding, which whole seconds do not need


@dataclass(frozen=True)
class Night:
    """The instance that both solvers are given, in whole seconds. Node 0 is the depot, and scooter s is node s + 1."""

    legs: Ints  # by van type and two nodes, with the parking or the unloading at the leg's end
    work: Ints  # by van type and node
    is_swap: Bools  # by scooter, as are the columns below
    value: Ints
    due: Ints


def run() -> str:
    night = build_night(snapped_city("Oslo", "--swap-below", 45))
    solve_with_scootroute(night, seed=0, seconds=0.1)  # loads the compiled code
    best_prize = max(PRIZES, key=lambda prize: checked_value(night, solve_with_pyvrp(night, seed=0, prize=prize)))
    solvers = {
        "scootroute": solve_with_scootroute,
        f"PyVRP, prize {best_prize}": partial(solve_with_pyvrp, prize=best_prize),
    }
    rows = []
    for name, solver in solvers.items():
        runs = [timed(solver, night, seed) for seed in SEEDS]
        values = [f"{checked_value(night, routes):,}" for routes, _ in runs]
        rows.append([name, *values, longest_time(runs)])
    return table([f"Value done, of {night.value.sum():,}", *(f"Seed {seed}" for seed in SEEDS), "Wall time"], rows)


def build_night(workspace: Workspace) -> Night:
    """Give the snapped scooters random tasks and deadlines, and time every leg for each type of van."""
    streets = workspace.load_streets()
    snapped = workspace.load_snapped(streets)
    settings = PlanSettings(objective="time", value="battery", vans=len(VAN_TYPES))
    prepared = build_problem(streets, snapped, settings, workspace, SolverOptions(), listed_vans=VAN_TYPES)
    tasks = split_into_scooters(prepared.base).problem.tasks

    random = np.random.default_rng(0)
    is_swap = random.random(len(tasks)) >= SHARE_COLLECTED
    has_deadline = random.random(len(tasks)) < SHARE_WITH_DEADLINE
    deadlines = random.integers(HOUR, 5 * HOUR, len(tasks))

    service_seconds = np.where(is_swap, settings.swap_time, settings.scooter_time)
    legs_by_type = []
    work_by_type = []
    for profile in range(len(VAN_TYPES)):
        legs, walks = _legs_and_walks(prepared, tasks, profile)
        legs_by_type.append(legs)
        work_by_type.append(np.append(0, service_seconds).astype(int) + walks)
    return Night(
        legs=np.array(legs_by_type),
        work=np.array(work_by_type),
        is_swap=is_swap,
        value=tasks.value.astype(int),
        due=np.where(has_deadline, deadlines, NEVER),
    )


def _legs_and_walks(prepared: PreparedProblem, tasks: Tasks, profile: int) -> tuple[Ints, Ints]:
    """For one type of van, the seconds between all nodes and the seconds of walking at each node.

    PyVRP has no headings, so a leg takes the time between the best headings at its two ends.
    """
    is_own_choice = tasks.profiles == profile
    reachable = np.flatnonzero(np.add.reduceat(is_own_choice, tasks.first_choice[:-1]))
    own_tasks = tasks.with_choices(is_own_choice).take(reachable)
    nodes = np.append(DEPOT, reachable + 1)

    spots = np.append(prepared.matrix.first_spot[profile], own_tasks.spots)
    first_spot_of_node = np.append(0, own_tasks.first_choice[:-1] + 1)
    driving = prepared.matrix.seconds(spots, spots)
    driving = np.minimum.reduceat(driving, first_spot_of_node, axis=0)
    driving = np.minimum.reduceat(driving, first_spot_of_node, axis=1)

    places = spots[first_spot_of_node]
    arrival_seconds = np.where(nodes == DEPOT, UNLOAD_SECONDS, VAN_TYPES[profile].stop_time)
    standing = np.where(places[:, None] != places, arrival_seconds, 0)

    node_count = len(tasks) + 1
    legs = np.full((node_count, node_count), NEVER)
    np.fill_diagonal(legs, 0)
    legs[np.ix_(nodes, nodes)] = np.ceil(np.minimum(driving + standing, NEVER))
    walks = np.zeros(node_count, int)
    walks[reachable + 1] = np.ceil(own_tasks.least(own_tasks.walks))
    return legs, walks


def solve_with_scootroute(night: Night, seed: int, seconds: float = SEARCH_SECONDS) -> list[Route]:
    """Solve on one thread. Each type of van has its own copy of the nodes, as a block of one large matrix."""
    node_count = len(night.value) + 1
    depots = tuple(profile * node_count for profile in range(len(VAN_TYPES)))
    matrix = np.full((len(depots) * node_count, len(depots) * node_count), np.inf)
    vehicles = []
    for van, depot, legs in zip(VAN_TYPES, depots, night.legs, strict=True):
        block = slice(depot, depot + node_count)
        matrix[block, block] = np.where(legs < NEVER, legs, np.inf)
        shift_end = van.shift + SHIFT_TOLERANCE_SECONDS
        vehicle_type = VehicleType(shift_end=shift_end, home=depot, capacity=van.k, batteries=van.batteries)
        vehicles += [Vehicle(vehicle_type, VehicleState(spot=depot))] * VANS_PER_TYPE

    fleet = Fleet(WorkTimes(matrix_costs(matrix)), tuple(vehicles), depots=depots, stock=0)
    problem = Problem(fleet.times.driving, _tasks_of(night, depots), VAN.k + VAN.batteries, fleet=fleet)
    trips = solve(problem, "search", SolverOptions(time_limit=seconds, seed=seed, threads=1)).trips
    return [route_of_trips(trip for trip in trips if trip.van == van) for van in range(len(vehicles))]


def _tasks_of(night: Night, depots: tuple[int, ...]) -> Tasks:
    """Give each scooter one choice for each type of van. The work differs by type, so it is passed as the walk."""
    scooter_count = len(night.value)
    nodes = np.arange(1, scooter_count + 1)
    return Tasks(
        quantity=np.ones(scooter_count, int),
        value=night.value.astype(float),
        first_choice=len(depots) * np.arange(scooter_count + 1),
        spots=(nodes[:, None] + depots).ravel(),
        walks=night.work[:, nodes].T.ravel().astype(float),
        kind=kind_codes(TaskKind.SWAP if is_swap else TaskKind.COLLECT for is_swap in night.is_swap),
        due=np.where(night.due < NEVER, night.due, np.inf),
        profiles=np.tile(np.arange(len(depots)), scooter_count),
    )


def solve_with_pyvrp(night: Night, seed: int, prize: int) -> list[Route]:
    """Solve with two load dimensions: scooters aboard, and batteries.

    The work differs by type of van, so it goes into the legs. Arriving by the deadline then means being done by it.
    """
    times = night.legs + night.work[:, None, :]
    for matrix in times:
        np.fill_diagonal(matrix, 0)
    clients = []
    for scooter, is_swap in enumerate(night.is_swap):
        client = pyvrp.Client(
            scooter + 1,
            delivery=[0, 1] if is_swap else [0, 0],
            pickup=[0, 0] if is_swap else [1, 0],
            tw_late=int(night.due[scooter]),
            prize=prize * int(night.value[scooter]),
            required=False,
        )
        clients.append(client)
    vehicle_types = [
        pyvrp.VehicleType(
            VANS_PER_TYPE, capacity=[van.k, van.batteries], tw_late=int(van.shift), profile=profile, reload_depots=[0]
        )
        for profile, van in enumerate(VAN_TYPES)
    ]
    locations = [pyvrp.Location(0, 0) for _ in times[0]]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], vehicle_types, list(times), list(times))
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(SEARCH_SECONDS), seed=seed, collect_stats=False).best

    feasible_routes = best.routes() if best.is_feasible() else []
    routes: list[Route] = []
    for profile in range(len(VAN_TYPES)):
        used = [route_of_pyvrp(route) for route in feasible_routes if route.vehicle_type() == profile]
        idle: list[Route] = [[] for _ in range(VANS_PER_TYPE - len(used))]
        routes += used + idle
    return routes


def checked_value(night: Night, routes: list[Route]) -> int:
    """Check the shifts, deadlines, loads and batteries of either solver's routes, and return the value served."""
    for number, route in enumerate(routes):
        profile = number // VANS_PER_TYPE
        van = VAN_TYPES[profile]
        clock = 0
        previous = DEPOT
        for node in [*route, DEPOT]:
            clock += night.legs[profile, previous, node] + night.work[profile, node]
            assert clock <= van.shift
            assert node == DEPOT or clock <= night.due[node - 1]
            previous = node
        for trip in split_at_depot(route):
            swap_count = np.count_nonzero(night.is_swap[np.array(trip) - 1])
            assert swap_count <= van.batteries
            assert len(trip) - swap_count <= van.k
    scooters = np.array(served_nodes(routes), int) - 1
    return int(night.value[scooters].sum())
