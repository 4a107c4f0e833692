"""The types that an option's value can have. Each checks a value as the user gave it, and converts it for the code."""

import datetime
import math
import operator
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, NamedTuple

from scootroute.errors import InputError
from scootroute.model.clock import NUMBER, format_time_of_day, parse_date, parse_duration, parse_time_of_day
from scootroute.model.time_zones import parse_timezone
from scootroute.reporting import did_you_mean


class Unit(NamedTuple):
    """The unit in which a number is typed."""

    metavar: str  # what stands for the number in `--help`
    factor: float = 1.0  # converts to the unit that the code and the stored files use


METRES = Unit("METRES")
KILOMETRES = Unit("KM", factor=1000.0)
TONNES = Unit("TONNES")
SECONDS = Unit("SECONDS")
PERCENT = Unit("PCT")
FACTOR = Unit("FACTOR")


class OptionType:
    """The base of all types. By itself it accepts any value."""

    typed_as: type = str  # what the command line makes of the text, before `parse` sees it
    metavar: str | None = None
    choices: tuple[str, ...] = ()  # what the shell offers to complete

    def parse(self, value: Any, label: str) -> Any:
        """Check a value, and return it as the code uses it. `label` names the value in an error."""
        return value

    def from_python(self, value: Any, keyword: str) -> Any:
        """Turn an argument of the Python API, such as a numpy number or a timedelta, into input for `parse`."""
        return value

    def warning_for(self, value: Any, label: str) -> str | None:
        """A warning if the value is valid but probably not what was meant."""
        return None


class Text(OptionType):
    """Free text. The step that uses it checks it."""

    def __init__(self, metavar: str, suggestions: Iterable[str] = ()) -> None:
        self.metavar = metavar
        self.choices = tuple(suggestions)


class File(OptionType):
    typed_as = Path

    def __init__(self, metavar: str = "FILE") -> None:
        self.metavar = metavar


class AreaFile(OptionType):
    """Polygons. The command line and the API each read them in their own way, before `parse` sees them."""

    typed_as = Path
    metavar = "AREA.geojson"


class Flag(OptionType):
    """Yes or no. A negatable flag `--x` also has the form `--no-x`."""

    typed_as = bool

    def __init__(self, *, negatable: bool = False) -> None:
        self.negatable = negatable

    def from_python(self, value: Any, keyword: str) -> bool:
        return bool(value)


class Choice(OptionType):
    """One of a few words, which `--help` shows as a|b|c."""

    def __init__(self, choices: Iterable[str]) -> None:
        self.choices = tuple(map(str, choices))
        self.metavar = "|".join(self.choices)

    def parse(self, value: str, label: str) -> str:
        if value not in self.choices:
            raise InputError(f"{label} is {value!r}; choose from: {', '.join(self.choices)}.")
        return value


class Name(OptionType):
    """One of several long names, such as a method's. An error suggests the closest."""

    metavar = "NAME"

    def __init__(self, noun: str, choices: Iterable[str]) -> None:
        self.noun = noun
        self.choices = tuple(map(str, choices))

    def parse(self, value: str, label: str) -> str:
        if value not in self.choices:
            suggestion = did_you_mean(value, self.choices, show=str)
            raise InputError(f"There is no {self.noun} {value!r}.{suggestion} Choose from: {', '.join(self.choices)}.")
        return value


class _Bounded(OptionType):
    """A finite number in a range. `noun` replaces "a number" in the error."""

    def __init__(self, minimum: float = -math.inf, maximum: float = math.inf, *, noun: str | None = None) -> None:
        self.minimum = minimum
        self.maximum = maximum
        self.noun = noun

    def parse(self, value: float, label: str) -> float:
        if self.minimum <= value <= self.maximum and abs(value) < math.inf:
            return value
        if self.maximum == math.inf:
            allowed = f"{self.minimum:,} or more"
        else:
            allowed = f"from {self.minimum:,} to {self.maximum:,}"
        wanted = f"{self.noun}, {allowed}" if self.noun else f"a number {allowed}"
        raise InputError(f"{label} is {value}; give {wanted}.")


class Integer(_Bounded):
    typed_as = int
    metavar = "N"

    def from_python(self, value: Any, keyword: str) -> int:
        try:
            return operator.index(value)
        except TypeError:
            raise InputError(f"{keyword} is {value!r}; give a whole number.") from None


class Measure(_Bounded):
    """A number with a unit. The range is in the unit that is typed."""

    typed_as = float

    def __init__(self, unit: Unit, minimum: float, maximum: float = math.inf, *, noun: str | None = None) -> None:
        super().__init__(minimum, maximum, noun=noun)
        self.unit = unit
        self.metavar = unit.metavar

    def parse(self, value: float, label: str) -> float:
        return float(super().parse(value, label)) * self.unit.factor

    def from_python(self, value: Any, keyword: str) -> float:
        try:
            return float(value)
        except (TypeError, ValueError):
            raise InputError(f"{keyword} is {value!r}; give a number.") from None


class Duration(OptionType):
    """A length of time such as 90s or 6h30m, which becomes seconds.

    A bare number means seconds. Up to `doubtful_up_to`, it was more likely meant in `likely_unit`, and gets a warning.
    """

    metavar = "TIME"

    def __init__(
        self, *, doubtful_up_to: float, likely_unit: Literal["minutes", "hours"], zero_is_none: bool = False
    ) -> None:
        self.doubtful_up_to = doubtful_up_to
        self.likely_unit = likely_unit
        self.zero_is_none = zero_is_none

    def parse(self, value: str, label: str) -> float | None:
        if not self.zero_is_none:
            return parse_duration(value, label)
        return parse_duration(value or "0", label) or None

    def from_python(self, value: Any, keyword: str) -> str:
        if isinstance(value, datetime.timedelta):
            return f"{value.total_seconds():f}s"
        return str(value)

    def warning_for(self, value: str, label: str) -> str | None:
        if not re.fullmatch(NUMBER, value.strip()) or not 0 < float(value) <= self.doubtful_up_to:
            return None
        number = f"{float(value):g}"
        return f"{label} {number} means {number} seconds. For {self.likely_unit}, write {number}{self.likely_unit[0]}."


class TimeOfDay(OptionType):
    metavar = "HH:MM"

    def parse(self, value: str, label: str) -> str:
        return format_time_of_day(parse_time_of_day(value, label))

    def from_python(self, value: Any, keyword: str) -> Any:
        return value.strftime("%H:%M") if isinstance(value, (datetime.date, datetime.time)) else value


class Date(OptionType):
    metavar = "YYYY-MM-DD"

    def parse(self, value: str, label: str) -> str:
        return parse_date(value, label)

    def from_python(self, value: Any, keyword: str) -> Any:
        return value.strftime("%Y-%m-%d") if isinstance(value, datetime.date) else value


class TimeZone(OptionType):
    metavar = "ZONE"

    def parse(self, value: Any, label: str) -> str:
        return parse_timezone(str(value), label)  # a Python caller's ZoneInfo prints as its name
