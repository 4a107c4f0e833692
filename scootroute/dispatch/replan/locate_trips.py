"""Place each van's actual trips on the streets: the depots and stops that it has passed, and where it stands now."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from scootroute.dispatch.replan.driven_legs import NO_STATE, LegEnds, Waypoint
from scootroute.dispatch.state.actual_trips import ActualStop, ActualTrip, actual_trips
from scootroute.dispatch.state.night import Night
from scootroute.model.events import Planned
from scootroute.model.settings import PlanSettings
from scootroute.model.vehicles import Van
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.fleet import settings_for_van
from scootroute.snapping.parking import parking_reachable_from
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.routing.spots import Spot


@dataclass(frozen=True)
class LocatedTrip:
    """An actual trip with its waypoints. These end at a depot if the trip is over, and else where the van stands."""

    actual: ActualTrip
    waypoints: list[Waypoint]
    from_depot: int
    to_depot: int

    @property
    def legs(self) -> list[LegEnds]:
        return [LegEnds(origin, destination) for origin, destination in pairwise(self.waypoints)]


class TripLocator:
    """Finds the waypoints of a night's actual trips."""

    def __init__(self, night: Night, streets: FetchedStreets) -> None:
        self._night = night
        self._streets = streets
        self._deciding_events = night.deciding_events()
        self._vans_out = night.vans_out
        self._present_settings = night.settings
        self._settings_by_plan: dict[int | None, PlanSettings] = {
            event.document: event.settings for event in night.event_index.recorded(Planned)
        }
        self._distinct_settings: list[PlanSettings] = []

    def trips_of(self, van: Van) -> list[LocatedTrip]:
        trips = actual_trips(van, self._night.event_index.of_van(van.van), self._deciding_events)
        if van.van in self._vans_out:
            trips = _ending_at_home(trips)
        located = []
        from_depot = van.depot
        for trip in trips:
            to_depot = trip.unloading.depot_index if trip.unloading else van.depot
            if trip.stops or to_depot != from_depot:
                waypoints = self._waypoints(van, trip, from_depot=from_depot, to_depot=to_depot)
                located.append(LocatedTrip(trip, waypoints, from_depot, to_depot))
                from_depot = to_depot
        return located

    def present_spot(self, van: Van, here: Waypoint, previous_point: list[float]) -> Spot:
        """The spot of a van's last waypoint on the streets that are open now. The van came from `previous_point`."""
        network = self._network(self._settings_now(van))
        is_same_network = network is self._network(here.settings)
        here = replace(
            here, state=here.state if is_same_network else NO_STATE, came_from=here.came_from or previous_point
        )
        node = here.node_on(network)
        assert node is not None  # `_way_to_open_streets` has seen to that
        return here.spot_on(network, node)

    def _waypoints(self, van: Van, trip: ActualTrip, *, from_depot: int, to_depot: int) -> list[Waypoint]:
        stops = [self._at_stop(van, stop) for stop in trip.stops]
        end_settings = self._settings_of_plan(van, trip.unloading.plan) if trip.unloading else self._settings_now(van)
        start_settings = stops[0].settings if stops else end_settings
        waypoints = [self._at_depot(from_depot, start_settings), *stops]
        if trip.is_over:
            waypoints.append(self._at_depot(to_depot, end_settings))
        elif way_out := self._way_to_open_streets(van, stops[-1]):
            waypoints.append(way_out)
        return waypoints

    def _at_stop(self, van: Van, actual: ActualStop) -> Waypoint:
        stop = actual.place.stop
        settings = self._settings_of_plan(van, actual.plan)
        return Waypoint(stop.lon, stop.lat, stop.node, settings, state=stop.state, came_from=actual.place.came_from)

    def _at_depot(self, index: int, settings: PlanSettings) -> Waypoint:
        """A depot. If it is not on this vehicle profile's network, the nearest node that is stands in for it."""
        depot = self._night.first_plan.depots[index]
        network = self._network(settings)
        waypoint = Waypoint(depot.lon, depot.lat, depot.node, settings)
        if waypoint.node_on(network) is not None:
            return waypoint
        return _at_node(network, network.node_at(depot.lon, depot.lat), settings)

    def _way_to_open_streets(self, van: Van, here: Waypoint) -> Waypoint | None:
        """The nearest open stopping place, if the van stands in streets that have been closed since it got there."""
        settings = self._settings_now(van)
        network = self._network(settings)
        node = here.node_on(network)
        if node is not None and network is self._network(here.settings):
            return None
        depot_node = self._at_depot(0, settings).node_on(network) or 0
        parking = parking_reachable_from(self._streets, network, depot_node, settings.u_turns)
        if node is not None and node in parking.nodes:
            return None
        _, nearest_node = parking.nearest(here.lon, here.lat, np.inf)
        return _at_node(network, int(nearest_node), here.settings)

    def _network(self, settings: PlanSettings) -> StreetNetwork:
        return self._streets.network(driving_conditions(settings))

    def _settings_now(self, van: Van) -> PlanSettings:
        return self._shared_settings(van, self._present_settings)

    def _settings_of_plan(self, van: Van, document: int | None) -> PlanSettings:
        """The settings under which a plan sent the van out. A plan from outside the night counts as the first."""
        return self._shared_settings(van, self._settings_by_plan.get(document, self._night.first_plan.settings))

    def _shared_settings(self, van: Van, settings: PlanSettings) -> PlanSettings:
        """The van's own settings, as one object for all that are equal, since `driven_legs` groups legs by identity."""
        settings = replace(settings_for_van(settings, van), vans=None)
        if settings not in self._distinct_settings:
            self._distinct_settings.append(settings)
        return self._distinct_settings[self._distinct_settings.index(settings)]


def _ending_at_home(trips: Sequence[ActualTrip]) -> list[ActualTrip]:
    """The trips of a van that is out of service. However it gets there, it ends at its own depot."""
    if not trips:
        return []
    *earlier, last = trips
    if last.is_over:
        return [*trips, ActualTrip(is_over=True)]
    return [*earlier, replace(last, is_over=True)]


def _at_node(network: StreetNetwork, node: int, settings: PlanSettings) -> Waypoint:
    return Waypoint(float(network.lon[node]), float(network.lat[node]), node, settings)
