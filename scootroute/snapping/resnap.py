"""Snap again, when the vehicle or the hour opens other streets than those that `snap` saw."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.model.scooters import PlacedScooter, SelectedScooter, SkippedScooter
from scootroute.model.snapped import SnappedScooters
from scootroute.reporting import SILENT, Reporter, counted
from scootroute.snapping.choose_stops import available_walk_settings, place_scooters
from scootroute.snapping.depots import depots_at, place_depots
from scootroute.snapping.parking import parking_reachable_from
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork


def resnap_for_network(
    snapped: SnappedScooters, streets: FetchedStreets, network: StreetNetwork, u_turns: bool, reporter: Reporter
) -> SnappedScooters:
    """Return the scooters and depots with stops on this network. What `snap` stored stays as it is."""
    if _are_stops_still_valid(snapped, streets, network, u_turns):
        return snapped
    reporter.step("Snapping the scooters for this vehicle and hour")
    positions = snapped.depots_given or [[depot.lon, depot.lat] for depot in snapped.depots]
    parking, depot_nodes = place_depots(streets, network, [(lon, lat) for lon, lat in positions], SILENT, u_turns)
    scooters: list[SelectedScooter | PlacedScooter] = [*snapped.scooters, *snapped.unplaced]
    outcomes = place_scooters(parking, scooters, available_walk_settings(parking, snapped.settings))
    placed = tuple(outcome for outcome in outcomes if isinstance(outcome, PlacedScooter))
    _warn_of_changes(snapped.scooters, placed, reporter)

    retried_ids = {scooter.id for scooter in snapped.unplaced}
    skipped = [scooter for scooter in snapped.skipped if scooter.id not in retried_ids]
    skipped += [outcome for outcome in outcomes if isinstance(outcome, SkippedScooter)]
    return replace(
        snapped,
        roads=network.id,
        depots=depots_at(network, depot_nodes),
        scooters=placed,
        skipped=tuple(skipped),
        unplaced=(),
    )


def _are_stops_still_valid(
    snapped: SnappedScooters, streets: FetchedStreets, network: StreetNetwork, u_turns: bool
) -> bool:
    if (snapped.roads or snapped.network) != network.id:
        return False
    stop_nodes = [scooter.node for scooter in snapped.scooters]
    all_nodes = stop_nodes + snapped.depot_nodes
    if min(all_nodes) < 0 or max(all_nodes) >= len(network.lon):
        raise InputError("The snapped scooters name nodes that the streets lack. Run `scootroute snap` again.")
    if u_turns:  # as `snap` assumed
        return True
    parking = parking_reachable_from(streets, network, snapped.depots[0].node, u_turns=False)
    return bool(np.isin(stop_nodes, parking.nodes).all())


def _warn_of_changes(before: Sequence[PlacedScooter], after: Sequence[PlacedScooter], reporter: Reporter) -> None:
    ids_before = {scooter.id for scooter in before}
    gained = sum(1 for scooter in after if scooter.id not in ids_before)
    lost = len(ids_before) + gained - len(after)
    if lost:
        reporter.warn(f"{counted(lost, 'scooter')} cannot be reached with this vehicle and these options at this hour.")
    if gained:
        reporter.warn(f"{counted(gained, 'scooter')} that `snap` skipped can be reached with this vehicle.")
