"""What a feed or a table says of a station at one moment."""

import math
from dataclasses import dataclass, replace

from scootroute.ingest.columns.cell_values import as_text
from scootroute.ingest.columns.names import normalised_name
from scootroute.model.fields import MAX_COUNT
from scootroute.model.targets import Target

# As `normalised_name` spells them. Any other word leaves a station open, and so does a blank.
CLOSED_WORDS = (
    "0 00 false f no n non nein nei nej nee falsch faux falso closed inactive disabled offline planned removed "
    "maintenance outofservice notinservice notinstalled ferme fermee horsservice geschlossen ausserbetrieb cerrada "
    "stengt"
)


@dataclass(frozen=True)
class StationStatus:
    """The part of a station that changes during a night. The fields mean the same as in `Target`."""

    count: int  # rideable scooters
    limit: int | None
    is_renting: bool
    is_returning: bool

    @classmethod
    def of(cls, station: Target) -> "StationStatus":
        return cls(station.before, station.limit, station.is_renting, station.is_returning)

    def applied_to(self, station: Target) -> Target:
        return replace(
            station, before=self.count, limit=self.limit, is_renting=self.is_renting, is_returning=self.is_returning
        )


def says_closed(cell: object) -> bool:
    """Whether a flag such as `is_renting`, or a status such as "Not In Service", says no."""
    return normalised_name(as_text(cell)) in CLOSED_WORDS.split()


def holding_limit(*, count: float, free_docks: float, capacity: float, blocked_docks: float) -> int | None:
    """The most rideable scooters that a place can hold, or None if nothing says. NaN stands for an unknown number.

    `blocked_docks` are those that are broken, or that hold a vehicle which is not counted.
    """
    if not math.isnan(free_docks):
        return int(min(count + max(0, free_docks), MAX_COUNT))
    if capacity >= 0:
        return int(min(max(count, capacity - blocked_docks), MAX_COUNT))
    return None


def count_at_fill(capacity: float, fill: float) -> int:
    """The number of scooters that is `fill` percent of a capacity, with halves rounded up."""
    return math.floor(capacity * fill / 100 + 0.5)
