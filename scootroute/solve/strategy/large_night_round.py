"""One round of the search on a night that is too large for one matrix.

The vans' nights are cut into segments, and the segments are grouped by where they work. Each group becomes a region,
with the tasks that it already serves and the most promising unserved tasks nearby, which are its *candidates*.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import NamedTuple

import numpy as np

from scootroute.arrays import Ints
from scootroute.jit import clock
from scootroute.model.vehicles import Vehicle
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.cooling import Temperatures
from scootroute.solve.strategy.fleet_phases import FleetRun
from scootroute.solve.strategy.fleet_region import FleetRegion
from scootroute.solve.strategy.parallel import draw_seeds, parallelism, run_jobs
from scootroute.solve.strategy.regions import TaskSubset, partition, typical_trip_size
from scootroute.solve.strategy.shipments import pair_surplus
from scootroute.solve.strategy.split_long_night import ShiftSegment, cut_night
from scootroute.solve.strategy.task_estimates import TaskEstimates
from scootroute.solve.trips import Trip

CANDIDATES_PER_SERVED_TASK = 1.5  # the tasks that a search sees, the served ones included
MIN_SEGMENTS_PER_REGION = 2
MIN_TRIPS_PER_SEGMENT = 4  # with shifts; otherwise too much time would be wasted at the ends of segments
ANCHORS_PER_IDLE_SEGMENT = 3
NO_SEGMENT = -1


class _Grouping(NamedTuple):
    """Which segments are searched together, and which candidates they get."""

    groups: list[Ints]  # of indices into the segments
    segment_of_candidate: Ints  # a candidate goes to the group of this segment


@dataclass
class FleetRound:
    """Divides a solution into regions, searches each once, and joins the results."""

    problem: Problem
    options: SolverOptions
    _: KW_ONLY
    estimates: TaskEstimates
    rng: np.random.Generator
    region_size: int  # in tasks
    expected_served: int  # tasks, in a good solution
    setup_seconds: list[float] = field(default_factory=list)  # for each region, filled in by `search`

    def search(
        self, vehicles: Sequence[Vehicle], trips: Sequence[Trip], budget: Budget, temperatures: Temperatures
    ) -> list[Trip]:
        """Anneal these trips, and return them van by van in driving order."""
        problem = self.problem
        region_count = self._region_count()
        segments = self._cut_into_segments(vehicles, trips, region_count)

        unserved = problem.tasks.quantity - problem.served([trip for segment in segments for trip in segment.trips])
        served_count = int(np.count_nonzero(unserved == 0))
        candidate_count = math.ceil(max(self.expected_served, served_count) * CANDIDATES_PER_SERVED_TASK) - served_count
        candidates = self.estimates.best_first(np.flatnonzero(unserved))[:candidate_count]
        expected_gain = max(0, self.expected_served - served_count)
        groups, segment_of_candidate = self._group_segments(segments, candidates, expected_gain, region_count)
        candidates, segment_of_candidate = self._with_sources(candidates, segment_of_candidate, unserved)
        seeds = draw_seeds(self.rng, len(groups))
        stocks = self._divide_stock(segments, groups)

        def search_group(index: int, group_budget: Budget) -> list[Trip]:
            """In the trips of a group, `van` is an index into that group."""
            members = [segments[segment] for segment in groups[index]]
            group_trips = [replace(trip, van=van) for van, member in enumerate(members) for trip in member.trips]
            own_candidates = candidates[np.isin(segment_of_candidate, groups[index])]
            subset = TaskSubset.served_by(group_trips).with_unserved(own_candidates, unserved)
            if len(subset.tasks) == 0:
                return group_trips
            group_vehicles = [member.vehicle for member in members]
            began = clock()
            region = FleetRegion(problem, subset, group_vehicles, stocks[index])
            self.setup_seconds.append(clock() - began)
            initial_trips = region.truncate_to_limits(group_vehicles, group_trips)
            run = FleetRun(region, group_vehicles, seeds[index])
            return run.search(initial_trips, group_budget, temperatures).trips

        trips_by_group = run_jobs(self.options, search_group, len(groups), budget)
        return _join_segments(segments, groups, trips_by_group)

    def _region_count(self) -> int:
        """Enough regions for the tasks in play, and the same number for each thread."""
        threads = parallelism(self.options)
        task_count = min(self.expected_served * CANDIDATES_PER_SERVED_TASK, len(self.problem.tasks))
        return threads * math.ceil(task_count / self.region_size / threads)

    def _cut_into_segments(
        self, vehicles: Sequence[Vehicle], trips: Sequence[Trip], region_count: int
    ) -> list[ShiftSegment]:
        """Cut every van's night into the same number of segments, so that there are enough for the regions."""
        segments_per_van = 1  # a timetable cannot be cut, since the times in each part depend on the parts before
        if not self.problem.tasks.has_windows:
            max_segments = self.expected_served / typical_trip_size(self.problem)
            if vehicles[0].type.shift_end:
                max_segments /= MIN_TRIPS_PER_SEGMENT
            segments_per_van = math.ceil(min(MIN_SEGMENTS_PER_REGION * region_count, max_segments) / len(vehicles))

        trips_by_van: list[list[Trip]] = [[] for _ in vehicles]
        for trip in trips:
            trips_by_van[trip.van].append(trip)
        segments = []
        for van, vehicle in enumerate(vehicles):
            segments += cut_night(self.problem, van, vehicle, trips_by_van[van], segments_per_van)
        return segments

    def _group_segments(
        self, segments: list[ShiftSegment], candidates: Ints, expected_gain: int, region_count: int
    ) -> _Grouping:
        """Group the segments by where they work, and give each candidate to a segment.

        A segment is located by its *anchors*: one random spot from each of its trips. Segments with no work divide the
        best `expected_gain` candidates among them. Every other candidate goes to the nearest anchor.
        """
        spots = self.problem.tasks.first_spots
        anchors = [self._draw_anchors(segment) for segment in segments]
        segment_of_candidate = np.full(len(candidates), NO_SEGMENT)

        idle_segments = [segment for segment, own_anchors in enumerate(anchors) if not own_anchors]
        best_spots = spots[candidates[:expected_gain]]
        if idle_segments and len(best_spots) > 0:
            parts = partition(self.problem, best_spots, len(idle_segments), self.rng)
            for segment, part in zip(idle_segments, parts, strict=False):
                segment_of_candidate[part] = segment
                anchors[segment] = self.rng.choice(best_spots[part], ANCHORS_PER_IDLE_SEGMENT).tolist()
        for segment in idle_segments:
            if not anchors[segment]:
                anchors[segment] = [self.rng.choice(spots)]

        is_left = segment_of_candidate == NO_SEGMENT
        if is_left.any():
            segment_of_anchor = np.repeat(np.arange(len(segments)), [len(own_anchors) for own_anchors in anchors])
            nearest_anchors = self.problem.costs(np.concatenate(anchors), spots[candidates[is_left]]).argmin(axis=0)
            segment_of_candidate[is_left] = segment_of_anchor[nearest_anchors]

        locations = np.array([self.rng.choice(own_anchors) for own_anchors in anchors])
        return _Grouping(partition(self.problem, locations, region_count, self.rng), segment_of_candidate)

    def _with_sources(self, candidates: Ints, segment_of_candidate: Ints, unserved: Ints) -> tuple[Ints, Ints]:
        """Give surplus scooters to the segments whose candidates lack them, however far away those scooters are."""
        is_optional = self.problem.tasks.is_optional
        is_offered = is_optional.copy()
        is_offered[candidates] = True
        segment_of_task = np.full(len(unserved), NO_SEGMENT)
        segment_of_task[candidates] = segment_of_candidate
        shipments = pair_surplus(self.problem, np.where(is_offered, unserved, 0), self.rng) if is_optional.any() else []
        # A source can be in only one region, and goes to that of its largest shipment.
        for shipment in sorted(shipments, key=lambda shipment: shipment.quantity):
            segment_of_task[shipment.source] = segment_of_task[shipment.drop]
        added_sources = np.setdiff1d(np.flatnonzero(segment_of_task != NO_SEGMENT), candidates)
        candidates = np.append(candidates, added_sources)
        return candidates, segment_of_task[candidates]

    def _draw_anchors(self, segment: ShiftSegment) -> list[int]:
        anchors = []
        for trip in segment.trips:
            if trip.visits:
                task = self.rng.choice([visit.task for visit in trip.visits])
                anchors.append(self.problem.tasks.spots_of(task)[0])
        return anchors

    def _divide_stock(self, segments: list[ShiftSegment], groups: list[Ints]) -> list[float]:
        """Give each group the stock that its trips already use, and a random part of the rest."""
        stock = self.problem.require_fleet().stock
        if self.problem.is_plain_collection or stock == math.inf:
            return [math.inf] * len(groups)
        used_by_segment = np.array([self.problem.stock_used(segment.trips) for segment in segments])
        used = np.array([used_by_segment[group].sum() for group in groups])
        if used.sum() > stock:
            return (used * stock // used.sum()).tolist()
        equal_chances = np.ones(len(groups)) / len(groups)
        return (used + self.rng.multinomial(int(stock - used.sum()), equal_chances)).tolist()


def _join_segments(segments: list[ShiftSegment], groups: list[Ints], trips_by_group: list[list[Trip]]) -> list[Trip]:
    """Give the groups' trips back to their real vans, in the order of the segments."""
    trips_by_segment: list[list[Trip]] = [[] for _ in segments]
    for group, group_trips in zip(groups, trips_by_group, strict=True):
        for trip in group_trips:
            segment = group[trip.van]
            trips_by_segment[segment].append(replace(trip, van=segments[segment].van))
    return [trip for trips in trips_by_segment for trip in trips]
