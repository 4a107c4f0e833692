"""Swaps and collections with deadlines, by two vans and two cargo bikes, beside PyVRP on the same matrices."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pyvrp

from benchmarks.common import SEEDS, snapped_city, table, timed
from benchmarks.peers import Routes
from scootroute.arrays import Ints
from scootroute.model.settings import PlanSettings
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Van, Vehicle, VehicleState, VehicleType
from scootroute.planning.build_problem import build_problem
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, WorkTimes
from scootroute.solve.reformulations import split_into_scooters
from scootroute.solve.tasks import Tasks, kind_codes
from scootroute.solve.trips import matrix_costs
from scootroute.storage.workspace import Workspace

HOUR, UNLOAD, SECONDS = 3600, 900, 10
KINDS = (
    Van(1, "van", "van", k=15, batteries=30, start="22:00", shift=6 * HOUR, stop_time=90),
    Van(2, "bike", "cargo-bike", k=0, batteries=12, start="22:00", shift=5 * HOUR, stop_time=20),
)
EACH = 2
COLLECTED, WITH_DEADLINE = 0.25, 0.3  # shares of the scooters
PRIZES = (3, 10, 50)  # seconds for a unit of value; PyVRP is given the best of these
NO_WAY = 10**6


@dataclass(frozen=True)
class Night:
    """Node 0 is the depot. The first index of `legs` and `work` is the kind of van."""

    legs: Ints  # with the parking or the unloading at their ends
    work: Ints
    is_swap: Ints
    value: Ints
    due: Ints


def run() -> str:
    night = night_in(snapped_city("Oslo", "--swap-below", 45))
    ours(night, 0, 0.1)
    prize = max(PRIZES, key=lambda prize: value_done(night, theirs(night, 0, prize)))
    rows = []
    for name, solver in (("scootroute", ours), (f"PyVRP, prize {prize}", lambda *given: theirs(*given, prize))):
        runs = [timed(solver, night, seed) for seed in SEEDS]
        rows.append([name, *(f"{value_done(night, vans):,}" for vans, _ in runs), f"{max(s for _, s in runs):.1f} s"])
    return table([f"Value done, of {night.value.sum():,}", *(f"Seed {seed}" for seed in SEEDS), "Wall time"], rows)


def night_in(workspace: Workspace) -> Night:
    """PyVRP has no headings, so both get whole seconds between stops in their best headings."""
    streets, rng = workspace.load_streets(), np.random.default_rng(0)
    settings = PlanSettings(objective="time", value="battery", vans=len(KINDS))
    job = build_problem(
        streets, workspace.load_snapped(streets), settings, workspace, SolverOptions(), listed_vans=KINDS
    )
    tasks = split_into_scooters(job.base).problem.tasks
    is_swap, legs, work = rng.random(len(tasks)) >= COLLECTED, [], []
    for number, kind in enumerate(KINDS):
        its = tasks.profiles == number
        reached = np.flatnonzero(np.add.reduceat(its, tasks.first_choice[:-1]))
        own, nodes = tasks.with_choices(its).take(reached), np.append(0, reached + 1)
        spots, starts = np.append(job.matrix.first_spot[number], own.spots), np.append(0, own.first_choice[:-1] + 1)
        driving = np.minimum.reduceat(np.minimum.reduceat(job.matrix.seconds(spots, spots), starts), starts, axis=1)
        standing = np.where(nodes == 0, UNLOAD, kind.stop_time) * (spots[starts][:, None] != spots[starts])
        legs.append(np.where(np.eye(len(tasks) + 1), 0, NO_WAY))
        legs[-1][np.ix_(nodes, nodes)] = np.ceil(np.minimum(driving + standing, NO_WAY))
        work.append(np.append(0, np.where(is_swap, settings.swap_time, settings.scooter_time)).astype(int))
        work[-1][reached + 1] += np.ceil(own.least(own.walks)).astype(int)
    due = np.where(rng.random(len(tasks)) < WITH_DEADLINE, rng.integers(HOUR, 5 * HOUR, len(tasks)), NO_WAY)
    return Night(np.array(legs), np.array(work), is_swap, tasks.value.astype(int), due)


def ours(night: Night, seed: int, seconds: float = SECONDS) -> Routes:
    size, count = len(night.value) + 1, len(night.value)
    matrix = np.full((2 * size, 2 * size), np.inf)
    matrix[:size, :size], matrix[size:, size:] = np.where(night.legs < NO_WAY, night.legs, np.inf)
    spots, vehicles = (np.arange(1, size)[:, None] + (0, size)).ravel(), np.tile((0, 1), count)
    places = (2 * np.arange(size), spots, night.work[:, 1:].T.ravel() * 1.0)
    due = np.where(night.due < NO_WAY, night.due, np.inf)
    kinds = kind_codes(TaskKind.SWAP if is_swap else TaskKind.COLLECT for is_swap in night.is_swap)
    tasks = Tasks(np.ones(count, int), night.value * 1.0, *places, kinds, due=due, profiles=vehicles)
    vans = [
        Vehicle(
            VehicleType(shift_end=it.shift + 0.02, home=n * size, capacity=it.k, batteries=it.batteries),
            VehicleState(spot=n * size),
        )
        for n, it in enumerate(KINDS)
    ]
    fleet = Fleet(WorkTimes(matrix_costs(matrix)), tuple(van for van in vans for _ in range(EACH)), depots=(0, size))
    problem = Problem(fleet.times.driving, tasks, KINDS[0].k + KINDS[0].batteries, fleet=replace(fleet, stock=0))
    trips = solve(problem, "search", SolverOptions(seconds, seed=seed, threads=1)).trips
    nights = ([trip for trip in trips if trip.van == van] for van in range(len(fleet.vehicles)))
    return [[node for trip in its for node in (*(visit.task + 1 for visit in trip.visits), 0)][:-1] for its in nights]


def theirs(night: Night, seed: int, prize: int) -> Routes:
    """The work differs by vehicle, so it goes into the legs, and arriving then means being done."""
    times = [
        (legs + work) * (1 - np.eye(len(work), dtype=int)) for legs, work in zip(night.legs, night.work, strict=True)
    ]
    clients = [
        pyvrp.Client(node, delivery=[0, swap], pickup=[1 - swap, 0], tw_late=due, prize=prize * value, required=False)
        for node, (swap, value, due) in enumerate(np.stack([night.is_swap, night.value, night.due], 1).tolist(), 1)
    ]
    vans = [
        pyvrp.VehicleType(EACH, capacity=[it.k, it.batteries], tw_late=int(it.shift), profile=n, reload_depots=[0])
        for n, it in enumerate(KINDS)
    ]
    data = pyvrp.ProblemData([pyvrp.Location(0, 0) for _ in times[0]], clients, [pyvrp.Depot(0)], vans, times, times)
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(SECONDS), seed=seed, collect_stats=False).best
    routes: list[list[int]] = []
    for kind in range(len(KINDS)):
        its = [route for route in best.routes() if route.vehicle_type() == kind and best.is_feasible()]
        routes += [[step.idx + 1 if step.is_client() else 0 for step in route.schedule()][1:-1] for route in its]
        routes += [[]] * (EACH - len(its))
    return routes


def value_done(night: Night, vans: Routes) -> int:
    nodes = np.array([node for van in vans for node in van if node], int)
    assert len(set(nodes)) == len(nodes)
    for number, van in enumerate(vans):
        kind, clock, here = number // EACH, 0, 0
        for node in [*van, 0]:
            clock, here = clock + night.legs[kind, here, node] + night.work[kind, node], node
            assert clock <= min(KINDS[kind].shift, night.due[node - 1] if node else NO_WAY)
        for trip in (np.array(list(its)) - 1 for is_scooter, its in groupby(van, key=bool) if is_scooter):
            assert night.is_swap[trip].sum() <= KINDS[kind].batteries and (~night.is_swap[trip]).sum() <= KINDS[kind].k
    return int(night.value[nodes - 1].sum())
