"""The Python API. Packages are imported inside the scenarios, once the environment has been set up."""

import dataclasses
import datetime
import inspect
import random
from functools import partial
from typing import Any

from benchmarks.snapshot import inputs
from benchmarks.snapshot.normalise import format_json
from benchmarks.snapshot.session import ITERATIONS, Session

DEPOT = (60.1705, 24.9484)


def _describe_signature(function: Any) -> str:
    """List parameters and their defaults. Annotations and the names of catch-alls are internal, and left out."""
    lines = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            lines.append(f"  {parameter.kind.description}")
        else:
            lines.append(f"  {parameter.replace(annotation=parameter.empty)}, {parameter.kind.description}")
    return "\n".join(lines)


def _describe_class(public_class: type) -> str:
    if issubclass(public_class, BaseException):
        return "derives from " + ", ".join(base.__name__ for base in public_class.__mro__[1:])
    lines = []
    if dataclasses.is_dataclass(public_class):
        lines += [f"field {field.name}" for field in dataclasses.fields(public_class) if not field.name.startswith("_")]
    for name, member in inspect.getmembers(public_class):
        if not name.startswith("_"):
            lines.append(f"{name}\n{_describe_signature(member)}" if inspect.isfunction(member) else name)
    return "\n".join(lines)


def _describe_frames(result: Any, names: tuple[str, ...]) -> str:
    parts = [repr(result)]
    for name in names:
        frame = getattr(result, name)
        parts.append(f"--- {name} in {frame.crs}\n{frame.dtypes.to_string()}\n{frame.to_csv()}")
    return "\n".join(parts)


def _describe_scooters(scooters: Any) -> str:
    return f"{_describe_frames(scooters, ('snapped', 'skipped'))}\nnotes: {scooters.notes}"


def _describe_plan(plan: Any) -> str:
    frames = _describe_frames(plan, ("trips", "stops", "scooters", "skipped"))
    return (
        f"{frames}\ndistance {plan.distance}, duration {plan.duration}, gap {plan.gap}\n{format_json(plan.to_dict())}"
    )


def _describe_result(result: Any) -> str:
    names = ("trips", "trip_costs", "cost", "start_loads", "lower_bound", "optimal", "unreachable", "shared", "forest")
    return "\n".join(f"{name}: {getattr(result, name)!r}" for name in names)


def api_signatures(session: Session) -> None:
    import scootroute

    session.record("exported names", "\n".join(dir(scootroute)) + "\n")
    for name in scootroute.__all__:
        member = getattr(scootroute, name)
        description = _describe_class(member) if inspect.isclass(member) else _describe_signature(member)
        session.record(name, description + "\n")


def api_on_streets(session: Session) -> None:
    import geopandas
    import pandas as pd
    import shapely

    import scootroute

    streets = session.call("fetch", partial(scootroute.fetch, inputs.STREETS))

    def snap(title: str, *sources: Any, **options: Any) -> Any:
        return session.call(f"snap {title}", partial(scootroute.snap, streets, *sources, **options), _describe_scooters)

    def plan(title: str, scooters: Any, **options: Any) -> Any:
        planning = partial(scootroute.plan, scooters, iterations=ITERATIONS, **options)
        return session.call(f"plan {title}", planning, _describe_plan)

    projected = geopandas.read_file(inputs.SCOOTERS).to_crs(3067)
    area = shapely.box(24.938, 60.166, 24.952, 60.176)
    scooters = snap("a projected frame", projected, depot=DEPOT, battery_below=50, within=area)
    sample = snap("a sample", sample=10, seed=2, depot=shapely.Point(24.9484, 60.1705), gather=40, walks="straight")
    mixed = snap(
        "a mixed night",
        pd.DataFrame(inputs.rows_with_jobs(deadlines=True)),
        depot=[DEPOT, (60.168, 24.94)],
        battery_below=15,
        swap_below=45,
        targets=pd.read_csv(inputs.TARGETS),
    )

    plan("with a bound", sample, k=4, method="greedy", bound=True)
    plain_plan = plan(
        "with Python's types",
        scooters,
        k=6,
        vans=2,
        shift=datetime.timedelta(hours=2),
        start=datetime.time(21, 30),
        date=datetime.date(2025, 5, 17),
        stop_time=60,
        value="battery",
        u_turns=False,
        avoid=shapely.geometry.shape(inputs.CLOSED_AREA),
    )
    fleet = [{"k": 8, "batteries": 6, "shift": "3h"}, {"vehicle": "cargo-bike", "k": 0, "batteries": 5, "shift": 7200}]
    mixed_plan = plan("a mixed fleet", mixed, fleet=fleet, stock=8, objective="work", break_time="15m", swap_time=30)

    for name in ("plan.json", "plan.html", "plan.gpx", "plan.xlsx", "plan.vrp", "plan.unknown"):
        session.call(f"save {name}", partial(plain_plan.save, name))
    session.call("save one van", partial(mixed_plan.save, "van.html", van=1))
    session.call("save a workspace", partial(mixed_plan.save, "saved", format="workspace"))
    session.replan("--dir saved --now 22:20 --done 1:2")
    session.call("notebook view", plain_plan._repr_html_, str)
    graph = session.call("to_graph", plain_plan.to_graph, str)
    session.call("fetch a graph", partial(scootroute.fetch, graph))

    session.call("fetch nothing", scootroute.fetch)
    snap("nothing")
    snap("with a bad depot", projected, depot=(200, 24))
    snap("with a bad threshold", projected, battery_below=-1)
    snap("with an unknown option", projected, colour="red")
    for options in (
        {"k": 2.5},
        {"vans": 0},
        {"shift": "long"},
        {"objective": "fun"},
        {"height": -1},
        {"depot": 0},
        {"colour": "red"},
        {"fleet": [{"wheels": 4}]},
    ):
        plan(str(options), sample, **options)


def api_on_matrices(session: Session) -> None:
    import networkx as nx

    import scootroute

    def plan(title: str, costs: Any, **options: Any) -> None:
        planning = partial(scootroute.plan, costs, iterations=ITERATIONS, **options)
        session.call(f"{title} {options}", planning, _describe_result)

    rng = random.Random(4)
    matrix = [[rng.randint(1, 50) * abs(row - column) for column in range(10)] for row in range(10)]
    plan("matrix", matrix)
    plan("matrix", matrix, k=4, method="average-linkage", tour="cutting-plane", bound=True)
    plan("matrix", matrix, k=4, depot=3, full_trips=True, seed=1, threads=1)
    plan("matrix", matrix, k=5, weights=[0, 3, 1, 4, 1, 5, 2, 2, 4, 3], whole_piles=True, method="exact")
    plan("matrix", matrix, k=4, weights={1: 6, 2: -3, 5: -4, 7: 2})
    with_forbidden_arcs = [[1e9 if cost > 120 else cost for cost in row] for row in matrix]
    plan("forbidden arcs", with_forbidden_arcs, k=3, bound=True)
    plan("ring", nx.cycle_graph(6), depot=0, weights={2: 3, 4: 1}, k=2, method="exact")
    plan("one-way graph", nx.DiGraph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "dead end")]), k=2)

    for bad_matrix in ([[0, 1]], [[0, -1], [1, 0]], [[0, float("nan")], [1, 0]], [], "text"):
        plan(str(bad_matrix), bad_matrix)
    for options in ({"k": 0}, {"method": "magic"}, {"depot": 99}, {"weights": [1]}, {"vans": 2}, {"seed": -1}):
        plan("matrix", matrix, **options)
