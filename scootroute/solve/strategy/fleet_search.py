"""How the search spends its time and threads on a night.

A small night is searched whole, in competing runs. A large one cools in rounds. Each round groups the vans anew by
where they work, and gives each group a small matrix of its own tasks and of the best that are waiting nearby.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scootroute.arrays import Ints
from scootroute.errors import InputError
from scootroute.jit import clock
from scootroute.model.vehicles import Vehicle
from scootroute.solve.options import Budget, SolverOptions
from scootroute.solve.problem import Problem
from scootroute.solve.sisr.cooling import COLD, HOT, WARM
from scootroute.solve.strategy.fleet_region import FleetRegion, Run
from scootroute.solve.strategy.parallel import draw_seeds, expected_iterations, in_lanes, in_parallel, lanes
from scootroute.solve.strategy.regions import TaskSubset, region_size, split, visits_in_a_trip
from scootroute.solve.strategy.shift_segments import Segment, cut_night
from scootroute.solve.strategy.task_estimates import TaskEstimates
from scootroute.solve.trips import Trip

SHARE_FOR_STARTS = 0.25
ITERATIONS_FOR_A_START = 1500  # for each task that can be served
MAX_STARTS = 30
MARGIN = 0.5  # waiting tasks that are offered, for each one served
PIECES_IN_A_REGION = 2  # at least
TRIPS_IN_A_PIECE = 4  # at least, or the ends of its shift would waste too much
ITERATIONS_FOR_A_ROUND = 100  # for each task
LONGEST_TIMETABLE = 4000  # tasks; such a night cannot be cut into pieces
MAX_ROUNDS = 40
MAX_FOR_SETTING_UP = 0.3  # of a round


class FleetSearch:
    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self.problem, self.options, self.lanes = problem, options, lanes(options)
        self.rng = np.random.default_rng(options.seed)
        self.prospects, self.region_size = TaskEstimates(problem, self.rng), region_size(problem)
        self.whole: FleetRegion | None = None
        self.setting_up: list[float] = []  # the seconds that each region of this round took to set up

    def search(self, vans: Sequence[Vehicle], draft: Sequence[Trip], budget: Budget) -> list[Trip]:
        """The most value, then the least cost."""
        tasks, most = self.problem.tasks, 2 * self.region_size
        if len(tasks) <= most:
            self.whole = self.whole or FleetRegion(
                self.problem, TaskSubset(np.arange(len(tasks)), tasks.quantity, draft), vans
            )
            return self._race(self.whole, vans, draft, budget)
        likely = self.prospects.likely_count(vans)
        if tasks.has_windows and likely > LONGEST_TIMETABLE * len(vans):
            raise InputError(
                f"With deadlines a van has at most {LONGEST_TIMETABLE:,} stops. Give a --shift, or more --vans."
            )
        if likely * (1 + MARGIN) > most:
            return self._in_rounds(vans, list(draft), budget, likely)
        waiting = tasks.quantity - self.problem.served(draft)
        offered = self.prospects.ranked(np.flatnonzero(waiting))[:most]
        return self._race(
            FleetRegion(self.problem, TaskSubset.served_by(draft).plus(offered, waiting), vans), vans, draft, budget
        )

    def _race(self, night: FleetRegion, vans: Sequence[Vehicle], draft: Sequence[Trip], budget: Budget) -> list[Trip]:
        draft, servable = night.feasible(vans, draft), len(night.tables.tasks) * night.share_that_fits(vans)
        affordable = expected_iterations(budget) * SHARE_FOR_STARTS / (max(1, servable) * ITERATIONS_FOR_A_START)
        starts = int(np.clip(affordable, 1, MAX_STARTS))

        def lane(seed: int) -> list[Run]:
            return [night.run(vans, draft, part, seed + run) for run, part in enumerate(budget.parts(starts))]

        found = in_parallel(self.options, lane, draw_seeds(self.rng, self.lanes))
        return min((run for runs in found for run in runs), key=lambda run: run.rank).trips

    def _in_rounds(self, vans: Sequence[Vehicle], trips: list[Trip], budget: Budget, likely: int) -> list[Trip]:
        affordable = expected_iterations(budget) * self.lanes / likely / ITERATIONS_FOR_A_ROUND
        rounds, heat = int(np.clip(affordable, 2, MAX_ROUNDS)), WARM if trips else HOT
        best: tuple[float, list[Trip]] | None = None
        while best is None or (rounds and not budget.deadline.passed):
            cooled, self.setting_up = COLD * (heat / COLD) ** (1 - 1 / rounds), []
            trips = self._round(vans, trips, budget.share(1 / rounds), (heat, cooled), likely)
            value = float(self.problem.served(trips) @ self.problem.tasks.value)
            best = (value, trips) if best is None or value >= best[0] else best
            budget, heat, rounds = budget.rest(1 / rounds), cooled, rounds - 1
            if budget.iterations is None:
                shortest = sum(self.setting_up) / self.lanes / MAX_FOR_SETTING_UP
                rounds = min(rounds, 1 + int(budget.deadline.left / max(shortest, 1e-3)))
        return best[1]

    def _round(
        self, vans: Sequence[Vehicle], trips: list[Trip], budget: Budget, temperatures: tuple[float, float], likely: int
    ) -> list[Trip]:
        problem = self.problem
        regions = min(likely * (1 + MARGIN), len(problem.tasks)) / self.region_size
        count = self.lanes * math.ceil(regions / self.lanes)
        most_pieces = likely / visits_in_a_trip(problem) / (TRIPS_IN_A_PIECE if vans[0].type.shift_end else 1)
        cuts = math.ceil(min(PIECES_IN_A_REGION * count, most_pieces) / len(vans))
        cuts = 1 if problem.tasks.has_windows else cuts
        nights: list[list[Trip]] = [[] for _ in vans]
        for trip in trips:
            nights[trip.van].append(trip)
        pieces = [it for number, van in enumerate(vans) for it in cut_night(problem, number, van, nights[number], cuts)]
        waiting = problem.tasks.quantity - problem.served([trip for piece in pieces for trip in piece.trips])
        served = int(np.count_nonzero(waiting == 0))
        wanted = math.ceil(max(likely, served) * (1 + MARGIN)) - served
        offered = self.prospects.ranked(np.flatnonzero(waiting))[:wanted]
        groups, owners = self._groups(pieces, offered, max(0, likely - served), count)
        seeds, stocks = draw_seeds(self.rng, len(groups)), self._stocks(pieces, groups)

        def search(index: int, part: Budget) -> list[Sequence[Trip]]:
            members = [pieces[piece] for piece in groups[index]]
            draft = [replace(trip, van=van) for van, piece in enumerate(members) for trip in piece.trips]
            share = TaskSubset.served_by(draft).plus(offered[np.isin(owners, groups[index])], waiting)
            if len(share.tasks):
                limits, began = [piece.vehicle for piece in members], clock()
                night = FleetRegion(problem, share, limits, stocks[index])
                self.setting_up.append(clock() - began)
                draft = night.run(limits, night.feasible(limits, draft), part, seeds[index], temperatures).trips
            return [[replace(it, van=piece.van) for it in draft if it.van == van] for van, piece in enumerate(members)]

        found = (piece for pieces in in_lanes(self.options, search, len(groups), budget) for piece in pieces)
        by_piece = dict(zip(np.concatenate(groups).tolist(), found, strict=True))
        return [trip for piece in range(len(pieces)) for trip in by_piece[piece]]

    def _stocks(self, pieces: list[Segment], groups: list[Ints]) -> list[float]:
        """Each group keeps what its trips leave with, and gets a part of the rest."""
        fleet = self.problem.fleet
        if fleet is None or self.problem.is_plain_collection or fleet.stock == math.inf:
            return [math.inf] * len(groups)
        taken = [self.problem.stock_used(piece.trips) for piece in pieces]
        used = np.array([sum(taken[piece] for piece in group) for group in groups])
        if used.sum() > fleet.stock:
            return (used * fleet.stock // used.sum()).tolist()
        return (used + self.rng.multinomial(int(fleet.stock - used.sum()), np.ones(len(used)) / len(used))).tolist()

    def _groups(self, pieces: list[Segment], offered: Ints, unclaimed: int, count: int) -> tuple[list[Ints], Ints]:
        """Groups of pieces, and for each offered task the piece whose group gets it.

        Idle pieces divide the first `unclaimed` tasks among them. The others go to the nearest trip.
        """
        problem, rng, spots = self.problem, self.rng, self.problem.tasks.first_spots
        marks = [
            [spots[rng.choice([visit.task for visit in it.visits])] for it in piece.trips if it.visits]
            for piece in pieces
        ]
        idle, owners = [number for number, found in enumerate(marks) if not found], np.full(len(offered), -1)
        if idle and len(claimed := offered[:unclaimed]):
            for piece, part in zip(idle, split(problem, spots[claimed], len(idle), rng), strict=False):
                owners[part], marks[piece] = piece, rng.choice(spots[claimed[part]], 3).tolist()
        marks = [found or [rng.choice(spots)] for found in marks]
        if (owners < 0).any():
            owner_of_mark = np.repeat(np.arange(len(marks)), list(map(len, marks)))
            nearest = problem.costs(np.concatenate(marks), spots[offered[owners < 0]]).argmin(axis=0)
            owners[owners < 0] = owner_of_mark[nearest]
        return split(problem, np.array([rng.choice(found) for found in marks]), count, rng), owners
