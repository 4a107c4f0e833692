"""Snap again, when the vehicle or the hour opens other streets than those that `snap` saw."""

from dataclasses import replace

import numpy as np

from scootroute.errors import InputError
from scootroute.model.scooters import PlacedScooter, SelectedScooter, SkippedScooter
from scootroute.model.snapped import SnappedScooters
from scootroute.reporting import SILENT, Reporter, counted
from scootroute.snapping.choose_stops import available_walk_settings, place_scooters
from scootroute.snapping.parking import parking_reachable_from
from scootroute.snapping.snap import depots_at, place_depots
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork


def resnap_for_network(
    snapped: SnappedScooters, streets: FetchedStreets, network: StreetNetwork, u_turns: bool, reporter: Reporter
) -> SnappedScooters:
    """The scooters on this network. What `snap` stored stays as it is."""
    nodes = [scooter.node for scooter in snapped.scooters]
    is_same = (snapped.roads or snapped.network) == network.id
    numbers = nodes + snapped.depot_nodes
    if is_same and not 0 <= min(numbers) <= max(numbers) < len(network.lon):
        raise InputError("The snapped scooters name nodes that the streets lack. Run `scootroute snap` again.")
    if is_same and (
        u_turns or np.isin(nodes, parking_reachable_from(streets, network, snapped.depots[0].node, False).nodes).all()
    ):
        return snapped
    reporter.step("Snapping the scooters for this vehicle and hour")
    positions = snapped.depots_given or [[depot.lon, depot.lat] for depot in snapped.depots]
    parking, depots = place_depots(streets, network, [(lon, lat) for lon, lat in positions], SILENT, u_turns)
    scooters: list[SelectedScooter | PlacedScooter] = [*snapped.scooters, *snapped.unplaced]
    outcomes = place_scooters(parking, scooters, available_walk_settings(parking, snapped.settings))
    placed, before = tuple(it for it in outcomes if isinstance(it, PlacedScooter)), {it.id for it in snapped.scooters}
    gained = sum(it.id not in before for it in placed)
    if lost := len(before) + gained - len(placed):
        reporter.warn(f"{counted(lost, 'scooter')} cannot be reached with this vehicle and these options at this hour.")
    if gained:
        reporter.warn(f"{counted(gained, 'scooter')} that `snap` skipped can be reached with this vehicle.")
    retried = {it.id for it in snapped.unplaced}
    skipped = [it for it in snapped.skipped if it.id not in retried] + [
        it for it in outcomes if isinstance(it, SkippedScooter)
    ]
    return replace(
        snapped,
        roads=network.id,
        depots=depots_at(network, depots),
        scooters=placed,
        skipped=tuple(skipped),
        unplaced=(),
    )
