"""Which values a tag and its `:conditional` form can have for this vehicle during a shift."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum

from scootroute.streets.profile.vehicles import Size

RULE = re.compile(r"([^@]+?)\s*@\s*((?:\([^)]*\)|[^;])*);?")
MEASURE = re.compile(r"(?:max)?(weight|length|height|width)(?:rating)?\s*([<>]=?|=)\s*(.+)")
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
# We do not know the engine or the load. A crew knows whether these concern it, and most vans they do not.
OTHER_VEHICLES = re.compile(r"(emissions?|fuel|hazmat|trailer|caravan)\b")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
UNITS = {"": 1.0, "m": 1.0, "cm": 0.01, "t": 1.0, "kg": 0.001, "ft": 0.3048, "st": 0.907, "lbs": 0.000454}


class Holds(IntEnum):
    NEVER = 0
    PERHAPS = 1  # for a part of the shift, or it cannot be told
    THROUGHOUT = 2


@dataclass(frozen=True)
class Conditions:
    size: Size
    hours: tuple[datetime, datetime] | None  # None stands for a time at which no timed rule is in force
    place: tuple[float, float]  # latitude and longitude, for the sun and public holidays

    def values(self, tags: Mapping[str, str], key: str, otherwise: frozenset[str]) -> frozenset[str]:
        """The last rule that holds wins, so one that holds throughout wipes out the earlier values."""
        values = frozenset({tags[key]}) if tags.get(key, "unknown") != "unknown" else otherwise
        conditional = tags.get(f"{key}:conditional", "")
        for value, condition in RULE.findall(conditional if "@" in conditional else conditional and conditional + "@?"):
            terms = re.split(r"\s+(?:AND|and)\s+", condition.replace("(", " ").replace(")", " ").strip())
            holds = min(map(self._holds, terms))
            if holds != Holds.NEVER:
                values = (values if holds == Holds.PERHAPS else frozenset()) | {value.strip()}
        return values

    def _holds(self, term: str) -> Holds:
        if (size := MEASURE.fullmatch(term)) and (limit := measure(size[3])):
            return Holds.THROUGHOUT if COMPARISONS[size[2]](getattr(self.size, size[1]), limit) else Holds.NEVER
        return Holds.NEVER if OTHER_VEHICLES.match(term) else self._in_time(term)

    def _in_time(self, term: str) -> Holds:
        from opening_hours import OpeningHours, State, validate

        text, school_holidays = re.subn(r"[;,]\s*SH\s+(off|closed)", "", _respelled(term))
        if not text or not validate(text) or "SH" in text or '"' in text:  # no calendar has the school holidays
            return Holds.PERHAPS
        if self.hours is None:
            return Holds.NEVER
        # To the parser a later rule replaces an earlier one for the same day, but mappers mean both.
        text = text if re.search(r"\b(off|closed)\b", text) else re.sub(r"\s*;\s*", ", ", text)
        needs_place = re.search("PH|sun|dawn|dusk", text)
        calendar = OpeningHours(text, coords=self.place if needs_place else None)
        states = {interval[2] == State.CLOSED for interval in calendar.intervals(*self.hours)}
        return (
            Holds.NEVER
            if states == {True}
            else Holds.PERHAPS
            if True in states or school_holidays
            else Holds.THROUGHOUT
        )


def _respelled(text: str) -> str:
    """Common spellings that are not opening-hours syntax."""

    def date(match: re.Match[str]) -> str:
        return f"{match[1]} {MONTHS[int(match[2]) - 1]} {match[3]}"

    text = re.sub(r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", date, text)
    return re.sub(r"\s*[-–]\s*", "-", re.sub(r"\b24 ?h\b", "00:00-24:00", text)).strip("; ")


def measure(text: str) -> float:
    """Metres or tonnes; 0 if unreadable."""
    if feet := re.fullmatch(r"(\d+)'\s*(?:(\d+)\")?", text):
        return float(feet[1]) * 0.3048 + float(feet[2] or 0) * 0.0254
    plain = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([a-z]*)", text.replace(",", "."))
    return float(plain[1]) * UNITS.get(plain[2], 0) if plain else 0
