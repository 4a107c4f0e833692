"""In a replan, work stays at the stop that the last plan gave it, as long as neither has changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scootroute.geo import metres_between
from scootroute.model.plan import Stop
from scootroute.model.snapped import PlacedScooter
from scootroute.planning.piles import Key
from scootroute.snapping.parking import Parking
from scootroute.streets.routing.spots import Spot


@dataclass(frozen=True)
class PreviousStop:
    placed: PlacedScooter  # as that plan had it
    stop: Stop
    drift: float  # metres by which it may have moved since


@dataclass(frozen=True)
class ReplanContext:
    """Both are by the name of the vehicle."""

    vans_out: Sequence[tuple[str, Spot]]  # those that are not at a depot
    stops: Mapping[str, Mapping[Key, PreviousStop]]


def at_kept_stops(
    placed: Mapping[Key, PlacedScooter], kept: Mapping[Key, PreviousStop], parking: Parking
) -> dict[Key, PlacedScooter]:
    network, is_open = parking.network, set(parking.nodes.tolist())

    def kept_at(it: PlacedScooter, old: PreviousStop) -> PlacedScooter:
        was, stop = old.placed, old.stop
        drift = (
            0.0 if (was.lon, was.lat) == (it.lon, it.lat) else float(metres_between(was.lon, was.lat, it.lon, it.lat))
        )
        is_numbered_so = stop.node in is_open and network.lies_at(stop.node, stop.lon, stop.lat)
        node = stop.node if is_numbered_so or not old.drift else network.node_at(stop.lon, stop.lat)
        if drift > old.drift or node not in is_open or not network.lies_at(node, stop.lon, stop.lat):
            return it
        it = replace(it, node=node, walk=was.walk, walk_path=was.walk_path, detour=was.detour)
        if drift and was.walk_path:
            return replace(it, walk=round(was.walk + drift, 1), walk_path=[[it.lon, it.lat], *was.walk_path])
        return replace(it, walk=round(float(metres_between(it.lon, it.lat, stop.lon, stop.lat)), 1)) if drift else it

    return {key: kept_at(it, kept[key]) if key in kept else it for key, it in placed.items()}
