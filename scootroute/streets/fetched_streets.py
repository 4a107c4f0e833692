"""The streets in a workspace, from which each vehicle and shift gets its network."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from scootroute.errors import InputError
from scootroute.geo import Polygons, area_of
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.profile.access import Rules
from scootroute.streets.profile.conditions import Conditions
from scootroute.streets.profile.vehicles import CAR, VAN, VehicleProfile
from scootroute.streets.street_map import StreetMap

if TYPE_CHECKING:
    from scootroute.streets.walk_network import WalkNetwork

FETCH_AGAIN = "Run `scootroute fetch` and `scootroute snap` again"
OLD_STREETS = (
    "These streets were stored by an earlier version: walks are straight lines, and timed bans always count. "
    "A new `scootroute fetch` would improve them."
)


@dataclass(frozen=True)
class DrivingConditions:
    """All that decides which streets are open."""

    vehicle: VehicleProfile = VAN
    hours: tuple[datetime, datetime] | None = None  # None stands for a time at which no timed rule is in force
    avoid: Polygons | None = None

    def rules_on(self, streets: StreetMap) -> Rules:
        """The rules for this vehicle and these hours. Rules that go by sunset depend on where the map lies."""
        place = float(np.median(streets.lat)), float(np.median(streets.lon))
        return Rules(self.vehicle, Conditions(self.vehicle.size, self.hours, place))


@dataclass(frozen=True, eq=False)
class FetchedStreets:
    source: StreetMap | StreetNetwork  # the first format kept only the van's network
    _built: list[tuple[DrivingConditions, StreetNetwork]] = field(default_factory=list)

    @property
    def id(self) -> str:
        return self.source.id

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def map(self) -> StreetMap | None:
        return self.source if isinstance(self.source, StreetMap) else None

    def network(self, driving: DrivingConditions) -> StreetNetwork:
        if isinstance(self.source, StreetNetwork):
            if driving.avoid or (driving.vehicle.modes, driving.vehicle.size) not in [
                (v.modes, v.size) for v in (VAN, CAR)
            ]:
                raise InputError(
                    f"These streets were stored by an earlier version, for a van and with no closures. {FETCH_AGAIN}."
                )
            return self.source
        for built_for, network in self._built:
            if built_for == driving:
                return network
        from scootroute.streets.graph.build_network import build_network

        rules = driving.rules_on(self.source)
        self._built.append(
            (driving, build_network(self.source, rules, area_of(driving.avoid) if driving.avoid else None))
        )
        return self._built[-1][1]

    @property
    def has_timed_rules(self) -> bool:
        """Whether the date could matter."""
        tag_sets = [*self.map.tags, *(it.tags for it in self.map.restrictions)] if self.map else []
        return any(key.endswith(":conditional") and not key.startswith("maxspeed") for tags in tag_sets for key in tags)

    @cached_property
    def ground(self) -> "WalkNetwork | None":
        from scootroute.streets.walk_network import WalkNetwork

        return None if self.map is None else WalkNetwork(self.map)
