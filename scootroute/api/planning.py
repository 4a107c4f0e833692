"""`plan`, on streets or on a graph or a matrix."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Unpack, overload

from scootroute.api.arguments import (
    defaults_of,
    options_by_keyword,
    parse_keywords,
    reject_unknown_keywords,
)
from scootroute.api.instances import ByVertex, Result, plan_instance
from scootroute.api.keyword_types import NightKeywords, SolvingKeywords, StreetKeywords
from scootroute.api.python_reporter import python_reporting
from scootroute.api.results import Plan, Scooters
from scootroute.errors import InputError
from scootroute.model.choices import DEFAULT_CAPACITY
from scootroute.model.plan import StreetPlan
from scootroute.options.plan import CAPACITY, DEFAULT_BOUND_SECONDS, PLAN
from scootroute.options.values import OptionValues
from scootroute.reporting import Reporter

# The command leaves these three open, to tell whether they were given. The function has always named their values.
DEFAULTS = defaults_of(PLAN)
DEFAULTS.update(k=DEFAULT_CAPACITY, bound=False, bound_time=float(DEFAULT_BOUND_SECONDS))
STREET_KEYWORDS = {*options_by_keyword(PLAN), "fleet"}


@overload
def plan(graph_or_matrix: Scooters, **options: Unpack[StreetKeywords]) -> Plan: ...  # type: ignore[overload-overlap]


@overload
def plan(
    graph_or_matrix: object,
    *,
    depot: Hashable | None = None,
    weights: Mapping[Any, int] | Sequence[int] | None = None,
    time_windows: ByVertex | None = None,
    service_times: ByVertex | float | None = None,
    vehicles: int | None = None,
    **options: Unpack[SolvingKeywords],
) -> Result: ...


def plan(
    graph_or_matrix: Any,
    *,
    k: int = DEFAULTS["k"],
    method: str = DEFAULTS["method"],
    depot: Hashable | None = None,
    weights: Mapping[Any, int] | Sequence[int] | None = None,
    time_windows: ByVertex | None = None,
    service_times: ByVertex | float | None = None,
    vehicles: int | None = None,
    full_trips: bool = DEFAULTS["full_trips"],
    whole_piles: bool = DEFAULTS["whole_piles"],
    tour: str = DEFAULTS["tour"],
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = DEFAULTS["seed"],
    threads: int | None = None,
    bound: bool = DEFAULTS["bound"],
    bound_time: float = DEFAULTS["bound_time"],
    **night: Unpack[NightKeywords],
) -> Plan | Result:
    """Find trips of at most `k` scooters from the depot.

    Given the `Scooters` that `snap` returns, it plans on their streets and returns a `Plan`. It then also takes the
    options that describe the night, such as `vans`, `shift` and `objective`.

    Given a networkx graph, or a square matrix whose vertices are its row numbers, it returns a `Result`. `depot`
    defaults to the vertex marked as such, else the first. `weights` gives the scooters at each vertex; by default they
    come from the graph, or are 1 everywhere but at the depot. A negative weight asks for that many to be put down.
    `time_windows` gives each vertex the earliest and the latest start of its service, which takes `service_times`.
    `vehicles` limits the number of trips.

    The rest work like the options of `scootroute plan`. Raises `InputError` for input that cannot be planned.
    """
    arguments: dict[str, Any] = {**locals(), **night}
    is_on_streets = isinstance(graph_or_matrix, Scooters)
    known_keywords = STREET_KEYWORDS if is_on_streets else ()
    reject_unknown_keywords("plan", night, known_keywords, f" for a {type(graph_or_matrix).__name__}")
    arguments["k"] = CAPACITY.type.from_python(k, "k")
    arguments["bound"] = bool(bound)  # unlike on the command line, a `bound_time` alone asks for no bound

    with python_reporting() as reporter:
        values = parse_keywords(PLAN, arguments, reporter, DEFAULTS)
        if is_on_streets:
            if depot is not None or weights is not None:
                raise InputError(
                    "On streets, the depot and the scooters are those of `scootroute snap`. Give them there."
                )
            if not (time_windows is None and service_times is None and vehicles is None):
                raise InputError(
                    "time_windows, service_times and vehicles are for a graph or a matrix. "
                    "On streets, give the scooters the columns ready and due, and use scooter_time and vans."
                )
            return _plan_on_streets(graph_or_matrix, values, night.get("fleet"), reporter)
    return plan_instance(
        graph_or_matrix,
        values,
        depot=depot,
        weights=weights,
        time_windows=time_windows,
        service_times=service_times,
        vehicles=vehicles,
    )


def _plan_on_streets(scooters: Scooters, values: OptionValues, fleet: Any, reporter: Reporter) -> Plan:
    from scootroute.api.fleet_argument import as_van_tables
    from scootroute.steps.plan import prepare_on_streets, solve_prepared, validate_plan_request
    from scootroute.steps.plan_request import plan_request, solver_options

    request = plan_request(values, as_van_tables(fleet))
    options = solver_options(values, reporter)
    validate_plan_request(request, options)
    streets = scooters.streets
    prepared = prepare_on_streets(streets._streets, scooters._snapped, request, streets._cache, options)
    street_plan = solve_prepared(prepared, request, options)
    assert isinstance(street_plan, StreetPlan)
    return Plan(scooters, street_plan)
