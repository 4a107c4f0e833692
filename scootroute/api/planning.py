"""`plan`, on streets or on a graph or a matrix."""

import datetime
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from scootroute.api.calling import File, area_from, calling, whole
from scootroute.api.instances import Result, planned_instance
from scootroute.api.results import Plan, Scooters
from scootroute.errors import InputError
from scootroute.model.plan import StreetPlan

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from shapely import Geometry

    from scootroute.solve.options import SolverOptions

Duration = str | float | datetime.timedelta  # such as "6h"; a number is seconds
DURATIONS = ("shift", "break_time", "stop_time", "scooter_time", "swap_time", "unload_time")
COUNTS = ("vans", "batteries", "stock", "max_trips", "k", "count")
SIZES = ("height", "width", "length", "weight", "traffic")


class Solving(TypedDict, total=False):
    k: int
    method: str
    full_trips: bool
    whole_piles: bool
    tour: str
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int | None
    bound: bool
    bound_time: float


class NightOptions(TypedDict, total=False):
    objective: str
    vans: int | None
    shift: Duration | None
    start: str | datetime.time
    date: str | datetime.date | None
    break_time: Duration | None
    max_trips: int | None
    value: str | None
    batteries: int | None
    stock: int
    fleet: Sequence[Mapping[str, Any]]
    vehicle: str
    height: float | None
    width: float | None
    length: float | None
    weight: float | None
    u_turns: bool
    avoid: "File | Geometry | GeoDataFrame | None"
    traffic: float | None
    stop_time: Duration | None
    scooter_time: Duration
    swap_time: Duration
    unload_time: Duration


class OnStreets(Solving, NightOptions, total=False):
    pass


@overload
def plan(graph_or_matrix: Scooters, **options: Unpack[OnStreets]) -> Plan: ...  # type: ignore[overload-overlap]


@overload
def plan(
    graph_or_matrix: object,
    *,
    depot: Hashable | None = None,
    weights: Mapping[Any, int] | Sequence[int] | None = None,
    **options: Unpack[Solving],
) -> Result: ...


def plan(
    graph_or_matrix: Any,
    *,
    k: int = 15,
    method: str = "search",
    depot: Hashable | None = None,
    weights: Mapping[Any, int] | Sequence[int] | None = None,
    full_trips: bool = False,
    whole_piles: bool = False,
    tour: str = "2-opt",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    bound: bool = False,
    bound_time: float = 30.0,
    **night: Unpack[NightOptions],
) -> Plan | Result:
    """Find trips of at most `k` scooters from the depot.

    Given the `Scooters` that `snap` returns, it plans on their streets and returns a `Plan`. It then also takes the
    options that describe the night, such as `vans`, `shift` and `objective`.

    Given a networkx graph, or a square matrix whose vertices are its row numbers, it returns a `Result`. `depot`
    defaults to the vertex marked as such, else the first. `weights` gives the scooters at each vertex; by default they
    come from the graph, or are 1 everywhere but at the depot. A negative weight asks for that many to be put down.

    The rest work like the options of `scootroute plan`. Raises `InputError` for input that cannot be planned.
    """
    from scootroute.solve.options import SolverOptions

    is_on_streets = isinstance(graph_or_matrix, Scooters)
    if unknown := night.keys() - (NightOptions.__annotations__.keys() if is_on_streets else ()):
        raise TypeError(
            f"plan() got an unexpected keyword argument {min(unknown)!r} for a {type(graph_or_matrix).__name__}"
        )
    k, limits = whole("k", k), (time_limit, iterations, seed, threads, tour, bound_time if bound else None)
    if not is_on_streets:
        return planned_instance(
            graph_or_matrix, depot, weights, k, method, (full_trips, whole_piles), SolverOptions(*limits)
        )
    with calling() as reporter:
        if depot is not None or weights is not None:
            raise InputError("On streets, the depot and the scooters are those of `scootroute snap`. Give them there.")
        given = {**night, "full_trips": bool(full_trips), "whole_piles": bool(whole_piles)}
        return Plan(graph_or_matrix, _on_streets(graph_or_matrix, k, method, given, SolverOptions(*limits, reporter)))


def _on_streets(scooters: Scooters, k: int, method: str, given: dict[str, Any], options: "SolverOptions") -> StreetPlan:
    from scootroute.steps.options import PlanRequest
    from scootroute.steps.plan import job_on_streets, solved, vet_request

    tables, streets = (
        [{key: _as_typed(key, it) for key, it in table.items()} for table in given.pop("fleet", None) or ()],
        scooters.streets,
    )
    asked = PlanRequest(**{name: _as_typed(name, value) for name, value in given.items() if value is not None})
    settings = asked.settings(options.reporter)
    kinds = asked.kinds(tables, settings, k)
    vet_request(method, k, settings, kinds, options)
    job = job_on_streets(streets._streets, scooters._snapped, method, settings, streets._cache, options, kinds)
    found = solved(job, method, k, options)
    assert isinstance(found, StreetPlan)
    return found


def _as_typed(name: str, value: Any) -> Any:
    if name in DURATIONS:
        return f"{value.total_seconds():f}s" if isinstance(value, datetime.timedelta) else str(value)
    if isinstance(value, (datetime.date, datetime.time)):
        return value.strftime("%H:%M" if name == "start" else "%Y-%m-%d")
    if name == "u_turns":
        return bool(value)
    if name == "depot":
        return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else value
    if name == "avoid":
        return area_from(value, "--avoid")
    return whole(name, value) if name in COUNTS else float(value) if name in SIZES else value
