"""The declarations of `plan`, `compare` and `demo`. The options that a plan stores are declared in `PlanSettings`."""

from dataclasses import replace

from scootroute.model.choices import DEFAULT_CAPACITY, DEFAULT_TOUR, ROUNDINGS, TOURS, MethodName
from scootroute.model.option import (
    IGNORED_BY_INSTANCES,
    Exclusion,
    Group,
    Option,
    excluded_without,
    options_by_field,
    options_of,
)
from scootroute.model.option_types import File, Flag, Integer, Name, Text
from scootroute.model.settings import PlanSettings
from scootroute.options.command import Command
from scootroute.options.shared import FOLDER, ITERATIONS, JSON, OPEN, SEED, SOLVING_TIME, THREADS, TILES, TIME_LIMIT

DEFAULT_BOUND_SECONDS = 30

SETTINGS = options_by_field(PlanSettings)

METHOD = Option(
    "method",
    Name("method", MethodName),
    f"{', '.join(MethodName)}.",
    default=MethodName.SEARCH.value,
    group=Group.SOLVING,
)
# The range of k depends on the work, since a van that only swaps needs no room. `steps/plan.py` checks it.
CAPACITY = Option(
    "k",
    Integer(),
    "Scooters a van holds.",
    default_text=f"{DEFAULT_CAPACITY}, or an instance's CAPACITY",
    short_flag="-k",
    in_van_table=True,
)
BOUND = Option(
    "bound", Flag(negatable=True), "Prove how far from the shortest the plan is at most.", group=Group.SOLVING
)
BOUND_TIME = Option(
    "bound-time",
    SOLVING_TIME,
    "Prove it, for at most this long.",
    default_text=str(DEFAULT_BOUND_SECONDS),
    group=Group.SOLVING,
    error_label="The bound time",
    exclusion=Exclusion("unless a bound is asked for", lambda values: values["bound"] is False),
)
TOUR = Option(
    "tour",
    Name("tour", TOURS),
    f"How a cluster is ordered: {', '.join(TOURS[:-1])} or {TOURS[-1]}.",
    default=DEFAULT_TOUR,
    group=Group.SOLVING,
)
INSTANCE = Option(
    "instance", File(), "Use a VRPLIB or GraphML file, with no map.", group=Group.INSTANCES, in_python=False
)
DEPOT_NODE = Option(
    "depot-node",
    Text("ID"),
    "With --instance: the vertex that is the depot.",
    group=Group.INSTANCES,
    in_python=False,
    exclusion=excluded_without("instance"),
)
VEHICLES = Option(
    "vehicles",
    Integer(1),
    "With --instance: the number of vehicles, which make one trip each.",
    default_text="the file's VEHICLES",
    group=Group.INSTANCES,
    in_python=False,
    exclusion=excluded_without("instance"),
)
ROUNDING = Option(
    "rounding",
    Name("rounding", ROUNDINGS),
    "With --instance: how Euclidean distances are rounded. nearest or down to whole numbers, dimacs (down to one "
    "decimal), or none.",
    default_text="nearest, or dimacs with time windows",
    group=Group.INSTANCES,
    in_python=False,
    exclusion=excluded_without("instance"),
)

PLAN = Command(
    name="plan",
    description="Plan the trips, and write plan.json and map.html.",
    examples=("--k 15", "--vans 3 --shift 6h --objective work"),
    options=(
        METHOD,
        CAPACITY,
        *options_of(PlanSettings),
        BOUND,
        BOUND_TIME,
        TOUR,
        TIME_LIMIT,
        ITERATIONS,
        SEED,
        THREADS,
        INSTANCE,
        DEPOT_NODE,
        VEHICLES,
        ROUNDING,
        replace(TILES, exclusion=IGNORED_BY_INSTANCES),
        JSON,
        FOLDER,
    ),
)

CAPACITIES = Option(
    "k",
    Text("N"),
    "Scooters a van holds; several as 10,15,20.",
    default_text="as for plan",
    repeats=True,
    short_flag="-k",
)
CSV = Option("csv", Flag(), "Print the result as CSV, and nothing else.", default=False, group=Group.OUTPUT)

COMPARE = Command(
    name="compare",
    description="Run every heuristic on the same scooters, and write a report.",
    examples=("--k 10,15 --no-bound",),
    options=(
        CAPACITIES,
        SETTINGS["full_trips"],
        SETTINGS["whole_piles"],
        SETTINGS["u_turns"],
        SETTINGS["vehicle"],
        TOUR,
        replace(BOUND, help="Prove a lower bound for each k.", default=True),
        replace(BOUND_TIME, help="The most to spend on each proof.", default=DEFAULT_BOUND_SECONDS, default_text=None),
        replace(TIME_LIMIT, help="How long search runs.", default_text="up to 10, by size"),
        ITERATIONS,
        SEED,
        THREADS,
        INSTANCE,
        DEPOT_NODE,
        ROUNDING,
        JSON,
        CSV,
        OPEN,
        FOLDER,
    ),
)

DEMO = Command(
    name="demo",
    description="Plan a sample night in central Helsinki, with no network.",
    examples=("--open",),
    options=(OPEN, FOLDER),
)
