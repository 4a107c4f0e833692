"""Read battery levels. Whether 0.5 is half a percent or half full is decided for a whole column."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from scootroute.ingest.columns.numbers import read_small_numbers

# Trackers report somewhat more than a full battery. Up to these values that is read as full.
MAX_FRACTION = 1.5
MAX_PERCENT = 150
# One faulty tracker must not turn a fleet's fractions into percentages, so this many fractions outvote one percentage.
FRACTIONS_PER_OUTLIER = 9
LEVEL_DECIMALS = 6


@dataclass(frozen=True)
class BatteryLevels:
    percent: list[float | None]  # None where the cell holds no level
    were_fractions: bool  # numbers without a percent sign were read as fractions of 1


def battery_levels(cells: Sequence[Any], scale: str | None) -> BatteryLevels:
    """Read a column of levels. `scale` is "percent", "fraction", or None to decide from the numbers."""
    numbers = read_small_numbers(cells)
    percent_signs = [isinstance(cell, str) and "%" in cell for cell in cells]
    if scale:
        are_fractions = scale == "fraction"
    else:
        bare_numbers = [number for number, has_sign in zip(numbers, percent_signs, strict=True) if not has_sign]
        are_fractions = _look_like_fractions(bare_numbers)
    levels: list[float | None] = []
    for number, has_sign in zip(numbers, percent_signs, strict=True):
        percent = number * 100 if are_fractions and not has_sign else number
        levels.append(round(min(percent, 100.0), LEVEL_DECIMALS) if 0 <= percent <= MAX_PERCENT else None)
    return BatteryLevels(levels, are_fractions)


def _look_like_fractions(numbers: Sequence[float]) -> bool:
    levels = [number for number in numbers if 0 <= number <= 100]
    if 0 < max(levels, default=0) <= MAX_FRACTION:
        return True
    fractions = [level for level in levels if 0 < level < 1]
    percentages = [level for level in levels if level > MAX_FRACTION]
    return len(fractions) > FRACTIONS_PER_OUTLIER * len(percentages)
