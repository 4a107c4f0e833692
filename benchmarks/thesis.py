"""The thesis's experiment, on Oslo and Portland. Iterations are fixed, so the figures repeat exactly."""

from benchmarks.common import job_in, snapped_city, table
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions

SEARCH = SolverOptions(iterations=1_000_000)
KS = (5, 15, 30)


def run() -> str:
    workspaces = {"Oslo": snapped_city("Oslo", "--battery-below", 40), "Portland": snapped_city("Portland")}
    jobs = {city: job_in(workspace) for city, workspace in workspaces.items()}
    cases = [(city, k) for city in jobs for k in KS]
    best = {(city, k): jobs[city].plan("search", k, SEARCH).total_distance for city, k in cases}

    def row(title: str, method: str, options: SolverOptions, chosen: dict[str, PreparedProblem] = jobs) -> list[str]:
        return [
            title,
            *(f"{chosen[city].plan(method, k, options).total_distance / best[city, k] - 1:+.1%}" for city, k in cases),
        ]

    full = {city: job_in(workspace, full_trips=True) for city, workspace in workspaces.items()}
    rows = [
        ["`search` (RTSP)", *(f"{best[case] / 1000:.1f} km" for case in cases)],
        row("`search --full-trips` (EkRRTSP)", "search", SEARCH, full),
        row("`greedy`", "greedy", SolverOptions()),
    ]
    for name in (name for name, method in METHODS.items() if method.clusters):
        rows += [
            row(f"`{name}`, 2-opt", name, SolverOptions()),
            row(f"`{name}`, exact tours", name, SolverOptions(tour="cutting-plane")),
        ]
    headings = [
        [f"`{name}`", *(_heading_excess(job, name) for job in jobs.values())] for name in METHODS if name != "exact"
    ]
    return (
        table(["Method", *(f"{city}, k = {k}" for city, k in cases)], rows)
        + "\n\n"
        + table(
            ["Driven above the cost seen", *(f"{city} ({job.base.size} scooters)" for city, job in jobs.items())],
            headings,
        )
    )


def _heading_excess(job: PreparedProblem, method: str) -> str:
    problem = job.problem(15)
    if method == "search":  # it sees the cost of each heading
        driven, seen = job.plan(method, 15, SEARCH).total_distance, solve(problem, method, SEARCH).cost
    else:
        matrix, trips = problem.task_matrix(), solve(problem, method, SolverOptions()).trips
        routes = ([0, *(visit.task + 1 for visit in trip.visits), 0] for trip in trips)
        driven, seen = (
            job.plan(method, 15, SolverOptions()).total_distance,
            sum(matrix[r[:-1], r[1:]].sum() for r in routes),
        )
    return f"{abs(driven / seen - 1):.2%}"
