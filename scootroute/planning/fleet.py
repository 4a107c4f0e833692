"""From the vans that a user describes to the solver's vehicles."""

from collections.abc import Sequence
from dataclasses import fields, replace

from scootroute.errors import InputError
from scootroute.geo import metres_between
from scootroute.model.clock import format_duration
from scootroute.model.local_clock import LocalClock
from scootroute.model.plan import StreetPlan
from scootroute.model.settings import PlanSettings
from scootroute.model.sites import Depot
from scootroute.model.vehicles import Van, VanGroup, Vehicle, VehicleState, VehicleType

DEFAULT_BATTERIES = {"van": 40, "car": 20, "cargo-bike": 12}
SAME_DEPOT_METRES = 200.0
BREAK_FLOAT_SHARE = 1 / 6  # of the shift; a break may begin this much before or after the start that would centre it
RANGE_MARGIN = 1e-4  # relative; a traced path can be this much longer than the sum of its links, which are rounded


def identical_vans(settings: PlanSettings, k: int, count: int) -> tuple[Van, ...]:
    """The vans of a night without [[van]] tables. Each setting fills the field of `Van` that has its name."""
    van_fields = {field.name: getattr(settings, field.name) for field in fields(Van) if hasattr(settings, field.name)}
    van_fields["batteries"] = settings.batteries or 0
    first = Van(van=1, name=settings.vehicle, k=k, **van_fields)
    return tuple(replace(first, van=number) for number in range(1, count + 1))


def expand_van_groups(groups: Sequence[VanGroup], depots: Sequence[Depot]) -> tuple[Van, ...]:
    """List the vans of the [[van]] tables one by one, each with its number and the index of its depot."""
    vans: list[Van] = []
    for group in groups:
        for _ in range(group.count):
            vans.append(replace(group.van, van=len(vans) + 1, depot=_depot_index(group, depots)))
    return tuple(vans)


def _depot_index(group: VanGroup, depots: Sequence[Depot]) -> int:
    if isinstance(group.depot, int):
        if not 1 <= group.depot <= len(depots):
            raise InputError(
                f"The van {group.van.name!r} has depot {group.depot}, but the scooters were snapped with "
                f"{len(depots)}. Give `scootroute snap` a --depot for each."
            )
        return group.depot - 1
    lon, lat = group.depot
    distances = [metres_between(lon, lat, depot.lon, depot.lat) for depot in depots]
    if min(distances) > SAME_DEPOT_METRES:
        raise InputError(
            f"The van {group.van.name!r} has a depot of its own. Add --depot {lat},{lon} to `scootroute snap`."
        )
    return distances.index(min(distances))


def vans_of(plan: StreetPlan) -> tuple[Van, ...]:
    """A plan's vans, whether it lists them or leaves them to its settings."""
    return plan.fleet or identical_vans(plan.settings, plan.k, plan.van_count)


def profile_names(vans: Sequence[Van]) -> list[str]:
    """The vehicle profiles in use, in the order of their first vans."""
    return list(dict.fromkeys(van.vehicle for van in vans))


def cover_all_shifts(settings: PlanSettings, vans: Sequence[Van]) -> PlanSettings:
    """Set the night's start and length so that the night just holds every van's shift."""

    def wait_for_last_van(start: str) -> int:
        return max(LocalClock(start).seconds_until(van.start) for van in vans)

    start = min((van.start for van in vans), key=wait_for_last_van)
    clock = replace(settings, start=start).clock
    ends = [clock.seconds_until(van.start) + van.shift for van in vans if van.shift is not None]
    return replace(settings, start=start, shift=max(ends) if len(ends) == len(vans) else None, vans=len(vans))


def settings_for_van(settings: PlanSettings, van: Van) -> PlanSettings:
    """The settings that decide one van's streets and parking time. Sizes apply only to the settings' own profile."""
    if van.vehicle != settings.vehicle:
        settings = replace(settings, vehicle=van.vehicle, height=None, width=None, length=None, weight=None)
    return replace(settings, stop_time=van.stop_time)


def build_vehicle(van: Van, settings: PlanSettings, home: int, now: float = 0.0) -> Vehicle:
    """Build the solver's vehicle from a van's settings. It stands empty at the spot `home`, ready from `now` on.

    The break counts as taken if it was planned to begin before `now`. A van with no planned break loses its break once
    the middle of its shift has passed.
    """
    start = settings.clock.seconds_until(van.start)
    max_distance = None if van.max_distance is None else van.max_distance * (1 - RANGE_MARGIN)
    vehicle = Vehicle(
        VehicleType(home=home, batteries=van.batteries, max_trips=settings.max_trips, max_distance=max_distance),
        VehicleState(spot=home, elapsed=max(start, now)),
    )
    break_seconds = settings.break_time or 0.0
    if break_seconds and break_seconds >= (van.shift or 0.0):
        length = format_duration(break_seconds)
        raise InputError(f"A break of {length} goes in the middle of a longer shift. Give one, such as --shift 6h.")
    if not van.shift:
        return vehicle

    shift_end = start + van.shift
    centred_break_start = start + (van.shift - break_seconds) / 2
    planned_break_start = centred_break_start if van.break_at is None else van.break_at
    is_break_ahead = break_seconds > 0 and now <= planned_break_start
    if is_break_ahead:
        leeway = min(BREAK_FLOAT_SHARE * van.shift, centred_break_start - start)
        earliest = max(centred_break_start - leeway, now)
        latest = max(centred_break_start + leeway, now)
        break_start = min(max(planned_break_start, earliest), latest)  # a replan keeps the time that the driver knows
        return vehicle.with_type(
            shift_end=shift_end - break_seconds,
            break_seconds=break_seconds,
            break_start=break_start,
            break_advance=break_start - earliest,
            break_delay=latest - break_start,
        )

    # A van may be in the middle of its break, and is then ready only at the break's end.
    break_end = (van.break_at or 0) + break_seconds
    return vehicle.with_type(shift_end=shift_end).with_state(elapsed=max(vehicle.state.elapsed, break_end))
