"""Read single values as people and programs write them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

DEGREES = re.compile(
    r"([NSEW])?\s*(-?)([\d.,]+)\s*(?:[°º]\s*(?:([\d.,]+)\s*['′’]\s*(?:([\d.,]+)\s*(?:\"|″|”|''))?)?)?\s*([NSEW])?", re.I
)
YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "ja", "oui", "wahr", "sann", "sant", "vrai", "verdadero"}
KIND_WORDS = {"moped": "moped", "scooter": "scooter", "bike": "bicycle", "bicycle": "bicycle", "car": "car"}


def text(value: Any) -> str:
    if value is None or isinstance(value, (dict, list)):
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.0f}" if value.is_integer() else str(value)
    return str(value).strip()


def number(value: Any) -> float:
    """NaN unless it is a finite number. A comma may stand for the decimal point."""
    if isinstance(value, str):
        value = (
            unicodedata.normalize("NFKC", value)
            .strip()
            .lstrip("'")
            .replace("−", "-")
            .replace(",", ".")
            .replace("_", "?")
        )
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return result if math.isfinite(result) else math.nan


def degrees(value: Any) -> float:
    """A number, or forms such as 59.91 N and 59°54'36"."""
    plain = number(value)
    match = (
        DEGREES.fullmatch(value.strip()) if math.isnan(plain) and isinstance(value, str) and len(value) < 40 else None
    )
    if match is None:
        return plain
    size = number(match[3]) + number(match[4] or 0) / 60 + number(match[5] or 0) / 3600
    return -size if match[2] or (match[1] or match[6] or "").upper() in ("S", "W") else size


def flag(value: Any) -> bool:
    return text(value).lower() in YES


def vehicle_kind(value: Any) -> str:
    words = text(value).lower()
    return next((kind for word, kind in KIND_WORDS.items() if word in words), "other" if words == "other" else "")


def percentages(values: Sequence[Any], scale: str | None) -> tuple[list[float | None], bool]:
    """Battery levels, and whether bare numbers were read as fractions. That is decided for all of them at once."""
    marked = [isinstance(value, str) and "%" in value for value in values]
    levels = [number(value.replace("%", "") if mark else value) for value, mark in zip(values, marked, strict=True)]
    bare = [level for level, mark in zip(levels, marked, strict=True) if not mark and 0 <= level <= 100]
    # One faulty tracker must not turn a fleet's fractions into percentages.
    mostly_small = sum(0 < level < 1 for level in bare) > 9 * sum(level > 1.5 for level in bare)
    fractions = scale == "fraction" if scale else mostly_small or 0 < max(bare, default=0) <= 1.5
    levels = [level * (100 if fractions and not mark else 1) for level, mark in zip(levels, marked, strict=True)]
    return [round(min(level, 100.0), 6) if 0 <= level <= 150 else None for level in levels], fractions


def numeric_fields(record: dict[str, Any], leave_out: set[str | None]) -> dict[str, float]:
    fields = {}
    for key, value in record.items():
        if key not in leave_out:
            amount = number(value.strip("$€£% \xa0") if isinstance(value, str) else value)
            if not math.isnan(amount):
                fields[key] = amount
    return fields


def mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
