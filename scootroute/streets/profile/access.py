"""What OSM tags mean for a vehicle during a shift. docs/driving-rules.md states the same in words."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from scootroute.streets.osm.tags import FAST, LIMITS
from scootroute.streets.profile.conditions import Conditions, measure
from scootroute.streets.profile.vehicles import VehicleProfile

Tags = Mapping[str, str]


class Access(IntEnum):
    CLOSED = 0
    DESTINATION = 1
    OPEN = 2


ACCESS_VALUES = {
    **dict.fromkeys(["yes", "permissive", "designated", "official", "public"], Access.OPEN),
    **dict.fromkeys(["destination", "delivery", "discouraged"], Access.DESTINATION),
}
YARDS = ("driveway", "parking_aisle", "parking", "drive-through", "drive_through")
CLOSED_SERVICES = ("emergency_access", "bus", "private")
ROUNDABOUTS = ("roundabout", "circular")
FORWARD_ONLY, BACKWARD_ONLY = {"yes", "true", "1", "reversible"}, {"-1", "reverse", "reversible"}


class WayRule(NamedTuple):
    is_road: bool = False  # a way of a kind that this vehicle drives on, open or not
    forward: Access = Access.CLOSED
    backward: Access = Access.CLOSED
    may_stop: bool = False
    bridge: bool = False


@dataclass(frozen=True)
class Rules:
    vehicle: VehicleProfile
    conditions: Conditions

    def way(self, tags: Tags) -> WayRule:
        highway, service, vehicle = tags.get("highway"), tags.get("service"), self.vehicle
        if highway not in vehicle.ways and highway not in vehicle.ways_by_leave:
            return WayRule()
        ceiling = Access.DESTINATION if service in YARDS else Access.OPEN
        if _is_out_of_use(tags) or any(tags.get(key) == value for key, value in vehicle.barred_by.items()):
            ceiling = Access.CLOSED
        default = "no" if highway in vehicle.ways_by_leave or service in CLOSED_SERVICES else "yes"
        # A plain access=yes on a footway speaks of those whom footways are for.
        modes = vehicle.modes[1:] if highway in vehicle.ways_by_leave else vehicle.modes
        forward, backward = (
            min(ceiling, self._access(tags, modes, direction, default))
            if allowed and self._fits(tags, direction)
            else Access.CLOSED
            for direction, allowed in zip((":forward", ":backward"), self._directions(tags), strict=True)
        )
        is_road = highway in vehicle.ways or bool(forward or backward)
        return WayRule(is_road, forward, backward, _may_stop(tags), tags.get("bridge", "no") != "no")

    def node(self, tags: Tags) -> Access:
        barrier = tags.get("barrier", "no")
        low_kerb = barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing")
        if "yes" in self.conditions.values(tags, "locked", frozenset()) or not self._fits(tags, ""):
            return Access.CLOSED
        default = "yes" if barrier in self.vehicle.barriers or low_kerb else "no"
        # Mappers also tag a crossing with who may cross there, which says nothing of the street.
        is_crossing = tags.get("highway") in ("crossing", "traffic_signals") and barrier == "no"
        modes = [mode for mode in self.vehicle.modes if not (is_crossing and mode == "bicycle")]
        return self._access(tags, tuple(modes), "", default)

    def restriction_kinds(self, tags: Tags) -> set[str]:
        """The `no_*` and `only_*` values that bind this vehicle."""
        exempt = {mode.strip() for mode in re.split("[;,]", tags.get("except", ""))}
        keys = ["restriction", *(f"restriction:{mode}" for mode in self.vehicle.modes[1:])]
        if tags.get("type") not in keys or not exempt.isdisjoint(self.vehicle.modes):
            return set()
        kinds = self._most_specific(tags, keys, "")
        return {kind for kind in kinds if kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")}

    def _most_specific(self, tags: Tags, keys: list[str], default: str) -> frozenset[str]:
        values = frozenset({default})
        for key in keys:
            if key in tags or f"{key}:conditional" in tags:
                values = self.conditions.values(tags, key, values)
        return values

    def _access(self, tags: Tags, modes: tuple[str, ...], direction: str, default: str) -> Access:
        """The best lane's, at the worst time."""
        values = frozenset({default})
        for mode in modes:
            for key in dict.fromkeys((mode, mode + direction, f"{mode}:lanes", f"{mode}:lanes{direction}")):
                if key in tags or f"{key}:conditional" in tags:
                    unsaid = min(values, key=_access_value)
                    lanes = (value.split("|") for value in self.conditions.values(tags, key, values))
                    values = frozenset(";".join(lane.strip() or unsaid for lane in each) for each in lanes)
        return min(map(_access_value, values))

    def _directions(self, tags: Tags) -> tuple[bool, bool]:
        implied = tags.get("junction") in ROUNDABOUTS or tags["highway"] in ("motorway", "motorway_link")
        keys = ["oneway", *(f"oneway:{mode}" for mode in self.vehicle.modes[1:])]
        if not self.vehicle.contraflow.isdisjoint(tags.items()):
            keys, implied = keys[1:], False
        values = self._most_specific(tags, keys, "yes" if implied else "no")
        return values.isdisjoint(BACKWARD_ONLY), values.isdisjoint(FORWARD_ONLY)

    def _fits(self, tags: Tags, direction: str) -> bool:
        size = self.vehicle.size
        if 0 < measure(tags.get("width", "")) < size.width and (direction or "barrier" in tags):
            return False
        for limit in {key.partition(":")[0] for key in tags}.intersection(LIMITS):
            needed = getattr(size, limit.removeprefix("max").removesuffix("rating"))
            legal = [
                limit + mode + way for mode in ("", *(f":{m}" for m in self.vehicle.modes)) for way in ("", direction)
            ]
            for keys in (legal, [f"{limit}:physical", f"{limit}:physical{direction}"]):
                if any(0 < measure(value) < needed for value in self._most_specific(tags, keys, "")):
                    return False
        return True


def is_underground(tags: Tags) -> bool:
    in_tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    return in_tunnel or tags.get("location") == "underground" or tags.get("level", "").startswith("-")


def _may_stop(tags: Tags) -> bool:
    below = is_underground(tags) or tags.get("layer", "").startswith("-") or tags.get("tunnel", "no") != "no"
    too_fast = tags["highway"] in FAST or tags.get("motorroad") == "yes"
    return not (below or too_fast or tags.get("junction") in ROUNDABOUTS)


def _is_out_of_use(tags: Tags) -> bool:
    return (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or "impassable" in (tags.get("smoothness"), tags.get("status"))
        or tags.get("construction", "no") not in ("no", "minor", "widening")
    )


def _access_value(value: str) -> Access:
    return max(ACCESS_VALUES.get(part.strip(), Access.CLOSED) for part in value.split(";"))
