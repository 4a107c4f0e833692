"""The vans of a night: from the kinds that the user describes to the solver's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scootroute.errors import InputError
from scootroute.geo import metres_between
from scootroute.model.clock import format_duration, seconds_between
from scootroute.model.plan import PlanSettings, StreetPlan, Van
from scootroute.model.snapped import Depot
from scootroute.solve.problem import Vehicle

DEFAULT_CAPACITY, MAX_VANS = 15, 10_000
DEFAULT_BATTERIES = {"van": 40, "car": 20, "cargo-bike": 12}
SAME_DEPOT = 200.0  # metres


@dataclass(frozen=True)
class VanGroup:
    van: Van  # but for its number and its depot
    count: int = 1
    depot: int | tuple[float, float] = 1  # a number from 1, or a longitude and a latitude


def expand_van_groups(kinds: Sequence[VanGroup], depots: Sequence[Depot]) -> tuple[Van, ...]:
    vans = (replace(kind.van, depot=_depot_of(kind, depots)) for kind in kinds for _ in range(kind.count))
    return tuple(replace(van, van=number) for number, van in enumerate(vans, 1))


def _depot_of(kind: VanGroup, depots: Sequence[Depot]) -> int:
    if isinstance(kind.depot, int):
        if not 1 <= kind.depot <= len(depots):
            raise InputError(
                f"The van {kind.van.name!r} has depot {kind.depot}, but the scooters were snapped with {len(depots)}. "
                "Give `scootroute snap` a --depot for each."
            )
        return kind.depot - 1
    lon, lat = kind.depot
    metres, nearest = min((metres_between(lon, lat, it.lon, it.lat), number) for number, it in enumerate(depots))
    if metres > SAME_DEPOT:
        raise InputError(
            f"The van {kind.van.name!r} has a depot of its own. Add --depot {lat},{lon} to `scootroute snap`."
        )
    return nearest


def cover_all_shifts(settings: PlanSettings, crew: Sequence[Van]) -> PlanSettings:
    """Settings whose start and shift hold those of all these vans."""
    start = min((van.start for van in crew), key=lambda start: max(seconds_between(start, van.start) for van in crew))
    ends = [seconds_between(start, van.start) + van.shift for van in crew if van.shift is not None]
    return replace(settings, start=start, shift=max(ends) if len(ends) == len(crew) else None, vans=len(crew))


def identical_vans(settings: PlanSettings, k: int, count: int) -> tuple[Van, ...]:
    facts = (settings.vehicle, settings.vehicle, k, settings.batteries or 0, settings.start, settings.shift)
    return tuple(Van(number, *facts, settings.stop_time) for number in range(1, count + 1))


def settings_for_van(settings: PlanSettings, van: Van) -> PlanSettings:
    """Sizes are for the vehicle that the settings name."""
    if van.vehicle != settings.vehicle:
        settings = replace(settings, vehicle=van.vehicle, height=None, width=None, length=None, weight=None)
    return replace(settings, stop_time=van.stop_time)


def vans_of(plan: StreetPlan) -> tuple[Van, ...]:
    return plan.fleet or identical_vans(plan.settings, plan.k, plan.van_count)


def profile_names(crew: Sequence[Van]) -> list[str]:
    return list(dict.fromkeys(van.vehicle for van in crew))


def build_vehicle(van: Van, settings: PlanSettings, home: int, now: float = 0.0) -> Vehicle:
    """Its break is over if that was to begin by now, or if it had none and the middle of its shift has passed."""
    start, rest = seconds_between(settings.start, van.start), settings.break_time or 0.0
    plain = Vehicle(None, settings.max_trips, home, elapsed=max(start, now), home=home, batteries=van.batteries)
    if van.shift is None or rest >= van.shift:
        if rest:
            length = format_duration(rest)
            raise InputError(f"A break of {length} goes in the middle of a longer shift. Give one, such as --shift 6h.")
        return plain
    end, rest_at = start + van.shift, start + (van.shift - rest) / 2
    if rest == 0 or now > (rest_at if van.break_at is None else van.break_at):
        return replace(plain, shift=end, elapsed=max(plain.elapsed, (van.break_at or 0) + rest))
    return replace(plain, shift=end - rest, rest=rest, rest_at=round(max(rest_at, now)))
