"""Plan the rest of a night from where the vans are."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from scootroute.dispatch.matching import remaining
from scootroute.dispatch.progress import Progress, continued, done_so_far, van_count
from scootroute.dispatch.rest import rest_of_night
from scootroute.errors import InputError
from scootroute.geo import bearing
from scootroute.planning.clock import offset
from scootroute.planning.crew import alike
from scootroute.planning.driving import driving_for
from scootroute.planning.matrix import ArrayCache
from scootroute.planning.plan import StreetPlan, StreetTrip
from scootroute.planning.setting_up import settings_for, street_job
from scootroute.planning.street_job import present, target_gains, with_trips
from scootroute.scooters.snapped import Snapped
from scootroute.solve.options import Options
from scootroute.streets.fetched import Streets
from scootroute.streets.network import StreetNetwork
from scootroute.streets.routing.spots import Spot, stop_spots


@dataclass(frozen=True)
class Changes:
    done: int
    renamed: int
    vanished: int
    new: int


def replan(
    streets: Streets,
    old: StreetPlan,
    progress: Mapping[int, Progress],
    now: float,
    fresh: Snapped | None,
    cache: ArrayCache,
    options: Options,
) -> tuple[StreetPlan, Changes]:
    done = [done_so_far(old, van, progress.get(van, Progress()), now) for van in range(1, van_count(old) + 1)]
    done_trips = [trip for van in done for trip in (*van.finished, van.under_way) if trip]
    served = {name for trip in done_trips for stop in trip.stops for name in stop.served}
    _require_during_the_night(old, now, any(trip.stops for trip in done_trips))
    left, gains = remaining(old, served, fresh), target_gains(old.scooters, done_trips)
    waiting, new_name = left.waiting, left.new_name
    renamed = sum(before != after for before, after in new_name.items())
    changes = Changes(len(served), renamed, left.gone, len({it.id for it in waiting} - set(new_name.values())))

    # A feed may lag behind the van, but what it has put down is there.
    counted = {it.id: replace(it, before=max(it.before, gains[it.id])) for it in fresh.targets} if fresh else {}
    targets = tuple(counted.get(target.id, target) for target in present(old.targets, gains))
    snapped = Snapped(streets.id, old.sample, old.snap_settings, old.depots, waiting, left.skipped, old.roads)
    if fresh is not None:
        roads = fresh.roads if fresh.roads == old.roads or not left.has_docked else None
        snapped = replace(snapped, depots=fresh.depots, roads=roads, unplaced=left.unplaced)
    settings = replace(old.settings, vans=len(done), full_trips=False)
    if settings.whole_piles and max(Counter((s.lat, s.lon) for s in waiting).values(), default=0) > old.k:
        options.reporter.warn("A pile no longer fits a van, so the rest of the night is planned without --whole-piles.")
        settings = replace(settings, whole_piles=False)
    crew, vans_out = old.fleet or alike(settings, old.k, len(done)), []
    for van, so_far in zip(crew, done, strict=True):
        if so_far.under_way:
            network = streets.network(driving_for(settings_for(settings, van)))
            vans_out.append((van.vehicle, _spot_of(network, so_far.under_way, settings.u_turns)))
    own_crew = old.fleet if old.is_mixed else ()
    job = street_job(streets, replace(snapped, targets=targets), settings, cache, options, own_crew, vans_out)
    plan = job.solved(rest_of_night(job, old, crew, done, now, new_name), "search", old.k, options)

    trips: list[StreetTrip] = []
    for van, so_far in zip(crew, done, strict=True):
        rest = plan.trips_of(van.van)
        if so_far.under_way:
            rest[0] = continued(so_far.under_way, rest[0])
        trips += [*so_far.finished, *rest]
        if rest and van.shift and rest[-1].end > offset(settings.start, van.start) + van.shift + 1:
            options.reporter.warn(f"Van {van.van} cannot be back within its shift, so it drives straight to the depot.")
    # A break that has begun stays as it was.
    begun = {van.van: van.break_at for van in old.fleet if van.break_at is not None and van.break_at < now}
    fleet = tuple(replace(van, break_at=begun.get(van.van, van.break_at)) for van in plan.fleet)
    scooters = (*(scooter for scooter in old.scooters if scooter.id in served), *plan.scooters)
    return with_trips(
        replace(plan, fleet=fleet, scooters=scooters, targets=present(plan.targets, gains, -1)), trips
    ), changes


def _require_during_the_night(old: StreetPlan, now: float, work_is_done: bool) -> None:
    """A wrong clock would otherwise cancel the plan, or hand out a second shift."""
    start, shift = old.settings.start, old.settings.shift
    if work_is_done and now == 0:
        raise InputError(f"Work is done, but the night only starts at {start}. Give the time with --now HH:MM.")
    if shift is not None and now >= shift and not work_is_done:
        raise InputError(
            f"The shift from {start} is over, and no work is given as done. Give the time with --now and the progress "
            "with --done; for a new night, run `scootroute snap` and `scootroute plan`."
        )


def _spot_of(network: StreetNetwork, trip: StreetTrip, u_turns: bool) -> Spot:
    """The stored state tells the heading. If the streets have been numbered anew, the path's last step does."""
    stop = trip.stops[-1]
    lon, lat = trip.path[-2:][0]
    node, heading = network.node_at(stop.lon, stop.lat), bearing(lon, lat, stop.lon, stop.lat)

    def mismatch(state: int, position: int) -> float:
        before = network.link_nodes[position - 1]
        arriving = bearing(network.lon[before], network.lat[before], stop.lon, stop.lat)
        return -1 if (node, state) == (stop.node, stop.state) else abs((arriving - heading + 180) % 360 - 180)

    return min(
        stop_spots(network, node, u_turns), key=lambda spot: min(mismatch(*arrival) for arrival in spot.arrivals)
    )
