"""Cut a long night into pieces that can be searched apart, each as if it were a van of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from scootroute.solve.constraints.trip_chains import remaining_trips
from scootroute.solve.problem import Problem, Trip, Vehicle
from scootroute.solve.timing import duration


@dataclass(frozen=True)
class Piece:
    number: int  # of the real van
    van: Vehicle
    trips: Sequence[Trip]


def cut_night(problem: Problem, number: int, van: Vehicle, trips: Sequence[Trip], count: int) -> list[Piece]:
    """The pieces meet at home, and share out the time and the trips that the van has to spare."""
    trips = trips[: remaining_trips(van)] or [van.way_home(number)] * van.is_out
    if count == 1:
        return [Piece(number, van, trips)]
    parts = [list(trips[low:high]) for low, high in _spans(len(trips), count)]
    for earlier, later in pairwise(filter(None, parts)):
        earlier[-1], later[0] = replace(earlier[-1], end=van.home), replace(later[0], start=van.home)
    seconds = [sum(duration(problem, trip) for trip in part) for part in parts]
    end, pieces = van.elapsed + sum(seconds), list[Piece]()
    at_home = van.unloaded_at(van.home)
    for part, own, (low, high) in zip(parts, seconds, _spans(remaining_trips(van) - len(trips), count), strict=True):
        limits = replace(at_home if pieces else van, elapsed=end - own)
        if van.shift is not None:
            limits = replace(limits, shift=end + (van.shift - end) / count)
        if van.max_trips is not None:
            limits = replace(limits, max_trips=len(part) + high - low + 1, trips_done=1)
        pieces.append(Piece(number, limits, part))
    return pieces


def _spans(total: int, count: int) -> list[tuple[int, int]]:
    """Nearly equal. The first is the last to be empty."""
    return list(pairwise(-(-total * part // count) for part in range(count + 1)))
