"""Check that a plan's paths and stops are legal on the raw OSM file. This shares no code with the product."""

import math
from itertools import pairwise
from typing import NamedTuple

from tests.support.raw_streets import MAIN_ROADS, PATHS, SMALL_ROADS, RawStreets

FAST_ROADS = {"motorway", "motorway_link", "trunk", "trunk_link"}
HAIRPIN_DEGREES = 145
WELL_CLEAR = 1e-4  # degrees of latitude, or 11 m
MAX_DEAD_END_POINTS = 300
MAX_TINY_MAP_NODES = 1000


class Step(NamedTuple):
    """A segment that is driven, and the last point that the van reached on it."""

    start: tuple
    end: tuple
    reached: tuple  # short of `end` if the van turned round at a stop between two nodes


def metres(start, end):
    """The distance between two points, each a longitude and a latitude."""
    east = (start[0] - end[0]) * math.cos(math.radians((start[1] + end[1]) / 2))
    return math.hypot(east, start[1] - end[1]) * 111_195.08


def bend(before, corner, after):
    """The change of direction at a corner in degrees, whether to the left or to the right."""
    inward = metres(before, corner)
    outward = metres(corner, after)
    cosine = (metres(before, after) ** 2 - inward**2 - outward**2) / (2 * inward * outward)
    return math.degrees(math.acos(max(-1, min(1, cosine))))


class RawMap(RawStreets):
    def __init__(self, path, bike=False, box=None):
        """`box` is where the map was cut: west, south, east and north."""
        super().__init__(path, bike)
        self.box = box

    def check(self, plan, u_turns=True):
        """Check each trip's length, ways, turns and stops. With `u_turns`, a van may turn round at its stops."""
        for trip in plan["trips"]:
            path = [tuple(point) for point in trip["path"]]
            stops = [(stop["lon"], stop["lat"]) for stop in trip["stops"]]
            length = sum(metres(start, end) for start, end in pairwise(path))
            assert math.isclose(length, trip["distance"], rel_tol=1e-4, abs_tol=0.1)
            rest_of_path = iter(path)  # each search consumes it, so the stops must come in order
            assert all(stop in rest_of_path for stop in dict.fromkeys(stops)), "the path misses a stop"
            steps = self._steps_of(path)
            self._check_turns(steps, may_turn_at=set(stops) if u_turns else set())
            self._check_restrictions(steps)
            for stop in stops:
                self._check_parking(stop, steps)

    def _check_parking(self, stop, steps):
        tags_of_ways = self.tags_at.get(stop) or [
            self.ways[way].tags
            for step in steps
            if _is_between(step.start, stop, step.end)
            for way in self.ways_of_segment[step.start, step.end]
        ]
        assert tags_of_ways
        for tags in tags_of_ways:
            assert not tags["highway"].startswith(("motorway", "trunk")), stop
            assert tags.get("tunnel", "no") == "no", stop
            assert tags.get("junction") != "roundabout", stop
            assert int(tags.get("layer", 0)) >= 0, stop
        assert any(tags.get("bridge", "no") == "no" for tags in tags_of_ways), stop

    def _steps_of(self, path):
        """Match a path to segments that may be driven. Stops add points that lie between mapped nodes."""
        steps = []
        segment = None
        for index, (here, there) in enumerate(pairwise(path)):
            if here == there:
                continue
            is_at_node = here in self.tags_at
            if is_at_node and there in self.successors[here]:
                segment = (here, there)  # a whole segment, as most steps are
                steps.append(Step(here, there, there))
                continue
            candidates = self._candidate_segments(path[index:], segment)
            fitting = [candidate for candidate in candidates if _leads_along(candidate, here, there)]
            fitting.sort(key=lambda candidate: candidate[1] != there)
            assert fitting and fitting[0] in self.ways_of_segment, f"no open way leads from {here} to {there}"
            if fitting[0] == segment and not is_at_node:
                steps.pop()  # the van drives on along the same segment
            segment = fitting[0]
            steps.append(Step(*segment, there))
        return steps

    def _candidate_segments(self, rest_of_path, present_segment):
        here = rest_of_path[0]
        if here in self.tags_at:
            return [(here, end) for end in self.successors[here]]
        if present_segment:
            return [present_segment, present_segment[::-1]]
        next_node = next((point for point in rest_of_path if point in self.tags_at), None)
        return [(start, next_node) for start in self.tags_at if (start, next_node) in self.ways_of_segment]

    def _check_turns(self, steps, may_turn_at):
        for step, next_step in pairwise(steps):
            if _is_u_turn(step, next_step):
                is_small_street = not self.highway_kinds(step.start, step.end).isdisjoint(SMALL_ROADS | PATHS)
                turns_at_stop = step.reached in may_turn_at and is_small_street
                assert turns_at_stop or (step.reached == step.end and self._is_dead_end(step.start, step.end)), (
                    f"U-turn at {step.reached}"
                )
            else:
                assert step.end not in self.barriers, f"through the barrier at {step.end}"
                assert not self._is_forbidden_hairpin(step.start, step.end, next_step.end), f"hairpin at {step.end}"

    def _check_restrictions(self, steps):
        ends = [step.end for step in steps]
        for index, (step, next_step) in enumerate(pairwise(steps)):
            for restriction in self.restrictions_at.get(step.reached, ()):
                exit_index = index + len(restriction.via_points)
                comes_from_it = restriction.from_way in self.ways_of_segment[step.start, step.end]
                if not comes_from_it or ends[index:exit_index] != restriction.via_points or exit_index >= len(steps):
                    continue
                if restriction.from_way == restriction.to_way and restriction.kind == "no_u_turn":
                    takes_the_turn = _is_u_turn(step, next_step)
                else:
                    exit_step = steps[exit_index]
                    takes_the_turn = restriction.to_way in self.ways_of_segment[exit_step.start, exit_step.end]
                assert takes_the_turn == restriction.kind.startswith("only"), f"{restriction.kind} broken at {step.end}"

    def _is_forbidden_hairpin(self, before, corner, after):
        """Whether a turn is a U-turn in disguise, on a fast road or between two carriageways, with another way on."""
        if bend(before, corner, after) <= HAIRPIN_DEGREES:
            return False
        kinds = self.highway_kinds(before, corner) | self.highway_kinds(corner, after)
        are_both_one_way = corner not in self.successors[after] and before not in self.successors[corner]
        is_divided_road = kinds <= MAIN_ROADS and are_both_one_way
        has_another_way_on = len(self.successors[corner] - {before}) > 1
        return has_another_way_on and (is_divided_road or not kinds.isdisjoint(FAST_ROADS))

    def _is_dead_end(self, before, here):
        """Whether nothing but the way back leads to a large part of the map, and the map was not cut off here."""
        if self.box:
            west, south, east, north = self.box
            if not (west <= here[0] <= east and south <= here[1] <= north):
                return False
        seen = {before, here}
        frontier = [] if here in self.barriers else [here]
        while frontier and len(seen) < MAX_DEAD_END_POINTS:
            unseen = self.successors[frontier.pop()] - seen - self.barriers
            seen |= unseen
            frontier += unseen
        if frontier:
            return False
        # On a tiny map every part is small, so only a street's very end counts.
        return len(self.point_of_node) > MAX_TINY_MAP_NODES or len(seen) == 2


def _is_u_turn(step, next_step):
    return (next_step.start, next_step.end) == (step.end, step.start)


def _leads_along(segment, here, there):
    """Whether the move from `here` to `there` lies on a segment, and goes in its direction."""
    start, end = segment
    is_on_segment = _is_between(start, here, end) and _is_between(start, there, end)
    return is_on_segment and metres(start, here) < metres(start, there)


def _is_between(start, point, end):
    if abs(point[1] - start[1]) > abs(end[1] - start[1]) + WELL_CLEAR:
        return False  # spares the measuring for most segments
    return metres(start, point) + metres(point, end) - metres(start, end) < 0.002
