"""The result of `snap`. This is the layout of scooters.json."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from scootroute.model.fields import Point, omitted
from scootroute.model.scooters import PlacedScooter, SelectedScooter, SkippedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.sites import Depot
from scootroute.model.targets import Target


@dataclass(frozen=True)
class SnappedScooters:
    """Every scooter that was read, either placed at a stop or skipped, with the depots and the targets."""

    network: str  # the id of the fetched streets
    sample: bool  # the scooters are generated
    settings: SnapSettings
    depots: Annotated[tuple[Depot, ...], Meta(min_length=1)]
    scooters: tuple[PlacedScooter, ...]
    skipped: tuple[SkippedScooter, ...]
    roads: str | None = None  # the id of the vehicle's network, to which nodes refer, if that is not `network`
    unplaced: tuple[SelectedScooter, ...] = omitted(())  # skipped for lack of a stop, which another vehicle may find
    depots_given: list[Point] | None = None  # as the user gave them, before they were moved to a street
    targets: tuple[Target, ...] = omitted(())

    @property
    def depot_nodes(self) -> list[int]:
        return [depot.node for depot in self.depots]
