"""What `plan` is asked for, and how that follows from its options. The command and the Python API both come here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from scootroute.errors import InputError
from scootroute.model.choices import DEFAULT_CAPACITY
from scootroute.model.settings import PlanSettings
from scootroute.model.vehicles import VanGroup
from scootroute.options.plan import (
    BOUND,
    BOUND_TIME,
    CAPACITY,
    DEFAULT_BOUND_SECONDS,
    DEPOT_NODE,
    INSTANCE,
    METHOD,
    ROUNDING,
    SETTINGS,
    TOUR,
    VEHICLES,
)
from scootroute.options.shared import ITERATIONS, SEED, THREADS, TIME_LIMIT
from scootroute.options.values import OptionValues, VanTable
from scootroute.planning.fleet import identical_vans
from scootroute.reporting import Reporter
from scootroute.solve.options import SolverOptions
from scootroute.steps.van_tables import parse_van_tables
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES


@dataclass(frozen=True)
class InstanceFile:
    """A VRPLIB or GraphML file to plan, in place of the workspace's streets and scooters."""

    path: Path
    depot: str | None = None  # a vertex
    rounding: str | None = None  # of Euclidean distances; None follows the convention for the file


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """What to plan, and with which method."""

    settings: PlanSettings
    method: str = METHOD.default
    k: int | None = None  # None means an instance's own capacity, or else the default
    van_groups: Sequence[VanGroup] = ()  # if there are none, the vans are all as the settings say
    instance: InstanceFile | None = None
    vehicle_count: int | None = None  # in place of an instance's own


def plan_settings(values: OptionValues) -> PlanSettings:
    """Build the settings from the options of `plan` or `compare`. The default stop time is the vehicle's own."""
    settings = values.settings(PlanSettings)
    if values[SETTINGS["stop_time"]] is None:
        return replace(settings, stop_time=VEHICLE_PROFILES[settings.vehicle].stop_seconds)
    return settings


def plan_request(values: OptionValues, van_tables: Sequence[VanTable]) -> PlanRequest:
    """Build the request from the options of `plan`, with the defaults that depend on the vehicle filled in."""
    settings = plan_settings(values)
    if settings.shift == 0:
        raise InputError("A shift of no time leaves none for any trip. Give its length, such as --shift 6h.")
    if values[VEHICLES] is not None and values[INSTANCE] is not None and (settings.vans or settings.max_trips):
        raise InputError("--vehicles is the same as --vans with --max-trips 1. Give one or the other.")
    given_stop_time = values[SETTINGS["stop_time"]]

    k = values[CAPACITY]
    default_van = identical_vans(settings, k=DEFAULT_CAPACITY if k is None else k, count=1)[0]
    return PlanRequest(
        settings=settings,
        method=values[METHOD],
        k=k,
        van_groups=parse_van_tables(van_tables, default_van, given_stop_time),
        instance=instance_file(values),
        vehicle_count=values[VEHICLES],
    )


def instance_file(values: OptionValues) -> InstanceFile | None:
    if values[INSTANCE] is None:
        return None
    return InstanceFile(values[INSTANCE], values[DEPOT_NODE], values[ROUNDING])


def solver_options(values: OptionValues, reporter: Reporter) -> SolverOptions:
    """Collect the options that steer the solver, for any command that solves."""
    return SolverOptions(
        time_limit=values[TIME_LIMIT],
        iterations=values[ITERATIONS],
        seed=values[SEED],
        threads=values[THREADS],
        tour=values[TOUR],
        bound_time=_bound_seconds(values[BOUND], values[BOUND_TIME]),
        reporter=reporter,
    )


def _bound_seconds(wants_bound: bool | None, seconds: float | None) -> float | None:
    """How long to spend on a lower bound, or None for no bound. A time alone asks for one, but --no-bound wins."""
    if wants_bound is None:
        return seconds
    if not wants_bound:
        return None
    return DEFAULT_BOUND_SECONDS if seconds is None else seconds
