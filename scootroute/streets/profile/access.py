"""Decide what OSM tags allow a vehicle during a shift. docs/driving-rules.md states the same in words."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from scootroute.streets.osm.tags import FAST_ROADS, MOTORWAYS, SIZE_LIMITS
from scootroute.streets.profile.conditions import ConditionalTags, parse_measure
from scootroute.streets.profile.vehicles import VehicleProfile

Tags = Mapping[str, str]


class Access(IntEnum):
    """Whether a vehicle may pass. The order makes `min` the stricter of two."""

    CLOSED = 0
    DESTINATION = 1  # only to reach a place there
    OPEN = 2


# Any other value closes a way.
ACCESS_VALUES = {
    **dict.fromkeys(["yes", "permissive", "designated", "official", "public"], Access.OPEN),
    **dict.fromkeys(["destination", "delivery", "discouraged"], Access.DESTINATION),
}
DESTINATION_SERVICES = ("driveway", "parking_aisle", "parking", "drive-through", "drive_through")
CLOSED_SERVICES = ("emergency_access", "bus", "private")
ROUNDABOUTS = ("roundabout", "circular")

# The suffixes of keys that apply in one direction of a way. A node has no direction.
FORWARD = ":forward"
BACKWARD = ":backward"
NO_DIRECTION = ""
# Values of `oneway`. A reversible street is closed both ways, since its direction is not known in advance.
CLOSES_BACKWARD = {"yes", "true", "1", "reversible"}
CLOSES_FORWARD = {"-1", "reverse", "reversible"}


class WayAccess(NamedTuple):
    """What a vehicle may do on a way."""

    is_road: bool = False  # a way of a kind that this vehicle drives on, open or not
    forward: Access = Access.CLOSED
    backward: Access = Access.CLOSED
    may_stop: bool = False
    is_bridge: bool = False


@dataclass(frozen=True)
class AccessRules:
    """Judges the tags of ways, nodes and turn restrictions for one vehicle and shift."""

    vehicle: VehicleProfile
    conditional_tags: ConditionalTags

    def way_access(self, tags: Tags) -> WayAccess:
        highway = tags.get("highway")
        is_usual_road = highway in self.vehicle.open_highways
        if not is_usual_road and highway not in self.vehicle.highways_by_permission:
            return WayAccess()
        oneway_values = self._oneway_values(tags)
        forward = Access.CLOSED
        backward = Access.CLOSED
        if oneway_values.isdisjoint(CLOSES_FORWARD):
            forward = self._access_in_direction(tags, FORWARD)
        if oneway_values.isdisjoint(CLOSES_BACKWARD):
            backward = self._access_in_direction(tags, BACKWARD)
        return WayAccess(
            is_road=is_usual_road or forward != Access.CLOSED or backward != Access.CLOSED,
            forward=forward,
            backward=backward,
            may_stop=_may_stop(tags),
            is_bridge=tags.get("bridge", "no") != "no",
        )

    def node_access(self, tags: Tags) -> Access:
        """Judge whether the vehicle may drive through a node, such as a gate."""
        may_be_locked = "yes" in self.conditional_tags.possible_values(tags, "locked", frozenset())
        if may_be_locked or not self._fits(tags, NO_DIRECTION):
            return Access.CLOSED
        barrier = tags.get("barrier", "no")
        highway = tags.get("highway")
        is_low_kerb = barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or highway == "crossing")
        default = "yes" if barrier in self.vehicle.passable_barriers or is_low_kerb else "no"
        modes = self.vehicle.modes
        if highway in ("crossing", "traffic_signals") and barrier == "no":
            # Mappers also tag a crossing with who may cross there, which says nothing of the street.
            modes = tuple(mode for mode in modes if mode != "bicycle")
        return self._tagged_access(tags, modes, NO_DIRECTION, default)

    def restriction_kinds(self, tags: Tags) -> set[str]:
        """The `no_*` and `only_*` values of a turn restriction that bind this vehicle."""
        exempt_modes = {mode.strip() for mode in re.split("[;,]", tags.get("except", ""))}
        keys = ["restriction", *self._keys_for_modes("restriction")]
        if tags.get("type") not in keys or not exempt_modes.isdisjoint(self.vehicle.modes):
            return set()
        kinds = self._most_specific_values(tags, keys, default="")
        return {kind for kind in kinds if kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")}

    @property
    def _specific_modes(self) -> tuple[str, ...]:
        """The vehicle's modes without the first, which is the plain `access`."""
        return self.vehicle.modes[1:]

    def _keys_for_modes(self, key: str) -> list[str]:
        return [f"{key}:{mode}" for mode in self._specific_modes]

    def _most_specific_values(self, tags: Tags, keys: list[str], default: str) -> frozenset[str]:
        """The values that may hold during the shift, where each key overrides those before it."""
        values = frozenset({default})
        for key in keys:
            if _has_key(tags, key):
                values = self.conditional_tags.possible_values(tags, key, values)
        return values

    def _oneway_values(self, tags: Tags) -> frozenset[str]:
        mode_keys = self._keys_for_modes("oneway")
        if not self.vehicle.contraflow_tags.isdisjoint(tags.items()):
            return self._most_specific_values(tags, mode_keys, default="no")
        is_implied = tags.get("junction") in ROUNDABOUTS or tags["highway"] in MOTORWAYS
        return self._most_specific_values(tags, ["oneway", *mode_keys], default="yes" if is_implied else "no")

    def _access_in_direction(self, tags: Tags, direction: str) -> Access:
        """Judge one direction of a way, leaving one-way rules aside."""
        vehicle = self.vehicle
        has_closing_tag = any(tags.get(key) == value for key, value in vehicle.closing_tags.items())
        if has_closing_tag or _is_out_of_use(tags) or not self._fits(tags, direction):
            return Access.CLOSED
        service = tags.get("service")
        if tags["highway"] in vehicle.highways_by_permission:
            # A plain access=yes on a footway speaks of those whom footways are for.
            access = self._tagged_access(tags, self._specific_modes, direction, default="no")
        else:
            default = "no" if service in CLOSED_SERVICES else "yes"
            access = self._tagged_access(tags, vehicle.modes, direction, default)
        return min(access, Access.DESTINATION) if service in DESTINATION_SERVICES else access

    def _tagged_access(self, tags: Tags, modes: tuple[str, ...], direction: str, default: str) -> Access:
        """The access that the most specific tag gives: that of the best lane, at the worst time of the shift."""
        values = frozenset({default})
        for mode in modes:
            keys = dict.fromkeys((mode, mode + direction, f"{mode}:lanes", f"{mode}:lanes{direction}"))
            for key in keys:
                if _has_key(tags, key):
                    strictest_inherited = min(values, key=_parse_access)
                    possible_values = self.conditional_tags.possible_values(tags, key, values)
                    values = frozenset(_join_lanes(value, strictest_inherited) for value in possible_values)
        return min(map(_parse_access, values))

    def _fits(self, tags: Tags, direction: str) -> bool:
        """Whether the vehicle is within every legal and physical limit on size."""
        size = self.vehicle.size
        # On a node that is no barrier, `width` measures something other than the street.
        width_applies = direction != NO_DIRECTION or "barrier" in tags
        if width_applies and _exceeds(size.width, tags.get("width", "")):
            return False
        for limit in {key.partition(":")[0] for key in tags}.intersection(SIZE_LIMITS):
            own_measure = getattr(size, limit.removeprefix("max").removesuffix("rating"))
            legal_keys = [limit, limit + direction]
            for mode in self.vehicle.modes:
                legal_keys += [f"{limit}:{mode}", f"{limit}:{mode}{direction}"]
            physical_keys = [f"{limit}:physical", f"{limit}:physical{direction}"]
            for keys in (legal_keys, physical_keys):
                if any(_exceeds(own_measure, value) for value in self._most_specific_values(tags, keys, default="")):
                    return False
        return True


def is_underground(tags: Tags) -> bool:
    """Whether a way lies below the ground. A passage through a building does not."""
    is_in_tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    return is_in_tunnel or tags.get("location") == "underground" or tags.get("level", "").startswith("-")


def _may_stop(tags: Tags) -> bool:
    is_covered = is_underground(tags) or tags.get("layer", "").startswith("-") or tags.get("tunnel", "no") != "no"
    is_fast = tags["highway"] in FAST_ROADS or tags.get("motorroad") == "yes"
    return not (is_covered or is_fast or tags.get("junction") in ROUNDABOUTS)


def _is_out_of_use(tags: Tags) -> bool:
    """Whether a way is impassable, under construction, or only the outline of an area."""
    return (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or "impassable" in (tags.get("smoothness"), tags.get("status"))
        or tags.get("construction", "no") not in ("no", "minor", "widening")
    )


def _has_key(tags: Tags, key: str) -> bool:
    return key in tags or f"{key}:conditional" in tags


def _exceeds(own_measure: float, limit: str) -> bool:
    """Whether metres or tonnes are over a tag's limit. An unreadable limit is none."""
    return 0 < parse_measure(limit) < own_measure


def _join_lanes(value: str, inherited: str) -> str:
    """Turn a value for each lane, such as "no|", into a list of values. A blank lane has the inherited value."""
    return ";".join(lane.strip() or inherited for lane in value.split("|"))


def _parse_access(value: str) -> Access:
    """Read an access value. Of a list, such as "private;delivery", the most open counts."""
    return max(ACCESS_VALUES.get(part.strip(), Access.CLOSED) for part in value.split(";"))
