"""Battery levels, whose scale is decided for a whole column."""

from collections.abc import Sequence
from typing import Any

from scootroute.ingest.columns.numbers import small_numbers


def percentages(cells: Sequence[Any], scale: str | None) -> tuple[list[float | None], bool]:
    """The levels, and whether bare numbers were read as fractions."""
    marked, levels = [isinstance(cell, str) and "%" in cell for cell in cells], small_numbers(cells)
    bare = [level for level, mark in zip(levels, marked, strict=True) if not mark and 0 <= level <= 100]
    # One faulty tracker must not turn a fleet's fractions into percentages.
    mostly_small = sum(0 < level < 1 for level in bare) > 9 * sum(level > 1.5 for level in bare)
    fractions = scale == "fraction" if scale else mostly_small or 0 < max(bare, default=0) <= 1.5
    levels = [level * (100 if fractions and not mark else 1) for level, mark in zip(levels, marked, strict=True)]
    return [round(min(level, 100.0), 6) if 0 <= level <= 150 else None for level in levels], fractions
