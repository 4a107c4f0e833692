"""The streets in a workspace, from which each vehicle and shift gets its network."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from scootroute.errors import InputError
from scootroute.geo import Polygons, union_of_polygons
from scootroute.model.time_zones import timezone_at
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.profile.access import AccessRules
from scootroute.streets.profile.conditions import ConditionalTags
from scootroute.streets.profile.vehicles import CAR, VAN, VehicleProfile
from scootroute.streets.street_map import StreetMap

if TYPE_CHECKING:
    from scootroute.streets.walk_network import WalkNetwork

FIRST_FORMAT_WARNING = (
    "These streets were stored by an earlier version: walks are straight lines, and timed bans always count. "
    "A new `scootroute fetch` would improve them."
)


@dataclass(frozen=True)
class DrivingConditions:
    """All that decides which streets are open."""

    vehicle: VehicleProfile = VAN
    hours: tuple[datetime, datetime] | None = None  # None stands for a time at which no timed rule is in force
    avoid: Polygons | None = None
    timezone: str | None = None  # of `hours`, which are local times; None means the zone in which the map lies

    def rules_on(self, streets: StreetMap) -> AccessRules:
        """Make the rules for this vehicle and these hours. Rules that go by sunset depend on where the map lies."""
        conditional_tags = ConditionalTags(self.vehicle.size, self.hours, _middle_of(streets), self.timezone)
        return AccessRules(self.vehicle, conditional_tags)


def _middle_of(streets: StreetMap | StreetNetwork) -> tuple[float, float]:
    """The latitude and the longitude of a map's middle."""
    return float(np.median(streets.lat)), float(np.median(streets.lon))


@dataclass(frozen=True, eq=False)
class FetchedStreets:
    """A stored map, with the networks that have been built from it so far."""

    source: StreetMap | StreetNetwork  # the first format kept only the van's network
    given_timezone: str | None = None  # by `fetch --timezone`
    _networks: list[tuple[DrivingConditions, StreetNetwork]] = field(default_factory=list)  # the keys have no hash

    @property
    def id(self) -> str:
        return self.source.id

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def map(self) -> StreetMap | None:
        return self.source if isinstance(self.source, StreetMap) else None

    @cached_property
    def timezone(self) -> str:
        """The name of the map's time zone: the one given, or else the one in which the map's middle lies."""
        lat, lon = _middle_of(self.source)
        return self.given_timezone or timezone_at(lon, lat)

    def network(self, driving: DrivingConditions) -> StreetNetwork:
        """Get the network for these conditions, building it on first use."""
        if isinstance(self.source, StreetNetwork):
            _require_served_by_first_format(driving)
            return self.source
        if not self.has_timed_rules:
            driving = replace(driving, hours=None, timezone=None)  # so that one network serves every hour
        for built_for, network in self._networks:
            if built_for == driving:
                return network
        from scootroute.streets.graph.build_network import build_network

        rules = driving.rules_on(self.source)
        avoided_area = union_of_polygons(driving.avoid) if driving.avoid else None
        network = build_network(self.source, rules, avoided_area)
        self._networks.append((driving, network))
        return network

    @cached_property
    def has_timed_rules(self) -> bool:
        """Whether the date could change which streets are open. Conditional speed limits are ignored."""
        if self.map is None:
            return False
        tag_sets = [*self.map.tags, *(restriction.tags for restriction in self.map.restrictions)]
        return any(key.endswith(":conditional") and not key.startswith("maxspeed") for tags in tag_sets for key in tags)

    @cached_property
    def walk_network(self) -> "WalkNetwork | None":
        """The network to walk on, or None if the first format stored no map."""
        from scootroute.streets.walk_network import WalkNetwork

        return None if self.map is None else WalkNetwork(self.map)


def _require_served_by_first_format(driving: DrivingConditions) -> None:
    """Refuse conditions that the one stored network cannot serve. A car can drive wherever a van can."""
    vehicle = driving.vehicle
    is_van_or_car = any(vehicle.modes == standard.modes and vehicle.size == standard.size for standard in (VAN, CAR))
    if driving.avoid or not is_van_or_car:
        raise InputError(
            "These streets were stored by an earlier version, for a van and with no closures. "
            "Run `scootroute fetch` and `scootroute snap` again."
        )
