"""Plan the rest of a night from where the vans are."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from scootroute.dispatch.matching import remaining
from scootroute.dispatch.progress import Done, Progress, continued, done_so_far, van_count
from scootroute.errors import InputError
from scootroute.geo import bearing
from scootroute.planning.driving import driving_for
from scootroute.planning.matrix import ArrayCache
from scootroute.planning.plan import StreetPlan, StreetTrip
from scootroute.planning.street_job import StreetJob, street_job, with_trips
from scootroute.scooters.snapped import Snapped
from scootroute.solve.headings import best_trip
from scootroute.solve.options import Options
from scootroute.solve.problem import Problem, Van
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
    collected = {scooter for trip in done_trips for stop in trip.stops for scooter in stop.scooters}
    _require_during_the_night(old, now, bool(collected))
    left = remaining(old, collected, fresh)
    waiting, new_name = left.waiting, left.new_name
    renamed = sum(before != after for before, after in new_name.items())
    changes = Changes(len(collected), renamed, left.gone, len(waiting) - len(new_name))

    network = streets.network(driving_for(old.settings))
    snapped = Snapped(streets.id, old.sample, old.snap_settings, old.depots, waiting, left.skipped, old.roads)
    if fresh is not None:
        snapped = replace(snapped, depots=fresh.depots, roads=fresh.roads)
    settings = replace(old.settings, vans=len(done), full_trips=False)
    if settings.whole_piles and max(Counter((s.lat, s.lon) for s in waiting).values(), default=0) > old.k:
        options.reporter.warn("A pile no longer fits a van, so the rest of the night is planned without --whole-piles.")
        settings = replace(settings, whole_piles=False)
    vans_out = [_spot_of(network, van.under_way, settings.u_turns) for van in done if van.under_way]
    job = street_job(streets, snapped, settings, cache, options, vans_out)
    plan = job.solved(_from_here(job, old, done, now, new_name), "search", options)

    trips: list[StreetTrip] = []
    for van, so_far in enumerate(done, 1):
        rest = plan.trips_of(van)
        if so_far.under_way:
            rest[0] = continued(so_far.under_way, rest[0])
        trips += [*so_far.finished, *rest]
        if rest and rest[-1].end > (settings.shift or rest[-1].end) + 1:
            options.reporter.warn(f"Van {van} cannot be back within its shift, so it drives straight to the depot.")
    scooters = (*(scooter for scooter in old.scooters if scooter.id in collected), *plan.scooters)
    return with_trips(replace(plan, scooters=scooters), trips), changes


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


def _from_here(
    job: StreetJob, old: StreetPlan, done: Sequence[Done], now: float, new_name: Mapping[str, str]
) -> Problem:
    """The problem with each van's start, and what is left of the old trips as a draft."""
    problem, task_by_id = job.problem(old.k), job.piles.task_by_id()
    vans, draft, own_spots = [], [], count(len(old.depots))
    for number, so_far in enumerate(done):
        van = Van(old.settings.shift, old.settings.max_trips, elapsed=now, trips_done=len(so_far.finished))
        if so_far.under_way:
            van = replace(van, spot=next(own_spots), load=so_far.under_way.load)
        elif so_far.finished:
            van = replace(van, spot=so_far.finished[-1].to_depot)
        vans.append(van)
        here = van.spot
        for order, trip in enumerate(old.trips_of(number + 1)[so_far.trips_passed :]):
            names = (
                new_name[name] for stop in trip.stops for name in stop.scooters if new_name.get(name) in task_by_id
            )
            work = list(Counter(task_by_id[name] for name in names).items())
            if problem.whole_piles:
                work = [(task, quantity) for task, quantity in work if quantity == problem.tasks.quantity[task]]
            if work or (order == 0 and van.is_out):
                draft.append(replace(best_trip(problem, work, here, trip.to_depot), van=number))
                here = trip.to_depot
    assert problem.fleet is not None
    return job.problem(old.k, replace(problem.fleet, vans=tuple(vans), under_way=True, draft=tuple(draft)))
