"""More work than fits: 3 vans, 6 h shifts and 1,000 Oslo scooters, beside PyVRP with reloads and optional clients."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pyvrp

from benchmarks.common import SEEDS, job_in, snapped_city, table, timed
from benchmarks.peers import Routes, pyvrp_routes
from scootroute.arrays import Ints
from scootroute.solve.methods import solve
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem
from scootroute.solve.reformulations import split_into_scooters
from scootroute.solve.tasks import Tasks
from scootroute.solve.trips import matrix_costs
from tests.support.fleets import vehicle, work_times

SCOOTERS, VANS, SHIFT, K, STOP, LOADING, UNLOAD, SECONDS = 1000, 3, 6 * 3600, 15, 90, 60, 900, 10
PRIZES = (400, 1000, 5000)  # PyVRP needs a prize for each scooter, in seconds; it is given the best of these


def run() -> str:
    workspace = snapped_city("Oslo")
    snapped = workspace.load_snapped(workspace.load_streets())
    drawn = np.sort(np.random.default_rng(0).choice(len(snapped.scooters), SCOOTERS, replace=False))
    workspace.save_snapped(replace(snapped, scooters=tuple(snapped.scooters[index] for index in drawn)))
    whole = job_in(workspace, objective="time").base
    chosen = split_into_scooters(whole).problem.tasks
    # PyVRP has no headings, so both get whole seconds between stops in their best headings.
    _, firsts, stop_of = np.unique(chosen.first_spots, return_index=True, return_inverse=True)
    driving, walks = (
        np.ceil(replace(whole, tasks=chosen.take(firsts)).task_matrix()),
        np.ceil(chosen.least(chosen.walks)),
    )
    spots, handling = np.append(0, stop_of + 1), walks + LOADING
    times = (driving[np.ix_(spots, spots)] + STOP * ((spots[:, None] != spots) & (spots > 0))).astype(np.int64)
    fleet = Fleet(work_times(matrix_costs(driving), STOP, LOADING, UNLOAD), (vehicle(shift_end=SHIFT),) * VANS)
    problem = Problem(fleet.times.driving, replace(Tasks.at(spots[1:]), walks=walks), K, fleet=fleet)
    options = SolverOptions(time_limit=SECONDS, threads=2)
    solve(problem, "search", replace(options, time_limit=0.1))

    def ours(seed: int) -> Routes:
        trips = solve(problem, "search", replace(options, seed=seed)).trips
        vans = (list(its) for _, its in groupby(trips, key=lambda trip: trip.van))
        return [[node for trip in van for node in (*(visit.task + 1 for visit in trip.visits), 0)][:-1] for van in vans]

    def theirs(seed: int, prize: int) -> Routes:
        clients = [
            pyvrp.Client(node, pickup=[1], service_duration=int(seconds), prize=prize, required=False)
            for node, seconds in enumerate(handling, 1)
        ]
        # It spends a depot's time before each trip where we spend it after, which sums to the same.
        vans = pyvrp.VehicleType(VANS, capacity=[K], shift_duration=SHIFT, reload_depots=[0])
        return pyvrp_routes(
            pyvrp, clients, pyvrp.Depot(0, service_duration=UNLOAD), [vans], (times, times), SECONDS, seed
        )

    parking = job_in(workspace, objective="work", vans=VANS, shift=float(SHIFT))
    parking.plan("search", K, replace(options, time_limit=0.1))
    plans = [timed(parking.plan, "search", K, replace(options, seed=seed)) for seed in SEEDS]
    rows = [["scootroute, `work`", *(plan.collected for plan, _ in plans), f"{max(s for _, s in plans):.1f} s"]]
    prize = max(PRIZES, key=lambda prize: _collected(theirs(0, prize), times, handling))
    for name, solver in (
        ("scootroute, nearest stops", ours),
        (f"PyVRP, prize {prize}", lambda seed: theirs(seed, prize)),
    ):
        runs = [timed(solver, seed) for seed in SEEDS]
        rows.append(
            [name, *(_collected(vans, times, handling) for vans, _ in runs), f"{max(s for _, s in runs):.1f} s"]
        )
    return table(["Scooters collected", *(f"Seed {seed}" for seed in SEEDS), "Wall time"], rows)


def _collected(vans: Routes, times: Ints, handling: Ints) -> int:
    nodes = [node for van in vans for node in van if node]
    assert len(set(nodes)) == len(nodes) and len(vans) <= VANS
    for van in vans:
        loads = [len(list(trip)) for is_scooter, trip in groupby(van, key=bool) if is_scooter]
        standing = sum(handling[node - 1] for node in van if node) + UNLOAD * len(loads)
        assert max(loads) <= K and standing + sum(times[leg] for leg in pairwise([0, *van, 0])) <= SHIFT
    return len(nodes)
