"""From snapped scooters and the settings to a job: each vehicle's streets, stops and matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.arrays import Floats
from scootroute.errors import InputError
from scootroute.model.plan import PlanSettings, StreetPlan, Van
from scootroute.model.snapped import PlacedScooter, SelectedScooter, SnappedScooters
from scootroute.planning.driving_conditions import driving_conditions, traffic_for
from scootroute.planning.fleet import DEFAULT_BATTERIES, build_vehicle, identical_vans, profile_names, settings_for_van
from scootroute.planning.fleet_matrix import FleetMatrix
from scootroute.planning.kept_stops import ReplanContext, at_kept_stops
from scootroute.planning.piles import Key, Piles, Reach, key_of, piles_of, walking_seconds
from scootroute.planning.prepared_problem import PreparedProblem
from scootroute.planning.street_matrix import ArrayCache, StreetMatrix
from scootroute.reporting import SILENT, Reporter, counted, short_list
from scootroute.snapping.alternative_stops import Alternatives, alternatives
from scootroute.snapping.choose_stops import available_walk_settings, place
from scootroute.snapping.parking import parking_reachable_from
from scootroute.snapping.resnap import resnap_for_network
from scootroute.solve.options import SolverOptions
from scootroute.solve.problem import Fleet, Problem, WorkTimes
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork

DRIVING_SAVED = 40.0  # seconds; about the most that leaving out a stop saves, beside its parking


@dataclass(frozen=True)
class _Vehicle:
    settings: PlanSettings
    network: StreetNetwork
    snapped: SnappedScooters
    placed: dict[Key, PlacedScooter]  # the scooters and targets that it can reach, and has room or batteries for


def build_problem(
    streets: FetchedStreets,
    snapped: SnappedScooters,
    settings: PlanSettings,
    cache: ArrayCache,
    options: SolverOptions,
    crew: Sequence[Van] = (),
    under_way: ReplanContext | None = None,
) -> PreparedProblem:
    reporter, vans_out = options.reporter, under_way.vans_out if under_way else ()
    if not crew and settings.batteries is None and any(scooter.task == "swap" for scooter in snapped.scooters):
        settings = replace(settings, batteries=DEFAULT_BATTERIES[settings.vehicle])
        reporter.warn(f"Each {settings.vehicle} carries {settings.batteries} batteries; --batteries says otherwise.")
    vans, vehicles = crew or identical_vans(settings, 1, settings.vans or 1), list[_Vehicle]()
    names = profile_names(vans)
    for name in names:
        its_vans = [van for van in vans if van.vehicle == name]
        # The others use the first vehicle's depots, where they can.
        depots = [[it.lon, it.lat] for it in vehicles[0].snapped.depots] if vehicles else snapped.depots_given
        speaker = reporter if len(names) == 1 else SILENT
        vehicle = _vehicle(streets, replace(snapped, depots_given=depots), settings, its_vans, speaker)
        if under_way and (kept := under_way.stops.get(name)):
            parking = parking_reachable_from(streets, vehicle.network, vehicle.snapped.depots[0].node, settings.u_turns)
            vehicle = replace(vehicle, placed=at_kept_stops(vehicle.placed, kept, parking))
        vehicles.append(vehicle)
    snapped = _by_any(vehicles)
    piles = piles_of(_members(snapped, vehicles, reporter), settings, reporter, is_rest=under_way is not None)
    reaches = [_reach(streets, vehicle, piles, reporter) for vehicle in vehicles]
    matrix = FleetMatrix(
        [
            StreetMatrix(
                it.network,
                it.snapped.depot_nodes,
                np.unique(reach.stops.node).tolist(),
                vans_out=[spot for name, spot in vans_out if name == it.settings.vehicle],
                objective=settings.routed_by,
                u_turns=settings.u_turns,
                vehicle=it.settings.vehicle,
                traffic=traffic_for(it.settings),
                threads=options.workers,
                cache=cache,
                reporter=reporter,
            )
            for it, reach in zip(vehicles, reaches, strict=True)
        ]
    )
    stop_times = np.array([it.settings.stop_time for it in vehicles])[matrix.vehicle_of]
    homes = (int(matrix.first[names.index(van.vehicle)]) + van.depot for van in vans)
    fleet = Fleet(
        WorkTimes(matrix.seconds, stop_times, settings.scooter_time, settings.unload_time, settings.swap_time),
        vans=tuple(
            replace(build_vehicle(it, settings, home), k=it.k if crew else None)
            for it, home in zip(vans, homes, strict=True)
        ),
        minimise_fleet=settings.vans is None and settings.shift is not None,
        depots=tuple(int(first) + depot for first in matrix.first[:-1] for depot in range(len(snapped.depots))),
        minimise_makespan=settings.objective == "finish",
        stock=settings.stock,
    )
    tasks = piles.tasks(reaches, matrix, settings)
    problem = Problem(matrix.costs, tasks, 1, settings.full_trips, settings.whole_piles, fleet, piles.name_of)
    return PreparedProblem(streets, snapped, settings, tuple(crew), matrix, piles, reaches, problem)


def _vehicle(
    streets: FetchedStreets, snapped: SnappedScooters, settings: PlanSettings, vans: Sequence[Van], reporter: Reporter
) -> _Vehicle:
    settings = settings_for_van(settings, vans[0])
    network = streets.network(driving_conditions(settings))
    snapped = resnap_for_network(snapped, streets, network, settings.u_turns, reporter)
    found = list(snapped.scooters)
    if short := [target for target in snapped.targets if target.shortage]:
        parking = parking_reachable_from(streets, network, snapped.depots[0].node, settings.u_turns)
        drops = [
            SelectedScooter(it.id, it.lat, it.lon, None, None, it.numbers, "drop", it.ready, it.due, it.id)
            for it in short
        ]
        found += (
            it
            for it in place(parking, drops, available_walk_settings(parking, snapped.settings))
            if isinstance(it, PlacedScooter)
        )
    has_room, has_batteries = any(van.k for van in vans), any(van.batteries for van in vans)
    placed = {key_of(it): it for it in found if (has_batteries if it.task == "swap" else has_room)}
    return _Vehicle(settings, network, snapped, placed)


def _by_any(vehicles: Sequence[_Vehicle]) -> SnappedScooters:
    """Each scooter as the first vehicle that reaches it sees it."""
    first = vehicles[0].snapped
    if len(vehicles) == 1:
        return first
    if any(len(vehicle.snapped.depots) != len(first.depots) for vehicle in vehicles):
        raise InputError("Two depots fall on one place for some vehicle. Run `scootroute snap` with one of them.")
    scooters: dict[str, PlacedScooter] = {}
    for scooter in (scooter for vehicle in vehicles for scooter in vehicle.snapped.scooters):
        scooters.setdefault(scooter.id, scooter)
    skipped = tuple(it for it in first.skipped if it.id not in scooters)
    return replace(first, scooters=tuple(scooters.values()), skipped=skipped, roads=None)


def _members(snapped: SnappedScooters, vehicles: Sequence[_Vehicle], reporter: Reporter) -> list[PlacedScooter]:
    """All that some vehicle can serve."""
    servable = {key: it for vehicle in reversed(vehicles) for key, it in vehicle.placed.items()}
    short = {it.id: it.shortage for it in snapped.targets if it.shortage}
    if lost := [name for name in short if (True, name) not in servable]:
        reporter.warn(
            f"No van with room can reach {counted(len(lost), 'target')} within --max-walk: {short_list(lost)}."
        )
    drops = [servable[True, name] for name, count in short.items() if (True, name) in servable for _ in range(count)]
    left = [it for it in snapped.scooters if key_of(it) not in servable and it.task != "move"]
    if swaps := sum(it.task == "swap" for it in left):
        reporter.warn(f"No van with batteries can reach {counted(swaps, 'scooter')} to swap; see --batteries.")
    if len(left) > swaps:
        reporter.warn(f"No van with room can reach {counted(len(left) - swaps, 'scooter')} to collect; see --k.")
    return [it for it in snapped.scooters if key_of(it) in servable and (drops or it.task != "move")] + drops


def _reach(streets: FetchedStreets, vehicle: _Vehicle, piles: Piles, reporter: Reporter) -> Reach:
    keys, settings = [key_of(pile[0]) for pile in piles.members], vehicle.settings
    numbers = [number for number, key in enumerate(keys) if key in vehicle.placed]
    firsts = [vehicle.placed[keys[number]] for number in numbers]
    stops = Alternatives.as_snapped(firsts)
    if settings.chooses_parking and firsts:
        reporter.step("Finding places to park")
        parking = parking_reachable_from(streets, vehicle.network, vehicle.snapped.depots[0].node, settings.u_turns)
        worth = (settings.stop_time + DRIVING_SAVED) / walking_seconds(1)
        stops = alternatives(parking, firsts, vehicle.snapped.settings, worth)
    return Reach(np.array(numbers, np.int64), vehicle.placed, stops)


def collected_matrix(streets: FetchedStreets, plan: StreetPlan, cache: ArrayCache, reporter: Reporter) -> Floats:
    """Costs between the first depot and the plan's scooters in its order, each pair in its best headings."""
    placed = plan.scooters_by_id()
    scooters = tuple(placed[name] for trip in plan.trips for stop in trip.stops for name in stop.scooters)
    snapped = SnappedScooters(streets.id, plan.sample, plan.snap_settings, plan.depots, scooters, (), plan.roads)
    settings = replace(
        plan.settings, value=None, objective=plan.settings.routed_by, break_time=None
    )  # stops are settled
    settings = settings_for_van(settings, plan.fleet[0]) if plan.fleet else settings
    job = build_problem(streets, snapped, settings, cache, SolverOptions(reporter=reporter))
    task_by_key = job.piles.task_by_key()
    if len(task_by_key) < len(scooters):
        raise InputError("Some of this plan's scooters are out of reach by today's rules. Run `scootroute plan` again.")
    rows = np.array([0, *(task_by_key[key_of(scooter)] + 1 for scooter in scooters)])
    return job.base.task_matrix()[np.ix_(rows, rows)]
