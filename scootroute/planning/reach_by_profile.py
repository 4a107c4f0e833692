"""The night as each vehicle profile sees it. A van and a cargo bike reach different streets and sites."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.errors import InputError
from scootroute.model.scooters import PlacedScooter
from scootroute.model.settings import PlanSettings
from scootroute.model.sites import Site, SiteKey
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import TargetKey
from scootroute.model.tasks import TaskKind
from scootroute.model.vehicles import Van
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.fleet import profile_names, settings_for_van
from scootroute.planning.piles import Piles
from scootroute.planning.previous_stops import ReplanContext, keep_previous_stops
from scootroute.planning.task_table import ServablePiles, walking_seconds
from scootroute.reporting import SILENT, Reporter, counted, short_list
from scootroute.snapping.alternative_stops import AlternativeStops, find_alternative_stops
from scootroute.snapping.choose_stops import available_walk_settings, place_targets
from scootroute.snapping.parking import Parking, parking_reachable_from
from scootroute.snapping.resnap import resnap_for_network
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork

MAX_DRIVING_SAVED = 40.0  # seconds; about the most that leaving out a stop saves, beside its parking


@dataclass(frozen=True)
class ProfileView:
    """The streets and the work of all vans with one vehicle profile."""

    streets: FetchedStreets
    settings: PlanSettings
    network: StreetNetwork
    snapped: SnappedScooters  # on that network
    sites: dict[SiteKey, Site]  # those that the vans can reach, and have room or batteries for

    def find_parking(self) -> Parking:
        return parking_reachable_from(self.streets, self.network, self.snapped.depots[0].node, self.settings.u_turns)

    def servable_piles(self, piles: Piles, reporter: Reporter) -> ServablePiles:
        """The piles that these vans can serve: from the nearest stop, or from several if the objective chooses."""
        tasks = [task for task, pile in enumerate(piles.members) if pile[0].key in self.sites]
        first_members = [self.sites[piles.members[task][0].key] for task in tasks]
        if self.settings.chooses_parking and first_members:
            reporter.step("Finding places to park")
            metres_worth_walking = (self.settings.stop_time + MAX_DRIVING_SAVED) / walking_seconds(1)
            stops = find_alternative_stops(
                self.find_parking(), first_members, self.snapped.settings, metres_worth_walking
            )
        else:
            stops = AlternativeStops.as_snapped(first_members)
        return ServablePiles(np.array(tasks, np.int64), self.sites, stops)


def profile_views(
    streets: FetchedStreets,
    snapped: SnappedScooters,
    settings: PlanSettings,
    vans: Sequence[Van],
    *,
    replan: ReplanContext | None,
    reporter: Reporter,
) -> list[ProfileView]:
    """Build the view of each profile that these vans use."""
    names = profile_names(vans)
    if len(names) > 1:
        reporter = SILENT  # what one profile cannot reach, another may, so `servable_sites` does the warning
    views: list[ProfileView] = []
    for name in names:
        if views:  # later profiles use the first one's depots, where they can
            snapped = replace(snapped, depots_given=[[depot.lon, depot.lat] for depot in views[0].snapped.depots])
        view = _view(streets, snapped, settings, [van for van in vans if van.vehicle == name], reporter)
        if replan and (previous := replan.stops.get(name)):
            view = replace(view, sites=keep_previous_stops(view.sites, previous, view.find_parking()))
        views.append(view)
    return views


def _view(
    streets: FetchedStreets, snapped: SnappedScooters, settings: PlanSettings, vans: Sequence[Van], reporter: Reporter
) -> ProfileView:
    settings = settings_for_van(settings, vans[0])
    network = streets.network(driving_conditions(settings))
    snapped = resnap_for_network(snapped, streets, network, settings.u_turns, reporter)
    view = ProfileView(streets, settings, network, snapped, sites={})
    in_reach: list[Site] = list(snapped.scooters)
    if short_targets := [target for target in snapped.targets if target.shortage]:
        parking = view.find_parking()
        in_reach += place_targets(parking, short_targets, available_walk_settings(parking, snapped.settings))
    possible_kinds = {kind for kind in TaskKind if any(van.can_do(kind) for van in vans)}
    return replace(view, sites={site.key: site for site in in_reach if site.task in possible_kinds})


def merge_snapped(views: Sequence[ProfileView]) -> SnappedScooters:
    """Combine the views' scooters. Each scooter is as the first profile that reaches it has it."""
    first = views[0].snapped
    if len(views) == 1:
        return first
    if any(len(view.snapped.depots) != len(first.depots) for view in views):
        raise InputError("Two depots fall on one place for some vehicle. Run `scootroute snap` with one of them.")
    scooters: dict[str, PlacedScooter] = {}
    for view in views:
        for scooter in view.snapped.scooters:
            scooters.setdefault(scooter.id, scooter)
    skipped = tuple(scooter for scooter in first.skipped if scooter.id not in scooters)
    return replace(first, scooters=tuple(scooters.values()), skipped=skipped, roads=None)


def servable_sites(snapped: SnappedScooters, views: Sequence[ProfileView], reporter: Reporter) -> list[Site]:
    """List the sites that some van can serve, and warn of the others. A target is listed once for each scooter."""
    servable = {key: site for view in reversed(views) for key, site in view.sites.items()}
    _warn_of_unservable(snapped, servable, reporter)
    drops: list[Site] = []
    for target in snapped.targets:
        if TargetKey(target.id) in servable:
            drops += [servable[TargetKey(target.id)]] * target.shortage
    scooters = [scooter for scooter in snapped.scooters if scooter.key in servable]
    if not (drops or views[0].settings.clear_surplus):
        scooters = [scooter for scooter in scooters if not scooter.task.effects.is_optional]
    return [*scooters, *drops]


def _warn_of_unservable(snapped: SnappedScooters, servable: Container[SiteKey], reporter: Reporter) -> None:
    targets = [target.id for target in snapped.targets if target.shortage and TargetKey(target.id) not in servable]
    if targets:
        count = counted(len(targets), "target")
        reporter.warn(f"No van with room can reach {count} within --max-walk: {short_list(targets)}.")
    effects = [scooter.task.effects for scooter in snapped.scooters if scooter.key not in servable]
    if swaps := sum(row.batteries > 0 for row in effects):
        reporter.warn(f"No van with batteries can reach {counted(swaps, 'scooter')} to swap; see --batteries.")
    if collections := sum(row.load > 0 and not row.is_optional for row in effects):
        reporter.warn(f"No van with room can reach {counted(collections, 'scooter')} to collect; see --k.")
