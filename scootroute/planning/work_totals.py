"""What a plan gets done, and what that earns."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from scootroute.model.plan import StreetPlan, StreetTrip
from scootroute.model.snapped import PlacedScooter, Target
from scootroute.planning.piles import number_under


class WorkTotals:
    def __init__(self, plan: StreetPlan) -> None:
        self.plan, self.placed, self.targets = plan, plan.scooters_by_id(), {it.id: it for it in plan.targets}

    def counts(self, trips: Sequence[StreetTrip]) -> dict[str, int]:
        """Those that are not 0."""
        stops = [stop for trip in trips for stop in trip.stops]
        tasks = Counter(self.placed[name].task for stop in stops for name in stop.served)
        counts = {"collected": tasks[None], "swapped": tasks["swap"], "moved": tasks["move"]}
        counts["put down"] = sum(stop.dropped for stop in stops)
        return {name: count for name, count in counts.items() if count}

    def earnings(self, trips: Sequence[StreetTrip]) -> float | None:
        stops = [stop for trip in trips for stop in trip.stops]
        served = (self.placed[name] for stop in stops for name in stop.served)
        drops = (self.targets[stop.target] for stop in stops if stop.target for _ in range(stop.dropped))
        return earnings_from(self.plan.settings.value, served, drops)


def earnings_from(column: str | None, served: Iterable[PlacedScooter], drops: Iterable[Target]) -> float | None:
    """The sum under the --value column, if there is one. A move is paid where the scooter is put down."""
    if column is None or column.casefold() == "battery":
        return None
    paid = [it.numbers for it in served if it.task != "move"] + [it.numbers for it in drops]
    return math.fsum(amount for numbers in paid if (amount := number_under(column, numbers)) > 0)
