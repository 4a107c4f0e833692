"""How far each van has got, and the part of a plan that this settles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scootroute.errors import InputError
from scootroute.geo import path_length
from scootroute.planning.clock import time_of_day
from scootroute.planning.plan import Stop, StreetPlan, StreetTrip

CODE = re.compile(r"(\d{1,6})[:=](\d{1,6}(?:-\d{1,6})?(?:,\d{1,6}(?:-\d{1,6})?)*)(u?)(?:@([0-9a-f]+))?")


@dataclass(frozen=True)
class Progress:
    stops: frozenset[int] = frozenset()  # numbered from 1 through the van's whole night
    unloaded: bool = False  # after the last of them


@dataclass(frozen=True)
class Done:
    finished: tuple[StreetTrip, ...]
    under_way: StreetTrip | None  # up to the stop where the van stands
    trips_passed: int = 0  # how many of the plan's trips lie behind it, made or not


def parse_progress(codes: Sequence[str], plan: StreetPlan) -> dict[int, Progress]:
    progress = {}
    for code in codes:
        match = CODE.fullmatch(code.replace(" ", ""))
        if match is None:
            raise InputError(f"--done takes VAN:STOPS, such as 1:7, 1:15u once unloaded, or 1:1-3,5-7, not {code!r}.")
        van, stops = int(match[1]), set()
        if match[4] and not plan.fingerprint.startswith(match[4]):
            raise InputError(
                f"--done {code} is from another plan's run sheet. Render van {van}'s again, or drop the @ part."
            )
        if not 1 <= van <= van_count(plan) or van in progress:
            raise InputError(
                f"--done {code} names van {van}. Give each of the vans 1 to {van_count(plan)} at most once."
            )
        for part in ["1-" + match[2]] if match[2].isdigit() else match[2].split(","):
            first, _, last = part.partition("-")
            stops |= set(range(int(first), int(last or first) + 1))
        count = sum(len(trip.stops) for trip in plan.trips_of(van))
        if not stops <= set(range(1, count + 1)):
            raise InputError(f"--done {code} is out of range: van {van} has stops 1 to {count}.")
        progress[van] = Progress(frozenset(stops), bool(match[3]))
    return progress


def van_count(plan: StreetPlan) -> int:
    return max([plan.settings.vans or 1, len(plan.fleet), *plan.vans])


def done_so_far(plan: StreetPlan, van: int, progress: Progress, now: float) -> Done:
    """What an earlier replan marked as done stays done."""
    trips, number = [], 0
    for trip in plan.trips_of(van):
        ticked = [replace(s, done=True) for n, s in enumerate(trip.stops, number + 1) if s.done or n in progress.stops]
        number += len(trip.stops)
        trips.append(replace(trip, stops=tuple(ticked)))
    while trips and not (trips[-1].stops or trips[-1].done):
        trips.pop()
    if not trips:
        return Done((), None)
    under_way = None if progress.unloaded or trips[-1].done else _up_to_last_stop(trips.pop())
    finished = [replace(trip, done=True) for trip in trips if trip.stops or trip.done]
    # A van that is ahead of the plan did its work in less time than planned.
    pace = min(1.0, now / max(1.0, (under_way or finished[-1]).end))
    finished = [_at_pace(trip, pace, plan.settings.start) for trip in finished]
    return Done(tuple(finished), under_way and _at_pace(under_way, pace, plan.settings.start), len(trips))


def continued(under_way: StreetTrip, rest: StreetTrip) -> StreetTrip:
    driven = under_way.path
    ahead = (replace(stop, path_index=stop.path_index + len(driven) - 1) for stop in rest.stops)
    return replace(
        under_way,
        distance=round(under_way.distance + rest.distance, 2),
        duration=round(rest.end - under_way.departure, 2),
        driving_time=round(under_way.driving_time + rest.driving_time, 2),
        to_depot=rest.to_depot,
        stops=(*under_way.stops, *ahead),
        path=driven + rest.path[1:],
    )


def _up_to_last_stop(trip: StreetTrip) -> StreetTrip:
    path = trip.path[: trip.stops[-1].path_index + 1]
    distance = round(path_length(np.array(path)), 2)
    duration = trip.stops[-1].departure - trip.departure
    driving = trip.driving_time * distance / (trip.distance or 1)
    return replace(trip, path=path, distance=distance, duration=duration, driving_time=driving)


def _at_pace(trip: StreetTrip, pace: float, start: str) -> StreetTrip:
    def scaled(seconds: float) -> float:
        return round(seconds * pace, 2)

    def stop_at_pace(stop: Stop) -> Stop:
        arrival, departure, waiting = scaled(stop.arrival), scaled(stop.departure), scaled(stop.waiting)
        return replace(
            stop, arrival=arrival, departure=departure, waiting=waiting, arrival_time=time_of_day(start, arrival)
        )

    stops = tuple(map(stop_at_pace, trip.stops))
    return replace(
        trip,
        departure=scaled(trip.departure),
        duration=scaled(trip.duration),
        driving_time=scaled(trip.driving_time),
        stops=stops,
    )
