"""The part of a plan that lies behind the vans. It is built anew from the events, so an undo needs no mending."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from scootroute.dispatch.replan.driven_legs import DrivenLeg, Waypoint, driven_legs
from scootroute.dispatch.state.actual_trips import ActualStop, ActualTrip, actual_trips
from scootroute.dispatch.state.night import Night
from scootroute.geo import path_length
from scootroute.model import events
from scootroute.model.clock import format_time_of_day, seconds_between
from scootroute.model.settings import PlanSettings
from scootroute.model.trips import Stop, StreetTrip
from scootroute.model.vehicles import Van
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.fleet import settings_for_van
from scootroute.planning.itinerary import join_legs
from scootroute.planning.street_matrix import ArrayCache
from scootroute.snapping.parking import parking_reachable_from
from scootroute.solve.options import SolverOptions
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.routing.spots import Spot


@dataclass(frozen=True)
class ExecutedRoute:
    finished: tuple[StreetTrip, ...]
    outings: tuple[ActualTrip, ...]  # one for each trip, the one under way included
    under_way: StreetTrip | None = None  # up to where the van stands
    spot: Spot | None = None  # that place, on the streets that are open now


@dataclass(frozen=True)
class _Route:
    outing: ActualTrip
    waypoints: list[Waypoint]
    from_depot: int
    to_depot: int


def executed_routes(
    night: Night, streets: FetchedStreets, now: float, cache: ArrayCache, options: SolverOptions
) -> dict[int, ExecutedRoute]:
    router = _Routes(night, streets)
    routes = {van: router.of(van) for van in night.crew}
    legs = [leg for its in routes.values() for route in its for leg in pairwise(route.waypoints)]
    tracks, start, pasts = iter(driven_legs(streets, legs, cache, options)), night.first.settings.start, {}
    for van, its in routes.items():
        trips, clock = list[StreetTrip](), min(now, seconds_between(start, van.start))
        for route in its:
            trips.append(_trip(van, route, tracks, (clock, now), start))
            clock = trips[-1].end
        outings = tuple(route.outing for route in its)
        if trips and not trips[-1].done:
            pasts[van.van] = ExecutedRoute(tuple(trips[:-1]), outings, trips[-1], router.spot(van, its[-1], trips[-1]))
        else:
            pasts[van.van] = ExecutedRoute(tuple(trips), outings)
    return pasts


class _Routes:
    def __init__(self, night: Night, streets: FetchedStreets) -> None:
        self.night, self.streets, self.deciding_events, self.vans_out = (
            night,
            streets,
            night.deciding_events(),
            night.vans_out,
        )
        self.by_plan = {it.document: it.settings for it in night.ledger.ever(events.PLANNED)}
        self.now, self.distinct = night.settings, list[PlanSettings]()

    def _settings(self, van: Van, settings: PlanSettings | None) -> PlanSettings:
        """One object for all that are equal, since legs are grouped by it."""
        settings = replace(settings_for_van(settings or self.night.first.settings, van), vans=None)
        if settings not in self.distinct:
            self.distinct.append(settings)
        return self.distinct[self.distinct.index(settings)]

    def _depot(self, van: Van, index: int, settings: PlanSettings) -> Waypoint:
        depot, network = self.night.first.depots[index], self.streets.network(driving_conditions(settings))
        found = Waypoint(depot.lon, depot.lat, depot.node, settings)
        if found.node_on(network) is not None:
            return found
        node = network.node_at(depot.lon, depot.lat)  # another vehicle's depot lies as near as it can
        return Waypoint(float(network.lon[node]), float(network.lat[node]), node, settings)

    def of(self, van: Van) -> list[_Route]:
        outings, routes, depot = (
            actual_trips(van, self.night.ledger.of_van(van.van), self.deciding_events),
            [],
            van.depot,
        )
        if van.van in self.vans_out:  # however it gets there, it ends at its depot
            outings += [ActualTrip()] if outings and outings[-1].is_over else []
            outings[-1:] = [replace(it, is_over=True) for it in outings[-1:]]
        for outing in outings:
            ending = outing.unloading
            to_depot = van.depot if ending is None else ending.depot_index or 0
            if not outing.calls and to_depot == depot:
                continue
            stops = [self._stop(van, call) for call in outing.calls]
            last = self._settings(van, self.by_plan.get(ending.plan) if ending else self.now)
            waypoints = [self._depot(van, depot, stops[0].settings if stops else last), *stops]
            waypoints += [self._depot(van, to_depot, last)] if outing.is_over else self._way_out(van, stops[-1])
            routes.append(_Route(outing, waypoints, depot, to_depot))
            depot = to_depot
        return routes

    def _stop(self, van: Van, call: ActualStop) -> Waypoint:
        stop, settings = call.place.stop, self._settings(van, self.by_plan.get(call.first.plan))
        return Waypoint(stop.lon, stop.lat, stop.node, settings, stop.state, call.place.came_from)

    def _way_out(self, van: Van, here: Waypoint) -> list[Waypoint]:
        """The nearest open stopping place, if the van stands where the streets have been closed since."""
        settings = self._settings(van, self.now)
        network = self.streets.network(driving_conditions(settings))
        node = here.node_on(network)
        if node is not None and network is self.streets.network(driving_conditions(here.settings)):
            return []
        parking = parking_reachable_from(
            self.streets, network, self._depot(van, 0, settings).node_on(network) or 0, settings.u_turns
        )
        if node is not None and node in parking.nodes:
            return []
        node = int(parking.nearest(here.lon, here.lat, np.inf)[1])
        return [Waypoint(float(network.lon[node]), float(network.lat[node]), node, here.settings)]

    def spot(self, van: Van, route: _Route, trip: StreetTrip) -> Spot:
        settings, here = self._settings(van, self.now), route.waypoints[-1]
        network = self.streets.network(driving_conditions(settings))
        is_same = network is self.streets.network(driving_conditions(here.settings))
        here = replace(here, state=here.state if is_same else -1, came_from=here.came_from or trip.path[-2])
        node = here.node_on(network)
        assert node is not None
        return here.spot_on(network, node)


def _trip(van: Van, route: _Route, tracks: Iterator[DrivenLeg], between: tuple[float, float], start: str) -> StreetTrip:
    (clock, now), outing, first = between, route.outing, route.waypoints[0]
    legs = list(islice(tracks, len(route.waypoints) - 1))
    path, ends = join_legs([np.array([[first.lon, first.lat]]), *(leg.points for leg in legs)])
    stops, departure = [], clock
    for order, call in enumerate(outing.calls):
        planned = call.place.stop
        left = max(clock, min(call.at, now))
        arrival = max(clock, left - (planned.departure - planned.arrival))
        departure = max(clock, arrival - legs[0].seconds) if order == 0 else departure
        stops.append(_stop(call, (arrival, left), ends[order + 1], start))
        clock = left
    if outing.unloading is not None:
        clock = max(clock, min(outing.unloading.at, now))
    return StreetTrip(
        van=van.van,
        distance=round(path_length(path), 2),
        duration=round(round(clock, 2) - round(departure, 2), 2),
        departure=round(departure, 2),
        driving_time=round(min(sum(leg.seconds for leg in legs), clock - departure), 2),
        from_depot=route.from_depot,
        to_depot=route.to_depot,
        start_load=outing.start_load,
        done=outing.is_over,
        stops=tuple(stops),
        path=path.tolist(),
    )


def _stop(call: ActualStop, times: Sequence[float], path_index: int, start: str) -> Stop:
    def ids(kind: str) -> tuple[str, ...]:
        return tuple(it.scooter.id for it in call.work if it.kind == kind and it.scooter)

    (arrival, departure), dropped = times, sum(it.count or 0 for it in call.work)
    return replace(
        call.place.stop,
        scooters=ids(events.TAKEN),
        swapped=ids(events.SWAPPED),
        not_found=ids(events.NOT_FOUND),
        dropped=dropped,
        target=call.place.stop.target if dropped else None,
        arrival=round(arrival, 2),
        departure=round(departure, 2),
        arrival_time=format_time_of_day(start, arrival),
        waiting=round(min(call.place.stop.waiting, departure - arrival), 2),
        path_index=path_index,
        done=True,
    )


def continued(under_way: StreetTrip, rest: StreetTrip) -> StreetTrip:
    driven = under_way.path
    ahead = (replace(stop, path_index=stop.path_index + len(driven) - 1) for stop in rest.stops)
    return replace(
        under_way,
        distance=round(under_way.distance + rest.distance, 2),
        duration=round(rest.end - under_way.departure, 2),
        driving_time=round(under_way.driving_time + rest.driving_time, 2),
        to_depot=rest.to_depot,
        start_load=under_way.start_load if rest.start_load is None else under_way.start_load or 0,
        stops=(*under_way.stops, *ahead),
        path=driven + rest.path[1:],
    )
