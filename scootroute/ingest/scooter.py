"""A scooter as a source reports it, and the options for reading sources."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto

from scootroute.ingest.feed_headers import FeedHeaders
from scootroute.model.settings import ReadSettings
from scootroute.model.tasks import TaskKind


class Defect(Enum):
    """Why a scooter is disabled."""

    FLAT = auto()  # a charged battery puts the scooter back in service
    BROKEN = auto()  # the scooter needs more than a battery


@dataclass(frozen=True, slots=True)
class RawScooter:
    """A scooter as it was read, before any filter. Its position may be missing or wrong."""

    id: str  # empty until one is made up
    lon: float = math.nan
    lat: float = math.nan
    battery: float | None = None  # percent
    operator: str = ""
    vehicle_type: str = ""  # scooter, bicycle, moped, car or other; empty if the source does not say
    is_only_type: bool = False  # its feed has no other type of vehicle
    disabled: bool = False
    defect: Defect | None = None  # if the source says why the scooter is disabled
    skip_reason: str = ""  # if the source already rules the scooter out
    numbers: Mapping[str, float] = field(default_factory=dict)  # other numeric columns, for --value
    label: str = ""  # where it is in the source, for messages, such as "row 5"
    task: TaskKind | None = None  # if the source names one
    ready: str | None = None  # in one of the forms that `model/time_windows.py` lists
    due: str | None = None
    required: bool | None = None  # None if the source does not say
    reported_at: float = math.nan  # on any scale that puts reports in order
    station: str = ""  # the id of the station at which it is parked


@dataclass(frozen=True)
class Source:
    """The scooters of one file, feed or frame."""

    name: str
    scooters: list[RawScooter]


@dataclass(frozen=True)
class ReadOptions(ReadSettings):
    """How to read a source: its layout, which is stored, and the options that hold for this one reading."""

    headers: FeedHeaders = field(default_factory=FeedHeaders)  # these may hold keys, so are never stored
    needs_types: bool = True  # it is an error if a feed's list of vehicle types fails to load

    @property
    def layout(self) -> ReadSettings:
        """The part of these options that is stored."""
        return ReadSettings(**{setting.name: getattr(self, setting.name) for setting in fields(ReadSettings)})

    def for_types(self, wanted: Sequence[str]) -> "ReadOptions":
        """Adapt the options to the vehicle types that the user wants. If all are wanted, types need not load."""
        return replace(self, needs_types="all" not in wanted)

    def completed_by(self, layout: ReadSettings) -> "ReadOptions":
        """Fill in the options that were not given from a stored layout."""
        names = [setting.name for setting in fields(ReadSettings)]
        return replace(self, **{name: getattr(self, name) or getattr(layout, name) for name in names})
