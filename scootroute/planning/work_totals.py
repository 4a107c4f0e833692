"""What a plan's trips get done: counts by kind of task, earnings, and the change at each target."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.model.trips import StreetTrip
from scootroute.planning.piles import number_in_column


class WorkTotals:
    """Adds up the work in any of one plan's trips."""

    def __init__(self, plan: StreetPlan) -> None:
        self.plan = plan
        self.placed = plan.scooters_by_id()
        self.targets = {target.id: target for target in plan.targets}

    def count_by_kind(self, trips: Sequence[StreetTrip]) -> Counter[TaskKind]:
        counts = Counter(scooter.task for scooter in self._served(trips))
        counts[TaskKind.DROP] = sum(stop.dropped for trip in trips for stop in trip.stops)
        return counts

    def counts(self, trips: Sequence[StreetTrip]) -> dict[str, int]:
        """The counts that are not 0, by their words, such as {"collected": 3, "put down": 2}."""
        counts = self.count_by_kind(trips)
        return {kind.effects.past_participle: counts[kind] for kind in TaskKind if counts[kind]}

    def earnings(self, trips: Sequence[StreetTrip]) -> float | None:
        stops = [stop for trip in trips for stop in trip.stops]
        drops = (self.targets[stop.target] for stop in stops if stop.target for _ in range(stop.dropped))
        return earnings_from(self.plan.settings.value, self._served(trips), drops)

    def _served(self, trips: Sequence[StreetTrip]) -> list[PlacedScooter]:
        return [self.placed[scooter_id] for trip in trips for stop in trip.stops for scooter_id in stop.served]


def earnings_from(column: str | None, served: Iterable[PlacedScooter], drops: Iterable[Target]) -> float | None:
    """Add up the --value column, or return None if it holds no money. A move is paid where the scooter is put down."""
    if column is None or column.casefold() == "battery":
        return None
    amounts = [number_in_column(column, scooter.numbers) for scooter in served if not scooter.task.effects.is_optional]
    amounts += [number_in_column(column, target.numbers) for target in drops]
    return math.fsum(amount for amount in amounts if amount > 0)


def with_trips(plan: StreetPlan, trips: Sequence[StreetTrip]) -> StreetPlan:
    """Put trips into a plan, and bring its totals and its targets' final counts up to date."""
    gains = target_gains(plan.scooters, trips) if plan.targets else Counter[str]()
    return replace(
        plan,
        trips=tuple(trips),
        targets=tuple(replace(target, after=target.count_with(gains[target.id])) for target in plan.targets),
        total_distance=round(sum(trip.distance for trip in trips), 2),
        total_duration=round(sum(trip.duration for trip in trips), 2),
    )


def target_gains(scooters: Sequence[PlacedScooter], trips: Sequence[StreetTrip]) -> Counter[str]:
    """For each target's id, the scooters put down there less those taken away."""
    target_of_scooter = {scooter.id: scooter.target for scooter in scooters if scooter.target}
    gains: Counter[str] = Counter()
    for trip in trips:
        for stop in trip.stops:
            gains.subtract(target_of_scooter[taken] for taken in stop.scooters if taken in target_of_scooter)
            gains[stop.target or ""] += stop.dropped
    return gains


def with_gains(targets: Sequence[Target], gains: Counter[str]) -> tuple[Target, ...]:
    """The targets with their present counts as their starting counts."""
    return tuple(replace(target, before=target.count_with(gains[target.id]), ridden_away=0) for target in targets)
