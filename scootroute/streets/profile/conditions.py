"""Read `:conditional` tags, such as `access:conditional = no @ (Mo-Fr 08:00-09:00)`, for one vehicle and shift."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from zoneinfo import ZoneInfo

from scootroute.streets.profile.vehicles import Size

VALUE_AND_CONDITION = re.compile(r"([^@]+?)\s*@\s*((?:\([^)]*\)|[^;])*);?")
SIZE_TERM = re.compile(
    r"(?:max)?(?P<measure>weight|length|height|width)(?:rating)?\s*(?P<comparison>[<>]=?|=)\s*(?P<limit>.+)"
)
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
# We do not know the engine or the load. A crew knows whether these terms concern it, and for most vans they do not.
OTHER_VEHICLES_TERM = re.compile(r"(emissions?|fuel|hazmat|trailer|caravan)\b")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

METRES_PER_FOOT = 0.3048
METRES_PER_INCH = 0.0254
METRES_OR_TONNES_PER_UNIT = {
    "": 1.0,
    "m": 1.0,
    "cm": 0.01,
    "ft": METRES_PER_FOOT,
    "t": 1.0,
    "kg": 0.001,
    "st": 0.907,
    "lbs": 0.000454,
}


class Holds(IntEnum):
    """How much of a shift a condition holds for. The order makes `min` a logical AND."""

    NEVER = 0
    PERHAPS = 1  # for a part of the shift, or it cannot be told
    THROUGHOUT = 2


@dataclass(frozen=True)
class ConditionalTags:
    """Evaluates conditional tags for a vehicle of one size, during one shift, at one place."""

    size: Size
    hours: tuple[datetime, datetime] | None  # None stands for a time at which no timed rule is in force
    lat_lon: tuple[float, float]  # for the sun and public holidays
    timezone: str | None = None  # of `hours`, which are local times; None means the zone at `lat_lon`

    def possible_values(self, tags: Mapping[str, str], key: str, inherited: frozenset[str]) -> frozenset[str]:
        """All the values that a key may have during the shift. `inherited` stands in for a missing plain tag.

        The last rule that holds wins, so a rule that holds throughout replaces all earlier values.
        """
        plain_value = tags.get(key, "unknown")
        values = inherited if plain_value == "unknown" else frozenset({plain_value})
        rules = tags.get(f"{key}:conditional", "")
        if rules and "@" not in rules:
            rules += "@?"  # a missing condition counts as one that cannot be read
        for value, condition in VALUE_AND_CONDITION.findall(rules):
            holds = self._evaluate(condition)
            if holds == Holds.THROUGHOUT:
                values = frozenset({value.strip()})
            elif holds == Holds.PERHAPS:
                values |= {value.strip()}
        return values

    def _evaluate(self, condition: str) -> Holds:
        without_brackets = condition.replace("(", " ").replace(")", " ").strip()
        terms = re.split(r"\s+(?:AND|and)\s+", without_brackets)
        return min(self._evaluate_term(term) for term in terms)

    def _evaluate_term(self, term: str) -> Holds:
        size_term = SIZE_TERM.fullmatch(term)
        if size_term and (limit := parse_measure(size_term["limit"])):
            compare = COMPARISONS[size_term["comparison"]]
            own_measure = getattr(self.size, size_term["measure"])
            return Holds.THROUGHOUT if compare(own_measure, limit) else Holds.NEVER
        if OTHER_VEHICLES_TERM.match(term):
            return Holds.NEVER
        return self._evaluate_times(term)

    def _evaluate_times(self, term: str) -> Holds:
        """Evaluate a term in the syntax of opening hours, where "open" means that the condition holds."""
        from opening_hours import OpeningHours, State, validate

        # No calendar has the school holidays (SH), so a rule that pauses for them never surely holds.
        text, holiday_pauses = re.subn(r"[;,]\s*SH\s+(off|closed)", "", _normalise_spelling(term))
        if not text or not validate(text) or "SH" in text or '"' in text:
            return Holds.PERHAPS
        if self.hours is None:
            return Holds.NEVER
        if not re.search(r"\b(off|closed)\b", text):
            # To the parser, a rule after a semicolon replaces an earlier one for the same day, but mappers mean both.
            text = re.sub(r"\s*;\s*", ", ", text)
        needs_place = re.search("PH|sun|dawn|dusk", text)
        zone = ZoneInfo(self.timezone) if needs_place and self.timezone else None
        calendar = OpeningHours(text, timezone=zone, coords=self.lat_lon if needs_place else None)
        is_lifted = [interval[2] == State.CLOSED for interval in calendar.intervals(*self.hours)]
        if is_lifted and all(is_lifted):
            return Holds.NEVER
        if any(is_lifted) or holiday_pauses > 0:
            return Holds.PERHAPS
        return Holds.THROUGHOUT


def _normalise_spelling(text: str) -> str:
    """Rewrite common spellings that the syntax of opening hours lacks: ISO dates, "24h", and other dashes."""

    def spell_date(match: re.Match[str]) -> str:
        year, month, day = match.groups()
        return f"{year} {MONTHS[int(month) - 1]} {day}"

    text = re.sub(r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", spell_date, text)
    text = re.sub(r"\b24 ?h\b", "00:00-24:00", text)
    text = re.sub(r"\s*[-–]\s*", "-", text)
    return text.strip("; ")


def parse_measure(text: str) -> float:
    """Read a length as metres or a weight as tonnes; 0 if it is unreadable."""
    imperial = re.fullmatch(r"(\d+)'\s*(?:(\d+)\")?", text)
    if imperial:
        feet, inches = imperial.groups(default="0")
        return float(feet) * METRES_PER_FOOT + float(inches) * METRES_PER_INCH
    decimal = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([a-z]*)", text.replace(",", "."))
    if decimal is None:
        return 0
    number, unit = decimal.groups()
    return float(number) * METRES_OR_TONNES_PER_UNIT.get(unit, 0)
