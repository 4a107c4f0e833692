"""Targets: places, such as docking stations, that should have a number of scooters in the morning."""

from dataclasses import dataclass
from typing import ClassVar

from scootroute.model.fields import Count, Latitude, Longitude, Number, Point
from scootroute.model.tasks import TaskKind


@dataclass(frozen=True, slots=True)
class TargetKey:
    """Names a target among sites. A scooter may have the same id."""

    id: str


@dataclass(frozen=True)
class Target:
    """A target, with the number of healthy scooters that it has before and after a plan."""

    id: str
    lat: Latitude
    lon: Longitude
    target: Count  # the number wanted
    radius: Number | None = None  # metres within which scooters count; None for a station, which counts its own
    before: Count = 0
    after: int = 0
    name: str | None = None
    ready: str | None = None  # as for a scooter
    due: str | None = None
    numbers: dict[str, Number] | None = None
    walk: Number | None = None  # metres from the stop at which a plan serves it

    @property
    def shortage(self) -> int:
        """The number of scooters that the target lacks before the plan."""
        return max(0, self.target - self.before)


@dataclass(frozen=True, slots=True)
class PlacedTarget:
    """A target with the stop from which scooters are put down for it. Only planning uses this; it is not stored."""

    task: ClassVar[TaskKind] = TaskKind.DROP

    target: Target
    node: int
    walk: float  # metres, one way
    walk_path: list[Point] | None = None
    detour: bool = False

    @property
    def key(self) -> TargetKey:
        return TargetKey(self.target.id)

    @property
    def id(self) -> str:
        return self.target.id

    @property
    def lat(self) -> float:
        return self.target.lat

    @property
    def lon(self) -> float:
        return self.target.lon

    @property
    def ready(self) -> str | None:
        return self.target.ready

    @property
    def due(self) -> str | None:
        return self.target.due

    @property
    def numbers(self) -> dict[str, float] | None:
        return self.target.numbers
