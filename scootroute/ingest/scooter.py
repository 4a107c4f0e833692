"""A scooter as a source reports it, and the options for reading sources."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from scootroute.errors import InputError
from scootroute.model.settings import ReadSettings

MAX_SCOOTERS = 500_000
MAX_BYTES = 200 * 10**6  # for each source, after unpacking


@dataclass(frozen=True, slots=True)
class RawScooter:
    id: str  # empty until one is made up
    lon: float = math.nan
    lat: float = math.nan
    battery: float | None = None  # percent
    operator: str = ""
    kind: str = ""  # scooter, bicycle, moped, car or other; empty if the source does not say
    only_kind: bool = False  # its feed has no other kind of vehicle
    disabled: bool = False
    skip: str = ""  # the reason, if the source already rules it out
    numbers: Mapping[str, float] = field(default_factory=dict)  # other numeric columns, for --value
    place: str = ""  # where in the source, for messages
    task: str = ""  # collect or swap, if the source says
    ready: str = ""
    due: str = ""
    seen: float = math.nan  # when it was reported, on any scale that orders
    cells: Mapping[str, Any] | None = None  # of a target, as written


@dataclass(frozen=True)
class Source:
    name: str
    scooters: list[RawScooter]


@dataclass(frozen=True)
class ReadOptions(ReadSettings):
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)  # these may hold keys, so are never stored
    are_targets: bool = False  # which have no piles, and no options for their columns
    needs_types: bool = True  # so that a feed's list of them has to load

    @property
    def layout(self) -> ReadSettings:
        return ReadSettings(**{it.name: getattr(self, it.name) for it in fields(ReadSettings)})

    def for_types(self, wanted: Sequence[str]) -> "ReadOptions":
        return replace(self, needs_types="all" not in wanted)

    def completed_by(self, layout: ReadSettings) -> "ReadOptions":
        return replace(
            self, **{it.name: getattr(self, it.name) or getattr(layout, it.name) for it in fields(ReadSettings)}
        )


def require_few_enough(count: float, name: str) -> None:
    if count > MAX_SCOOTERS:
        raise InputError(f"{name} holds more than the limit of {MAX_SCOOTERS:,} scooters. Cut it down to one city.")
