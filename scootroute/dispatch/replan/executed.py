"""The executed part of each van's route, as trips of a plan. It is built anew from the events at each replan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from scootroute.dispatch.replan.driven_legs import DrivenLeg, driven_legs
from scootroute.dispatch.replan.locate_trips import LocatedTrip, TripLocator
from scootroute.dispatch.state.actual_trips import ActualStop, ActualTrip
from scootroute.dispatch.state.night import Night
from scootroute.geo import path_length
from scootroute.model.events import NotFound, PutDown, ScooterServed
from scootroute.model.local_clock import LocalClock
from scootroute.model.trips import Stop, StreetTrip, served_fields
from scootroute.model.vehicles import Van
from scootroute.planning.itinerary import join_legs
from scootroute.planning.street_matrix import ArrayCache
from scootroute.solve.options import SolverOptions
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.routing.spots import Spot


@dataclass(frozen=True)
class ExecutedRoute:
    """All that lies behind one van."""

    trips: tuple[StreetTrip, ...]  # if the last one is not done, it reaches as far as the van has got
    actual_trips: tuple[ActualTrip, ...]  # one for each of `trips`
    spot: Spot | None  # where the van stands on the streets that are open now; None unless it is on the road

    @property
    def finished(self) -> list[StreetTrip]:
        return [trip for trip in self.trips if trip.done]

    @property
    def under_way(self) -> StreetTrip | None:
        """The trip that the van has begun and not finished."""
        return self.trips[-1] if self.trips and not self.trips[-1].done else None

    def followed_by(self, planned: Sequence[StreetTrip]) -> list[StreetTrip]:
        """The van's trips for the whole night. The first planned trip continues the one that is under way."""
        if self.under_way is None:
            return [*self.trips, *planned]
        return [*self.finished, _join_trips(self.under_way, planned[0]), *planned[1:]]


def executed_routes(
    night: Night, streets: FetchedStreets, *, now: float, cache: ArrayCache, options: SolverOptions
) -> dict[int, ExecutedRoute]:
    """The executed route of every van, also of those out of service, by the van's number."""
    locator = TripLocator(night, streets)
    located_by_van = {van: locator.trips_of(van) for van in night.vans}

    # All vans' legs are routed in one go, and then dealt out again in the same order.
    all_trips = [located for located_trips in located_by_van.values() for located in located_trips]
    all_legs = iter(driven_legs(streets, [leg for located in all_trips for leg in located.legs], cache, options))

    routes = {}
    for van, located_trips in located_by_van.items():
        tracer = _TripTracer(van, local_clock=night.clock, now=now)
        trips = [tracer.trace(located, list(islice(all_legs, len(located.legs)))) for located in located_trips]
        spot = None
        if trips and not trips[-1].done:
            spot = locator.present_spot(van, located_trips[-1].waypoints[-1], previous_point=trips[-1].path[-2])
        routes[van.van] = ExecutedRoute(tuple(trips), tuple(located.actual for located in located_trips), spot)
    return routes


class _TripTracer:
    """Gives one van's actual trips their paths and times, in driving order.

    Events say only when the van left each stop. It is taken to have stood there as long as planned, and all times are
    kept in order and not after the present.
    """

    def __init__(self, van: Van, *, local_clock: LocalClock, now: float) -> None:
        self._van = van
        self._local_clock = local_clock
        self._now = now
        self._clock = min(now, local_clock.seconds_until(van.start))

    def trace(self, located: LocatedTrip, legs: Sequence[DrivenLeg]) -> StreetTrip:
        actual = located.actual
        origin = located.waypoints[0]
        path, path_indices = join_legs([np.array([[origin.lon, origin.lat]]), *(leg.points for leg in legs)])

        departure = self._clock
        stops: list[Stop] = []
        for actual_stop, path_index in zip(actual.stops, path_indices[1:], strict=False):
            arrival, stop_departure = self._times_at(actual_stop)
            if not stops:
                departure = max(self._clock, arrival - legs[0].seconds)
            stops.append(self._done_stop(actual_stop, arrival=arrival, departure=stop_departure, path_index=path_index))
            self._clock = stop_departure
        end = self._clock if actual.unloading is None else self._in_order(actual.unloading.at)

        trip = StreetTrip(
            van=self._van.van,
            distance=round(path_length(path), 2),
            duration=round(round(end, 2) - round(departure, 2), 2),
            departure=round(departure, 2),
            driving_time=round(min(sum(leg.seconds for leg in legs), end - departure), 2),
            from_depot=located.from_depot,
            to_depot=located.to_depot,
            start_load=actual.start_load,
            done=actual.is_over,
            stops=tuple(stops),
            path=path.tolist(),
        )
        self._clock = trip.end
        return trip

    def _in_order(self, moment: float) -> float:
        return max(self._clock, min(moment, self._now))

    def _times_at(self, actual: ActualStop) -> tuple[float, float]:
        """The arrival and the departure."""
        planned = actual.place.stop
        departure = self._in_order(actual.departure)
        arrival = max(self._clock, departure - (planned.departure - planned.arrival))
        return arrival, departure

    def _done_stop(self, actual: ActualStop, *, arrival: float, departure: float, path_index: int) -> Stop:
        """The planned stop, with the work that was really done there."""
        planned = actual.place.stop
        served = [(event.scooter.id, event.task) for event in actual.events if isinstance(event, ScooterServed)]
        dropped = sum(event.count for event in actual.events if isinstance(event, PutDown))
        return replace(
            planned,
            not_found=tuple(event.scooter.id for event in actual.events if isinstance(event, NotFound)),
            dropped=dropped,
            target=planned.target if dropped else None,
            arrival=round(arrival, 2),
            departure=round(departure, 2),
            arrival_time=self._local_clock.time_at(arrival),
            waiting=round(min(planned.waiting, departure - arrival), 2),
            path_index=path_index,
            done=True,
            **served_fields(served),
        )


def _join_trips(executed: StreetTrip, planned: StreetTrip) -> StreetTrip:
    """One trip from its executed part, and the part that is planned from where the van stands."""
    path_offset = len(executed.path) - 1
    planned_stops = [replace(stop, path_index=stop.path_index + path_offset) for stop in planned.stops]
    start_load = executed.start_load
    if start_load is None and planned.start_load is not None:  # the night is no longer plain collection
        start_load = 0
    return replace(
        executed,
        distance=round(executed.distance + planned.distance, 2),
        duration=round(planned.end - executed.departure, 2),
        driving_time=round(executed.driving_time + planned.driving_time, 2),
        to_depot=planned.to_depot,
        start_load=start_load,
        stops=(*executed.stops, *planned_stops),
        path=executed.path + planned.path[1:],
    )
