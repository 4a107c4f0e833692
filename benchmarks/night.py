"""More work than fits: 3 vans, 6 h shifts and 1,000 Oslo scooters, beside PyVRP with reloads and optional clients."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pyvrp

from benchmarks.common import SEEDS, job_in, snapped_city, table, timed
from benchmarks.peers import Trips, pyvrp_routes
from scootroute.arrays import Ints
from scootroute.solve.methods import solve
from scootroute.solve.options import Options
from scootroute.solve.problem import Fleet, Problem, matrix_costs

SCOOTERS, VANS, SHIFT, K, STOP, UNLOAD, SECONDS = 1000, 3, 6 * 3600, 15, 90, 900, 10
PRIZES = (400, 1000, 5000)  # PyVRP needs a prize for each scooter, in seconds; it is given the best of these


def run() -> str:
    whole = job_in(snapped_city("Oslo"), objective="time").base
    chosen = np.sort(np.random.default_rng(0).choice(whole.size, SCOOTERS, replace=False))
    # PyVRP has no headings, so both get whole seconds between stops in their best headings.
    sites, site_of = np.unique(np.append(0, whole.site_of[chosen]), return_inverse=True)
    driving, handling = np.ceil(whole.site_matrix(sites)), np.ceil(whole.fleet.handling[chosen])
    parking = STOP * ((site_of[:, None] != site_of) & (site_of > 0))
    times = (driving[np.ix_(site_of, site_of)] + parking).astype(np.int64)
    fleet = Fleet(matrix_costs(driving), handling, np.ones(SCOOTERS), STOP, UNLOAD, VANS, SHIFT)
    problem = Problem(fleet.seconds, site_of[1:], np.arange(len(sites) + 1), K, fleet=fleet)
    options = Options(time_limit=SECONDS, threads=1)
    solve(problem, "search", replace(options, time_limit=0.1))

    def ours(seed: int) -> Trips:
        trips = solve(problem, "search", replace(options, seed=seed)).trips
        vans = (list(its) for _, its in groupby(trips, key=lambda trip: trip.van))
        return [[node for trip in van for node in (*np.add(trip.scooters, 1), 0)][:-1] for van in vans]

    def theirs(seed: int, prize: int) -> Trips:
        clients = [
            pyvrp.Client(node, pickup=[1], service_duration=int(seconds), prize=prize, required=False)
            for node, seconds in enumerate(handling, 1)
        ]
        # It spends a depot's time before each trip where we spend it after, which sums to the same.
        vans = pyvrp.VehicleType(VANS, capacity=[K], shift_duration=SHIFT, reload_depots=[0])
        return pyvrp_routes(
            pyvrp, clients, pyvrp.Depot(0, service_duration=UNLOAD), [vans], (times, times), SECONDS, seed
        )

    prize = max(PRIZES, key=lambda prize: _collected(theirs(0, prize), times, handling))
    rows = []
    for name, solver in (("scootroute", ours), (f"PyVRP, prize {prize}", lambda seed: theirs(seed, prize))):
        runs = [timed(solver, seed) for seed in SEEDS]
        rows.append(
            [name, *(_collected(vans, times, handling) for vans, _ in runs), f"{max(s for _, s in runs):.1f} s"]
        )
    return table(["Scooters collected", *(f"Seed {seed}" for seed in SEEDS), "Wall time"], rows)


def _collected(vans: Trips, times: Ints, handling: Ints) -> int:
    nodes = [node for van in vans for node in van if node]
    assert len(set(nodes)) == len(nodes) and len(vans) <= VANS
    for van in vans:
        loads = [len(list(trip)) for is_scooter, trip in groupby(van, key=bool) if is_scooter]
        standing = sum(handling[node - 1] for node in van if node) + UNLOAD * len(loads)
        assert max(loads) <= K and standing + sum(times[leg] for leg in pairwise([0, *van, 0])) <= SHIFT
    return len(nodes)
