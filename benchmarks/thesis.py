"""The thesis's experiment, on Oslo and Portland. Iterations are fixed, so the figures repeat exactly."""

from benchmarks.cities import prepare_problem, snapped_city
from benchmarks.common import table
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.solve.methods import METHODS, solve
from scootroute.solve.options import SolverOptions

SEARCH = SolverOptions(iterations=1_000_000)
KS = (5, 15, 30)
K_FOR_HEADINGS = 15

ProblemsByCity = dict[str, PreparedProblem]


def run() -> str:
    workspaces = {"Oslo": snapped_city("Oslo", "--battery-below", 40), "Portland": snapped_city("Portland")}
    problems = {city: prepare_problem(workspace) for city, workspace in workspaces.items()}
    full_trip_problems = {city: prepare_problem(workspace, full_trips=True) for city, workspace in workspaces.items()}
    return _methods_table(problems, full_trip_problems) + "\n\n" + _headings_table(problems)


def _methods_table(problems: ProblemsByCity, full_trip_problems: ProblemsByCity) -> str:
    """Give the search's distances, and how much further each other method drives."""
    cases = [(city, k) for city in problems for k in KS]
    search_metres = {(city, k): problems[city].plan("search", k, SEARCH).total_distance for city, k in cases}

    def excess_cells(problems_by_city: ProblemsByCity, method: str, options: SolverOptions) -> list[str]:
        cells = []
        for city, k in cases:
            metres = problems_by_city[city].plan(method, k, options).total_distance
            cells.append(f"{metres / search_metres[city, k] - 1:+.1%}")
        return cells

    rows = [
        ["`search` (RTSP)", *(f"{metres / 1000:.1f} km" for metres in search_metres.values())],
        ["`search --full-trips` (EkRRTSP)", *excess_cells(full_trip_problems, "search", SEARCH)],
        ["`greedy`", *excess_cells(problems, "greedy", SolverOptions())],
    ]
    for name, method in METHODS.items():
        if method.clusters:
            rows.append([f"`{name}`, 2-opt", *excess_cells(problems, name, SolverOptions())])
            rows.append([f"`{name}`, exact tours", *excess_cells(problems, name, SolverOptions(tour="cutting-plane"))])
    return table(["Method", *(f"{city}, k = {k}" for city, k in cases)], rows)


def _headings_table(problems: ProblemsByCity) -> str:
    titles = [f"{city} ({prepared.base.size} scooters)" for city, prepared in problems.items()]
    rows = [
        [f"`{method}`", *(_excess_from_headings(prepared, method) for prepared in problems.values())]
        for method in METHODS
        if method != "exact"
    ]
    return table(["Driven above the cost seen", *titles], rows)


def _excess_from_headings(prepared: PreparedProblem, method: str) -> str:
    """Say how much further a plan drives than the cost that its method saw.

    Only the search sees the cost of each heading. The other methods see one cost for each pair of stops.
    """
    problem = prepared.problem(K_FOR_HEADINGS)
    options = SEARCH if method == "search" else SolverOptions()
    driven = prepared.plan(method, K_FOR_HEADINGS, options).total_distance
    solution = solve(problem, method, options)
    if method == "search":
        seen = solution.cost
    else:
        matrix = problem.task_matrix()
        routes = [[0, *(visit.task + 1 for visit in trip.visits), 0] for trip in solution.trips]
        seen = sum(matrix[route[:-1], route[1:]].sum() for route in routes)
    return f"{abs(driven / seen - 1):.2%}"
