"""A scooter at each stage: selected for some work, placed at a stop, or skipped."""

from dataclasses import dataclass

from scootroute.model.fields import Amount, Index, Latitude, Longitude, Number, Point, omitted
from scootroute.model.tasks import TaskKind


@dataclass(frozen=True, slots=True)
class ScooterKey:
    """Names a scooter among sites. A target may have the same id."""

    id: str


@dataclass(frozen=True, slots=True)
class SelectedScooter:
    """A scooter that has passed the filters, and so has a task."""

    id: str
    lat: Latitude
    lon: Longitude
    battery: Number | None = None  # percent
    operator: str | None = None
    numbers: dict[str, Number] | None = None  # the source's other numeric columns, for --value
    task: TaskKind = omitted(TaskKind.COLLECT)
    ready: str | None = None  # in one of the forms that `time_windows.py` lists
    due: str | None = None
    target: str | None = None  # for a surplus scooter, the id of the target that can spare it
    required: bool | None = None  # its work comes before all other work; None if the source does not say


@dataclass(frozen=True, slots=True)
class PlacedScooter:
    """A selected scooter with its stop. The fields that `SelectedScooter` also has mean the same."""

    id: str
    lat: Latitude
    lon: Longitude
    node: Index  # of the street network, where the van stops
    walk: Amount  # metres, one way
    battery: Number | None = None
    operator: str | None = None
    numbers: dict[str, Number] | None = None
    walk_path: list[Point] | None = None  # from the scooter to the stop; None if the walk is straight
    detour: bool = omitted(False)  # the walk is far longer than the straight line
    task: TaskKind = omitted(TaskKind.COLLECT)
    ready: str | None = None
    due: str | None = None
    target: str | None = None
    required: bool | None = None

    @property
    def key(self) -> ScooterKey:
        return ScooterKey(self.id)


@dataclass(frozen=True, slots=True)
class SkippedScooter:
    """A scooter that gets no work. `skip_reasons.py` lists the reasons."""

    id: str
    reason: str
    lat: Latitude | None = None
    lon: Longitude | None = None
    required: bool = omitted(False)


def skip(scooter: SelectedScooter | PlacedScooter | SkippedScooter, reason: str) -> SkippedScooter:
    """Make the entry that says why this scooter gets no work."""
    return SkippedScooter(scooter.id, reason, scooter.lat, scooter.lon, required=bool(scooter.required))
